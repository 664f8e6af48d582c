% Lesson 2. The same pulses enter two
% wires.

% Both wires copy the cell to the left.
[upper]
rule : { (0,-1) } transport 500 { t }

[lower]
rule : { (0,-1) } inertial 500 { t }

[top]
components : wires
in : pulse
link : pulse pulse@wires

[wires]
type : cell
dim : (5,8)
border : nowrapped
borderValue : 0
neighbors : (0,-1) (0,0)
states : 0=low 1=high 2=insulation
% A result is a change if it differs from the last result.
semantics : formal
localTransition : hold
zone : upper { (1,1)..(1,7) }
zone : lower { (3,1)..(3,7) }
in : pulse
link : pulse in@wires(1,0) in@wires(3,0)
initialValue : 2
initialRowValue : 1 00000000
initialRowValue : 3 00000000

[hold]
rule : { (0,0) } 0 { t }
