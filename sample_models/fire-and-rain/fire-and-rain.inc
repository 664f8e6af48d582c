% It rains on one of the three cells to the north.
#BeginMacro(rain-is-coming)
((-1,-1) = 3 or (-1,0) = 3 or (-1,1) = 3 or
 (-1,-1) = 4 or (-1,0) = 4 or (-1,1) = 4)
#EndMacro
