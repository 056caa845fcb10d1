//! `printf` and `scanf` formats, compared with the arguments that follow them.
//!
//! Only differences that change what happens are reported: `%d` may print an `unsigned`, and
//! `%ld` a `long long`.

use super::Pass;
use super::problem::Problem;
use crate::diagnostic::{Diagnostic, Lack};
use crate::names::Name;
use crate::typed::{ExprId, ExprKind, Origin, SymbolId};
use crate::types::{FloatKind, IntegerKind, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Print,
    Scan,
}

/// One `%...` of a format.
struct Directive<'a> {
    text: &'a str,
    /// The `*`s for a width or precision in `printf`, each of which takes an `int`.
    stars: usize,
    /// `%*d` in `scanf`, which stores nothing.
    is_suppressed: bool,
    length: &'a str,
    conversion: Option<char>,
}

/// What a directive does with its argument.
#[derive(Clone, Copy)]
enum Expected {
    Value(Type),
    PointerTo(Type),
    AnyPointer,
}

impl Pass<'_> {
    pub(super) fn check_format(&mut self, function: SymbolId, arguments: &[ExprId]) {
        let (direction, position) = match &*self.program[function].name {
            "printf" | "cprintf" => (Direction::Print, 0),
            "fprintf" | "sprintf" | "dprintf" | "asprintf" => (Direction::Print, 1),
            "snprintf" => (Direction::Print, 2),
            "scanf" => (Direction::Scan, 0),
            "fscanf" | "sscanf" => (Direction::Scan, 1),
            _ => return,
        };
        let Some((&format, rest)) = arguments.get(position..).and_then(<[_]>::split_first) else {
            return;
        };
        let is_narrow = self.types().pointee(self.ty(format)).is_some_and(|it| it.is(Type::CHAR));
        let Some(text) = self.string_bytes(format).filter(|_| is_narrow) else { return };
        let text = String::from_utf8_lossy(text).into_owned();
        if let Err(diagnostic) = self.match_arguments(direction, format, &text, rest) {
            self.report(*diagnostic);
        }
    }

    /// Warns of each argument of the wrong type. An error is a fault that ends the matching.
    fn match_arguments(
        &mut self,
        direction: Direction,
        format: ExprId,
        mut text: &str,
        arguments: &[ExprId],
    ) -> Result<(), Box<Diagnostic>> {
        let span = self.span(format);
        let fault =
            |span, message: String| Box::new(Diagnostic::new(Problem::Format, span, message));
        let mut arguments = arguments.iter().copied();
        while let Some(start) = text.find('%') {
            let directive = Directive::parse(&text[start..], direction);
            text = &text[start + directive.text.len()..];
            let shown = directive.text.escape_debug();
            match directive.conversion {
                // With numbered arguments or allocating conversions, the order says nothing.
                Some('$') => return Ok(()),
                Some('m') if direction == Direction::Scan => return Ok(()),
                Some('%' | 'm') => continue,
                _ => {}
            }
            if direction == Direction::Scan && directive.conversion == Some('.') {
                let message = "a precision, as in `%.2f`, is only for printing".to_owned();
                return Err(fault(span, message));
            }
            let Some(expected) = self.expected(&directive, direction) else {
                let message =
                    format!("`{shown}` is not a conversion; a percent sign is written `%%`");
                return Err(fault(span, message));
            };
            let own = (!directive.is_suppressed).then_some((expected, Some(&directive)));
            let stars = std::iter::repeat_n((Expected::Value(Type::INT), None), directive.stars);
            for (expected, owner) in stars.chain(own) {
                let missing = || fault(span, format!("`{shown}` has no argument"));
                let argument = arguments.next().ok_or_else(missing)?;
                if !self.satisfies(argument, expected, direction) {
                    let needed = self.show_expected(expected);
                    let subject = if owner.is_some() { "" } else { "the `*` in " };
                    let message = format!(
                        "{subject}`{shown}` needs {needed}, but {}",
                        self.describe(argument)
                    );
                    let mut diagnostic = *fault(self.span(argument), message);
                    if let Some(function) = self.called_too_early(argument) {
                        diagnostic = diagnostic.lacking(Lack::Prototype(function));
                    }
                    self.report(match owner {
                        Some(directive) => {
                            self.with_format_fix(diagnostic, directive, direction, format, argument)
                        }
                        None => diagnostic,
                    });
                }
            }
        }
        match arguments.next() {
            Some(extra) => {
                Err(fault(self.span(extra), "the format has no `%` for this argument".into()))
            }
            None => Ok(()),
        }
    }

    /// The function that `value` calls, if its type is only a guess because it is defined later.
    fn called_too_early(&self, value: ExprId) -> Option<Name> {
        let ExprKind::Call { callee, .. } = self.program[value].kind else { return None };
        let function = &self.program[self.program.direct_callee(callee)?];
        let name = self.context.names.get(&function.name)?;
        (function.origin == Origin::Implicit && self.defined_functions.contains(&name))
            .then_some(name)
    }

    fn expected(&mut self, directive: &Directive, direction: Direction) -> Option<Expected> {
        let integer = |is_unsigned: bool| {
            let kind = match directive.length {
                "" => IntegerKind::Int,
                "hh" => IntegerKind::SignedChar,
                "h" => IntegerKind::Short,
                "l" | "j" | "z" | "t" => IntegerKind::Long,
                "ll" | "L" | "q" => IntegerKind::LongLong,
                _ => return None,
            };
            Some(Type::integer(if is_unsigned { kind.to_unsigned() } else { kind }))
        };
        let character = if directive.length == "l" { Type::INT } else { Type::CHAR };
        let ty = match (directive.conversion?, direction) {
            ('d' | 'i', _) => integer(false)?,
            ('u' | 'o' | 'x' | 'X' | 'b', _) => integer(true)?,
            ('a' | 'A' | 'e' | 'E' | 'f' | 'F' | 'g' | 'G', _) => match directive.length {
                "" if direction == Direction::Scan => Type::FLOAT,
                "" | "l" => Type::DOUBLE,
                "L" | "ll" => Type::LONG_DOUBLE,
                _ => return None,
            },
            ('c', _) | ('[', Direction::Scan) => character,
            ('s', _) => return Some(Expected::PointerTo(character)),
            ('n', _) => return Some(Expected::PointerTo(integer(false)?)),
            ('p', Direction::Print) => return Some(Expected::AnyPointer),
            ('p', Direction::Scan) => self.program.types.pointer_to(Type::VOID),
            _ => return None,
        };
        Some(if direction == Direction::Scan {
            Expected::PointerTo(ty)
        } else {
            Expected::Value(ty)
        })
    }

    fn satisfies(&self, argument: ExprId, expected: Expected, direction: Direction) -> bool {
        let (types, ty) = (self.types(), self.ty(argument));
        let are_stored_alike = |a: Type, b: Type| match (types.integer(a), types.integer(b)) {
            (Some(a), Some(b)) => a.size() == b.size(),
            _ => a.is(b) || (types.is_pointer(a) && types.is_pointer(b)),
        };
        match expected {
            _ if ty.is_error() || ty.is_void() => true,
            Expected::AnyPointer => types.is_pointer(ty),
            Expected::Value(wanted) => are_stored_alike(
                types.promoted_argument(self.promoted_type(argument)),
                types.promoted_argument(wanted),
            ),
            Expected::PointerTo(wanted) => types.pointee(ty).is_some_and(|given| {
                let is_writable = !given.qualifiers.is_const || direction == Direction::Print;
                is_writable && (given.is_void() || are_stored_alike(given, wanted))
            }),
        }
    }

    fn show_expected(&mut self, expected: Expected) -> String {
        let ty = match expected {
            Expected::Value(ty) => ty,
            Expected::PointerTo(ty) => self.program.types.pointer_to(ty),
            Expected::AnyPointer => return "a pointer".to_owned(),
        };
        format!("`{}`", self.show(ty))
    }

    /// Suggests an `&` for the argument, or the directive that suits it.
    fn with_format_fix(
        &self,
        diagnostic: Diagnostic,
        directive: &Directive,
        direction: Direction,
        format: ExprId,
        argument: ExprId,
    ) -> Diagnostic {
        let (types, ty, span) = (self.types(), self.ty(argument), self.span(argument));
        let is_address = self.context.sources.text(span).starts_with('&');
        let handled = match (direction, types.pointee(ty)) {
            (Direction::Scan, None) => {
                return diagnostic.with_fix("pass its address with `&`", span.before(), "&");
            }
            (Direction::Scan, Some(it)) if is_address && !types.is_arithmetic(it) => {
                return diagnostic.with_note("leave out the `&`: this is an address already");
            }
            (Direction::Print, Some(_)) if is_address => {
                return diagnostic.with_note("to print the value, leave out the `&`");
            }
            (Direction::Scan, Some(pointee)) => pointee,
            (Direction::Print, _) => ty,
        };
        let Some(ending) = self.conversion_for(handled, direction) else { return diagnostic };
        let flags = directive.text.trim_end_matches(char::is_alphabetic);
        let better = format!("{flags}{ending}");
        if better == directive.text || flags.contains('[') {
            return diagnostic;
        }
        let (advice, mut place) = (format!("use `{better}`"), self.span(format));
        let source = self.context.sources.text(place);
        match source.find(directive.text).filter(|&at| source.rfind(directive.text) == Some(at)) {
            Some(at) => {
                place.start += at as u32;
                place.end = place.start + directive.text.len() as u32;
                diagnostic.with_fix(advice, place, better)
            }
            None => diagnostic.with_note(advice),
        }
    }

    /// The length and conversion letters that print or scan a value of this type.
    fn conversion_for(&self, ty: Type, direction: Direction) -> Option<&'static str> {
        use IntegerKind::*;
        let (types, is_scan) = (self.types(), direction == Direction::Scan);
        if let Some(pointee) = types.pointee(ty) {
            return Some(if pointee.is(Type::CHAR) { "s" } else { "p" });
        }
        Some(match (types.float(ty), types.integer(ty)) {
            (Some(FloatKind::LongDouble), _) => "Lf",
            (Some(FloatKind::Double), _) if is_scan => "lf",
            (Some(_), _) => "f",
            (_, Some(Bool)) if is_scan => return None,
            (_, Some(Char)) => "c",
            (_, Some(SignedChar)) if is_scan => "hhd",
            (_, Some(UnsignedChar)) if is_scan => "hhu",
            (_, Some(Short)) if is_scan => "hd",
            (_, Some(UnsignedShort)) if is_scan => "hu",
            (_, Some(UnsignedInt)) => "u",
            (_, Some(Long)) => "ld",
            (_, Some(UnsignedLong)) => "lu",
            (_, Some(LongLong)) => "lld",
            (_, Some(UnsignedLongLong)) => "llu",
            (_, Some(_)) => "d",
            (None, None) => return None,
        })
    }
}

impl<'a> Directive<'a> {
    /// Reads the directive at the start of `format`.
    fn parse(format: &'a str, direction: Direction) -> Directive<'a> {
        let flags = if direction == Direction::Print { "-+ #'.*" } else { "*'" };
        let after_flags =
            format[1..].trim_start_matches(|it: char| it.is_ascii_digit() || flags.contains(it));
        let after_length = after_flags.trim_start_matches(['h', 'l', 'L', 'q', 'j', 'z', 't']);
        let mut characters = after_length.chars();
        let mut conversion = characters.next();
        let mut rest = characters.as_str();
        if conversion == Some('[') && direction == Direction::Scan {
            // A `]` that comes first is a member of the set.
            let set = rest.strip_prefix('^').unwrap_or(rest);
            match set.strip_prefix(']').unwrap_or(set).split_once(']') {
                Some((_, after)) => rest = after,
                None => conversion = None,
            }
        }
        let stars = format[..format.len() - after_flags.len()].matches('*').count();
        Directive {
            text: &format[..format.len() - rest.len()],
            stars: if direction == Direction::Print { stars } else { 0 },
            is_suppressed: direction == Direction::Scan && stars > 0,
            length: &after_flags[..after_flags.len() - after_length.len()],
            conversion,
        }
    }
}
