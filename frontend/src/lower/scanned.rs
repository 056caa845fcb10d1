//! Which variables a call of `scanf` may leave unset.
//!
//! `scanf("%d %d", &a, &b)` returns how many values it stored, so `b` is set just if that is 2.

use super::function::Lowerer;
use crate::typed::{Conversion, ExprId, ExprKind, Origin, SymbolId};

impl Lowerer<'_, '_> {
    /// The watched variables that `call` scans into, each with its position after the format.
    pub fn scanned_variables(&self, call: ExprId) -> Vec<(usize, SymbolId)> {
        let targets = self.scan_targets(call).unwrap_or_default();
        let variables = targets.iter().enumerate().filter_map(|(position, &target)| {
            Some((position, self.addressed_variable(target).filter(|&it| self.is_watched(it))?))
        });
        variables.collect()
    }

    /// The `x` of `&x`.
    pub fn addressed_variable(&self, pointer: ExprId) -> Option<SymbolId> {
        let ExprKind::AddressOf(place) = self.program[pointer].kind else { return None };
        self.program.named_symbol(place)
    }

    /// The arguments after the format, if this is a `scanf` that stores and counts them in order.
    fn scan_targets(&self, call: ExprId) -> Option<&[ExprId]> {
        let ExprKind::Call { callee, ref arguments } = self.program[call].kind else { return None };
        let function = &self.program[self.program.direct_callee(callee)?];
        let format_position = match &*function.name {
            _ if function.origin == Origin::Declared => return None,
            "scanf" => 0,
            "fscanf" | "sscanf" => 1,
            _ => return None,
        };
        let (&format, targets) = arguments.get(format_position..)?.split_first()?;
        let mut directives = self.literal_bytes(format)?.split(|&byte| byte == b'%').skip(1);
        // `%n` is not counted, `%2$d` is out of order, and `%ms` stores even if it fails.
        let is_plain = |directive: &[u8]| {
            let letter = directive.iter().find(|byte| !b"0123456789*'hlLqjzt".contains(byte));
            !matches!(letter, Some(b'n' | b'$' | b'm'))
        };
        directives.all(is_plain).then_some(targets)
    }

    fn literal_bytes(&self, mut string: ExprId) -> Option<&[u8]> {
        while let ExprKind::Convert(Conversion::Scalar | Conversion::ArrayToPointer, inner) =
            self.program[string].kind
        {
            string = inner;
        }
        let symbol = self.program.named_symbol(string)?;
        let objects = &self.globals.unit.objects;
        let index = objects.binary_search_by_key(&symbol, |object| object.symbol).ok()?;
        (self.program[symbol].origin == Origin::StringLiteral)
            .then(|| &objects[index].data.bytes[..])
    }
}
