% A snow crystal grows on hexagons.

[top]
components : cloud

[cloud]
type : cell
lattice : hexagonal
dim : (57,59)
delay : transport
border : nowrapped
borderValue : 0
neighbors : vonNeumann(1)
states : 0=vapour 1=new_ice 2=ice 3=old_ice
initialValue : 0
initialCellsValue : crystal.val
localTransition : freeze

[freeze]
% Vapour with exactly one frozen neighbour freezes, while the cold lasts.
rule : 1 200 { (0,0) = 0 and stateCount(0) = 6 and time < 5400 }
% Ice darkens as it ages.
rule : 2 inertial 400 { (0,0) = 1 }
rule : 3 inertial 1600 { (0,0) = 2 }
rule : { (0,0) } 200 { t }
