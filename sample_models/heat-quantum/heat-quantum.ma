% The heated room again, with a quantum:
% small changes are not published.

[top]
components : room heater@Generator cooler@Generator
link : out@heater warm@room
link : out@cooler cool@room
parameter : q = 0.1 in 0.01..1 step 0.01   % The quantum, in degrees

% Each picks a new setting at random moments, in seconds.
[heater]
distribution : exponential
mean : 3

[cooler]
distribution : exponential
mean : 3

[room]
type : cell
dim : (12,12,4)
delay : transport
border : nowrapped
neighbors : vonNeumann(1)
initialValue : 20
quantum : q
localTransition : air
zone : hold { (8,2,0)..(9,3,0) (2,8,1)..(3,9,1) }
in : warm cool
link : warm in@room(8,2,0) in@room(8,3,0)
link : warm in@room(9,2,0) in@room(9,3,0)
link : cool in@room(2,8,1) in@room(2,9,1)
link : cool in@room(3,8,1) in@room(3,9,1)
portInTransition : in@room(8,2,0) in@room(8,3,0)
                   in@room(9,2,0) in@room(9,3,0) set-heater
portInTransition : in@room(2,8,1) in@room(2,9,1)
                   in@room(3,8,1) in@room(3,9,1) set-cooler
measure : average = mean((0,0,0))   % The temperature of the whole room

% The mean of seven cells. Beyond a wall every value is ?,
% and the cell counts itself instead, so no heat escapes.
[air]
rule : { ((0,0,0)
  + if((-1,0,0) = ?, (0,0,0), (-1,0,0))
  + if((1,0,0) = ?, (0,0,0), (1,0,0))
  + if((0,-1,0) = ?, (0,0,0), (0,-1,0))
  + if((0,1,0) = ?, (0,0,0), (0,1,0))
  + if((0,0,-1) = ?, (0,0,0), (0,0,-1))
  + if((0,0,1) = ?, (0,0,0), (0,0,1))) / 7 } 100 { t }

[hold]
rule : { (0,0,0) } 100 { t }

% A setting waits for the next multiple of 100 ms,
% which keeps the whole room in step.
[set-heater]
rule : { uniform(45,70) } { 100 - remainder(time,100) } { t }

[set-cooler]
rule : { uniform(-30,-5) } { 100 - remainder(time,100) } { t }
