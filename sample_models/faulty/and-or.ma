% Rain, with a fault on purpose: the wind
% never blows it sideways.

[fall]
% Rain from above, or blown in from the left, fills air.
rule : 1 200 { (0,0) = 0 and (-1,-1) = 1 or (0,0) = 0 and (-1,0) = 1 }
rule : { (0,0) } 200 { t }

[top]
components : yard

[yard]
type : cell
dim : (12,18)
border : nowrapped
borderValue : 0
neighbors : (-1,-1) (-1,0) (0,0)
states : 0=air 1=rain 2=roof
localTransition : fall
initialValue : 0
initialRowValue :  0 000000000000100000
initialRowValue :  1 000100000000000000
initialRowValue :  7 000000022222222200
