//! `#if` to `#endif`: keeps at most one group of lines, and skips the others.

use super::directive::{Directive, Test};
use super::{Outcome, Preprocessor};
use crate::lexer::{Token, TokenKind};
use crate::reader::Problem;
use crate::source::Span;

/// An `#if` whose `#endif` has not come yet.
pub(super) struct Conditional {
    pub span: Span,
    has_kept_a_group: bool,
    has_seen_else: bool,
}

impl Preprocessor<'_, '_> {
    pub(super) fn begin_conditional(&mut self, name: Token, test: Test) -> Outcome<()> {
        let holds = self.test(name, test)?;
        let conditional =
            Conditional { span: name.span, has_kept_a_group: holds, has_seen_else: false };
        self.file().conditionals.push(conditional);
        if holds { Ok(()) } else { self.skip_groups() }
    }

    /// Obeys an `#elif`, `#else` or `#endif` that ends lines which were kept.
    pub(super) fn end_kept_group(&mut self, name: Token, directive: Directive) -> Outcome<()> {
        if self.keeps_what_follows(name, directive)? { Ok(()) } else { self.skip_groups() }
    }

    /// Skips lines until a directive of the innermost conditional says to stop.
    fn skip_groups(&mut self) -> Outcome<()> {
        let mut depth = 0usize;
        loop {
            self.file().lexer.skip_to_directive();
            if self.file().lexer.peek() == TokenKind::End {
                return Ok(());
            }
            let Some((name, Some(directive))) = self.directive_name() else { continue };
            match directive {
                Directive::If(_) => depth += 1,
                Directive::Endif if depth > 0 => depth -= 1,
                Directive::Elif(_) | Directive::Else | Directive::Endif
                    if depth == 0 && self.keeps_what_follows(name, directive)? =>
                {
                    return Ok(());
                }
                _ => {}
            }
        }
    }

    fn keeps_what_follows(&mut self, name: Token, directive: Directive) -> Outcome<bool> {
        let Some(mut conditional) = self.file().conditionals.pop() else {
            let message = format!("this `#{}` has no `#if` before it", self.text(name));
            return self.fatal(Problem::UnbalancedConditional, name.span, message);
        };
        if conditional.has_seen_else && directive != Directive::Endif {
            let message = format!("`#{}` cannot come after `#else`", self.text(name));
            return self.fatal(Problem::UnbalancedConditional, name.span, message);
        }
        let keeps = match directive {
            Directive::Elif(test) => !conditional.has_kept_a_group && self.test(name, test)?,
            _ => {
                self.finish_directive(name);
                directive == Directive::Endif || !conditional.has_kept_a_group
            }
        };
        if directive != Directive::Endif {
            conditional.has_kept_a_group |= keeps;
            conditional.has_seen_else = directive == Directive::Else;
            self.file().conditionals.push(conditional);
        }
        Ok(keeps)
    }

    fn test(&mut self, directive: Token, test: Test) -> Outcome<bool> {
        if test == Test::Expression {
            return self.condition(directive);
        }
        let Some(name) = self.macro_name(directive) else { return Ok(false) };
        self.finish_directive(directive);
        Ok(self.state.macros[name.text].is_some() == (test == Test::Defined))
    }
}
