% One-way streets that run east and south,
% with lights at the crossings.

[top]
components : town

[town]
type : cell
dim : (21,31)
delay : inertial
border : wrapped
neighbors : (-1,-1) (-1,0) (0,-1) (0,0) (0,1) (1,0)
states : 0=houses 1=road
         2=eastbound 3=southbound
         4=arriving_east 5=arriving_south
         6=light_for_east 7=light_for_south
localTransition : drive

% A crossing has its light at (-1,-1).
[drive]
% Free road takes in the car behind it, after 100 to 300 ms.
rule : 4 { 100 + 100 * randInt(2) }
       { (0,0) = 1 and (0,-1) = 2 and (-1,-1) != 7 }
rule : 5 { 100 + 100 * randInt(2) }
       { (0,0) = 1 and (-1,0) = 3 and (-1,-1) != 6
         and ((-1,-1) = 7 or (0,-1) != 2) }
% In that same instant the car leaves its old cell
rule : 1 0 { ((0,0) = 2 and (0,1) = 4) or ((0,0) = 3 and (1,0) = 5) }
% and settles in the new one.
rule : 2 0 { (0,0) = 4 }
rule : 3 0 { (0,0) = 5 }
% The lights change.
rule : 7 3000 { (0,0) = 6 }
rule : 6 3000 { (0,0) = 7 }
rule : { (0,0) } 0 { t }

[town]
initialValue : 0
initialRowValue :  0 0000000001000000000000100000000
initialRowValue :  1 0000000003000000000000300000000
initialRowValue :  2 0000000001000000000000100000000
initialRowValue :  3 0000000001000000000000100000000
initialRowValue :  4 0000000001000000000000100000000
initialRowValue :  5 0000000061000000000007300000000
initialRowValue :  6 1111111221211111122121111211111
initialRowValue :  7 0000000001000000000000100000000
initialRowValue :  8 0000000001000000000000100000000
initialRowValue :  9 0000000003000000000000100000000
initialRowValue : 10 0000000001000000000000100000000
initialRowValue : 11 0000000001000000000000100000000
initialRowValue : 12 0000000001000000000000100000000
initialRowValue : 13 0000000001000000000000100000000
initialRowValue : 14 0000000071000000000006100000000
initialRowValue : 15 1111121121121111111112111121112
initialRowValue : 16 0000000001000000000000300000000
initialRowValue : 17 0000000001000000000000300000000
initialRowValue : 18 0000000003000000000000100000000
initialRowValue : 19 0000000003000000000000100000000
initialRowValue : 20 0000000001000000000000300000000
