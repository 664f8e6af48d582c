% Life with inertial delays. A generation
% takes a second, and inputs that arrive in
% mid-generation preempt what was due.

[top]
components : life
in : touch spark
link : touch touch@life
link : spark spark@life

[life]
type : cell
dim : (15,27)
delay : inertial
border : wrapped
neighbors : moore(1)
states : 0=dead 1=alive
localTransition : conway
% An input becomes the cell's value at once.
defaultDelayTime : 0
in : touch spark
link : touch in@life(3,13)
link : spark in@life(10,21) in@life(9,22)

% Every result is due at the next whole second.
[conway]
rule : 1 { 1000 - remainder(time,1000) }
       { (0,0) = 0 and trueCount = 3 }
rule : 1 { 1000 - remainder(time,1000) }
       { (0,0) = 1 and (trueCount = 3 or trueCount = 4) }
rule : 0 { 1000 - remainder(time,1000) } { t }

[life]
initialValue : 0
initialRowValue :  3 000111000000111000000111000
initialRowValue : 11 000111000000111000000111000
