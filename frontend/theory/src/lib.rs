//! Automata, grammars and parse tables, with every step as data.
