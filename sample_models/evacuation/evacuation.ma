% People leave a building by walking down a
% potential.

#include(evacuation.inc)

[top]
components : floor
parameter : panic = 0.08 in 0..1 step 0.02   % The chance that someone held up in a crush panics
parameter : calming = 0.15 in 0.05..1 step 0.05   % The chance that a panic ends, at each step
parameter : stride = 200 in 100..1000 step 100   % The least time that a calm step takes, in ms

[floor]
type : cell
dim : (23,35)
delay : inertial
border : nowrapped
borderValue : wall
neighbors : vonNeumann(1)
states : 0=floor 5=wall 6=exit 7=calm 8=panicking
neighborPorts : heading potential
stateVariables : north east south west mood
stateValues : 0 0 0 0 0
localTransition : survey
measure : inside = count((0,0) = calm or (0,0) = panicking)   % People who have yet to get out
measure : in_panic = count((0,0) = panicking)   % People who run the wrong way

% At time 0, in rounds of no delay, the potential plane fills in:
% -100 at an exit, and one higher with each step away from it.
[survey]
rule : { ~potential := -100; } transport 0 { time = 0 and (0,0) = exit }
rule : { ~potential := #macro(lowest) + 1; } transport 0
       { time = 0 and (0,0) != wall and (0,0) != exit and #macro(lowest) < -1
         and #macro(lowest) + 1 < (0,0)~potential }
else : walk

% A step that has begun is finished before anything else,
% so here order matters.
% allow(nondeterministic)
[walk]
% The alarm rings after half a second.
rule : { ~heading := 0; } transport 500 { time = 0 }
% Someone who has moved on leaves the cell.
rule : { ~out := floor; ~heading := 0; } 0 { #macro(taken) }
% Someone who faces an exit goes through it.
rule : { ~out := floor; ~heading := 0; } 300
       { (0,0)~heading > 0 and #macro(ahead) = exit }
% Free floor takes someone in. Those in a panic run.
rule : { ~out := #macro(newcomer); ~heading := -#macro(incoming); }
       { if(#macro(newcomer) = panicking, 100, stride + 100 * randInt(1)) }
       { (0,0) = floor and #macro(incoming) > 0 }
% People choose their mood, and then their way.
rule : { ~out := $mood; ~heading := #macro(best-way); }
       { #macro(feel) #macro(look) } 0
       { (0,0) >= calm and (0,0)~heading <= 0 }
% If it is blocked, they will choose again.
rule : { ~heading := 0; } 300 { (0,0) >= calm and #macro(ahead) != floor }
rule : { ~out := (0,0); ~heading := (0,0)~heading; } 0 { t }

[floor]
initialRowValue :  0 55555555555555555555555555555555555
initialRowValue :  1 50707700000005070000007070500000005
initialRowValue :  2 50007070000005000000700700500000005
initialRowValue :  3 50000000007705000070000000500000005
initialRowValue :  4 57070000007005007000000700500000006
initialRowValue :  5 57707070070005077077707007500000006
initialRowValue :  6 50077700000075000700000000500000005
initialRowValue :  7 50000700000005700000700770500000005
initialRowValue :  8 50700700077005700000707070500000005
initialRowValue :  9 55555505555555555555055555500000005
initialRowValue : 10 50000000000000000000000000000000005
initialRowValue : 11 50000000000000000000000000000000005
initialRowValue : 12 50000000000000000000000000000000005
initialRowValue : 13 55555555505555555055555555500000005
initialRowValue : 14 50077000070705070007000000500000005
initialRowValue : 15 50000707707075000700007000500000005
initialRowValue : 16 50000000000005000000700007500000005
initialRowValue : 17 50700000000005007000077070500000005
initialRowValue : 18 50007000000005007000070700500000005
initialRowValue : 19 50000000700705000777000070500000005
initialRowValue : 20 57000770700005007000007007500000005
initialRowValue : 21 50000700700005000000007707500000005
initialRowValue : 22 55555555555555555555555555555565555
