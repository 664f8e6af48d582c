% Lesson 6. Parcels wait in a queue for a
% belt that carries one at a time.

[top]
components : orders@Generator shelf@Queue belt meter@Transducer
out : delivered waiting
link : out@orders in@shelf arrived@meter
link : out@shelf load@belt
link : unload@belt done@shelf solved@meter delivered
link : cpuUsage@meter waiting

% A parcel every two seconds
[orders]
distribution : constant
value : 2

[shelf]
preparation : 00:00:00:300

[meter]
frequency : 00:00:10:000

[belt]
type : cell
dim : (3,10)
border : nowrapped
borderValue : 0
neighbors : (0,-1) (0,0)
states : 0=belt 1=parcel 2=rail
localTransition : carry
zone : far-end { (1,9) }
in : load
out : unload
link : load in@belt(1,0)
link : unload@belt(1,9) unload
portInTransition : in@belt(1,0) take
initialValue : 2
initialRowValue : 1 0000000000

[take]
rule : 1 0 { t }

[carry]
rule : 2 300 { (0,0) = 2 }
rule : { (0,-1) } 300 { t }

% A send is worth 0, so the cell empties.
[far-end]
rule : { send(unload, 1) } 300 { (0,0) = 1 }
rule : { (0,-1) } 300 { t }
