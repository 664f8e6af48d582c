% These three speak of one neighbour, inside minOver.

% In cells.
#BeginMacro(distance)
sqrt(offset(0) * offset(0) + offset(1) * offset(1))
#EndMacro

% The rise from there to here. A cell is 50 m wide.
#BeginMacro(slope)
((self~height - other~height) / (50 * #macro(distance)))
#EndMacro

% How long the fire takes from there, in ms.
#BeginMacro(crossing)
(300 * #macro(distance)
 / exp(climb * #macro(slope) - wind * offset(1) / #macro(distance)))
#EndMacro
