% Plane 0 is the height of the water. Planes 1 to 4 carry the waves
% that go east, west, south and north, as phase + intensity:
% 3.25 is phase 3 of 8, at an intensity of 0.25.

#include(five-planes.inc)

[top]
components : pond
parameter : kept = 0.97 in 0.8..0.99 step 0.01   % The share of intensity left after each cell

[pond]
type : cell
dim : (24,32,5)
delay : transport
border : nowrapped
neighbors : (-1,0,0) (0,-1,0) (0,0,0) (0,1,0) (1,0,0)
            (0,0,-1) (0,0,1) (0,0,2) (0,0,3) (0,0,4)
% Where a plane's waves come from, and the plane of the opposite waves.
stateVariables : row column mirror
stateValues : { (cellPos(2) = 4) - (cellPos(2) = 3) }
              { (cellPos(2) = 2) - (cellPos(2) = 1) }
              { if(odd(cellPos(2)), 1, -1) }
% One front starts at the west bank, and one at the north bank.
initialValue : { if((cellPos(2) = 1 and cellPos(1) = 1 and abs(cellPos(0) - 11.5) < 6) or
                    (cellPos(2) = 3 and cellPos(0) = 1 and abs(cellPos(1) - 15.5) < 6), 1.9, 0) }
localTransition : travel
zone : add-up { (0,0,0)..(23,31,0) }
measure : crest = highest((0,0,0), cellPos(2) = 0)   % The highest water

[travel] % allow(nondeterministic)
rule : 0 100 { trunc((0,0,0)) = 8 }
% A wave comes from the cell behind or, at a bank, from the opposite plane.
rule : { trunc(#macro(Coming)) + fractional(#macro(Coming)) * kept } 100
       { fractional(#macro(Coming)) * kept >= 0.0001 }
rule : { (0,0,0) + 1 } 100 { (0,0,0) != 0 }
rule : 0 100 { t }

[add-up]
rule : { 10 * (sin(pi / 4 * trunc((0,0,1))) * fractional((0,0,1)) +
               sin(pi / 4 * trunc((0,0,2))) * fractional((0,0,2)) +
               sin(pi / 4 * trunc((0,0,3))) * fractional((0,0,3)) +
               sin(pi / 4 * trunc((0,0,4))) * fractional((0,0,4))) } 100 { t }
