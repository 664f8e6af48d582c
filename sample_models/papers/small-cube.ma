% Each cell takes the mean of the 25 within two steps. At random times
% a heater and a cooler each give two cells a random temperature.

[top]
components : room heater@Generator cooler@Generator
link : out@heater heat@room
link : out@cooler cold@room
parameter : wait = 10 in 1..30 step 1   % The mean seconds between inputs

[heater]
distribution : exponential
mean : wait

[cooler]
distribution : exponential
mean : wait

[room]
type : cell
dim : (4,4,4)
delay : transport
border : wrapped
neighbors : vonNeumann(2)
initialValue : 24
in : heat cold
link : heat in@room(3,3,0) in@room(2,2,1)
link : cold in@room(3,3,2) in@room(1,3,3)
portInTransition : in@room(3,3,0) in@room(2,2,1) warm
portInTransition : in@room(3,3,2) in@room(1,3,3) chill
localTransition : spread
measure : warmest = highest((0,0,0))
measure : coldest = lowest((0,0,0))

[spread]
rule : { ((0,0,-2) + (-1,0,-1) + (0,-1,-1) + (0,0,-1) + (0,1,-1) +
          (1,0,-1) + (-2,0,0) + (-1,-1,0) + (-1,0,0) + (-1,1,0) +
          (0,-2,0) + (0,-1,0) + (0,0,0) + (0,1,0) + (0,2,0) +
          (1,-1,0) + (1,0,0) + (1,1,0) + (2,0,0) + (-1,0,1) +
          (0,-1,1) + (0,0,1) + (0,1,1) + (1,0,1) + (0,0,2)) / 25 } 1000 { t }

[warm]
rule : { uniform(24, 80) } 1000 { t }

[chill]
rule : { uniform(-45, 10) } 1000 { t }
