% Three lanes of one-way traffic on a ring. A vehicle goes straight on
% if it can, and otherwise pulls out to pass.

#include(avenue.inc)

[top]
components : avenue
parameter : density = 0.15 in 0.05..0.6 step 0.05   % The share of cells with a vehicle
parameter : passing = 1 in 0..1 step 1   % Whether vehicles may change lanes

[avenue]
type : cell
dim : (5,36)
delay : transport
border : wrapped
neighbors : moore(1)
states : 0=road 1=truck 2=van 3=car 4=kerb
% A vehicle's signal is 10 when it is time to move, and 11, 12 or 13 while it asks for
% the lane above, its own or the one below. That of the road is the one it has granted.
neighborPorts : signal driven
stateVariables : timed
stateValues : 0
initialValue : { if(remainder(cellPos(0), 4) = 0, kerb, if(random < density, 1 + trunc(3 * random), road)) }
localTransition : drive
measure : vehicles = count(#macro(IsVehicle))
measure : by_car = mean((0,0)~driven - car, (0,0) = car)   % Cells driven, by the mean car
measure : by_truck = mean((0,0)~driven - truck, (0,0) = truck)   % And by the mean truck

[drive] % allow(nondeterministic, overlap)
% The speed is a random transport delay. $timed keeps a second entry out of the queue.
rule : { ~signal := 10; } { $timed := 1; } { round(uniform(450, 750) / (0,0)) }
       { #macro(IsVehicle) and (0,0)~signal < 10 and $timed = 0 }
rule : { ~signal := #macro(Lane); } { $timed := 0; } 0 { #macro(IsVehicle) and (0,0)~signal = 10 }

% The road lets one vehicle in, and first the one that keeps its lane.
rule : { ~signal := #macro(Asker); } 0 { (0,0) = road and (0,0)~signal < 10 }
rule : { ~out := #macro(Guest); ~driven := #macro(Guest)~driven + 1; ~signal := 0; } 0 { (0,0) = road }

% The vehicle leaves in the same round, or has lost the cell and waits again.
rule : { ~out := road; ~signal := 0; } 0
       { (0,0)~signal > 10 and #macro(Ahead) = road and #macro(Ahead)~signal = (0,0)~signal }
rule : { ~signal := 0; } 0 { (0,0)~signal > 10 and (#macro(Ahead) != road or #macro(Ahead)~signal > 10) }
rule : { } 0 { t }
