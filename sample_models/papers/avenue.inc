% The value of a vehicle is also how fast it is.
#BeginMacro(IsVehicle)
((0,0) != road and (0,0) != kerb)
#EndMacro

% The signal for the lane that a vehicle wants, or 0 if it must wait.
#BeginMacro(Lane)
if((0,1) = road, 12,
if(passing = 1 and (-1,0) = road and (-1,1) = road, 11,
if(passing = 1 and (1,0) = road and (1,1) = road, 13, 0)))
#EndMacro

% The signal of the first vehicle that asks for this cell, or 0.
#BeginMacro(Asker)
if((0,-1) != road and (0,-1)~signal = 12, 12,
if((1,-1) != road and (1,-1)~signal = 11, 11,
if((-1,-1) != road and (-1,-1)~signal = 13, 13, 0)))
#EndMacro

% The cell that a vehicle asks for, and the one from which the road has let a vehicle in.
#BeginMacro(Ahead)
((0,0)~signal - 12, 1)
#EndMacro

#BeginMacro(Guest)
(12 - (0,0)~signal, -1)
#EndMacro
