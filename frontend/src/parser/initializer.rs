//! Initializers, as they are written. The checker works out what each value initializes.

use super::{Parsed, Parser};
use crate::ast::{Designator, Initializer, InitializerItem, InitializerList, InitializerListId};
use crate::lexer::TokenKind as T;

impl Parser<'_, '_> {
    /// initializer = assignment | initializer-list
    pub(super) fn initializer(&mut self) -> Parsed<Initializer> {
        match self.peek() {
            T::OpenBrace => self.initializer_list().map(Initializer::List),
            _ => self.assignment().map(Initializer::Expr),
        }
    }

    /// initializer-list = "{" (item ("," item)* ","?)? "}"
    pub(super) fn initializer_list(&mut self) -> Parsed<InitializerListId> {
        let start = self.position;
        let open = self.advance().span;
        let items = self.nested(|this| {
            let mut items = Vec::new();
            while !this.at(T::CloseBrace) {
                items.push(this.initializer_item()?);
                if !this.eat(T::Comma) {
                    break;
                }
            }
            Ok(items)
        })?;
        self.close_list(T::CloseBrace, open)?;
        let span = self.span_from(start);
        Ok(self.ast.initializer_lists.push(InitializerList { items, span }))
    }

    /// designator = "." name | "[" conditional ("..." conditional)? "]"
    pub(super) fn designators(&mut self, list: &mut Vec<Designator>) -> Parsed<()> {
        loop {
            let open = self.token().span;
            if self.eat(T::Dot) {
                list.push(Designator::Member(self.identifier("the name of a member")?));
            } else if self.eat(T::OpenBracket) {
                let first = self.conditional()?;
                list.push(match self.eat(T::Ellipsis) {
                    true => Designator::Range { first, last: self.conditional()? },
                    false => Designator::Index(first),
                });
                self.close(T::CloseBracket, open)?;
            } else {
                return Ok(());
            }
            self.check_nesting(list.len())?;
        }
    }

    /// item = (designator+ "=" | name ":")? initializer, where `name:` is GNU C's old `.name =`
    fn initializer_item(&mut self) -> Parsed<InitializerItem> {
        let mut designators = Vec::new();
        self.designators(&mut designators)?;
        if !designators.is_empty() {
            self.expect(T::Assign)?;
        } else if self.peek_second() == T::Colon
            && let Some(member) = self.eat_identifier()
        {
            designators.push(Designator::Member(member));
            self.advance();
        }
        Ok(InitializerItem { designators: designators.into(), value: self.initializer()? })
    }
}
