% An excitable medium, such as heart
% muscle, on triangles.

[top]
components : tissue

[tissue]
type : cell
lattice : triangular
dim : (30,72)
delay : inertial
border : nowrapped
borderValue : 0
neighbors : vonNeumann(1)
states : 0=resting 1=excited 2=spent 3=recovering 4=nearly_rested
localTransition : excite

[excite]
% A resting cell is excited across any of its three edges.
rule : 1 100 { (0,0) = 0 and trueCount > 0 }
% Then it goes through its stages, whatever its neighbours do.
rule : { (0,0) + 1 } 300 { (0,0) >= 1 and (0,0) <= 3 }
rule : 0 300 { t }

[tissue]
initialValue : 0
initialRowValue : 14 000000000000000000000011111111111111111111111111110000000000000000000000
initialRowValue : 15 000000000000000000000022222222222222222222222222220000000000000000000000
initialRowValue : 16 000000000000000000000033333333333333333333333333330000000000000000000000
initialRowValue : 17 000000000000000000000044444444444444444444444444440000000000000000000000
