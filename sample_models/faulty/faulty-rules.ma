% Lesson 5. This fire has three faults, on
% purpose.

[burn]
% Trees beside a fire catch.
rule : 1 500 { (0,0) = 0 and trueCount > 0 }
% Trees beside water never do.
rule : 0 500 { (0,0) = 0 and stateCount(3) > 0 }
% Other trees stand, and water stays.
rule : 0 500 { (0,0) = 0 and trueCount = 0 and stateCount(3) = 0 }
rule : 3 500 { (0,0) = 3 }
% Fire burns out.
rule : 2 1500 { (0,0) = 1 }
% Ash with fire on every side flares up.
rule : 1 500 { (0,0) = 2 and trueCount > 4 }

[top]
components : wood

[wood]
type : cell
dim : (11,16)
delay : transport
border : nowrapped
borderValue : 0
neighbors : vonNeumann(1)
states : 0=trees 1=burning 2=ash 3=water
localTransition : burn
initialValue : 0
initialRowValue :  4 0000000003330000
initialRowValue :  5 0010000003330000
initialRowValue :  6 0000000003330000
