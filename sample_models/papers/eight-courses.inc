% The birds within two cells, this one included, and the sum of their speeds.
#BeginMacro(Seen)
(sign(-2,-2) + sign(-2,-1) + sign(-2,0) + sign(-2,1) + sign(-2,2) +
 sign(-1,-2) + sign(-1,-1) + sign(-1,0) + sign(-1,1) + sign(-1,2) +
 sign(0,-2) + sign(0,-1) + sign(0,0) + sign(0,1) + sign(0,2) +
 sign(1,-2) + sign(1,-1) + sign(1,0) + sign(1,1) + sign(1,2) +
 sign(2,-2) + sign(2,-1) + sign(2,0) + sign(2,1) + sign(2,2))
#EndMacro

#BeginMacro(Speeds)
((-2,-2)~speed + (-2,-1)~speed + (-2,0)~speed + (-2,1)~speed + (-2,2)~speed +
 (-1,-2)~speed + (-1,-1)~speed + (-1,0)~speed + (-1,1)~speed + (-1,2)~speed +
 (0,-2)~speed + (0,-1)~speed + (0,0)~speed + (0,1)~speed + (0,2)~speed +
 (1,-2)~speed + (1,-1)~speed + (1,0)~speed + (1,1)~speed + (1,2)~speed +
 (2,-2)~speed + (2,-1)~speed + (2,0)~speed + (2,1)~speed + (2,2)~speed)
#EndMacro

% The pull on a bird, southwards and eastwards.
#BeginMacro(Down)
(matching * (stateCount(7) + stateCount(8) + stateCount(9) - stateCount(1) - stateCount(2) - stateCount(3)) +
 centring * ((sign(2,-2) + sign(2,-1) + sign(2,0) + sign(2,1) + sign(2,2)) -
             (sign(-2,-2) + sign(-2,-1) + sign(-2,0) + sign(-2,1) + sign(-2,2))))
#EndMacro

#BeginMacro(Across)
(matching * (stateCount(3) + stateCount(6) + stateCount(9) - stateCount(1) - stateCount(4) - stateCount(7)) +
 centring * ((sign(-2,2) + sign(-1,2) + sign(0,2) + sign(1,2) + sign(2,2)) -
             (sign(-2,-2) + sign(-1,-2) + sign(0,-2) + sign(1,-2) + sign(2,-2))))
#EndMacro

% The nearest of the eight courses to that pull. With no pull, a bird flies on.
#BeginMacro(Course)
if(#macro(Down) = 0 and #macro(Across) = 0, (0,0),
   5 + 3 * if(2 * abs(#macro(Down)) > abs(#macro(Across)), sign(#macro(Down)), 0) +
           if(2 * abs(#macro(Across)) > abs(#macro(Down)), sign(#macro(Across)), 0))
#EndMacro

% The course of the first bird that asks for this cell, or 0.
#BeginMacro(Asker)
if((1,1) = 1 and (1,1)~signal = 2, 1, if((1,0) = 2 and (1,0)~signal = 2, 2,
if((1,-1) = 3 and (1,-1)~signal = 2, 3, if((0,1) = 4 and (0,1)~signal = 2, 4,
if((0,-1) = 6 and (0,-1)~signal = 2, 6, if((-1,1) = 7 and (-1,1)~signal = 2, 7,
if((-1,0) = 8 and (-1,0)~signal = 2, 8, if((-1,-1) = 9 and (-1,-1)~signal = 2, 9, 0))))))))
#EndMacro

% The cell that a bird flies to, and the one from which air has let a bird in.
#BeginMacro(Ahead)
(trunc(((0,0) - 1) / 3) - 1, remainder((0,0) - 1, 3) - 1)
#EndMacro

#BeginMacro(Guest)
(1 - trunc(((0,0)~signal - 1) / 3), 1 - remainder((0,0)~signal - 1, 3))
#EndMacro
