% Ants step, and rain is drawn, every half second.
#BeginMacro(tick)
(remainder(time,500) = 0)
#EndMacro

#BeginMacro(ant)
((0,0) >= ant_north and (0,0) <= ant_west)
#EndMacro

% A neighbour faces this cell.
#BeginMacro(ant-arrives)
((-1,0) = ant_south or (0,-1) = ant_east or (0,1) = ant_west or (1,0) = ant_north)
#EndMacro

% The cell ahead holds no ant, and no other ant has the right of way:
% south goes first, then east, then west, then north.
#BeginMacro(ant-leaves)
(((0,0) = ant_south and ((1,0) = grass or (1,0) > ant_west)) or
 ((0,0) = ant_east and ((0,1) = grass or (0,1) > ant_west) and (-1,1) != ant_south) or
 ((0,0) = ant_west and ((0,-1) = grass or (0,-1) > ant_west) and (-1,-1) != ant_south and (0,-2) != ant_east) or
 ((0,0) = ant_north and ((-1,0) = grass or (-1,0) > ant_west) and (-2,0) != ant_south and (-1,-1) != ant_east and (-1,1) != ant_west))
#EndMacro

#BeginMacro(fire-is-near)
((-1,0) = fire or (0,-1) = fire or (0,1) = fire or (1,0) = fire)
#EndMacro

% A curved band of rain drifts east at a cell a tick.
#BeginMacro(raining)
(remainder(time / 500 + 46 - cellPos(1) + 2 * cos(cellPos(0) * pi / 14), 40) < shower)
#EndMacro
