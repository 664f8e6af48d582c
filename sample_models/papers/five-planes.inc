% The wave that reaches a cell next. Beyond the bank every value is ?.
#BeginMacro(Coming)
if(isUndefined(($row,$column,0)), (0,0,$mirror), ($row,$column,0))
#EndMacro
