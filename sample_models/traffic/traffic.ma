% One-way streets that run east and south,
% with lights at the crossings.

[top]
components : town
parameter : green = 3000 in 500..10000 step 500   % How long a light favours one street, in ms
parameter : dawdling = 2 in 0..10 step 1   % A move takes up to this many times 100 ms longer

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
stateVariables : entered
stateValues : 0
localTransition : drive
measure : cars = count((0,0) = eastbound or (0,0) = southbound)   % No car is ever lost or doubled
measure : moves = sum($entered)   % Cells that all the cars have covered
measure : pace = if(time = 0, 0, moves / cars / (time / 1000))   % Their mean speed so far, in cells a second

% A crossing has its light at (-1,-1).
[drive]
% Free road takes in the car behind it, after a random delay.
rule : arriving_east { 100 + 100 * randInt(dawdling) }
       { (0,0) = road and (0,-1) = eastbound and (-1,-1) != light_for_south }
rule : arriving_south { 100 + 100 * randInt(dawdling) }
       { (0,0) = road and (-1,0) = southbound and (-1,-1) != light_for_east
         and ((-1,-1) = light_for_south or (0,-1) != eastbound) }
% In that same instant the car leaves its old cell
rule : road 0 { ((0,0) = eastbound and (0,1) = arriving_east) or
                ((0,0) = southbound and (1,0) = arriving_south) }
% and settles in the new one.
rule : eastbound { $entered := $entered + 1; } 0
       { (0,0) = arriving_east }
rule : southbound { $entered := $entered + 1; } 0
       { (0,0) = arriving_south }
% The lights change.
rule : light_for_south green { (0,0) = light_for_east }
rule : light_for_east green { (0,0) = light_for_south }
rule : { (0,0) } 0 { t }

[town]
initialValue : houses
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
