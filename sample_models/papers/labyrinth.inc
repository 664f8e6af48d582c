% The way of a predator that is going to this cell, or 0.
#BeginMacro(PredatorComes)
if((1,0) = predator and (1,0)~way = 1, 1, if((0,-1) = predator and (0,-1)~way = 2, 2,
if((-1,0) = predator and (-1,0)~way = 3, 3, if((0,1) = predator and (0,1)~way = 4, 4, 0))))
#EndMacro

% The way of a prey that is going to this cell, or 0.
#BeginMacro(PreyComes)
if((1,0) = prey and (1,0)~way = 1, 1, if((0,-1) = prey and (0,-1)~way = 2, 2,
if((-1,0) = prey and (-1,0)~way = 3, 3, if((0,1) = prey and (0,1)~way = 4, 4, 0))))
#EndMacro

% The prey itself, or else the freshest scent beside this cell.
#BeginMacro(Strongest)
max(max(if((-1,0) <= prey, (-1,0), 0), if((0,1) <= prey, (0,1), 0)),
    max(if((1,0) <= prey, (1,0), 0), if((0,-1) <= prey, (0,-1), 0)))
#EndMacro

% The way to it, or 0.
#BeginMacro(Freshest)
if(#macro(Strongest) = 0, 0, if((-1,0) = #macro(Strongest), 1,
if((0,1) = #macro(Strongest), 2, if((1,0) = #macro(Strongest), 3, 4))))
#EndMacro

% The step with which an animal has arrived, in rows and in columns.
#BeginMacro(Down)
(((0,0)~way = 7) - ((0,0)~way = 5))
#EndMacro

#BeginMacro(Across)
(((0,0)~way = 6) - ((0,0)~way = 8))
#EndMacro

% Right if it can, else straight on, else left, else back.
#BeginMacro(AlongTheForest)
(1 + remainder((0,0)~way - 1 +
  if((#macro(Across), -#macro(Down)) < predator, 1,
  if((#macro(Down), #macro(Across)) < predator, 0,
  if((-#macro(Across), #macro(Down)) < predator, 3, 2))), 4))
#EndMacro
