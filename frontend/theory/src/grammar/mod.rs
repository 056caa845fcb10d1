//! Context-free grammars: reading, printing, the sets that parsers need, and rewrites.

mod classify;
mod draft;
mod print;
mod read;
mod rewrite;
mod sentence;
mod sets;
mod shortest;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};

pub use classify::{ChomskyType, LeftRecursion, Useless};
pub(crate) use draft::{Draft, Name};
pub(crate) use read::from_characters;
pub use read::{AnyGrammar, GeneralGrammar, Notation, Reading};
pub use rewrite::{Rewrite, RewriteStep, Rewritten};
pub use sentence::{Sentence, Token};
pub use sets::Sets;
pub(crate) use shortest::Shortest;

/// Terminals are numbered first, then the end marker `$`, then the nonterminals.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);
entity_impl!(Symbol, "symbol");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(u32);
entity_impl!(RuleId, "rule");

/// Every nonterminal has a rule.
#[derive(Clone, Debug)]
pub struct Grammar {
    names: PrimaryMap<Symbol, String>,
    labels: PrimaryMap<Symbol, String>,
    end: Symbol,
    start: Symbol,
    rules: PrimaryMap<RuleId, Rule>,
    rules_of: SecondaryMap<Symbol, Vec<RuleId>>,
    declarations: Declarations,
    precedence: hashbrown::HashMap<String, Precedence>,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: Symbol,
    pub body: Vec<Symbol>,
    pub(crate) extras: Extras,
}

/// What may be written in a rule besides its symbols.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extras {
    /// The name after `%prec`.
    pub precedence: Option<String>,
    /// The text of each semantic action, and how many symbols come before it.
    pub actions: Vec<(usize, String)>,
    /// The symbols of the body as they were written, such as `E1` for `E`.
    pub spellings: Vec<String>,
    pub line: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Declarations {
    /// The lines `%left`, `%right` and so on, loosest first.
    pub levels: Vec<(Associativity, Vec<String>)>,
    /// Other spellings of terminals, as in yacc's `%token PLUS "+"`.
    pub aliases: Vec<(String, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precedence {
    /// A higher level binds tighter.
    pub level: usize,
    pub associativity: Associativity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    /// Two in a row are an error.
    None,
    /// Two in a row remain a conflict.
    Undeclared,
}

impl Associativity {
    const ALL: [Self; 4] = [Self::Left, Self::Right, Self::None, Self::Undeclared];

    pub fn directive(self) -> &'static str {
        match self {
            Self::Left => "%left",
            Self::Right => "%right",
            Self::None => "%nonassoc",
            Self::Undeclared => "%precedence",
        }
    }

    fn from_directive(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|it| it.directive() == word)
    }
}

impl RuleId {
    /// Rules are numbered from 1, as written. Rule 0 is the one that LR parsers add.
    pub fn number(self) -> usize {
        self.index() + 1
    }
}

impl Grammar {
    pub fn start(&self) -> Symbol {
        self.start
    }

    /// The end marker `$`. It counts as a terminal, but stands in no rule.
    pub fn end(&self) -> Symbol {
        self.end
    }

    pub fn is_terminal(&self, symbol: Symbol) -> bool {
        symbol <= self.end
    }

    pub fn terminals(&self) -> impl Iterator<Item = Symbol> + Clone + use<> {
        (0..self.end.index()).map(Symbol::new)
    }

    /// The terminals and then `$`.
    pub fn lookaheads(&self) -> impl Iterator<Item = Symbol> + Clone + use<> {
        self.terminals().chain([self.end])
    }

    pub fn nonterminals(&self) -> impl Iterator<Item = Symbol> + Clone + use<> {
        (self.end.index() + 1..self.names.len()).map(Symbol::new)
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol]
    }

    /// The name, in quotes if it could be taken for something else.
    pub fn label(&self, symbol: Symbol) -> &str {
        &self.labels[symbol]
    }

    pub fn rules(&self) -> &PrimaryMap<RuleId, Rule> {
        &self.rules
    }

    pub fn rule(&self, rule: RuleId) -> &Rule {
        &self.rules[rule]
    }

    pub fn rules_of(&self, head: Symbol) -> &[RuleId] {
        &self.rules_of[head]
    }

    /// The terminal `error`, at which an LR parser recovers.
    pub fn error_token(&self) -> Option<Symbol> {
        self.terminals().find(|&terminal| self.name(terminal) == "error")
    }

    pub fn has_precedence(&self) -> bool {
        !self.precedence.is_empty()
    }

    pub fn has_actions(&self) -> bool {
        self.rules.values().any(|rule| !rule.extras.actions.is_empty())
    }

    pub fn precedence(&self, terminal: Symbol) -> Option<Precedence> {
        self.precedence.get(self.name(terminal)).copied()
    }

    /// That of its `%prec`, or else that of its last terminal.
    pub(crate) fn rule_precedence(&self, rule: RuleId) -> Option<Precedence> {
        let Rule { body, extras, .. } = &self.rules[rule];
        match &extras.precedence {
            Some(name) => self.precedence.get(name).copied(),
            None => self.precedence(*body.iter().rfind(|&&symbol| self.is_terminal(symbol))?),
        }
    }

    pub(crate) fn symbol_count(&self) -> usize {
        self.names.len()
    }
}
