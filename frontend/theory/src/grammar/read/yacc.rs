//! Reads the rules and precedence of a yacc or bison file, and skips its code.
//!
//! An action in the middle of a rule still counts. As in yacc it becomes a nonterminal that derives
//! ε, because it makes the parser commit early and so can cause conflicts.

use hashbrown::{HashMap, HashSet};

use crate::grammar::{Associativity, Draft, Extras, Grammar, Name};
use crate::notation::split_while;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Token<'a> {
    Name(&'a str),
    /// `'+'` or `"+"`, with its quotes.
    Literal(&'a str),
    Directive(&'a str),
    Code,
    Section,
    Mark(char),
}

pub(super) fn read(text: &str) -> Result<Grammar> {
    let tokens = tokenize(text)?;
    let section = tokens.iter().position(|&(token, _)| token == Token::Section);
    let section = section.ok_or_else(|| {
        Error::invalid("the `%%` that starts the rules is inside code or a comment")
    })?;
    let mut reader = Reader::default();
    let mut statements = Vec::new();
    for declaration in
        tokens[..section].chunk_by(|_, (next, _)| !matches!(next, Token::Directive(_)))
    {
        reader.declare(declaration)?;
    }
    let mut rest = &tokens[section + 1..];
    while let Some(&(first, line)) = rest.first() {
        let starts_rule =
            |at: usize| matches!(rest[at..], [(Token::Name(_), _), (Token::Mark(':'), _), ..]);
        let is_over = |at: usize| {
            starts_rule(at) || rest[at - 1].0 == Token::Mark(';') && rest[at].0 != Token::Mark('|')
        };
        let (statement, after) =
            rest.split_at((1..rest.len()).find(|&at| is_over(at)).unwrap_or(rest.len()));
        match first {
            Token::Name(head) if starts_rule(0) => statements.push((head, line, &statement[2..])),
            Token::Directive(_) => reader.declare(statement)?,
            Token::Mark(';') => {}
            _ => return Err(Error::syntax(line, "expected a rule such as `name: body ;`")),
        }
        rest = after;
    }

    for &(head, ..) in &statements {
        if !reader.heads.contains_key(head) {
            reader.heads.insert(head, reader.draft.fresh(head));
        }
    }
    let start = reader.start.or(statements.first().map(|&(head, ..)| head));
    reader.draft.start =
        start.map(|it| reader.heads.get(it).cloned().unwrap_or(Name::nonterminal(it)));
    for (associativity, members) in std::mem::take(&mut reader.levels) {
        let names = members.into_iter().map(|member| reader.terminal(member)).collect();
        reader.draft.declarations.levels.push((associativity, names));
    }
    for (head, line, bodies) in statements {
        for body in bodies.split(|&(token, _)| token == Token::Mark('|')) {
            reader.rule(head, line, body)?;
        }
    }
    reader.draft.finish()
}

#[derive(Default)]
struct Reader<'a> {
    draft: Draft,
    heads: HashMap<&'a str, Name>,
    start: Option<&'a str>,
    levels: Vec<(Associativity, Vec<Token<'a>>)>,
    declared: HashSet<&'a str>,
    aliases: HashMap<&'a str, Token<'a>>,
    /// Which literal has each bare spelling: `'+'` and `"+"` are different terminals.
    spellings: HashMap<&'a str, &'a str>,
    midrule_actions: usize,
}

impl<'a> Reader<'a> {
    fn declare(&mut self, tokens: &[(Token<'a>, usize)]) -> Result<()> {
        let (Token::Directive(directive), line) = tokens[0] else { return Ok(()) };
        let symbols = tokens
            .iter()
            .map(|it| it.0)
            .filter(|it| matches!(it, Token::Name(_) | Token::Literal(_)));
        let symbols: Vec<_> = symbols.collect();
        match (directive, Associativity::from_directive(directive), &symbols[..]) {
            ("%start", _, [Token::Name(name)]) => self.start = Some(name),
            ("%start", ..) => return Err(Error::syntax(line, "`%start` takes one name")),
            ("%no-default-prec", ..) => {
                return Err(Error::syntax(line, "`%no-default-prec` is not supported"));
            }
            (_, Some(associativity), _) => self.levels.push((associativity, symbols.clone())),
            ("%token", ..) => {
                for &[token, alias] in symbols.array_windows() {
                    if let Token::Literal(alias) = alias
                        && alias.starts_with('"')
                    {
                        self.aliases.insert(alias, token);
                        let name = self.terminal(token);
                        self.draft.declarations.aliases.push((inside(alias).to_owned(), name));
                    }
                }
            }
            _ => return Ok(()),
        }
        self.declared.extend(symbols.iter().filter_map(|token| match token {
            Token::Name(name) => Some(*name),
            _ => None,
        }));
        Ok(())
    }

    fn rule(&mut self, head: &str, line: usize, tokens: &[(Token<'a>, usize)]) -> Result<()> {
        let (mut body, mut extras) = (Vec::new(), Extras { line, ..Extras::default() });
        let mut action_is_pending = false;
        let mut tokens = tokens.iter().copied();
        while let Some((token, line)) = tokens.next() {
            let is_part = matches!(token, Token::Name(_) | Token::Literal(_) | Token::Code);
            if is_part && std::mem::replace(&mut action_is_pending, token == Token::Code) {
                self.midrule_actions += 1;
                let marker = self.draft.fresh(&format!("action{}", self.midrule_actions));
                self.draft.add(body.push_mut(marker).clone(), Vec::new());
            }
            match token {
                Token::Name(name) if self.heads.contains_key(name) => {
                    body.push(self.heads[name].clone())
                }
                Token::Name(_) | Token::Literal(_) => {
                    body.push(Name::terminal(&self.terminal(token)))
                }
                Token::Directive("%prec") => match tokens.next() {
                    Some((name @ (Token::Name(_) | Token::Literal(_)), _)) => {
                        extras.precedence = Some(self.terminal(name));
                    }
                    _ => return Err(Error::syntax(line, "`%prec` needs a token")),
                },
                Token::Code | Token::Directive(_) | Token::Mark(';') => {}
                _ => return Err(Error::syntax(line, "expected a symbol, an action, `|` or `;`")),
            }
        }
        self.draft.rules.push((self.heads[head].clone(), body, extras));
        Ok(())
    }

    fn terminal(&mut self, token: Token<'a>) -> String {
        match token {
            Token::Literal(literal) => match self.aliases.get(literal) {
                Some(&name @ Token::Name(_)) => self.terminal(name),
                alias => {
                    let literal =
                        if let Some(Token::Literal(other)) = alias { other } else { literal };
                    let bare = inside(literal);
                    let is_free = *self.spellings.entry(bare).or_insert(literal) == literal;
                    let is_clear = is_free && !bare.is_empty() && !self.declared.contains(bare);
                    if is_clear { bare } else { literal }.to_owned()
                }
            },
            Token::Name(name) | Token::Directive(name) => name.to_owned(),
            Token::Code | Token::Section | Token::Mark(_) => String::new(),
        }
    }
}

fn inside(literal: &str) -> &str {
    &literal[1..literal.len() - 1]
}

/// The tokens up to the second `%%`, with their lines. Type tags, numbers and `[names]` are dropped.
fn tokenize(text: &str) -> Result<Vec<(Token<'_>, usize)>> {
    let is_in_name = |character: char| character.is_alphanumeric() || "_.-".contains(character);
    let (mut tokens, mut rest, mut line, mut sections) = (Vec::new(), text, 1, 0);
    while let Some(first) = rest.chars().next() {
        let name_length = |from: usize| from + split_while(&rest[from..], is_in_name).0.len();
        let up_to = |close: &str| rest.find(close).map(|at| at + close.len());
        let (length, make): (_, fn(&str) -> Option<Token>) = match first {
            '%' if rest.starts_with("%%") => (Some(2), |_| Some(Token::Section)),
            '%' if rest.starts_with("%{") => (up_to("%}"), |_| None),
            '%' => (Some(name_length(1)), |text| Some(Token::Directive(text))),
            '{' => (nested_length(rest, '{', '}'), |_| Some(Token::Code)),
            '<' => (nested_length(rest, '<', '>'), |_| None),
            '[' => (up_to("]"), |_| None),
            '\'' | '"' => (literal_length(rest), |text| Some(Token::Literal(text))),
            '/' if rest.starts_with("//") || rest.starts_with("/*") => {
                (comment_length(rest), |_| None)
            }
            // `_("text")` marks an alias for translation.
            '_' if rest.starts_with("_(") => (Some(2), |_| None),
            '0'..='9' => (Some(name_length(0)), |_| None),
            _ if is_in_name(first) => (Some(name_length(0)), |text| Some(Token::Name(text))),
            _ if first.is_whitespace() || first == '?' => (Some(first.len_utf8()), |_| None),
            _ => (Some(first.len_utf8()), |text| text.chars().next().map(Token::Mark)),
        };
        let length =
            length.ok_or_else(|| Error::syntax(line, format!("this `{first}` is never closed")))?;
        let token = make(&rest[..length]);
        sections += usize::from(token == Some(Token::Section));
        if sections == 2 {
            break;
        }
        tokens.extend(token.map(|token| (token, line)));
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    Ok(tokens)
}

/// The length of bracketed code. Brackets in its strings and comments do not count.
fn nested_length(text: &str, open: char, close: char) -> Option<usize> {
    let (mut at, mut depth) = (0, 0);
    loop {
        let rest = &text[at..];
        let first = rest.chars().next()?;
        at += comment_length(rest).or_else(|| literal_length(rest)).unwrap_or(first.len_utf8());
        depth += i32::from(first == open) - i32::from(first == close);
        if depth == 0 {
            return Some(at);
        }
    }
}

fn comment_length(text: &str) -> Option<usize> {
    match text.strip_prefix("/*") {
        Some(inside) => Some(inside.find("*/")? + 4),
        None => text.starts_with("//").then(|| text.find('\n').unwrap_or(text.len())),
    }
}

fn literal_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices();
    let (_, quote) = characters.next().filter(|(_, first)| matches!(first, '\'' | '"'))?;
    loop {
        match characters.next()? {
            (_, '\n') => return None,
            (_, '\\') => drop(characters.next()),
            (at, character) if character == quote => return Some(at + 1),
            _ => {}
        }
    }
}
