% The answer to the exercise of lesson 5.

[top]
components : wood

[wood]
type : cell
dim : (11,16)
delay : transport
borderValue : 0
neighbors : vonNeumann(1)
states : 0=trees 1=burning 2=ash 3=water
localTransition : burn

[burn]
rule : 1 500 { (0,0) = 0 and trueCount > 0 and stateCount(3) = 0 }
rule : 2 1500 { (0,0) = 1 }
rule : 1 500 { (0,0) = 2 and trueCount = 4 }
rule : { (0,0) } 500 { t }
