//! The shift-reduce parser that all LR tables share, with yacc's recovery at the token `error`.
//!
//! After an error, the parser pops states until one can shift `error`, shifts it, and discards input
//! until a token fits. It reports no further error until three tokens have been shifted.

use super::{Action, Table};
use crate::Result;
use crate::grammar::{RuleId, Sentence, Symbol};
use crate::parse::{Entry, Move, Order, Parse, Rejection, Tree};
use crate::stacks::Stack;

const SHIFTS_TO_RECOVER: usize = 3;

impl Table<'_> {
    pub fn parse(&self, sentence: &Sentence) -> Result<Parse> {
        let mut driver = Driver {
            table: self,
            parse: Parse::new(),
            stack: Stack::EMPTY,
            position: 0,
            reductions: Vec::new(),
        };
        driver.push(self.grammar.end(), 0);
        let mut shifts = SHIFTS_TO_RECOVER;
        loop {
            let lookahead = sentence.lookahead(self.grammar, driver.position);
            match lookahead.and_then(|terminal| Some((terminal, driver.action(terminal)?))) {
                Some((terminal, Action::Shift(state))) => {
                    driver.record(Move::Shift(Some(state)))?;
                    driver.push(terminal, state);
                    driver.position += 1;
                    shifts += 1;
                }
                Some((_, Action::Reduce(rule))) => driver.reduce(rule)?,
                Some((_, Action::Accept)) => return driver.accept(),
                None if shifts == 0 && driver.position < sentence.tokens.len() => {
                    driver.record(Move::Discard)?;
                    driver.position += 1;
                }
                None => {
                    driver.fail(shifts >= SHIFTS_TO_RECOVER)?;
                    if shifts == 0 || !driver.recover()? {
                        return Ok(driver.parse);
                    }
                    shifts = 0;
                }
            }
        }
    }
}

struct Driver<'a> {
    table: &'a Table<'a>,
    parse: Parse,
    stack: Stack,
    position: usize,
    reductions: Vec<RuleId>,
}

impl Driver<'_> {
    fn state(&self) -> usize {
        self.parse.stacks.pop(self.stack).and_then(|(top, _)| top.state).unwrap_or(0)
    }

    fn action(&self, lookahead: Symbol) -> Option<Action> {
        self.table.actions(self.state(), lookahead).first().copied()
    }

    fn record(&mut self, action: Move) -> Result<()> {
        self.parse.record(self.stack, self.position, action)
    }

    fn push(&mut self, symbol: Symbol, state: usize) {
        self.stack = self.parse.stacks.push(self.stack, Entry { symbol, state: Some(state) });
    }

    fn pop(&mut self) {
        self.stack = self.parse.stacks.pop(self.stack).map_or(Stack::EMPTY, |(_, below)| below);
    }

    fn reduce(&mut self, id: RuleId) -> Result<()> {
        self.record(Move::Reduce(id))?;
        let rule = self.table.grammar.rule(id);
        rule.body.iter().for_each(|_| self.pop());
        let state = self.table.collection().goto(self.state(), rule.head);
        self.push(rule.head, state.expect("the state that began a rule has a goto on its head"));
        self.reductions.push(id);
        Ok(())
    }

    fn accept(mut self) -> Result<Parse> {
        self.record(Move::Accept)?;
        if self.parse.errors.is_empty() {
            self.reductions.reverse();
            self.parse.tree =
                Some(Tree::new(self.table.grammar, &self.reductions, Order::Rightmost)?);
        }
        Ok(self.parse)
    }

    fn fail(&mut self, is_reported: bool) -> Result<()> {
        if is_reported {
            let (grammar, error) = (self.table.grammar, self.table.grammar.error_token());
            let fits =
                |&terminal: &Symbol| Some(terminal) != error && self.action(terminal).is_some();
            let expected = grammar.lookaheads().filter(fits).collect();
            self.parse.errors.push(Rejection { position: self.position, expected });
        }
        self.record(Move::Error)
    }

    /// Gets `error` onto the stack, if any state on it allows that.
    fn recover(&mut self) -> Result<bool> {
        let Some(error) = self.table.grammar.error_token() else { return Ok(false) };
        // yacc would have made these reductions by default before it saw the error.
        while let Some(Action::Reduce(rule)) = self.action(error) {
            self.reduce(rule)?;
        }
        while self.stack != Stack::EMPTY {
            if let Some(Action::Shift(state)) = self.action(error) {
                self.record(Move::ShiftError(state))?;
                self.push(error, state);
                return Ok(true);
            }
            self.record(Move::Pop)?;
            self.pop();
        }
        Ok(false)
    }
}
