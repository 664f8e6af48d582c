% A fire over hills. It runs uphill and with
% the wind, and creeps the other way.

#include(hills.inc)

[top]
components : land
parameter : wind = 0.5 in -1.5..1.5 step 0.05   % Its strength from the west; below 0 it blows from the east
parameter : climb = 2 in 0..5 step 0.1   % How much a slope speeds the fire

[land]
type : cell
% Two rasters give the size, what grows in
% each cell, and its height in metres.
initialRaster : hills.csv
initialRaster : hills.asc ~height
neighborPorts : height
neighbors : moore(1)
delay : transport
states : 0=meadow 1=forest 2=heath 3=rock 4=lake 5=burning 6=burnt
localTransition : spread
measure : alight = count(self = burning)   % Cells that burn now
measure : lost = alight + count(self = burnt)   % Cells that the fire has reached

[spread]
% The fire comes from the neighbour that brings it soonest.
rule : burning { minOver(if(other = burning, #macro(crossing), inf)) }
       { self <= heath and countOver(other = burning) > 0 }
rule : burnt inertial 1500 { self = burning }
rule : { self } 100 { t }
