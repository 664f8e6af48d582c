% The answer to the exercise of lesson 1. An arrow falls.

[top]
components : board

[board]
type : cell
dim : (9,14)
border : wrapped
neighbors : (-1,0) (0,0)
states : 0=off 1=on
localTransition : move

[move]
rule : { (-1,0) }  500  { t }
