% It rains on one of the three cells to the north.
#BeginMacro(rain-is-coming)
((-1,-1) = rain_on_trees or (-1,0) = rain_on_trees or (-1,1) = rain_on_trees or
 (-1,-1) = rain_on_ash or (-1,0) = rain_on_ash or (-1,1) = rain_on_ash)
#EndMacro
