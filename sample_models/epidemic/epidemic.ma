% An epidemic. A port carries the virus
% that a person sheds, and variables hold
% what only that person knows. A day is 100
% ms.

#include(epidemic.inc)

[top]
components : town
parameter : contagion = 0.09 in 0..0.3 step 0.005   % The daily chance of catching it from one neighbour at their worst
parameter : through_masks = 0.035 in 0..0.3 step 0.005   % The same chance, where people wear masks
parameter : immunity = 1000 in 0..20000 step 500   % The least time that the first bout protects for, in ms

[town]
type : cell
dim : (36,52)
delay : inertial
border : nowrapped
borderValue : susceptible
neighbors : moore(1)
states : 0=susceptible 1=incubating 2=ill 3=immune
neighborPorts : virus
stateVariables : day caught bouts
stateValues : 0 0 0
localTransition : unmasked
zone : masked { (0,32)..(35,51) }
measure : S = count((0,0) = susceptible)   % People who can catch it
measure : I = count((0,0) = incubating or (0,0) = ill)   % People who have it
measure : R = count((0,0) = immune)   % People who have recovered, and are still immune

% The chance of infection grows with the virus all round.
[unmasked]
rule : { ~out := $caught; ~virus := $caught / 10; }
       { $caught := if(random < contagion * #macro(exposure), 1, 0); }
       100 { (0,0) = susceptible }
else : illness

[masked]
rule : { ~out := $caught; ~virus := $caught / 10; }
       { $caught := if(random < through_masks * #macro(exposure), 1, 0); }
       100 { (0,0) = susceptible }
else : illness

[illness]
% Shedding rises and falls over ten days. Symptoms show from the third.
rule : { ~out := if($day < 3, incubating, ill); ~virus := sin(pi * $day / 11); }
       { $day := $day + 1; }
       100 { ((0,0) = incubating or (0,0) = ill) and $day < 10 }
% Recovery
rule : { ~out := immune; ~virus := 0; }
       { $day := 0; $bouts := $bouts + 1; }
       100 { ((0,0) = incubating or (0,0) = ill) and $day >= 10 }
% Immunity wanes, and lasts longer after each bout.
rule : susceptible { $bouts * (immunity + 100 * randInt(40)) } { t }

[town]
initialValue : susceptible
initialRowValue : 18 0000000000000010000000000000000000000000000000000000
