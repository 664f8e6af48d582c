% Publishes the particles that the variables hold, and their number.
#BeginMacro(show)
~north := $n; ~east := $e; ~south := $s; ~west := $w;
~out := if((0,0) = wall, wall, sign($n) + sign($e) + sign($s) + sign($w));
#EndMacro

#BeginMacro(toss)
if((0,0) != wall and random < pressure * (0,0) / 4, 1, 0)
#EndMacro

#BeginMacro(fill)
$n := #macro(toss); $e := #macro(toss); $s := #macro(toss); $w := #macro(toss);
#EndMacro

% Opposite particles come in pairs. With none or all four, turning changes nothing.
#BeginMacro(head-on)
((1,0)~north = (-1,0)~south and (0,-1)~east = (0,1)~west)
#EndMacro
