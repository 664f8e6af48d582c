% The port `heading` is 1, 2, 3 or 4 for an animal that wants to go north,
% east, south or west, and minus that for one that has just gone so.

% The way that a neighbour wants to move into this cell, or 0.
#BeginMacro(incoming)
if((1,0)~heading = 1, 1, if((0,-1)~heading = 2, 2,
if((-1,0)~heading = 3, 3, if((0,1)~heading = 4, 4, 0))))
#EndMacro

% That neighbour's value.
#BeginMacro(newcomer)
if((1,0)~heading = 1, (1,0), if((0,-1)~heading = 2, (0,-1),
if((-1,0)~heading = 3, (-1,0), (0,1))))
#EndMacro

% The value of the cell ahead.
#BeginMacro(ahead)
if((0,0)~heading = 1, (-1,0), if((0,0)~heading = 2, (0,1),
if((0,0)~heading = 3, (1,0), (0,-1))))
#EndMacro

% The cell ahead has taken this animal in.
#BeginMacro(taken)
(((0,0)~heading = 1 and (-1,0)~heading = -1) or
 ((0,0)~heading = 2 and (0,1)~heading = -2) or
 ((0,0)~heading = 3 and (1,0)~heading = -3) or
 ((0,0)~heading = 4 and (0,-1)~heading = -4))
#EndMacro

% The way with the highest score.
#BeginMacro(best-way)
if(max($north,$south) > max($east,$west),
   if($north > $south, 1, 3), if($east > $west, 2, 4))
#EndMacro

#BeginMacro(animal)
((0,0) = prey or (0,0) = predator)
#EndMacro

% Scent draws the predator, and sends prey elsewhere.
#BeginMacro(taste)
if((0,0) = predator, 1, -1)
#EndMacro

% Scores each way. Hedges are worst, turning back is bad, and chance breaks ties.
#BeginMacro(sniff)
$north := if((-1,0) = hedge, -99, #macro(taste) * (-1,0)) - if((0,0)~heading = -3, 9, 0) + random;
$east := if((0,1) = hedge, -99, #macro(taste) * (0,1)) - if((0,0)~heading = -4, 9, 0) + random;
$south := if((1,0) = hedge, -99, #macro(taste) * (1,0)) - if((0,0)~heading = -1, 9, 0) + random;
$west := if((0,-1) = hedge, -99, #macro(taste) * (0,-1)) - if((0,0)~heading = -2, 9, 0) + random;
#EndMacro
