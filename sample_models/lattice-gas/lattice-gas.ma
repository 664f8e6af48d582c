% The HPP gas escapes through a hole. The
% value counts a cell's particles, and each
% port says whether one flies that way.

#include(lattice-gas.inc)

[top]
components : box
parameter : pressure = 1 in 0..1.3 step 0.1   % Scales the number of particles at the start
parameter : collisions = 1 in 0..1 step 1   % At 0, particles pass through each other

[box]
type : cell
dim : (30,46)
delay : transport
border : nowrapped
borderValue : 0
neighbors : vonNeumann(1)
states : 0=empty 1=one 2=two 3=three 4=four 5=wall
neighborPorts : north east south west
stateVariables : n e s w
stateValues : 0 0 0 0
localTransition : gas
measure : particles = sum($n + $e + $s + $w)   % All that there are, which never changes
measure : escaped = sum($n + $e + $s + $w, cellPos(1) > 18)   % Those to the right of the hole

[gas]
% At time 0, a cell of value v fills each way with chance pressure * v/4.
rule : { #macro(show) } { #macro(fill) } 100 { time = 0 }
% A wall sends each particle back where it came from.
rule : { #macro(show) }
       { $n := (-1,0)~south; $s := (1,0)~north;
         $e := (0,1)~west;   $w := (0,-1)~east; }
       100 { time > 0 and (0,0) = wall }
% Two that meet head on leave at right angles.
rule : { #macro(show) }
       { $n := (0,-1)~east; $s := (0,1)~west;
         $e := (1,0)~north; $w := (-1,0)~south; }
       100 { time > 0 and (0,0) != wall and #macro(head-on) and collisions = 1 }
% Others fly straight on.
rule : { #macro(show) }
       { $n := (1,0)~north; $s := (-1,0)~south;
         $e := (0,-1)~east; $w := (0,1)~west; }
       100 { t }

[box]
initialRowValue :  0 5555555555555555555555555555555555555555555555
initialRowValue :  1 5333333333333333335000000000000000000000000005
initialRowValue :  2 5333333333333333335000000000000000000000000005
initialRowValue :  3 5333333333333333335000000000000000000000000005
initialRowValue :  4 5333333333333333335000000000000000000000000005
initialRowValue :  5 5333333333333333335000000000000000000000000005
initialRowValue :  6 5333333333333333335000000000000000000000000005
initialRowValue :  7 5333333333333333335000000000000000000000000005
initialRowValue :  8 5333333333333333335000000000000000000000000005
initialRowValue :  9 5333333333333333335000000000000000000000000005
initialRowValue : 10 5333333333333333335000000000000000000000000005
initialRowValue : 11 5333333333333333335000000000500000000000000005
initialRowValue : 12 5333333333333333330000000005550000000000000005
initialRowValue : 13 5333333333333333330000000055555000000000000005
initialRowValue : 14 5333333333333333330000000555555500000000000005
initialRowValue : 15 5333333333333333330000000555555500000000000005
initialRowValue : 16 5333333333333333330000000055555000000000000005
initialRowValue : 17 5333333333333333330000000005550000000000000005
initialRowValue : 18 5333333333333333335000000000500000000000000005
initialRowValue : 19 5333333333333333335000000000000000000000000005
initialRowValue : 20 5333333333333333335000000000000000000000000005
initialRowValue : 21 5333333333333333335000000000000000000000000005
initialRowValue : 22 5333333333333333335000000000000000000000000005
initialRowValue : 23 5333333333333333335000000000000000000000000005
initialRowValue : 24 5333333333333333335000000000000000000000000005
initialRowValue : 25 5333333333333333335000000000000000000000000005
initialRowValue : 26 5333333333333333335000000000000000000000000005
initialRowValue : 27 5333333333333333335000000000000000000000000005
initialRowValue : 28 5333333333333333335000000000000000000000000005
initialRowValue : 29 5555555555555555555555555555555555555555555555
