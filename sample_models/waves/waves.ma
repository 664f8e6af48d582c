% Ripples on a pond. Two sources swing in
% opposite directions.

[top]
components : pond
parameter : period = 1200 in 600..2400 step 100   % The time of one swing, in ms
parameter : second = -2 in -2..2 step 0.5   % The swing of the right source; that of the left is 2
parameter : kept = 0.98 in 0.9..1 step 0.005   % At 1 the water has no damping

[pond]
type : cell
dim : (37,51)
delay : transport
% The bank holds the water at 0, and so reflects it.
border : nowrapped
borderValue : 0
neighbors : vonNeumann(1)
% The value is the height now; the port is the height one step ago.
neighborPorts : before
initialValue : 0
localTransition : water
zone : up-first { (18,19) }
zone : down-first { (18,31) }
measure : roughness = sqrt(mean((0,0) * (0,0)))   % The root mean square of the height
measure : middle = highest(abs((0,0)), cellPos(1) = 25)   % The largest swing in the middle column

% The wave equation, with a little damping.
[water]
rule : { ~out := ((-1,0) + (1,0) + (0,-1) + (0,1)) * ((1 + kept) / 4)
                 - (0,0)~before * kept;
         ~before := (0,0); } 100 { t }

% The sources swing for six seconds.
[up-first]
rule : { ~out := 2 * sin(2 * pi * (time + 100) / period);
         ~before := (0,0); } 100 { time < 6000 }
rule : 0 100 { t }

[down-first]
rule : { ~out := second * sin(2 * pi * (time + 100) / period);
         ~before := (0,0); } 100 { time < 6000 }
rule : 0 100 { t }
