% Life on a ring: a cell lives if exactly
% two of three are alive.

[top]
components : ring

[ring]
type : cell
dim : (80)
delay : transport
border : wrapped
neighbors : (-1) (0) (1)
states : 0=dead 1=alive
localTransition : pairs
initialRowValue : 0 10111011101110111011111110111011101110111011101110111011100010111011101110111011

[pairs]
rule : 1 100 { cell(-1) + cell(0) + cell(1) = 2 }
rule : 0 100 { t }
