//! Expressions, each with bounds that decide whether it needs a guard.

use super::program::{Conduct, Function, Generator};
use super::types::{
    Bounds, DOUBLE, FLOAT, INT, INTEGERS, Kind, LONG, Scalar, Type, UNSIGNED, Value,
};

pub const OPERATORS: [&str; 14] =
    ["+", "+", "+", "-", "-", "*", "*", "/", "%", "&", "|", "^", "<<", ">>"];
const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

impl Generator {
    /// An expression of any arithmetic type, with operators nested at most this deep.
    pub fn value(&mut self, depth: u32) -> Value {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        let value = match self.random.u8(..16) {
            0..8 => {
                let (operator, left) = (self.pick(&OPERATORS), self.value(depth));
                let right = if self.one_in(3) { self.constant() } else { self.value(depth) };
                self.binary(operator, left, right)
            }
            8 => {
                let ty = if self.one_in(2) { self.pick(&INTEGERS) } else { self.scalar() };
                self.value(depth).cast(ty)
            }
            9 => self.unary(depth),
            10 => Value { text: self.condition(depth), ty: INT, bounds: Bounds(0, 1) },
            11 => choose(&self.condition(depth), self.value(depth), self.value(depth)),
            12 => {
                let (left, right) = (self.value(depth), self.value(depth));
                choose(&format!("{left} {} {right}", self.pick(&COMPARISONS)), left, right)
            }
            13 => self.pure_call(),
            _ => return self.leaf(),
        };
        self.scope.recent.extend((value.text.len() < 60).then(|| value.clone()));
        value
    }

    /// A linear function of the latest counter, which strength reduction looks for.
    pub fn linear(&mut self) -> Value {
        let Some(counter) = self.scope.bounded.last().cloned() else { return self.leaf() };
        let counter = if self.one_in(3) { counter.cast(LONG) } else { counter };
        let factor = if self.random.bool() { self.constant() } else { self.leaf() };
        let (product, addend) = (self.binary("*", counter, factor), self.leaf());
        self.binary("+", product, addend)
    }

    pub fn integer(&mut self, depth: u32) -> Value {
        let value = self.value(depth);
        if value.ty.is_real() { value.cast(INT) } else { value }
    }

    pub fn condition(&mut self, depth: u32) -> String {
        match self.random.u8(..8) {
            0 | 1 if depth > 0 => {
                let (left, right) = (self.condition(depth - 1), self.condition(depth - 1));
                format!("({left} {} {right})", self.pick(&["&&", "||"]))
            }
            2 => format!("({}{})", self.pick(&["!", "!!"]), self.value(depth)),
            3..6 => {
                // An analysis of ranges is most likely to be wrong at their ends.
                let value = self.value(depth);
                let Bounds(low, high) = value.bounds;
                let edge = self.pick(&[low, low + 1, 0, (low + high) / 2, high - 1, high]);
                let edge = Value::literal(edge.clamp(i64::MIN.into(), u64::MAX.into()));
                format!("({value} {} {edge})", self.pick(&COMPARISONS))
            }
            _ => format!("({} {} {})", self.value(depth), self.pick(&COMPARISONS), self.leaf()),
        }
    }

    pub fn constant(&mut self) -> Value {
        let ty = self.scalar();
        if ty.is_real() && !self.one_in(3) {
            let digits = self.pick(&["0.0", "-0.0", "1.0", "-1.0", "2.0", "0.1", "-7.25", "3e30"]);
            let (suffix, ty) = self.pick(&[("f", FLOAT), ("", DOUBLE)]);
            return Value::unknown(format!("({digits}{suffix})"), ty);
        }
        let Bounds(low, high) = ty.bounds();
        let number = match self.random.u8(..10) {
            0 => self.pick(&[low, low + 1, high - 1, high]),
            1 => self.random.i128(low..=high),
            2 => (1 << self.random.u32(..ty.bits)) - self.random.i128(0..2),
            3 => self.random.i128(-9..0),
            4..7 => self.random.i128(0..3),
            _ => self.random.i128(2..17),
        };
        let literal = Value::literal(number);
        if self.one_in(3) { literal.cast(ty) } else { literal }
    }

    /// `left operator right`, changed as little as it takes to be defined.
    pub fn binary(&mut self, operator: &str, left: Value, right: Value) -> Value {
        let ty = left.ty.common(right.ty);
        if let Some((ty, bounds)) = self.outcome(operator, &left, &right) {
            return Value { text: format!("({left} {operator} {right})"), ty, bounds };
        }
        match operator {
            _ if ty.is_real() => self.binary("-", left, right),
            "/" | "%" => {
                let guard = format!("{right} == 0 || {right} == -1");
                let quotient = Value::unknown(format!("{left} {operator} {right}"), ty);
                choose(&guard, left, quotient)
            }
            "<<" | ">>" if !right.bounds.fit(shift_counts(left.ty)) => {
                let count = self.confine(right, shift_counts(left.ty).1 + 1);
                self.binary(operator, left, count)
            }
            _ => self.binary(operator, left.cast(ty.unsigned()), right).cast(ty),
        }
    }

    /// The type and the bounds of `left operator right`, if that is sure to be defined.
    pub fn outcome(&self, operator: &str, left: &Value, right: &Value) -> Option<(Scalar, Bounds)> {
        let common = left.ty.common(right.ty);
        if common.is_real() {
            return "+-*/".contains(operator).then_some((common, common.bounds()));
        }
        let is_shift = matches!(operator, "<<" | ">>");
        if is_shift && !right.bounds.fit(shift_counts(left.ty)) {
            return None;
        }
        let ty = if is_shift { left.ty.promoted() } else { common };
        let (Bounds(a, b), Bounds(c, d)) = (left.bounds.converted(ty), right.bounds.converted(ty));
        let corners =
            |of: fn(i128, i128) -> i128| Bounds::around([of(a, c), of(a, d), of(b, c), of(b, d)]);
        let exact = match operator {
            "+" => Bounds(a + c, b + d),
            "-" => Bounds(a - d, b - c),
            "*" => corners(i128::saturating_mul),
            "/" | "%" if c <= 0 && d >= -1 => return None,
            "/" => corners(|x, y| x / y),
            "%" => Bounds(a.min(0).max(1 - d.max(-c)), b.max(0).min(d.max(-c) - 1)),
            "<<" if a < 0 => Bounds(i128::MIN, i128::MAX),
            "<<" => corners(|x, y| x << y),
            ">>" => corners(|x, y| x >> y),
            "&" if c >= 0 => Bounds(0, d),
            _ => ty.bounds(),
        };
        let may_wrap = ty.kind == Kind::Unsigned || self.conduct == Conduct::Wrapping;
        (may_wrap || exact.fit(ty.bounds())).then_some((ty, exact.converted(ty)))
    }

    /// An integer from 0 to `length - 1`, made from another.
    pub fn confine(&mut self, value: Value, length: i128) -> Value {
        let bounds = Bounds(0, length - 1);
        if value.bounds.fit(bounds) {
            return value;
        }
        match self.random.u8(..3) {
            0 => self.binary("&", value, Value::literal(length - 1)),
            1 => self.binary("%", value.cast(UNSIGNED), Value::literal(length)),
            _ => {
                let guard = format!("{value} >= 0 && {value} < {length}");
                choose(&guard, Value { bounds, ..value }, Value::literal(length / 2))
            }
        }
    }

    /// The text of a call, in which the callee may recurse as deep as `depth` says.
    pub fn call(&mut self, function: &Function, depth: &str) -> String {
        self.cost += function.cost * self.scope.frequency;
        let arguments = function.parameters.iter().map(|ty| format!(", {}", self.source(ty, 1)));
        format!("{}({depth}{})", function.name, String::from_iter(arguments))
    }

    fn leaf(&mut self) -> Value {
        let known = match self.random.u8(..10) {
            0 => return self.constant(),
            1 | 2 => &self.scope.recent,
            3..6 => &self.scope.bounded,
            _ => return self.place().value,
        };
        let latest = &known[known.len().saturating_sub(5)..];
        self.random.choice(latest).cloned().unwrap_or_else(|| self.place().value)
    }

    fn unary(&mut self, depth: u32) -> Value {
        let (operand, zero) = (self.value(depth), Value::literal(0));
        match self.outcome("-", &zero, &operand) {
            Some((ty, bounds)) if ty.is_real() || self.random.bool() => {
                Value { text: format!("(-{operand})"), ty, bounds }
            }
            _ => Value::unknown(format!("(~{operand})"), operand.ty.promoted()),
        }
    }

    fn pure_call(&mut self) -> Value {
        match self.random.choice(&self.functions).cloned() {
            Some(function @ Function { is_pure: true, result: Type::Scalar(ty), .. })
                if self.can_afford(function.cost) =>
            {
                let depth = self.index(4).text;
                Value::unknown(self.call(&function, &depth), ty)
            }
            _ => self.leaf(),
        }
    }
}

fn choose(condition: &str, yes: Value, no: Value) -> Value {
    let ty = yes.ty.common(no.ty);
    let (Bounds(a, b), Bounds(c, d)) = (yes.bounds.converted(ty), no.bounds.converted(ty));
    Value { text: format!("({condition} ? {yes} : {no})"), ty, bounds: Bounds(a.min(c), b.max(d)) }
}

fn shift_counts(ty: Scalar) -> Bounds {
    Bounds(0, (ty.promoted().bits - 1).into())
}
