//! The text of operands, places and single instructions.

use cranelift_entity::EntitySet;

use super::comma_separated;
use super::module::{inline_literal, symbol_text};
use crate::tac::{
    Access, Address, Argument, Base, Call, Callee, Check, CheckKind, Condition, Function,
    Intrinsic, Layout, Op, Operand, Output, Passing, Phi, Placement, RegisterClass, Rvalue, Symbol,
    Transfer, Type, UnaryOp, Var,
};
use crate::text::implied::{self, Hint};
use crate::text::{Names, Symbols, spelling};

/// Prints the parts of one function.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub(super) symbols: &'a Symbols,
    pub(super) function: &'a Function,
    pub(super) names: &'a Names,
    /// In a whole module, the functions declared with `...`. A variadic call of any other says so.
    pub(super) declared_variadic: Option<&'a EntitySet<Symbol>>,
}

impl<'a> Printer<'a> {
    pub fn new(symbols: &'a Symbols, function: &'a Function, names: &'a Names) -> Printer<'a> {
        Printer { symbols, function, names, declared_variadic: None }
    }

    /// An instruction on one line. A call comes without its `param` lines; see [`Self::param`].
    pub fn op(&self, op: &Op) -> String {
        match op {
            Op::Assign { dest, value } => {
                let value = self.rvalue(value, self.function.type_of(*dest));
                format!("{} = {value}", self.variable(*dest))
            }
            Op::Store { access, value } => {
                let object = self.layout(access.address.base);
                let implied = implied::stored_type(object, self.hint(*value, access.ty));
                let value = self.operand(*value, access.ty);
                format!("{} = {value}{}", self.access(access), annotation(access.ty, Some(implied)))
            }
            Op::CopyBytes { to, from, size, volatile } => {
                let volatile = if *volatile { "volatile " } else { "" };
                format!(
                    "copy {size} {volatile}bytes from {} to {}",
                    self.start(from),
                    self.start(to)
                )
            }
            Op::ClearBytes { to, size } => format!("clear {size} bytes at {}", self.start(to)),
            Op::Call(call) => self.call(call),
            Op::Check(check) => self.check(check),
        }
    }

    /// The right side of an assignment to a variable of type `result`.
    pub fn rvalue(&self, value: &Rvalue, result: Type) -> String {
        match *value {
            Rvalue::Copy(operand) => self.operand(operand, result),
            Rvalue::Unary { op, ty, operand } => match (op, operand, self.operand(operand, ty)) {
                (UnaryOp::Negate, Operand::Var(_), text) => format!("-{text}"),
                (UnaryOp::Negate, Operand::Const(_), text) => format!("-({text})"),
                (UnaryOp::Complement, _, text) => format!("~{text}"),
                (_, _, text) => format!("{}({text})", op.name()),
            },
            Rvalue::Binary { op, ty, lhs, rhs } => {
                let rhs_type = if implied::takes_any_integer(op, ty) { Type::I64 } else { ty };
                format!("{} {} {}", self.operand(lhs, ty), op.symbol(), self.operand(rhs, rhs_type))
            }
            Rvalue::Compare(condition) => self.condition(&condition),
            Rvalue::Convert { from, to, operand } => {
                let note = self.annotation_for_values(from, [operand]);
                format!("({to}) {}{note}", self.operand(operand, from))
            }
            Rvalue::Select { condition, if_true, if_false } => format!(
                "{} ? {} : {}",
                self.condition(&condition),
                self.operand(if_true, result),
                self.operand(if_false, result)
            ),
            Rvalue::AddressOf(address) => match (address.base, address.constant_offset()) {
                (Base::Global(symbol), Some(0))
                    if inline_literal(&self.symbols[symbol]).is_some() =>
                {
                    self.base(address.base)
                }
                (Base::Pointer(_), _) => format!("&{}", self.address(&address)),
                _ => format!("&{}", self.start(&address)),
            },
            Rvalue::Load(access) => self.access(&access),
        }
    }

    pub fn variable(&self, var: Var) -> String {
        self.names.variable(var)
    }

    /// An operand in a place that asks for `ty`, which says how to show a constant.
    pub fn operand(&self, operand: Operand, ty: Type) -> String {
        match operand {
            Operand::Var(var) => self.variable(var),
            Operand::Const(word) => spelling::constant(word, ty),
        }
    }

    /// `i < n`
    pub fn condition(&self, condition: &Condition) -> String {
        let Condition { relation, ty, lhs, rhs } = *condition;
        let note = self.annotation_for_values(ty, [lhs, rhs]);
        format!("{} {} {}{note}", self.operand(lhs, ty), relation.symbol(), self.operand(rhs, ty))
    }

    /// `a[t1]`, `*p`, or the bare name of a scalar in memory.
    pub fn access(&self, access: &Access) -> String {
        let address = &access.address;
        let is_whole = address.constant_offset() == Some(0)
            && match address.base {
                Base::Pointer(_) => true,
                Base::Global(symbol) if inline_literal(&self.symbols[symbol]).is_some() => false,
                base => self.layout(base).and_then(implied::scalar_type) == Some(access.ty),
            };
        let place = if is_whole { self.start(address) } else { self.address(address) };
        if access.volatile { format!("volatile {place}") } else { place }
    }

    /// `a[i * 4 + 8]`
    pub fn address(&self, address: &Address) -> String {
        format!("{}[{}]", self.base(address.base), self.offset(address))
    }

    /// The part of an address between the brackets.
    pub fn offset(&self, address: &Address) -> String {
        if let Some(offset) = address.constant_offset() {
            return offset.to_string();
        }
        let mut text = self.operand(address.index, Type::I64);
        if address.scale != 1 {
            text += &format!(" * {}", address.scale);
        }
        if address.displacement != 0 {
            let sign = if address.displacement < 0 { '-' } else { '+' };
            text += &format!(" {sign} {}", address.displacement.unsigned_abs());
        }
        text
    }

    /// The part of an address before the brackets.
    pub fn base(&self, base: Base) -> String {
        match base {
            Base::Global(symbol) => symbol_text(&self.symbols[symbol]),
            Base::Local(local) => self.names.local(local),
            Base::Pointer(pointer) => self.operand(pointer, Type::Ptr),
        }
    }

    /// `param x`
    pub fn param(&self, argument: &Argument) -> String {
        let implied = implied::argument_type(self.hint(argument.value, argument.ty));
        let value = self.operand(argument.value, argument.ty);
        let note = annotation(argument.ty, Some(implied));
        format!("param {value}{note}{}", passing_text(argument.passing))
    }

    /// `f`, or `*p` for a call through a pointer.
    pub fn callee(&self, callee: &Callee) -> String {
        match callee {
            Callee::Direct(symbol) => spelling::name(&self.symbols[*symbol].name),
            Callee::Indirect(pointer) => format!("*{}", self.operand(*pointer, Type::Ptr)),
            Callee::Intrinsic(Intrinsic::VaStart) => "builtin va_start".into(),
            Callee::Intrinsic(Intrinsic::VaArg) => "builtin va_arg".into(),
            Callee::Intrinsic(Intrinsic::StackMark) => "builtin stack_mark".into(),
            Callee::Intrinsic(Intrinsic::StackRelease) => "builtin stack_release".into(),
            Callee::Intrinsic(Intrinsic::Tracking(which)) => format!("builtin {}", which.name()),
            Callee::Intrinsic(Intrinsic::StackAllocate(name)) => {
                format!("builtin stack_allocate {}", spelling::name(name))
            }
        }
    }

    /// `i.2 = φ(L1: 0, L3: i.3)`
    pub(super) fn phi(&self, phi: &Phi) -> String {
        let ty = self.function.type_of(phi.dest);
        let incoming = phi.incoming.iter().map(|&(block, operand)| {
            format!("{}: {}", self.names.label(block), self.operand(operand, ty))
        });
        format!("{} = φ({})", self.variable(phi.dest), comma_separated(incoming))
    }

    /// A terminator on one line. A branch shows only where it goes if its condition holds.
    pub fn transfer(&self, transfer: &Transfer) -> String {
        let label = |block| self.names.label(block);
        match transfer {
            Transfer::Jump(target) => format!("goto {}", label(*target)),
            Transfer::Branch { condition, if_true, .. } => {
                format!("if {} goto {}", self.condition(condition), label(*if_true))
            }
            Transfer::Switch { ty, value, cases, default } => {
                let mut text = format!("switch {}", self.operand(*value, *ty));
                for &(case, target) in cases {
                    text += &format!(", {}: {}", case.display(*ty), label(target));
                }
                format!("{text}, default: {}", label(*default))
            }
            Transfer::Return(None) => "return".into(),
            Transfer::Return(Some(value)) => {
                format!(
                    "return {}",
                    self.operand(*value, self.function.result.unwrap_or(Type::I64))
                )
            }
            Transfer::Leave(outputs) if outputs.is_empty() => "leave".into(),
            Transfer::Leave(outputs) => {
                format!("leave {}", comma_separated(outputs.iter().map(|out| self.output(out))))
            }
        }
    }

    /// Whether an output is simply the variable of its own name.
    pub(super) fn is_plain(&self, output: &Output) -> bool {
        output.value.var().is_some_and(|var| self.variable(var) == spelling::name(&output.name))
    }

    fn output(&self, output: &Output) -> String {
        let name = spelling::name(&output.name);
        if self.is_plain(output) {
            return name;
        }
        let implied = implied::own_type(self.hint(output.value, output.ty));
        let value = self.operand(output.value, output.ty);
        format!("{name} = {value}{}", annotation(output.ty, Some(implied)))
    }

    fn call(&self, call: &Call) -> String {
        let result = call.result.map_or(String::new(), |var| format!("{} = ", self.variable(var)));
        let goes_unsaid = self.declared_variadic.is_none_or(
            |declared| matches!(call.callee, Callee::Direct(symbol) if declared.contains(symbol)),
        );
        let dots = if call.variadic && !goes_unsaid { ", ..." } else { "" };
        format!("{result}call {}, {}{dots}", self.callee(&call.callee), call.arguments.len())
    }

    fn check(&self, check: &Check) -> String {
        let [first, second] = check.operands;
        let operation = |what: &str, symbol: &str, ty: Type| {
            let implied = implied::common_type(&[self.hint(first, ty), self.hint(second, ty)]);
            let (lhs, rhs) = (self.operand(first, ty), self.operand(second, ty));
            format!("check {what} {lhs} {symbol} {rhs}{}", annotation(ty, implied))
        };
        match &check.kind {
            CheckKind::Index { array, ty, may_be_end } => format!(
                "check index {} {} {} of {}",
                self.operand(first, *ty),
                if *may_be_end { "<=" } else { "<" },
                self.operand(second, Type::U64),
                spelling::name(array)
            ),
            CheckKind::Divisor { ty } => operation("divisor", "/", *ty),
            CheckKind::Overflow { op, ty } => operation("overflow", op.symbol(), *ty),
            CheckKind::IsSet { variable } => {
                let flag = self.operand(first, Type::I64);
                format!("check set {flag} for {}", spelling::name(variable))
            }
            CheckKind::ShiftCount { ty } => {
                let count = self.operand(first, Type::I64);
                format!("check shift {count}{}", annotation(*ty, Some(Type::I32)))
            }
        }
    }

    /// An address, in its short form if it is the first byte of its base: `s`, `*p`.
    fn start(&self, address: &Address) -> String {
        match (address.base, address.constant_offset()) {
            (Base::Pointer(_), Some(0)) => format!("*{}", self.base(address.base)),
            (base, Some(0)) => self.base(base),
            _ => self.address(address),
        }
    }

    fn layout(&self, base: Base) -> Option<Layout> {
        match base {
            Base::Global(symbol) if inline_literal(&self.symbols[symbol]).is_some() => None,
            Base::Global(symbol) => self.symbols[symbol].layout(),
            Base::Local(local) => Some(self.function.locals[local].layout),
            Base::Pointer(_) => None,
        }
    }

    fn hint(&self, operand: Operand, ty: Type) -> Hint {
        match operand {
            Operand::Var(var) => Hint::Variable(self.function.type_of(var)),
            Operand::Const(_) if ty.is_float() => Hint::Float,
            Operand::Const(word) => Hint::Integer(ty.integer_value(word)),
        }
    }

    /// The annotation where only the operands' values matter, as in a comparison. There one integer
    /// type is as good as another that they fit.
    fn annotation_for_values<const N: usize>(&self, ty: Type, operands: [Operand; N]) -> String {
        match implied::common_type(&operands.map(|operand| self.hint(operand, ty))) {
            Some(implied) if implied.is_integer() && ty.is_integer() => String::new(),
            implied => annotation(ty.promoted(), implied),
        }
    }
}

fn annotation(ty: Type, implied: Option<Type>) -> String {
    if implied == Some(ty) { String::new() } else { format!(" as {ty}") }
}

/// What follows a pointer that stands for a struct: ` struct(16, 8, integer float)`.
pub(super) fn passing_text(passing: Passing) -> String {
    let (word, shape) = match passing {
        Passing::Value => return String::new(),
        Passing::Aggregate(shape) => ("struct", shape),
        Passing::Result(shape) => ("result", shape),
    };
    let class = |class| match class {
        RegisterClass::Integer => "integer",
        RegisterClass::Float => "float",
    };
    let placement = match shape.placement {
        Placement::Memory => "memory".to_owned(),
        Placement::X87 => "x87".to_owned(),
        Placement::Registers(only, None) => class(only).to_owned(),
        Placement::Registers(first, Some(second)) => format!("{} {}", class(first), class(second)),
    };
    format!(" {word}({}, {}, {placement})", shape.size, shape.align)
}
