% Lesson 1. An arrow moves to the right.

[top]
components : board

[board]
type : cell
dim : (9,14)
border : wrapped
% A cell sees the cell to its left, and itself.
neighbors : (0,-1) (0,0)
states : 0=off 1=on
localTransition : move

%      value  delay  condition
[move]
rule : 1  500  { (0,0) = 0 and (0,-1) = 1 }
rule : 0  500  { (0,0) = 1 and (0,-1) = 0 }
rule : { (0,0) }  500  { t }

[board]
initialValue : 0
initialRowValue :  2 01000000000000
initialRowValue :  3 00100000000000
initialRowValue :  4 00010000000000
initialRowValue :  5 00100000000000
initialRowValue :  6 01000000000000
