% Life in a space of three layers that wraps on every axis.

[top]
components : life

[life]
type : cell
dim : (7,7,3)
delay : transport
border : wrapped
neighbors : moore(1)
states : 0=dead 1=alive
initialValue : dead
initialCellsValue : dying-life.val
localTransition : crowded
measure : living = count((0,0,0) = alive)   % Cells that are alive

% trueCount counts 26 neighbours and the cell itself.
[crowded]
rule : alive 100 { (0,0,0) = alive and (trueCount = 8 or trueCount = 10) }
rule : alive 100 { (0,0,0) = dead and trueCount >= 10 }
rule : dead 100 { t }
