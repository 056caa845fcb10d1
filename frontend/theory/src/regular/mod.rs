//! Regular languages: expressions, finite automata, the constructions between them, and scanners.

mod automaton;
mod keywords;
mod lexer;
mod linear;
mod minimize;
mod operations;
mod regex;
mod regex_parser;
mod subset;
mod thompson;
mod to_regex;
mod words;

pub use automaton::{Automaton, Letter, Run, State, StateId};
pub use keywords::{KeywordMatch, KeywordStep, Keywords, TrieNode};
pub use lexer::{Definition, Lexeme, Lexer, Role};
pub use linear::Linearity;
pub use minimize::Minimization;
pub use operations::Difference;
pub use regex::{Regex, character_class};
pub use regex_parser::Dialect;
pub use subset::Subsets;
pub use thompson::{Fragment, Thompson};
pub use to_regex::{Elimination, Equation, Removal, Solution, Substitution, Vertex};
