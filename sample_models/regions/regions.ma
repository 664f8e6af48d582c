% An epidemic over the regions of an island.
% A cell's value is the share of its people
% who are ill. A day is 100 ms.

[top]
components : island
parameter : contagion = 0.35 in 0..1 step 0.01   % How many people each ill one infects in a day, while all can catch it
parameter : recovery = 0.12 in 0.02..0.5 step 0.01   % The share of the ill who recover in a day
parameter : travel = 0.1 in 0..0.5 step 0.005   % How much a neighbouring region counts beside one's own

[island]
type : cell
% With no `edges`, a region hears itself
% and those that it borders.
cells : regions.geojson
delay : transport
stateVariables : people immune caught
stateValues : 0 0 0
initialValue : 0
localTransition : day
measure : ill = sum(self * $people)   % People who have it now
measure : recovered = sum($immune * $people)   % People who have had it

[day]
% Less than half a person is nobody.
rule : { if($people * $caught < 0.5 and $people * self < 0.5, 0,
            self + $caught - recovery * self) }
       { $caught := (1 - self - $immune) * min(1, contagion
            * (self + travel * (sumOver(other * weight) - self)));
         $immune := $immune + recovery * self; }
       100 { t }
