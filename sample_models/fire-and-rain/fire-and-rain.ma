% A fire with inertial delays, and rain
% that preempts it.

#include(fire-and-rain.inc)

[top]
components : forest
in : rain
link : rain rain@forest

[forest]
type : cell
dim : (36,52)
delay : inertial
border : nowrapped
borderValue : 0
neighbors : (-1,-1) (-1,0) (-1,1) (0,-1) (0,0) (0,1) (1,-1) (1,0)
states : 0=trees 1=burning 2=burnt 3=rain_on_trees
         4=rain_on_ash 5=wet_trees
localTransition : weather
in : rain
link : rain in@forest(0,34)
portInTransition : in@forest(0,34) cloudburst

% Rain beats fire, and a quick way in beats a slow one,
% so here order matters.
% allow(nondeterministic)
[weather]
% The rain arrives
rule : 3 200 { (0,0) = 0 and #macro(rain-is-coming) }
rule : 4 200 { ((0,0) = 1 or (0,0) = 2) and #macro(rain-is-coming) }
% and passes.
rule : 5 600 { (0,0) = 3 }
rule : 2 600 { (0,0) = 4 }
% Fire spreads with the west wind, across it and against it
rule : 1 300 { (0,0) = 0 and (0,-1) = 1 }
rule : 1 400 { (0,0) = 0 and ((-1,-1) = 1 or (1,-1) = 1) }
rule : 1 700 { (0,0) = 0 and ((-1,0) = 1 or (1,0) = 1) }
rule : 1 1100 { (0,0) = 0 and (0,1) = 1 }
% and burns out.
rule : 2 1500 { (0,0) = 1 }
rule : { (0,0) } 100 { t }

[cloudburst]
rule : 3 0 { t }

[forest]
initialValue : 0
initialRowValue : 21 0000000010000000000000000000000000000000000000000000
