% An excitable medium, such as heart
% muscle, on triangles.

[top]
components : tissue
parameter : spreading = 100 in 50..300 step 50   % The time for excitement to cross a cell, in ms
parameter : stage = 300 in 100..800 step 50   % How long each of the four stages lasts, in ms

[tissue]
type : cell
lattice : triangular
dim : (30,72)
delay : inertial
border : nowrapped
borderValue : resting
neighbors : vonNeumann(1)
states : 0=resting 1=excited 2=spent 3=recovering 4=nearly_rested
localTransition : excite
measure : active = count((0,0) = excited)   % Cells that are excited

[excite]
% A resting cell is excited across any of its three edges.
rule : excited spreading { (0,0) = resting and stateCount(excited) > 0 }
% Then it goes through its stages, whatever its neighbours do.
rule : { (0,0) + 1 } stage { (0,0) >= excited and (0,0) <= recovering }
rule : resting stage { t }

[tissue]
initialValue : resting
initialRowValue : 14 000000000000000000000011111111111111111111111111110000000000000000000000
initialRowValue : 15 000000000000000000000022222222222222222222222222220000000000000000000000
initialRowValue : 16 000000000000000000000033333333333333333333333333330000000000000000000000
initialRowValue : 17 000000000000000000000044444444444444444444444444440000000000000000000000
