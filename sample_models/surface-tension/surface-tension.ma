% Oil and water, shaken and left to stand.

[top]
components : jar
parameter : watery = 0.5 in 0.3..0.7 step 0.01   % The share of water when the jar is shaken
parameter : upset = 1 in 0..1 step 1   % At 1 a narrow majority loses; at 0 it wins

[jar]
type : cell
dim : (48,64)
delay : transport
border : wrapped
neighbors : moore(1)
states : 0=water 1=oil 2=unshaken
initialValue : unshaken
localTransition : vote
measure : oily = mean((0,0))   % The share of oil

[vote]
% At time 0 each cell tosses a coin.
rule : { if(random < watery, water, oil) } 0 { (0,0) = unshaken }
% A clear majority of the nine cells wins; a narrow one loses.
rule : oil 100 { (0,0) != unshaken and
                 (stateCount(oil) >= 6 or stateCount(oil) = 5 - upset) }
rule : water 100 { t }
