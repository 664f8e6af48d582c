% Lesson 8. Customers arrive at random,
% wait in a line, and are served in turn.

[top]
components : door@Source line@Line desk@Server hall
parameter : gap = 1000 in 200..3000 step 100   % The mean time between customers, in ms
parameter : service = 800 in 200..3000 step 100   % The mean time to serve one, in ms
link : customer@door customer@line
link : next@line customer@desk
link : done@desk done@line
link : size@line size@hall

[Source]
type : atomic
out : customer
timeAdvance : { exponential(gap) }
output : customer { 1 } { t }
internal : { } { t }

% After any input it has news, and is due at once.
[Line]
type : atomic
in : customer done
out : next size
stateVariables : waiting serving news
stateValues : 0 0 0
timeAdvance : { if($news = 1, 0, inf) }
external : { $waiting := $waiting + bagSize(customer);
             $serving := if(bagSize(done) > 0, 0, $serving);
             $news := 1; } { t }
output : next { 1 } { $waiting > 0 and $serving = 0 }
output : size { $waiting } { $waiting = 0 or $serving = 1 }
internal : { $waiting := $waiting - 1; $serving := 1; }
           { $waiting > 0 and $serving = 0 }
internal : { $news := 0; } { t }

[Server]
type : atomic
in : customer
out : done
states : 0=idle 1=busy
stateVariables : phase
stateValues : idle
timeAdvance : { if($phase = busy, exponential(service), inf) }
external : { $phase := busy; } { $phase = idle }
output : done { 1 } { t }
internal : { $phase := idle; } { t }

% A picture of the line. Its size passes from cell to cell.
[hall]
type : cell
dim : (3,12)
border : nowrapped
borderValue : 0
neighbors : (0,-1) (0,0)
neighborPorts : size
states : 0=floor 1=customer 2=rail
in : size
link : size in@hall(1,0)
portInTransition : in@hall(1,0) hear
localTransition : keep
zone : show { (1,1)..(1,11) }
initialValue : rail
initialRowValue : 1 000000000000
measure : in_line = sum((0,0)~size, cellPos(0) = 1 and cellPos(1) = 0)   % Customers in the line

[hear]
rule : { ~out := if(portValue(in) > 0, customer, floor); ~size := portValue(in); } 0 { t }

[keep]
rule : { (0,0) } 0 { t }

[show]
rule : { ~out := if((0,-1)~size > cellPos(1), customer, floor); ~size := (0,-1)~size; } 0 { t }
