% Life with inertial delays. A generation
% takes a second, and inputs that arrive in
% mid-generation preempt what was due.

[top]
components : life
in : touch spark
link : touch touch@life
link : spark spark@life
parameter : generation = 1000 in 200..2000 step 100   % The length of a generation, in ms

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
measure : living = count((0,0) = alive)   % Cells that are alive

% Every result is due at the end of the generation.
[conway]
rule : alive { generation - remainder(time,generation) }
       { (0,0) = dead and trueCount = 3 }
rule : alive { generation - remainder(time,generation) }
       { (0,0) = alive and (trueCount = 3 or trueCount = 4) }
rule : dead { generation - remainder(time,generation) } { t }

[life]
initialValue : dead
initialRowValue :  3 000111000000111000000111000
initialRowValue : 11 000111000000111000000111000
