% A predator follows the scent of a slower prey, which looks for
% the way out by keeping its right side to the thick forest.

#include(labyrinth.inc)

[top]
components : forest
parameter : fleeing = 1000 in 500..1500 step 50   % The ms that the prey takes for a cell
parameter : hunting = 800 in 500..1500 step 50   % The ms that the predator takes

[forest]
type : cell
dim : (20,20)
delay : inertial
border : nowrapped
borderValue : 0
neighbors : vonNeumann(1)
states : 0=thin_forest 1=faint 2=old 3=recent 4=fresh 5=prey 6=predator 7=caught 9=thick_forest
% An animal that is going north, east, south or west has a way of 1 to 4.
% One that has just arrived, and has yet to choose, has 4 more.
neighborPorts : way
localTransition : chase
measure : at_large = count((0,0) = prey)
initialRowValue : 0 99999999999999999999
initialRowValue : 1 96000050009000000009
initialRowValue : 2 99999999909099999909
initialRowValue : 3 90000009009090000909
initialRowValue : 4 90999909099090990909
initialRowValue : 5 90900909000090090009
initialRowValue : 6 90909909999999099999
initialRowValue : 7 90900000009000000009
initialRowValue : 8 90999999909099999909
initialRowValue : 9 90000000909090000009
initialRowValue : 10 99999990909090999999
initialRowValue : 11 90000090009090000009
initialRowValue : 12 90999099999099999909
initialRowValue : 13 90909000000090000909
initialRowValue : 14 90909999999990990909
initialRowValue : 15 90900000900000900909
initialRowValue : 16 90999990909999909909
initialRowValue : 17 90000090009000009009
initialRowValue : 18 99999099999099999099
initialRowValue : 19 99999099999999999999

% Each rule sets both ports, so that it preempts the whole of a waiting move.
[chase] % allow(nondeterministic, overlap)
rule : { ~out := thick_forest; ~way := 0; } 0 { (0,0) = thick_forest }
rule : { ~out := caught; ~way := 0; } 0 { (0,0) = prey and #macro(PredatorComes) > 0 }

% Choosing takes no time.
rule : { ~out := predator; ~way := #macro(Freshest); } 0
       { (0,0) = predator and (0,0)~way > 4 and #macro(Freshest) > 0 }
rule : { ~out := (0,0); ~way := #macro(AlongTheForest); } 0
       { ((0,0) = prey or (0,0) = predator) and (0,0)~way > 4 }

% A move is a pair of rules with one delay: one cell empties as the next fills.
rule : { ~out := thin_forest; ~way := 0; } { hunting } { (0,0) = predator }
rule : { ~out := predator; ~way := #macro(PredatorComes) + 4; } { hunting } { #macro(PredatorComes) > 0 }
rule : { ~out := fresh; ~way := 0; } { fleeing } { (0,0) = prey }
rule : { ~out := prey; ~way := #macro(PreyComes) + 4; } { fleeing } { (0,0) <= fresh and #macro(PreyComes) > 0 }

% Scent fades by one stage a second.
rule : { ~out := (0,0) - 1; ~way := 0; } 1000 { (0,0) >= faint and (0,0) <= fresh }
rule : { ~out := (0,0); ~way := 0; } 0 { t }
