% The virus that the eight neighbours shed.
#BeginMacro(exposure)
((-1,-1)~virus + (-1,0)~virus + (-1,1)~virus +
 (0,-1)~virus  +                (0,1)~virus +
 (1,-1)~virus  + (1,0)~virus  + (1,1)~virus)
#EndMacro
