% Does a fire cross a forest? It depends on how close the trees stand.

[forest]
parameter : density = 0.6 in 0.4..0.8 step 0.01   % The share of cells with a tree
parameter : size = 64 in 16..256 step 16   % The cells along each side

dim : (size,size)
border : nowrapped
borderValue : bare
neighbors : vonNeumann(1)
states : 0=bare 1=tree 2=fire 3=ash

% Trees stand at random. Those on the west edge are alight.
initialValue : { if(random < density, if(cellPos(1) = 0, fire, tree), bare) }

measure : crossed = sign(count(cellPos(1) = size - 1 and (0,0) >= fire))   % 1 once the east edge burns
measure : burnt = count((0,0) >= fire) / count((0,0) != bare)   % The share of the trees that have caught fire

localTransition : burning

[burning]
rule : fire 100 { (0,0) = tree and stateCount(fire) > 0 }
rule : ash 300 { (0,0) = fire }
rule : { (0,0) } 100 { t }
