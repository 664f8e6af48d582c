% Carter Bays's Life 5766, in a space that
% wraps on all three axes.

[top]
components : life

[life]
type : cell
dim : (16,16,16)
delay : transport
border : wrapped
neighbors : moore(1)
states : 0=dead 1=alive
initialValue : 0
initialCellsValue : life-3d.val
localTransition : bays

% trueCount counts 26 neighbours and the cell itself.
[bays]
% Birth: six neighbours
rule : 1 200 { (0,0,0) = 0 and trueCount = 6 }
% Survival: five to seven
rule : 1 200 { (0,0,0) = 1 and
               trueCount >= 6 and trueCount <= 8 }
rule : 0 200 { t }
