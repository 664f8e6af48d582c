% A grain falls straight down if it can, else to the right, else to the left.
% It gives way to a grain that reaches the same cell earlier in that order.
#BeginMacro(can-fall)
((1,0) = 0 or
 ((1,1) = 0 and (0,1) < 2) or
 ((1,-1) = 0 and (0,-1) < 2 and ((0,-2) < 2 or (1,-2) = 0)))
#EndMacro

% The same moves, seen from the empty cell: the grain that enters, or 0.
#BeginMacro(falling-in)
if((-1,0) >= 2, (-1,0),
if((-1,-1) >= 2 and (0,-1) != 0, (-1,-1),
if((-1,1) >= 2 and (0,1) != 0 and ((0,2) != 0 or (-1,2) >= 2), (-1,1), 0)))
#EndMacro
