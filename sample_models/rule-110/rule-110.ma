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
initialValue : off
initialCellsValue : rule-110.val
localTransition : rule-110
measure : lit = count(cell(0) = on)   % Cells that are on

% Left, self and right, and what follows:
% 111 110 101 100 011 010 001 000
%  0   1   1   0   1   1   1   0
[rule-110]
% Switched on from the right
rule : on 100 { cell(0) = off and cell(1) = on }
% Switched off by a crowd
rule : off 100 { cell(-1) = on and cell(0) = on and cell(1) = on }
rule : { cell(0) } 100 { t }
