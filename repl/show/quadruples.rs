//! Quadruples: each instruction as an operator, two arguments and a result.
//!
//! A jump's result is the number of the quadruple that it goes to. `x = a[i]` is `=[] a i x`, and
//! `a[i] = x` is `[]= x i a`.

use cranelift_entity::SecondaryMap;
use tercet_ir::tac::{
    Access, Address, Base, Block, Call, Callee, Check, CheckKind, Condition, Function, Op, Operand,
    Rvalue, Transfer, Type, UnaryOp, Var,
};
use tercet_ir::text::Printer;

use crate::render::Table;

/// A function's quadruples.
pub(super) struct Quadruples<'a> {
    pub function: &'a Function,
    pub printer: Printer<'a>,
    pub list: Vec<Quadruple>,
    /// The number of each block's first quadruple.
    pub starts: SecondaryMap<Block, usize>,
}

pub(super) struct Quadruple {
    pub op: String,
    pub arguments: [Field; 2],
    pub result: Outcome,
}

pub(super) enum Outcome {
    None,
    Assigns(Var),
    /// Writes the first argument to this object or through this pointer.
    Stores(Field),
    /// Goes to the block, if `keyword` and the comparison that is the operator say so.
    Branches {
        keyword: &'static str,
        target: Block,
    },
    Jumps(Block),
}

/// The text of an argument. Variables are kept apart, because triples rename them.
pub(super) type Field = Vec<Word>;

#[derive(Clone)]
pub(super) enum Word {
    Text(String),
    Variable(Var),
}

impl<'a> Quadruples<'a> {
    pub fn new(function: &'a Function, printer: Printer<'a>) -> Self {
        let mut this = Self { function, printer, list: Vec::new(), starts: SecondaryMap::new() };
        for (position, (id, block)) in function.ordered_blocks().enumerate() {
            this.starts[id] = this.list.len();
            block.instructions.iter().for_each(|instruction| this.instruction(&instruction.op));
            this.transfer(&block.terminator.transfer, function.order.get(position + 1).copied());
        }
        this
    }

    pub fn table(&self) -> Table {
        let spell = |field: &Field| spell(field, |var| self.printer.variable(var));
        let mut table = Table::new(["", "op", "arg1", "arg2", "result"]).align_right([0]);
        for (number, Quadruple { op, arguments, result }) in self.list.iter().enumerate() {
            let (op, result) = match *result {
                Outcome::None => (op.clone(), String::new()),
                Outcome::Assigns(var) => (op.clone(), self.printer.variable(var)),
                Outcome::Stores(ref place) => (op.clone(), spell(place)),
                Outcome::Branches { keyword, target } => {
                    (format!("{keyword} {op}"), format!("({})", self.starts[target]))
                }
                Outcome::Jumps(target) => (op.clone(), format!("({})", self.starts[target])),
            };
            table.row([
                format!("({number})"),
                op,
                spell(&arguments[0]),
                spell(&arguments[1]),
                result,
            ]);
        }
        table
    }

    fn add(&mut self, op: impl Into<String>, first: Field, second: Field, result: Outcome) {
        self.list.push(Quadruple { op: op.into(), arguments: [first, second], result });
    }

    fn instruction(&mut self, op: &Op) {
        match *op {
            Op::Assign { dest, value } => {
                let (op, first, second) = self.rvalue(value, self.function.type_of(dest));
                self.add(op, first, second, Outcome::Assigns(dest));
            }
            Op::Store { access, value } => {
                let (form, base, offset) = self.access(&access);
                let value = self.operand(value, access.ty);
                self.add(format!("{form}="), value, offset, Outcome::Stores(base));
            }
            Op::CopyBytes { to, from, size, .. } => {
                self.add(
                    format!("copy {size}"),
                    self.address(&from),
                    self.address(&to),
                    Outcome::None,
                );
            }
            Op::ClearBytes { to, size } => {
                self.add(format!("clear {size}"), self.address(&to), vec![], Outcome::None);
            }
            Op::Call(ref call) => self.call(call),
            Op::Check(ref check) => self.check(check),
        }
    }

    fn rvalue(&self, value: Rvalue, result: Type) -> (String, Field, Field) {
        match value {
            Rvalue::Copy(operand) => ("=".into(), self.operand(operand, result), vec![]),
            Rvalue::Unary { op, ty, operand } => {
                let name = if op == UnaryOp::Negate { "minus" } else { op.name() };
                (name.into(), self.operand(operand, ty), vec![])
            }
            Rvalue::Binary { op, ty, lhs, rhs } => {
                let rhs_type = if ty == Type::Ptr { Type::I64 } else { ty };
                (op.symbol().into(), self.operand(lhs, ty), self.operand(rhs, rhs_type))
            }
            Rvalue::Compare(condition) => self.condition(condition),
            Rvalue::Convert { from, to, operand } => {
                (format!("({to})"), self.operand(operand, from), vec![])
            }
            Rvalue::Select { condition, if_true, if_false } => {
                let (relation, lhs, rhs) = self.condition(condition);
                let choices =
                    [self.operand(if_true, result), text(" : "), self.operand(if_false, result)];
                ("?".into(), [lhs, text(format!(" {relation} ")), rhs].concat(), choices.concat())
            }
            Rvalue::AddressOf(address) if address.constant_offset() == Some(0) => {
                ("=&".into(), self.base(address.base), vec![])
            }
            Rvalue::AddressOf(address) => {
                ("=&[]".into(), self.base(address.base), self.offset(&address))
            }
            Rvalue::Load(access) => {
                let (form, base, offset) = self.access(&access);
                (format!("={form}"), base, offset)
            }
        }
    }

    fn call(&mut self, call: &Call) {
        for argument in &call.arguments {
            self.add("param", self.operand(argument.value, argument.ty), vec![], Outcome::None);
        }
        let callee = match call.callee {
            Callee::Indirect(pointer) => [text("*"), self.operand(pointer, Type::Ptr)].concat(),
            ref callee => text(self.printer.callee(callee)),
        };
        let result = call.result.map_or(Outcome::None, Outcome::Assigns);
        self.add("call", callee, text(call.arguments.len().to_string()), result);
    }

    fn check(&mut self, Check { kind, operands }: &Check) {
        let [first, second] = operands.map(|operand| self.operand(operand, Type::I64));
        let (what, second) = match kind {
            CheckKind::Index { .. } => ("index".into(), second),
            CheckKind::Divisor { .. } => ("/".into(), second),
            CheckKind::Overflow { op, .. } => (op.symbol().to_owned(), second),
            CheckKind::IsSet { .. } => ("set".into(), vec![]),
            CheckKind::ShiftCount { .. } => ("shift".into(), vec![]),
        };
        self.add(format!("check {what}"), first, second, Outcome::None);
    }

    fn transfer(&mut self, transfer: &Transfer, next: Option<Block>) {
        let fallback = match *transfer {
            Transfer::Jump(target) => target,
            Transfer::Branch { condition, if_true, if_false } => {
                let (keyword, target, fallback) = match next == Some(if_true) {
                    true => ("ifFalse", if_false, if_true),
                    false => ("if", if_true, if_false),
                };
                let (relation, lhs, rhs) = self.condition(condition);
                self.add(relation, lhs, rhs, Outcome::Branches { keyword, target });
                fallback
            }
            Transfer::Switch { ty, value, ref cases, default } => {
                for &(case, target) in cases {
                    let (value, case) = (self.operand(value, ty), self.operand(case.into(), ty));
                    self.add("==", value, case, Outcome::Branches { keyword: "if", target });
                }
                default
            }
            Transfer::Return(value) => {
                let value = value.zip(self.function.result).map(|(it, ty)| self.operand(it, ty));
                return self.add("return", value.unwrap_or_default(), vec![], Outcome::None);
            }
            Transfer::Leave(_) if next.is_none() => return,
            Transfer::Leave(_) => return self.add("leave", vec![], vec![], Outcome::None),
        };
        if next != Some(fallback) {
            self.add("goto", vec![], vec![], Outcome::Jumps(fallback));
        }
    }

    fn condition(&self, Condition { relation, ty, lhs, rhs }: Condition) -> (String, Field, Field) {
        (relation.symbol().into(), self.operand(lhs, ty), self.operand(rhs, ty))
    }

    /// `[]`, `*`, or nothing for a scalar in memory; then the base and the offset.
    fn access(&self, access: &Access) -> (&'static str, Field, Field) {
        let Access { address, .. } = access;
        let base = self.base(address.base);
        match address.base {
            _ if self.printer.access(access).ends_with(']') => ("[]", base, self.offset(address)),
            Base::Pointer(_) => ("*", base, vec![]),
            _ => ("", base, vec![]),
        }
    }

    fn address(&self, address: &Address) -> Field {
        [self.base(address.base), text("["), self.offset(address), text("]")].concat()
    }

    fn base(&self, base: Base) -> Field {
        match base {
            Base::Pointer(pointer) => self.operand(pointer, Type::Ptr),
            _ => text(self.printer.base(base)),
        }
    }

    fn offset(&self, address: &Address) -> Field {
        let whole = self.printer.offset(address);
        let Operand::Var(index) = address.index else { return text(whole) };
        let rest = whole.strip_prefix(&self.printer.variable(index)).unwrap_or_default();
        vec![Word::Variable(index), Word::Text(rest.to_owned())]
    }

    fn operand(&self, operand: Operand, ty: Type) -> Field {
        match operand {
            Operand::Var(var) => vec![Word::Variable(var)],
            Operand::Const(_) => text(self.printer.operand(operand, ty)),
        }
    }
}

pub(super) fn spell(field: &Field, variable: impl Fn(Var) -> String) -> String {
    let word = |word: &Word| match word {
        Word::Text(text) => text.clone(),
        Word::Variable(var) => variable(*var),
    };
    field.iter().map(word).collect()
}

pub(super) fn text(text: impl Into<String>) -> Field {
    vec![Word::Text(text.into())]
}
