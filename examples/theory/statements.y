/* Assignments. Precedence settles the ambiguous expressions, and `error` skips a bad statement. */
%token id
%left '+' '-'
%left '*'
%precedence NEGATE
%%
list: %empty | list stmt ;
stmt: id '=' expr ';'      { assign($1, $3); }
    | error ';'            { yyerrok; }
    ;
expr: expr '+' expr | expr '-' expr | expr '*' expr
    | '-' expr %prec NEGATE
    | id
    ;
