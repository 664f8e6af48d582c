% Birds that steer by their neighbours end
% up in one flock.

#include(flock.inc)

[top]
components : sky
parameter : whim = 1.6 in 0.1..5 step 0.1   % How strongly a bird is moved to leave the common course, in birds
parameter : cohesion = 4 in 0..10 step 0.5   % How strongly a bird makes for the others

[sky]
type : cell
dim : (20,28)
delay : inertial
border : wrapped
neighbors : moore(3)
% The value is a bird's course; the port is its next step.
states : 0=sky 1=flying_north 2=flying_east 3=flying_south 4=flying_west
neighborPorts : heading
stateVariables : north east south west course
stateValues : 0 0 0 0 0
localTransition : fly
measure : birds = count((0,0) != sky)   % No bird is ever lost or doubled
measure : accord = max(max(count((0,0) = flying_north), count((0,0) = flying_south)),
                       max(count((0,0) = flying_east), count((0,0) = flying_west))) / birds   % The share that flies the commonest course

[fly]
% A bird that has moved on leaves its cell.
rule : { ~out := sky; ~heading := 0; } 0 { (0,0) != sky and #macro(taken) }
% Open sky takes a bird in.
rule : { ~out := #macro(newcomer); ~heading := -#macro(incoming); } 100
       { (0,0) = sky and #macro(incoming) > 0 }
% A bird sets its course, and then chooses its step.
rule : { ~out := $course; ~heading := #macro(best-way); }
       { #macro(align) $course := #macro(best-way); #macro(steer) } 0
       { (0,0) != sky and (0,0)~heading <= 0 }
% If another bird is in the way, it will choose again.
rule : { ~heading := 0; } 100
       { (0,0) != sky and (0,0)~heading > 0 and #macro(ahead) != sky and not #macro(taken) }
rule : { ~out := (0,0); ~heading := (0,0)~heading; } 0 { t }

[sky]
initialValue : sky
initialRowValue :  1 0001000000040000000000020000
initialRowValue :  2 0000000000000000030000000000
initialRowValue :  8 0020000000000000000000000300
initialRowValue :  9 0000000000010000400000000000
initialRowValue : 15 0000000000000000010000040000
initialRowValue : 16 0000000002000000000000000000
initialRowValue : 17 0003000000000000000000000000
