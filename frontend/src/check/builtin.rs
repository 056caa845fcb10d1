//! The `__builtin_` functions that steer the compiler or reach into the call frame.
//!
//! Those that only compute are in [`super::arithmetic_builtin`]. Any other `__builtin_name` is the
//! library function `name`.

use super::Pass;
use super::conversion::Purpose;
use super::problem::Problem;
use crate::ast::{self, Identifier};
use crate::headers;
use crate::source::Span;
use crate::typed::{Builtin, ExprId, ExprKind};
use crate::types::Type;

const PREFIX: &str = "__builtin_";
/// The tag of the record that the built-in headers make `va_list` from.
const VA_LIST_TAG: &str = "__va_list_tag";

/// The builtins that are checked as calls, and are no function of the library.
pub(super) const NAMES: &str = "va_start va_end va_copy alloca expect prefetch constant_p \
    choose_expr trap unreachable inf inff infl huge_val huge_valf huge_vall isnan isinf isinf_sign \
    isfinite isnormal signbit fpclassify isgreater isgreaterequal isless islessequal islessgreater \
    isunordered bswap16 bswap32 bswap64 add_overflow sub_overflow mul_overflow popcount popcountl \
    popcountll parity parityl parityll clz clzl clzll ctz ctzl ctzll ffs ffsl ffsll";

/// What `__has_builtin` answers, for a word that is no keyword.
pub fn is_builtin(word: &str) -> bool {
    let name = word.strip_prefix(PREFIX);
    let is_function = |name: &str| {
        let text = headers::declaring(name).and_then(headers::text);
        text.is_some_and(|text| text.contains(&format!("{name}(")))
    };
    name.is_some_and(|name| NAMES.split(' ').any(|it| it == name) || is_function(name))
}

/// A call of a builtin, with its arguments not yet checked.
#[derive(Clone, Copy)]
pub(super) struct BuiltinCall<'a> {
    /// Without the prefix.
    pub name: &'a str,
    pub arguments: &'a [ast::ExprId],
    pub span: Span,
}

impl Pass<'_> {
    /// Checks a call if it is of a builtin.
    pub(super) fn builtin_call(
        &mut self,
        callee: Identifier,
        arguments: &[ast::ExprId],
        span: Span,
    ) -> Option<ExprId> {
        let text = self.text(callee.name);
        let is_alloca = text == "alloca"
            && !self.defined_functions.contains(&callee.name)
            && self.visible(callee.name).is_none_or(|it| self.is_library_function(it));
        let name = if is_alloca { text } else { text.strip_prefix(PREFIX)? }.to_owned();
        let result = self.builtin(BuiltinCall { name: &name, arguments, span });
        Some(result.unwrap_or_else(|| self.error_node(span)))
    }

    pub(super) fn va_arg(&mut self, list: ast::ExprId, ty: ast::TypeNameId, span: Span) -> ExprId {
        let list = self.va_list(list);
        let (ty, lengths) = self.type_name_with_lengths(ty);
        let Some(list) = list.filter(|_| !ty.is_error()) else { return self.error_node(span) };
        if !self.types().is_complete(ty) || self.types().is_array(ty) {
            let message = format!("no argument can have type `{}`", self.show(ty));
            return self.fail(Problem::InvalidType, span, message);
        }
        let passed = self.types().promoted_argument(ty.unqualified());
        if self.types().size_of(passed) != self.types().size_of(ty) {
            let [asked, passed] = [ty, passed].map(|ty| self.show(ty));
            let message =
                format!("`{asked}` is passed through `...` as `{passed}`, so ask for that");
            self.complain(Problem::Varargs, span, message);
        }
        let value = self.node(ExprKind::Builtin(Builtin::VaArg { list }), passed, span);
        let value = self.convert(value, ty);
        self.after(lengths, value)
    }

    /// The arguments of a builtin that takes exactly `N`.
    pub(super) fn exactly<const N: usize>(
        &mut self,
        call: BuiltinCall,
    ) -> Option<[ast::ExprId; N]> {
        let arguments = call.arguments.try_into().ok();
        if arguments.is_none() {
            let (name, given) = (call.name, call.arguments.len());
            let plural = if N == 1 { "" } else { "s" };
            let message =
                format!("`{name}` takes {N} argument{plural}, but this call gives {given}");
            self.complain(Problem::InvalidCall, call.span, message);
        }
        arguments
    }

    /// Checks an argument of a builtin, and converts it to the parameter's type.
    pub(super) fn builtin_argument(&mut self, id: ast::ExprId, ty: Type) -> Option<ExprId> {
        let value = self.value(id);
        let value = self.coerce(value, ty, Purpose::Argument { position: 1, function: None });
        (!self.is_error(value)).then_some(value)
    }

    pub(super) fn call_library(
        &mut self,
        name: &str,
        arguments: &[ExprId],
        span: Span,
    ) -> Option<ExprId> {
        let Some(function) = self.library_function(name, span) else {
            self.complain(Problem::Unsupported, span, format!("`{PREFIX}{name}` is not supported"));
            return None;
        };
        self.program.symbols[function].is_used = true;
        let callee = self.place_of(function, span);
        Some(self.apply(callee, arguments, span))
    }

    fn builtin(&mut self, call: BuiltinCall) -> Option<ExprId> {
        let span = call.span;
        Some(match call.name {
            "va_start" => self.va_start(call)?,
            "va_end" => {
                let [list] = self.exactly(call)?;
                let list = self.va_list(list)?;
                self.convert(list, Type::VOID)
            }
            "va_copy" => {
                let [destination, source] = self.exactly(call)?.map(|id| self.va_list(id));
                let copy = Builtin::VaCopy { destination: destination?, source: source? };
                self.node(ExprKind::Builtin(copy), Type::VOID, span)
            }
            "alloca" => {
                let [size] = self.exactly(call)?;
                let size = self.builtin_argument(size, Type::SIZE)?;
                let ty = self.program.types.pointer_to(Type::VOID);
                self.node(ExprKind::Builtin(Builtin::Alloca { size }), ty, span)
            }
            "expect" => {
                let [value, likely] =
                    self.exactly(call)?.map(|id| self.builtin_argument(id, Type::LONG));
                let effects = likely.filter(|&it| self.has_effects(it));
                self.after(effects.into_iter().collect(), value?)
            }
            "prefetch" => {
                let effects = call.arguments.iter().map(|&id| self.value(id)).collect();
                let zero = self.integer(0, Type::INT, span);
                let nothing = self.convert(zero, Type::VOID);
                self.after(effects, nothing)
            }
            "constant_p" => {
                let [operand] = self.exactly(call)?;
                let value = self.evaluated_if(false, |pass| pass.value(operand));
                let is_constant =
                    self.program[value].constant.is_some() || self.string_literal(value).is_some();
                self.integer(is_constant.into(), Type::INT, span)
            }
            "choose_expr" => {
                let [condition, then, otherwise] = self.exactly(call)?;
                let holds = self.integer_constant(condition, "the condition")? != 0;
                let then = self.evaluated_if(holds, |pass| pass.expression(then));
                let otherwise = self.evaluated_if(!holds, |pass| pass.expression(otherwise));
                if holds { then } else { otherwise }
            }
            "trap" | "unreachable" => {
                let [] = self.exactly(call)?;
                self.call_library("abort", &[], span)?
            }
            _ => self.arithmetic_builtin(call)?,
        })
    }

    fn va_start(&mut self, call: BuiltinCall) -> Option<ExprId> {
        let [list, last] = self.exactly(call)?;
        let (list, last) = (self.va_list(list)?, self.expression(last));
        let Some(expected) = self.body.as_ref().and_then(|body| body.before_ellipsis) else {
            let message = "`va_start` is for a function whose parameters end in `...`";
            self.complain(Problem::InvalidCall, call.span, message);
            return None;
        };
        if self.program.named_symbol(last) != Some(expected) && !self.is_error(last) {
            let message = format!(
                "this should be `{}`, the parameter before `...`",
                self.program[expected].name
            );
            self.complain(Problem::Varargs, self.span(last), message);
        }
        Some(self.node(ExprKind::Builtin(Builtin::VaStart { list }), Type::VOID, call.span))
    }

    fn va_list(&mut self, id: ast::ExprId) -> Option<ExprId> {
        let list = self.value(id);
        let record = self.types().pointee(self.ty(list)).and_then(|it| self.types().record(it));
        if record.is_some_and(|record| record.tag.as_deref() == Some(VA_LIST_TAG)) {
            return Some(list);
        }
        if !self.is_error(list) {
            let message = format!("a `va_list` is needed here, but {}", self.describe(list));
            self.complain(Problem::InvalidOperand, self.span(list), message);
        }
        None
    }
}
