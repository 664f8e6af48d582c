% Ants step, and rain is drawn, every half second.
#BeginMacro(tick)
(remainder(time,500) = 0)
#EndMacro

#BeginMacro(ant)
((0,0) >= 1 and (0,0) <= 4)
#EndMacro

% A neighbour faces this cell.
#BeginMacro(ant-arrives)
((-1,0) = 3 or (0,-1) = 2 or (0,1) = 4 or (1,0) = 1)
#EndMacro

% The cell ahead holds no ant, and no other ant has the right of way:
% south goes first, then east, then west, then north.
#BeginMacro(ant-leaves)
(((0,0) = 3 and ((1,0) = 0 or (1,0) > 4)) or
 ((0,0) = 2 and ((0,1) = 0 or (0,1) > 4) and (-1,1) != 3) or
 ((0,0) = 4 and ((0,-1) = 0 or (0,-1) > 4) and (-1,-1) != 3 and (0,-2) != 2) or
 ((0,0) = 1 and ((-1,0) = 0 or (-1,0) > 4) and (-2,0) != 3 and (-1,-1) != 2 and (-1,1) != 4))
#EndMacro

#BeginMacro(fire-is-near)
((-1,0) = 5 or (0,-1) = 5 or (0,1) = 5 or (1,0) = 5)
#EndMacro

% A curved band of rain, five cells deep, drifts east at a cell a tick.
#BeginMacro(raining)
(remainder(time / 500 + 46 - cellPos(1) + 2 * cos(cellPos(0) * pi / 14), 40) < 5)
#EndMacro
