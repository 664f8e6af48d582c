% Plane 0 is the deck. A person is a speed of 1 to 5 cells a second,
% and 10 more in a panic. Plane 1 is the potential: 100 at an exit,
% and 1 more for each step from there.

#include(deck.inc)

[top]
components : deck
parameter : crowd = 0.3 in 0.05..0.7 step 0.05   % The share of the floor with a person
parameter : panic = 0.05 in 0..0.5 step 0.01   % The chance of falling into a panic at each step
parameter : door = 500 in 0..2000 step 100   % The ms that a person takes to pass an exit

[deck]
type : cell
dim : (18,18,2)
delay : inertial
border : nowrapped
neighbors : (-1,-1,0) (-1,0,0) (-1,1,0) (0,-1,0) (0,0,0) (0,1,0) (1,-1,0) (1,0,0) (1,1,0)
            (-1,-1,1) (-1,0,1) (-1,1,1) (0,-1,1) (0,0,1) (0,1,1) (1,-1,1) (1,0,1) (1,1,1)
            (0,0,-1)
borderValue : -1
% A way is 24 + 3 * rows + columns, so 24 is to stay. A person shows the way that
% they ask for, and a free cell the way to the person that it has let in.
neighborPorts : way
initialValue : { if(cellPos(2) = 1, 199,
                 if(cellPos(1) = 0 and (cellPos(0) = 4 or cellPos(0) = 13), #macro(Exit),
                 if(#macro(IsWall), #macro(Wall), if(random < crowd, 1 + trunc(5 * random), #macro(Floor))))) }
localTransition : walk
zone : guide { (0,0,1)..(17,17,1) }
measure : aboard = count((0,0,0) > 0 and cellPos(2) = 0)   % People still on the deck

[guide] % allow(nondeterministic)
rule : 100 0 { (0,0,-1) = #macro(Exit) }
rule : 199 0 { (0,0,-1) = #macro(Wall) }
rule : { min((0,0,0), 1 + #macro(Lowest)) } 0 { t }

[walk] % allow(nondeterministic, overlap)
% A person waits for as long as a step takes, and then asks for a cell.
rule : { ~way := 24; } { round(1000 / max(1, remainder((0,0,0), 10))) } { (0,0,0) > 0 and (0,0,0)~way < 20 }
rule : { ~way := #macro(Best); } 0 { (0,0,0) > 0 and (0,0,0)~way = 24 }

% A free cell lets one of them in, so that no two collide.
rule : { ~way := #macro(Asker); } 0 { (0,0,0) != #macro(Wall) and (0,0,0) <= 0 and (0,0,0)~way < 20 }
rule : { ~way := 0; } { door } { (0,0,0) = #macro(Exit) }
rule : { ~out := remainder(#macro(Other), 10) + if(random < if(#macro(Other) > 10, 0.6, panic), 10, 0); ~way := 0; } 0
       { (0,0,0) = #macro(Floor) }

% The person leaves in the same round, or has lost the cell to another.
rule : { ~out := #macro(Floor); ~way := 0; } 0
       { (0,0,0) > 0 and #macro(Other) <= 0 and #macro(OthersWay) = 48 - (0,0,0)~way }
rule : { ~way := 0; } 0 { (0,0,0) > 0 and (#macro(Other) > 0 or #macro(OthersWay) >= 20) }
rule : { } 0 { t }
