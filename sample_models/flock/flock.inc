% The port `heading` is 1, 2, 3 or 4 for a bird that wants to go north,
% east, south or west, and minus that for one that has just gone so.

% The way that a neighbour wants to move into this cell, or 0.
#BeginMacro(incoming)
if((1,0)~heading = 1, 1, if((0,-1)~heading = 2, 2,
if((-1,0)~heading = 3, 3, if((0,1)~heading = 4, 4, 0))))
#EndMacro

% That neighbour's value.
#BeginMacro(newcomer)
if((1,0)~heading = 1, (1,0), if((0,-1)~heading = 2, (0,-1),
if((-1,0)~heading = 3, (-1,0), (0,1))))
#EndMacro

% The value of the cell ahead.
#BeginMacro(ahead)
if((0,0)~heading = 1, (-1,0), if((0,0)~heading = 2, (0,1),
if((0,0)~heading = 3, (1,0), (0,-1))))
#EndMacro

% The cell ahead has taken this bird in.
#BeginMacro(taken)
(((0,0)~heading = 1 and (-1,0)~heading = -1) or
 ((0,0)~heading = 2 and (0,1)~heading = -2) or
 ((0,0)~heading = 3 and (1,0)~heading = -3) or
 ((0,0)~heading = 4 and (0,-1)~heading = -4))
#EndMacro

% The way with the highest score.
#BeginMacro(best-way)
if(max($north,$south) > max($east,$west),
   if($north > $south, 1, 3), if($east > $west, 2, 4))
#EndMacro

% Scores each course by the birds in sight that fly it, and a whim.
#BeginMacro(align)
$north := stateCount(flying_north) + exponential(whim);
$east := stateCount(flying_east) + exponential(whim);
$south := stateCount(flying_south) + exponential(whim);
$west := stateCount(flying_west) + exponential(whim);
#EndMacro

% Scores each step: keep the course, make for the others, hit nobody.
#BeginMacro(steer)
$north := if($course = 1, 1, 0) + #macro(pull) * #macro(far-north) - 9 * sign((-1,0)) + 1 * random;
$east := if($course = 2, 1, 0) + #macro(pull) * #macro(far-east) - 9 * sign((0,1)) + 1 * random;
$south := if($course = 3, 1, 0) + #macro(pull) * #macro(far-south) - 9 * sign((1,0)) + 1 * random;
$west := if($course = 4, 1, 0) + #macro(pull) * #macro(far-west) - 9 * sign((0,-1)) + 1 * random;
#EndMacro

% The pull of one bird, shared among all those in sight.
#BeginMacro(pull)
cohesion / (49 - stateCount(sky))
#EndMacro

% The birds two or three cells off, on each side.
#BeginMacro(far-north)
(sign((-3,-3)) + sign((-3,-2)) + sign((-3,-1)) + sign((-3,0)) + sign((-3,1)) + sign((-3,2)) + sign((-3,3)) +
 sign((-2,-3)) + sign((-2,-2)) + sign((-2,-1)) + sign((-2,0)) + sign((-2,1)) + sign((-2,2)) + sign((-2,3)))
#EndMacro

#BeginMacro(far-east)
(sign((-3,3)) + sign((-2,3)) + sign((-1,3)) + sign((0,3)) + sign((1,3)) + sign((2,3)) + sign((3,3)) +
 sign((-3,2)) + sign((-2,2)) + sign((-1,2)) + sign((0,2)) + sign((1,2)) + sign((2,2)) + sign((3,2)))
#EndMacro

#BeginMacro(far-south)
(sign((3,-3)) + sign((3,-2)) + sign((3,-1)) + sign((3,0)) + sign((3,1)) + sign((3,2)) + sign((3,3)) +
 sign((2,-3)) + sign((2,-2)) + sign((2,-1)) + sign((2,0)) + sign((2,1)) + sign((2,2)) + sign((2,3)))
#EndMacro

#BeginMacro(far-west)
(sign((-3,-3)) + sign((-2,-3)) + sign((-1,-3)) + sign((0,-3)) + sign((1,-3)) + sign((2,-3)) + sign((3,-3)) +
 sign((-3,-2)) + sign((-2,-2)) + sign((-1,-2)) + sign((0,-2)) + sign((1,-2)) + sign((2,-2)) + sign((3,-2)))
#EndMacro
