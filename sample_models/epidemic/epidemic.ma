% An epidemic. A port carries the virus
% that a person sheds, and variables hold
% what only that person knows. A day is 100
% ms.

#include(epidemic.inc)

[top]
components : town

[town]
type : cell
dim : (36,52)
delay : inertial
border : nowrapped
borderValue : 0
neighbors : moore(1)
states : 0=susceptible 1=incubating 2=ill 3=immune
neighborPorts : virus
stateVariables : day caught bouts
stateValues : 0 0 0
localTransition : unmasked
zone : masked { (0,32)..(35,51) }

% The chance of infection grows with the virus all round.
[unmasked]
rule : { ~out := $caught; ~virus := $caught / 10; }
       { $caught := if(random < 0.09 * #macro(exposure), 1, 0); }
       100 { (0,0) = 0 }
else : illness

[masked]
rule : { ~out := $caught; ~virus := $caught / 10; }
       { $caught := if(random < 0.035 * #macro(exposure), 1, 0); }
       100 { (0,0) = 0 }
else : illness

[illness]
% Shedding rises and falls over ten days. Symptoms show from the third.
rule : { ~out := if($day < 3, 1, 2); ~virus := sin(pi * $day / 11); }
       { $day := $day + 1; }
       100 { ((0,0) = 1 or (0,0) = 2) and $day < 10 }
% Recovery
rule : { ~out := 3; ~virus := 0; }
       { $day := 0; $bouts := $bouts + 1; }
       100 { ((0,0) = 1 or (0,0) = 2) and $day >= 10 }
% Immunity wanes, and lasts longer after each bout.
rule : 0 { $bouts * (1000 + 100 * randInt(40)) } { t }

[town]
initialValue : 0
initialRowValue : 18 0000000000000010000000000000000000000000000000000000
