#BeginMacro(Floor)
0
#EndMacro
#BeginMacro(Wall)
-1
#EndMacro
#BeginMacro(Exit)
-2
#EndMacro

% The hull, a bulkhead with three doors, and a cabin wall.
#BeginMacro(IsWall)
(min(cellPos(0), cellPos(1)) = 0 or max(cellPos(0), cellPos(1)) = 17 or
 (cellPos(1) = 8 and remainder(cellPos(0), 6) != 2 and remainder(cellPos(0), 6) != 3) or
 (cellPos(0) = 9 and cellPos(1) > 10))
#EndMacro

% The least potential around a cell of plane 1. Beyond the border it is -1.
#BeginMacro(Lowest)
min(if((-1,-1,0) < 0, 199, (-1,-1,0)), min(if((-1,0,0) < 0, 199, (-1,0,0)),
min(if((-1,1,0) < 0, 199, (-1,1,0)), min(if((0,-1,0) < 0, 199, (0,-1,0)),
min(if((0,1,0) < 0, 199, (0,1,0)), min(if((1,-1,0) < 0, 199, (1,-1,0)),
min(if((1,0,0) < 0, 199, (1,0,0)), min(if((1,1,0) < 0, 199, (1,1,0)), 199))))))))
#EndMacro

% In a panic, a higher potential looks better.
#BeginMacro(Sense)
if((0,0,0) > 10, -1, 1)
#EndMacro

% The way to the free cell with the least potential, with ties drawn by lot; or 0, to wait
% rather than go back. Each way rides in the last two digits of its score.
#BeginMacro(Best)
remainder(
min(if((-1,-1,0) = #macro(Wall) or (-1,-1,0) > 0 or (-1,-1,0)~way >= 20, inf,
       trunc(100 * (200 + #macro(Sense) * (-1,-1,1) + random)) * 100 + 20),
min(if((-1,0,0) = #macro(Wall) or (-1,0,0) > 0 or (-1,0,0)~way >= 20, inf,
       trunc(100 * (200 + #macro(Sense) * (-1,0,1) + random)) * 100 + 21),
min(if((-1,1,0) = #macro(Wall) or (-1,1,0) > 0 or (-1,1,0)~way >= 20, inf,
       trunc(100 * (200 + #macro(Sense) * (-1,1,1) + random)) * 100 + 22),
min(if((0,-1,0) = #macro(Wall) or (0,-1,0) > 0 or (0,-1,0)~way >= 20, inf,
       trunc(100 * (200 + #macro(Sense) * (0,-1,1) + random)) * 100 + 23),
min(if((0,1,0) = #macro(Wall) or (0,1,0) > 0 or (0,1,0)~way >= 20, inf,
       trunc(100 * (200 + #macro(Sense) * (0,1,1) + random)) * 100 + 25),
min(if((1,-1,0) = #macro(Wall) or (1,-1,0) > 0 or (1,-1,0)~way >= 20, inf,
       trunc(100 * (200 + #macro(Sense) * (1,-1,1) + random)) * 100 + 26),
min(if((1,0,0) = #macro(Wall) or (1,0,0) > 0 or (1,0,0)~way >= 20, inf,
       trunc(100 * (200 + #macro(Sense) * (1,0,1) + random)) * 100 + 27),
min(if((1,1,0) = #macro(Wall) or (1,1,0) > 0 or (1,1,0)~way >= 20, inf,
       trunc(100 * (200 + #macro(Sense) * (1,1,1) + random)) * 100 + 28), 
    (201 + #macro(Sense) * (0,0,1)) * 10000)))))))), 100)
#EndMacro

% The way to the first person who asks for this cell, or 0.
#BeginMacro(Asker)
if((-1,-1,0) > 0 and (-1,-1,0)~way = 28, 20, if((-1,0,0) > 0 and (-1,0,0)~way = 27, 21,
if((-1,1,0) > 0 and (-1,1,0)~way = 26, 22, if((0,-1,0) > 0 and (0,-1,0)~way = 25, 23,
if((0,1,0) > 0 and (0,1,0)~way = 23, 25, if((1,-1,0) > 0 and (1,-1,0)~way = 22, 26,
if((1,0,0) > 0 and (1,0,0)~way = 21, 27, if((1,1,0) > 0 and (1,1,0)~way = 20, 28, 0))))))))
#EndMacro

% The cell that this cell's way leads to, and its way.
#BeginMacro(Other)
(trunc(((0,0,0)~way - 20) / 3) - 1, remainder((0,0,0)~way - 20, 3) - 1, 0)
#EndMacro

#BeginMacro(OthersWay)
#macro(Other)~way
#EndMacro
