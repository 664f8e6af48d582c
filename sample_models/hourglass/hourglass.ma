% Two cell spaces, the bulbs of an
% hourglass, with a Queue for its neck.

#include(hourglass.inc)

[top]
components : upper neck@Queue lower
link : grain@upper in@neck
link : out@neck grain@lower
link : landed@lower done@neck
parameter : fall = 100 in 20..300 step 20   % The time for a grain to fall one cell, in ms

[neck]
preparation : 00:00:00:300

[upper]
type : cell
dim : (16,23)
delay : transport
border : nowrapped
borderValue : glass
neighbors : (-1,-1) (-1,0) (-1,1) (-1,2) (0,-2) (0,-1) (0,0) (0,1) (0,2)
            (1,-2) (1,-1) (1,0) (1,1)
states : 0=air 1=glass 2=red_sand 3=gold_sand 4=blue_sand
localTransition : sand
zone : drain { (15,11) }
out : grain
link : grain@upper(15,11) grain
measure : above = count((0,0) >= red_sand)   % Grains in the upper bulb

[lower]
type : cell
dim : (16,23)
delay : transport
border : nowrapped
borderValue : glass
neighbors : (-1,-1) (-1,0) (-1,1) (-1,2) (0,-2) (0,-1) (0,0) (0,1) (0,2)
            (1,-2) (1,-1) (1,0) (1,1)
states : 0=air 1=glass 2=red_sand 3=gold_sand 4=blue_sand
localTransition : sand
in : grain
out : landed
link : grain in@lower(0,11)
link : landed@lower(0,11) landed
portInTransition : in@lower(0,11) arrive
measure : below = count((0,0) >= red_sand)   % Grains in the lower bulb

[sand]
rule : air fall { (0,0) >= red_sand and #macro(can-fall) }
rule : { #macro(falling-in) } fall { (0,0) = air }
rule : { (0,0) } fall { t }

% The lowest cell sends its grain to the queue. A send is worth 0.
[drain]
rule : { send(grain, (0,0)) } fall { (0,0) >= red_sand }
rule : { #macro(falling-in) } fall { t }

% The highest cell takes a grain, and tells the queue that it is done.
[arrive]
rule : { portValue(thisPort) + send(landed, 1) } fall { t }

[upper]
initialRowValue :  0 10000000000000000000001
initialRowValue :  1 10000000000000000000001
initialRowValue :  2 10000000000000000000001
initialRowValue :  3 10000000000000000000001
initialRowValue :  4 10000000000000000000001
initialRowValue :  5 12222222222222222222221
initialRowValue :  6 11222222222222222222211
initialRowValue :  7 11122222222222222222111
initialRowValue :  8 11113333333333333331111
initialRowValue :  9 11111333333333333311111
initialRowValue : 10 11111133333333333111111
initialRowValue : 11 11111114444444441111111
initialRowValue : 12 11111111444444411111111
initialRowValue : 13 11111111144444111111111
initialRowValue : 14 11111111110001111111111
initialRowValue : 15 11111111111011111111111

[lower]
initialRowValue :  0 11111111111011111111111
initialRowValue :  1 11111111100000111111111
initialRowValue :  2 11111111000000011111111
initialRowValue :  3 11111110000000001111111
initialRowValue :  4 11111100000000000111111
initialRowValue :  5 11111000000000000011111
initialRowValue :  6 11110000000000000001111
initialRowValue :  7 11100000000000000000111
initialRowValue :  8 11000000000000000000011
initialRowValue :  9 10000000000000000000001
initialRowValue : 10 10000000000000000000001
initialRowValue : 11 10000000000000000000001
initialRowValue : 12 10000000000000000000001
initialRowValue : 13 10000000000000000000001
initialRowValue : 14 10000000000000000000001
initialRowValue : 15 11111111111111111111111
