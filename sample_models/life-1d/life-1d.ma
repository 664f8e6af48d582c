% Life on a ring: a cell lives if exactly
% two of three are alive.

[top]
components : ring
parameter : needed = 2 in 0..3 step 1   % How many of the three must be alive

[ring]
type : cell
dim : (80)
delay : transport
border : wrapped
neighbors : (-1) (0) (1)
states : 0=dead 1=alive
localTransition : pairs
initialRowValue : 0 10111011101110111011111110111011101110111011101110111011100010111011101110111011
measure : living = count(cell(0) = alive)   % Cells that are alive

[pairs]
rule : alive 100 { stateCount(alive) = needed }
rule : dead 100 { t }
