% Lesson 4. Two duellists fire at the same
% moment.

[fight]
rule : 1 1000 { (0,0) = 0 and (0,3) = 0 }
rule : 2 1000 { (0,0) <= 1 and ((0,3) = 1 or (0,3) = 3) }
rule : 3 1000 { (0,0) = 1 and ((0,3) = 0 or (0,3) = 2) }
rule : { (0,0) } 1000 { t }

[top]
components : duel witness
link : noise@duel noise@witness

[duel]
type : cell
dim : (3,6)
delay : inertial
% The street wraps, so for each
% of the two, (0,3) is the other.
border : wrapped
neighbors : (0,0) (0,3)
states : 0=aiming 1=firing 2=fallen 3=victor 4=street
initialValue : 4
initialRowValue : 1 404404
localTransition : fight
% Who goes first in a serial run
select : (1,1) (1,4)
out : noise
link : out@duel(1,1) noise
link : out@duel(1,4) noise

[witness]
type : cell
dim : (1,1)
neighbors : (0,0)
states : 5=silence 6=one_shot 7=two_shots
initialValue : 5
localTransition : remember
in : noise
link : noise in@witness(0,0)
portInTransition : in@witness(0,0) listen
confluentTransition : listen-to-both

% Port rules see only the first of several messages.
[listen]
rule : 6 0 { portValue(in) = 1 }
rule : { (0,0) } 0 { t }

% These run in a collision, and can read the whole bag.
[listen-to-both]
rule : 7 0 { bagValue(in,0) = 1 and bagValue(in,1) = 1 }
rule : { (0,0) } 0 { t }

[remember]
rule : { (0,0) } 0 { t }
