% Life, with a fault on purpose: two rules
% say different things about the same
% cells.

[conway]
% Overcrowding
rule : 0 100 { (0,0) = 1 and trueCount > 4 }
% Loneliness
rule : 0 100 { (0,0) != 1 and falseCount = 6 }
% Birth
rule : 1 100 { (0,0) = 0 and trueCount = 3 }
rule : { (0,0) } 100 { t }

[top]
components : life

[life]
type : cell
dim : (12,18)
border : wrapped
neighbors : moore(1)
states : 0=dead 1=alive
localTransition : conway
initialValue : 0
initialRowValue :  2 000100000000000000
initialRowValue :  3 000010000000000000
initialRowValue :  4 001110000000000000
initialRowValue :  7 000000000001100000
initialRowValue :  8 000000000001100000
