% A forest fire in a west wind. The delay
% says how long the fire takes to cross one
% cell in each direction.

[top]
components : forest
parameter : downwind = 200 in 100..1200 step 50   % The time for fire to cross a cell with the wind, in ms
parameter : crosswind = 500 in 100..1200 step 50   % The same, across the wind
parameter : upwind = 900 in 100..1200 step 50   % The same, against the wind
parameter : burn_time = 1200 in 100..5000 step 100   % How long a cell burns, in ms

[forest]
type : cell
dim : (36,52)
delay : transport
border : nowrapped
neighbors : (-1,-1) (-1,0) (-1,1)
neighbors : (0,-1)  (0,0)  (0,1)
neighbors : (1,-1)  (1,0)  (1,1)
states : 0=trees 1=burning 2=burnt 3=lake
localTransition : spread
measure : alight = count((0,0) = burning)   % Cells that burn now
measure : lost = alight + count((0,0) = burnt)   % Cells that the fire has reached

% The quickest way in comes first, so here order matters.
% allow(nondeterministic)
[spread]
% With the wind
rule : burning downwind { (0,0) = trees and (0,-1) = burning }
rule : burning { downwind + 100 }
       { (0,0) = trees and ((-1,-1) = burning or (1,-1) = burning) }
% Across it
rule : burning crosswind
       { (0,0) = trees and ((-1,0) = burning or (1,0) = burning) }
% Against it
rule : burning upwind { (0,0) = trees and (0,1) = burning }
rule : burning { upwind + 200 }
       { (0,0) = trees and ((-1,1) = burning or (1,1) = burning) }
% Burning out
rule : burnt inertial burn_time { (0,0) = burning }
rule : { (0,0) } 100 { t }

[forest]
initialValue : trees
initialRowValue :  7 0000000000000000000000000033300000000000000000000000
initialRowValue :  8 0000000000000000000000003333333000000000000000000000
initialRowValue :  9 0000000000000000000000033333333300000000000000000000
initialRowValue : 10 0000000000000000000000033333333300000000000000000000
initialRowValue : 11 0000000000000000000000033333333300000000003330000000
initialRowValue : 12 0000000000000000000000003333333000000000033333000000
initialRowValue : 13 0000000000000000000000000033300000000000033333000000
initialRowValue : 14 0000000000000000000000000000000000000000033333000000
initialRowValue : 15 0000000000000000000000000000000000000000003330000000
initialRowValue : 19 0000000000100000000000000000000000000000000000000000
initialRowValue : 21 0000000000000000000000000000000033300000000000000000
initialRowValue : 22 0000000000000000000000000000000333330000000000000000
initialRowValue : 23 0000000000000000000000000000000333330000000000000000
initialRowValue : 24 0000000000000000000000000000003333333000000000000000
initialRowValue : 25 0000000000000000000000000000003333333000000000000000
initialRowValue : 26 0000000000000000000000000000003333333000000000000000
initialRowValue : 27 0000000000000000000000000000000333330000000000000000
initialRowValue : 28 0000000000000000000000000000000333330000000000000000
initialRowValue : 29 0000000000000000000000000000000033300000000000000000
