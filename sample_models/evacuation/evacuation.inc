% The port `heading` is 1, 2, 3 or 4 for a person who wants to go north,
% east, south or west, and minus that for one who has just gone so.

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

% The cell ahead has taken this person in.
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

#BeginMacro(lowest)
min(min((-1,0)~potential, (1,0)~potential), min((0,-1)~potential, (0,1)~potential))
#EndMacro

% Being held up in a crush may start a panic, and each step may end it.
#BeginMacro(feel)
$mood := if((0,0) = panicking, if(random < calming, calm, panicking),
            if((0,0)~heading = 0 and stateCount(floor) <= 1 and random < panic, panicking, calm));
#EndMacro

% The calm go downhill, and the panicking uphill.
#BeginMacro(slope)
if($mood = calm, -1, 1)
#EndMacro

% Scores each way. Walls are worst, a crowd is bad, and chance breaks ties.
#BeginMacro(look)
$north := if((-1,0) = wall, -999, #macro(slope) * (-1,0)~potential) - if((-1,0) >= calm, 1.5, 0) + random;
$east := if((0,1) = wall, -999, #macro(slope) * (0,1)~potential) - if((0,1) >= calm, 1.5, 0) + random;
$south := if((1,0) = wall, -999, #macro(slope) * (1,0)~potential) - if((1,0) >= calm, 1.5, 0) + random;
$west := if((0,-1) = wall, -999, #macro(slope) * (0,-1)~potential) - if((0,-1) >= calm, 1.5, 0) + random;
#EndMacro
