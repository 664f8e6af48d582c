% Birds that steer by their neighbours end
% up in one flock.

#include(flock.inc)

[top]
components : sky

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

[fly]
% A bird that has moved on leaves its cell.
rule : { ~out := 0; ~heading := 0; } 0 { (0,0) > 0 and #macro(taken) }
% Open sky takes a bird in.
rule : { ~out := #macro(newcomer); ~heading := -#macro(incoming); } 100
       { (0,0) = 0 and #macro(incoming) > 0 }
% A bird sets its course, and then chooses its step.
rule : { ~out := $course; ~heading := #macro(best-way); }
       { #macro(align) $course := #macro(best-way); #macro(steer) } 0
       { (0,0) > 0 and (0,0)~heading <= 0 }
% If another bird is in the way, it will choose again.
rule : { ~heading := 0; } 100
       { (0,0) > 0 and (0,0)~heading > 0 and #macro(ahead) > 0 and not #macro(taken) }
rule : { ~out := (0,0); ~heading := (0,0)~heading; } 0 { t }

[sky]
initialValue : 0
initialRowValue :  1 0001000000040000000000020000
initialRowValue :  2 0000000000000000030000000000
initialRowValue :  8 0020000000000000000000000300
initialRowValue :  9 0000000000010000400000000000
initialRowValue : 15 0000000000000000010000040000
initialRowValue : 16 0000000002000000000000000000
initialRowValue : 17 0003000000000000000000000000
