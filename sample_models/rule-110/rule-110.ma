% Wolfram's rule 110, grown from one cell.

[top]
components : line

[line]
type : cell
dim : (120)
delay : transport
border : wrapped
neighbors : (-1) (0) (1)
states : 0=off 1=on
initialValue : 0
initialCellsValue : rule-110.val
localTransition : rule-110

% Left, self and right, and what follows:
% 111 110 101 100 011 010 001 000
%  0   1   1   0   1   1   1   0
[rule-110]
% Switched on from the right
rule : 1 100 { cell(0) = 0 and cell(1) = 1 }
% Switched off by a crowd
rule : 0 100 { cell(-1) = 1 and cell(0) = 1 and cell(1) = 1 }
rule : { cell(0) } 100 { t }
