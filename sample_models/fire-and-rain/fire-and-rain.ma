% A fire with inertial delays, and rain
% that preempts it.

#include(fire-and-rain.inc)

[top]
components : forest
in : rain
link : rain rain@forest
parameter : downwind = 300 in 100..2000 step 100   % The time for fire to cross a cell with the wind, in ms
parameter : burn_time = 1500 in 100..5000 step 100   % How long a cell burns, in ms
parameter : rain_delay = 200 in 50..500 step 50   % The time for rain to cross a cell, in ms

[forest]
type : cell
dim : (36,52)
delay : inertial
border : nowrapped
borderValue : trees
neighbors : (-1,-1) (-1,0) (-1,1) (0,-1) (0,0) (0,1) (1,-1) (1,0)
states : 0=trees 1=burning 2=burnt 3=rain_on_trees
         4=rain_on_ash 5=wet_trees
localTransition : weather
in : rain
link : rain in@forest(0,34)
portInTransition : in@forest(0,34) cloudburst
measure : alight = count((0,0) = burning)   % Cells that burn now
measure : lost = count((0,0) = burning or (0,0) = burnt or (0,0) = rain_on_ash)   % Cells that the fire has reached

% Rain beats fire, and a quick way in beats a slow one,
% so here order matters.
% allow(nondeterministic)
[weather]
% The rain arrives
rule : rain_on_trees rain_delay { (0,0) = trees and #macro(rain-is-coming) }
rule : rain_on_ash rain_delay
       { ((0,0) = burning or (0,0) = burnt) and #macro(rain-is-coming) }
% and passes.
rule : wet_trees 600 { (0,0) = rain_on_trees }
rule : burnt 600 { (0,0) = rain_on_ash }
% Fire spreads with the west wind, across it and against it
rule : burning downwind { (0,0) = trees and (0,-1) = burning }
rule : burning 400 { (0,0) = trees and ((-1,-1) = burning or (1,-1) = burning) }
rule : burning 700 { (0,0) = trees and ((-1,0) = burning or (1,0) = burning) }
rule : burning 1100 { (0,0) = trees and (0,1) = burning }
% and burns out.
rule : burnt burn_time { (0,0) = burning }
rule : { (0,0) } 100 { t }

[cloudburst]
rule : rain_on_trees 0 { t }

[forest]
initialValue : trees
initialRowValue : 21 0000000010000000000000000000000000000000000000000000
