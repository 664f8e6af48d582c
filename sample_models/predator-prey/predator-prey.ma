% A predator hunts by scent in a maze.

#include(predator-prey.inc)

[top]
components : maze
parameter : predator_step = 200 in 100..1000 step 50   % The time that the predator takes over a step, in ms
parameter : prey_step = 300 in 100..1000 step 50   % The time that prey take over a step, in ms
parameter : fading = 1200 in 100..5000 step 100   % How long each of the four stages of a scent lasts, in ms

[maze]
type : cell
dim : (17,25)
delay : inertial
border : nowrapped
borderValue : hedge
neighbors : vonNeumann(1)
states : 0=path 1=faint_scent 2=old_scent 3=scent 4=fresh_scent
         5=prey 6=predator 7=hedge
neighborPorts : heading
stateVariables : north east south west
stateValues : 0 0 0 0
localTransition : hunt
measure : survivors = count((0,0) = prey)   % Prey that have not been caught

% A step that has begun is finished before anything else, and
% capture comes before escape, so here order matters.
% allow(nondeterministic, overlap)
[hunt]
% An animal that has moved on leaves its cell; prey leave scent.
rule : { ~out := if((0,0) = prey, fresh_scent, path); ~heading := 0; } 0
       { #macro(taken) }
% Prey beside the predator are eaten.
rule : { ~out := fresh_scent; ~heading := 0; } 0
       { (0,0) = prey and stateCount(predator) > 0 }
% An open cell takes in an animal. The predator is the faster.
rule : { ~out := #macro(newcomer); ~heading := -#macro(incoming); }
       { if(#macro(newcomer) = predator, predator_step, prey_step) }
       { (0,0) <= fresh_scent and #macro(incoming) > 0 }
% Scent fades.
rule : { (0,0) - 1 } fading { (0,0) >= faint_scent and (0,0) <= fresh_scent }
% An animal chooses its way.
rule : { ~heading := #macro(best-way); } { #macro(sniff) } 0
       { #macro(animal) and ((0,0)~heading <= 0 or (0,0)~heading > 4) }
% If that is blocked, it will choose again.
rule : { ~heading := 0; } 300 { #macro(animal) and #macro(ahead) > fresh_scent }
rule : { ~out := (0,0); ~heading := (0,0)~heading; } 0 { t }

[maze]
initialRowValue :  0 7777777777777777777777777
initialRowValue :  1 7670000000000000700000007
initialRowValue :  2 7070777777707070707777707
initialRowValue :  3 7070000070000070700500707
initialRowValue :  4 7077707070777070707077707
initialRowValue :  5 7000007500700070000070007
initialRowValue :  6 7777777070777077777070707
initialRowValue :  7 7000000070007000000000707
initialRowValue :  8 7077707770707077707070707
initialRowValue :  9 7000000070700000000000007
initialRowValue : 10 7777777070777770707070707
initialRowValue : 11 7000007070000000007000007
initialRowValue : 12 7077777070777077707770707
initialRowValue : 13 7070050070700000700005707
initialRowValue : 14 7070777770707770777770707
initialRowValue : 15 7000000000700070000000007
initialRowValue : 16 7777777777777777777777777
