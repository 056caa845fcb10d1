/* The phrase structure of C17, after the preprocessor. The lexer tells typedef names from others.
   Two conflicts remain: the dangling else, and `_Atomic (`, which may be a qualifier or a specifier. */
%token IDENTIFIER TYPEDEF_NAME CONSTANT STRING
%token ARROW "->" INCREMENT "++" DECREMENT "--" SHIFT_LEFT "<<" SHIFT_RIGHT ">>" ELLIPSIS "..."
%token AT_MOST "<=" AT_LEAST ">=" EQUAL "==" UNEQUAL "!=" AND "&&" OR "||"
%token auto break case char const continue default do double else enum extern float for goto if
%token inline int long register restrict return short signed sizeof static struct switch typedef
%token union unsigned void volatile while _Alignas _Alignof _Atomic _Bool _Complex _Generic
%token _Noreturn _Static_assert _Thread_local
%expect 2
%%

unit: external | unit external ;
external: declaration | specifiers declarator block | specifiers declarator declarations block ;
declarations: declaration | declarations declaration ;

/* Expressions */

primary: IDENTIFIER | CONSTANT | STRING | '(' expression ')'
    | _Generic '(' assignment ',' associations ')' ;
associations: association | associations ',' association ;
association: type_name ':' assignment | default ':' assignment ;
postfix: primary | postfix '[' expression ']' | postfix '(' ')' | postfix '(' arguments ')'
    | postfix '.' IDENTIFIER | postfix "->" IDENTIFIER | postfix "++" | postfix "--"
    | '(' type_name ')' braced_initializer ;
arguments: assignment | arguments ',' assignment ;
unary: postfix | "++" unary | "--" unary | unary_operator cast
    | sizeof unary | sizeof '(' type_name ')' | _Alignof '(' type_name ')' ;
unary_operator: '&' | '*' | '+' | '-' | '~' | '!' ;
cast: unary | '(' type_name ')' cast ;
product: cast | product '*' cast | product '/' cast | product '%' cast ;
sum: product | sum '+' product | sum '-' product ;
shift: sum | shift "<<" sum | shift ">>" sum ;
relation: shift | relation '<' shift | relation '>' shift | relation "<=" shift | relation ">=" shift ;
equality: relation | equality "==" relation | equality "!=" relation ;
bit_and: equality | bit_and '&' equality ;
bit_xor: bit_and | bit_xor '^' bit_and ;
bit_or: bit_xor | bit_or '|' bit_xor ;
conjunction: bit_or | conjunction "&&" bit_or ;
disjunction: conjunction | disjunction "||" conjunction ;
conditional: disjunction | disjunction '?' expression ':' conditional ;
assignment: conditional | unary assigner assignment ;
assigner: '=' | "*=" | "/=" | "%=" | "+=" | "-=" | "<<=" | ">>=" | "&=" | "^=" | "|=" ;
expression: assignment | expression ',' assignment ;

/* Declarations */

declaration: specifiers ';' | specifiers init_declarators ';' | assertion ;
assertion: _Static_assert '(' conditional ',' STRING ')' ';' ;
specifiers: specifier | specifier specifiers ;
specifier: storage_class | type_specifier | qualifier | inline | _Noreturn | alignment ;
storage_class: typedef | extern | static | _Thread_local | auto | register ;
type_specifier: void | char | short | int | long | float | double | signed | unsigned | _Bool
    | _Complex | _Atomic '(' type_name ')' | record | enumeration | TYPEDEF_NAME ;
qualifier: const | restrict | volatile | _Atomic ;
qualifiers: qualifier | qualifiers qualifier ;
alignment: _Alignas '(' type_name ')' | _Alignas '(' conditional ')' ;

record: record_kind IDENTIFIER | record_kind '{' members '}' | record_kind IDENTIFIER '{' members '}' ;
record_kind: struct | union ;
members: member | members member ;
member: type_parts ';' | type_parts fields ';' | assertion ;
type_parts: type_part | type_part type_parts ;
type_part: type_specifier | qualifier | alignment ;
fields: field | fields ',' field ;
field: declarator | ':' conditional | declarator ':' conditional ;
enumeration: enum IDENTIFIER | enum enum_body | enum IDENTIFIER enum_body ;
enum_body: '{' enumerators '}' | '{' enumerators ',' '}' ;
enumerators: enumerator | enumerators ',' enumerator ;
enumerator: IDENTIFIER | IDENTIFIER '=' conditional ;

init_declarators: init_declarator | init_declarators ',' init_declarator ;
init_declarator: declarator | declarator '=' initializer ;
declarator: direct | pointer direct ;
direct: IDENTIFIER | '(' declarator ')' | direct bounds
    | direct '(' ')' | direct '(' prototype ')' | direct '(' identifiers ')' ;
bounds: '[' ']' | '[' '*' ']' | '[' assignment ']'
    | '[' qualifiers ']' | '[' qualifiers '*' ']' | '[' qualifiers assignment ']'
    | '[' static assignment ']' | '[' static qualifiers assignment ']'
    | '[' qualifiers static assignment ']' ;
pointer: '*' | '*' qualifiers | '*' pointer | '*' qualifiers pointer ;
prototype: parameters | parameters ',' "..." ;
parameters: parameter | parameters ',' parameter ;
parameter: specifiers | specifiers declarator | specifiers abstract ;
identifiers: IDENTIFIER | identifiers ',' IDENTIFIER ;
type_name: type_parts | type_parts abstract ;
abstract: pointer | direct_abstract | pointer direct_abstract ;
direct_abstract: '(' abstract ')' | bounds | '(' ')' | '(' prototype ')'
    | direct_abstract bounds | direct_abstract '(' ')' | direct_abstract '(' prototype ')' ;

initializer: assignment | braced_initializer ;
braced_initializer: '{' elements '}' | '{' elements ',' '}' ;
elements: element | elements ',' element ;
element: initializer | designators '=' initializer ;
designators: designator | designators designator ;
designator: '[' conditional ']' | '.' IDENTIFIER ;

/* Statements */

statement: IDENTIFIER ':' statement | case conditional ':' statement | default ':' statement
    | block | optional ';'
    | if '(' expression ')' statement | if '(' expression ')' statement else statement
    | switch '(' expression ')' statement
    | while '(' expression ')' statement | do statement while '(' expression ')' ';'
    | for '(' optional ';' optional ';' optional ')' statement
    | for '(' declaration optional ';' optional ')' statement
    | goto IDENTIFIER ';' | continue ';' | break ';' | return optional ';' ;
optional: %empty | expression ;
block: '{' '}' | '{' items '}' ;
items: item | items item ;
item: declaration | statement ;
