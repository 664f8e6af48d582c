% A bird is its course, laid out as on a telephone: 1 is north-west,
% 2 north, and so on to 9, south-east.

#include(eight-courses.inc)

[top]
components : sky
parameter : matching = 1 in 0..2 step 0.1   % How much a bird heeds the courses of those it sees
parameter : centring = 0.4 in 0..2 step 0.1   % How much it turns towards those that are two cells off

[sky]
type : cell
dim : (20,20)
delay : transport
border : wrapped
neighbors : moore(2)
states : 0=air 1=north_west 2=north 3=north_east 4=west 6=east 7=south_west 8=south 9=south_east
% speed is in cells a second. A bird's signal is 0 on arrival, 1 when it is time
% to fly on, and 2 while it asks for a cell. That of air is the course it has let in.
neighborPorts : speed signal
stateVariables : timed
stateValues : 0
initialValue : air
initialCellsValue : eight-courses.val
initialPortsValue : eight-courses.ports
localTransition : fly
measure : birds = count((0,0) != air)
measure : alone = count((0,0) != air and #macro(Seen) = 1)   % Birds that see no other
assert : birds = 4

[fly] % allow(nondeterministic, overlap)
% The delay is the speed. $timed keeps a second entry out of the queue.
rule : { ~signal := 1; } { $timed := 1; } { round(1000 / max(1, (0,0)~speed)) }
       { (0,0) != air and (0,0)~signal = 0 and $timed = 0 }
rule : { ~out := #macro(Course); ~speed := round(#macro(Speeds) / #macro(Seen)); ~signal := 2; } { $timed := 0; } 0
       { (0,0) != air and (0,0)~signal = 1 }

% Air lets in one of the birds that ask for it.
rule : { ~signal := #macro(Asker); } 0 { (0,0) = air and (0,0)~signal = 0 }
rule : { ~out := (0,0)~signal; ~speed := #macro(Guest)~speed; ~signal := 0; } 0 { (0,0) = air }

% The bird leaves in the same round. Or its way is taken, and it swerves at random.
rule : { ~out := air; ~speed := 0; ~signal := 0; } 0
       { (0,0)~signal = 2 and #macro(Ahead) = air and #macro(Ahead)~signal = (0,0) }
rule : { ~out := 1 + remainder(5 + trunc(8 * random), 9); ~speed := 5 + trunc(5 * random); ~signal := 0; } 0
       { (0,0)~signal = 2 and (#macro(Ahead) != air or #macro(Ahead)~signal != 0) }
rule : { } 0 { t }
