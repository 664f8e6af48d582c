% A snow crystal grows on hexagons.

[top]
components : cloud
parameter : cold = 5400 in 0..8000 step 200   % How long the frost lasts, in ms
parameter : also = 1 in 1..6 step 1   % Vapour also freezes beside this many cells of ice

[cloud]
type : cell
lattice : hexagonal
dim : (57,59)
delay : transport
border : nowrapped
borderValue : vapour
neighbors : vonNeumann(1)
states : 0=vapour 1=new_ice 2=ice 3=old_ice
initialValue : vapour
initialCellsValue : crystal.val
localTransition : freeze
measure : frozen = count((0,0) != vapour)   % Cells of ice, of any age

[freeze]
% Vapour with exactly one frozen neighbour freezes, while the cold lasts.
rule : new_ice 200 { (0,0) = vapour and time < cold and
                     (stateCount(vapour) = 6 or stateCount(vapour) = 7 - also) }
% Ice darkens as it ages.
rule : ice inertial 400 { (0,0) = new_ice }
rule : old_ice inertial 1600 { (0,0) = ice }
rule : { (0,0) } 200 { t }
