% Oil and water, shaken and left to stand.

[top]
components : jar

[jar]
type : cell
dim : (48,64)
delay : transport
border : wrapped
neighbors : moore(1)
states : 0=water 1=oil 2=unshaken
initialValue : 2
localTransition : vote

[vote]
% At time 0 each cell tosses a coin.
rule : { if(random < 0.5, 0, 1) } 0 { (0,0) = 2 }
% A clear majority of the nine cells wins; a narrow one loses.
rule : 1 100 { (0,0) != 2 and (trueCount >= 6 or trueCount = 4) }
rule : 0 100 { t }
