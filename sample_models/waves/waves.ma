% Ripples on a pond. Two sources swing in
% opposite directions.

[top]
components : pond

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

% The wave equation, with a little damping.
[water]
rule : { ~out := ((-1,0) + (1,0) + (0,-1) + (0,1)) * 0.495
                 - (0,0)~before * 0.98;
         ~before := (0,0); } 100 { t }

% The sources swing five times, and stop.
[up-first]
rule : { ~out := 2 * sin(2 * pi * (time + 100) / 1200);
         ~before := (0,0); } 100 { time < 6000 }
rule : 0 100 { t }

[down-first]
rule : { ~out := -2 * sin(2 * pi * (time + 100) / 1200);
         ~before := (0,0); } 100 { time < 6000 }
rule : 0 100 { t }
