% A grain falls straight down if it can, else to the right, else to the left.
% It gives way to a grain that reaches the same cell earlier in that order.
#BeginMacro(can-fall)
((1,0) = air or
 ((1,1) = air and (0,1) < red_sand) or
 ((1,-1) = air and (0,-1) < red_sand and ((0,-2) < red_sand or (1,-2) = air)))
#EndMacro

% The same moves, seen from the empty cell: the grain that enters, or air.
#BeginMacro(falling-in)
if((-1,0) >= red_sand, (-1,0),
if((-1,-1) >= red_sand and (0,-1) != air, (-1,-1),
if((-1,1) >= red_sand and (0,1) != air and ((0,2) != air or (-1,2) >= red_sand), (-1,1), air)))
#EndMacro
