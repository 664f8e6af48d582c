% Carter Bays's Life 5766, in a space that
% wraps on all three axes.

[top]
components : life
parameter : birth = 6 in 1..12 step 1   % The living neighbours with which a cell is born
parameter : fewest = 5 in 0..12 step 1   % The fewest with which it survives
parameter : most = 7 in 0..12 step 1   % The most with which it survives

[life]
type : cell
dim : (16,16,16)
delay : transport
border : wrapped
neighbors : moore(1)
states : 0=dead 1=alive
initialValue : dead
initialCellsValue : life-3d.val
localTransition : bays
measure : living = count((0,0,0) = alive)   % Cells that are alive

% trueCount counts 26 neighbours and the cell itself.
[bays]
% Birth
rule : alive 200 { (0,0,0) = dead and trueCount = birth }
% Survival
rule : alive 200 { (0,0,0) = alive and
                   trueCount >= fewest + 1 and trueCount <= most + 1 }
rule : dead 200 { t }
