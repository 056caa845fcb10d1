# Keywords come before id, so they win when both match the same text.
digit  -> [0-9]
letter -> [A-Za-z_]
if     -> if
then   -> then
id     -> letter (letter | digit)*
number -> digit+ (. digit+)?
relop  -> < | <= | = | <> | > | >=
ws     -> [ \t\n]+
