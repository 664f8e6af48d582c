% Ants, fire and rain: transport, inertial
% and silent results in one cell.

#include(ecomodel.inc)

[top]
components : meadow storm@Generator queen@Generator
link : out@storm lightning@meadow
link : out@queen egg@meadow
parameter : catching = 400 in 100..5000 step 100   % The least time that grass takes to catch fire, in ms
parameter : burning = 2000 in 500..10000 step 500   % How long a cell burns, in ms
parameter : shower = 5 in 0..20 step 1   % The depth of the band of rain, in cells
parameter : hatching = 1 in 0.5..10 step 0.5   % Seconds from one new ant to the next

[storm]
distribution : constant
value : 16

[queen]
distribution : constant
value : hatching

[meadow]
type : cell
dim : (28,40)
border : wrapped
neighbors : (-2,0) (-1,-1) (-1,0) (-1,1) (0,-2) (0,-1) (0,0) (0,1) (1,0)
states : 0=grass 1=ant_north 2=ant_east 3=ant_south 4=ant_west
         5=fire 6=ash 7=rain
localTransition : nature
in : lightning egg
link : lightning in@meadow(14,24)
portInTransition : in@meadow(14,24) strike
link : egg in@meadow(5,8)
portInTransition : in@meadow(5,8) hatch
measure : ants = count(#macro(ant))   % Ants that are alive
measure : fires = count((0,0) = fire)   % Cells that burn

% Ants come before rain, and rain before fire, so here order matters.
% allow(nondeterministic)
[nature]
% An ant leaves, or turns right if it cannot.
rule : grass transport 500 { #macro(tick) and #macro(ant-leaves) }
rule : { remainder((0,0),4) + 1 } transport 500
       { #macro(tick) and #macro(ant) }
% An ant arrives, and faces any way.
rule : { remainder(randInt(4),4) + 1 } transport 500
       { #macro(tick) and (0,0) != fire and #macro(ant-arrives) }
% Rain covers the ground, and leaves fresh grass.
rule : rain transport 500 { #macro(tick) and #macro(raining) }
rule : grass transport 500 { #macro(tick) and (0,0) = rain }
% Between ticks, rain only puts out sparks.
rule : rain silent { #macro(raining) }
% Grass catches fire slowly. If that is preempted,
% the fire goes, but an ant's step does not.
rule : fire inertial { catching + 100 * randInt(5) } preempt_last(1)
       { (0,0) <= ant_west and #macro(fire-is-near) }
rule : ash inertial burning { (0,0) = fire }
rule : { (0,0) } transport 500 { t }

[strike]
rule : fire transport 0 { t }

[hatch]
rule : { remainder(randInt(4),4) + 1 } transport 500 { t }

[meadow]
initialValue : grass
initialRowValue :  0 2000000100000000010000000200000000000010
initialRowValue :  1 0000000000000100000000000400000120032040
initialRowValue :  2 0000040000000000000000000100000000000000
initialRowValue :  3 0000000003000000000000000000000000000030
initialRowValue :  4 0020003000000003000000000000000003000000
initialRowValue :  5 0000000200000000000000000000000000000000
initialRowValue :  6 0004000100000000000000002000000000001000
initialRowValue :  7 0000100002000020000030000000000000000000
initialRowValue :  8 0000000000000000000000200000000010000000
initialRowValue :  9 0000002000020000000000000000030000010000
initialRowValue : 10 4000000000000000000000000000000002004001
initialRowValue : 11 0000000000000000000000000003000000400404
initialRowValue : 12 0000010000000000000400000000000000004000
initialRowValue : 13 0003000000000000000030000000000000000000
initialRowValue : 14 0000230000000000000000005000000000000000
initialRowValue : 15 0000000000000000000000400110000000000100
initialRowValue : 16 0000000020000003000000000000000400000000
initialRowValue : 17 2000024000000000000030000001002000000030
initialRowValue : 18 0030000000000000040000000000000000000000
initialRowValue : 19 0100000000000000100000000000000100002000
initialRowValue : 20 0000000000000000000000300000000000000000
initialRowValue : 21 0000000000040000000000300000000000000200
initialRowValue : 22 0000000300330210000202000100040000100000
initialRowValue : 23 0030040000000000000000000040000000000000
initialRowValue : 24 0040000000000000000000000040000000000000
initialRowValue : 25 0000000401100000000000000010000000000020
initialRowValue : 26 0000000300020000400000000000000004304000
initialRowValue : 27 0300000000003000000201000000000004000000
