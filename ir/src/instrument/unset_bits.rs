//! Lets a program copy unset memory through its variables, yet not use it.
//!
//! The VM faults on any ordinary load of unset bits. That is too strict for `t = a[i]; b[j] = t`,
//! and for a bit-field, whose neighbours are loaded and stored along with it. So such a load takes
//! the bits as they are, and a second variable, `t.unset`, says which of them are unset. That mask
//! follows the value through copies, conversions, shifts, `&` and `|`, and back into memory. Any
//! other use of the value requires the mask to be 0. MemorySanitizer works in the same way.

use cranelift_entity::SecondaryMap;
use hashbrown::HashSet;
use smallvec::{SmallVec, smallvec};

use crate::tac::{
    Address, Argument, BinaryOp, Call, Callee, Condition, Function, Instruction, Intrinsic,
    Location, Op, Operand, Relation, Rvalue, Tracking, Type, UnaryOp, Var, Variable,
};

pub fn carry_through_variables(function: &mut Function) {
    let shadows = choose_shadows(function);
    let mut rewriter = Rewriter {
        function,
        shadows,
        known_set: HashSet::new(),
        code: Vec::new(),
        location: Location::UNKNOWN,
    };
    for parameter in rewriter.function.parameters.clone() {
        rewriter.mark_set(parameter.variable);
    }
    for block in rewriter.function.order.clone() {
        rewriter.known_set.clear();
        for instruction in std::mem::take(&mut rewriter.function.blocks[block].instructions) {
            rewriter.instruction(instruction);
        }
        let terminator = rewriter.function.blocks[block].terminator.clone();
        rewriter.location = terminator.location;
        terminator.transfer.uses().for_each(|var| rewriter.require_set(var));
        rewriter.function.blocks[block].instructions = std::mem::take(&mut rewriter.code);
    }
}

/// The variables that go along with one that may hold unset bits.
#[derive(Clone, Copy)]
struct Shadow {
    bits: Var,
    /// Where the value was loaded from, for the report.
    source: Var,
}

/// The operands whose unset bits pass into the result instead of being used.
fn carried(op: &Op, function: &Function) -> SmallVec<[Var; 2]> {
    let operands: SmallVec<[Operand; 2]> = match *op {
        Op::Store { access, value } if access.ty != Type::F80 => smallvec![value],
        Op::Assign { dest, value } if function.type_of(dest) != Type::F80 => match value {
            Rvalue::Copy(operand) => smallvec![operand],
            Rvalue::Convert { from, to, operand } if !from.is_float() && !to.is_float() => {
                smallvec![operand]
            }
            Rvalue::Binary { op: BinaryOp::And | BinaryOp::Or, lhs, rhs, .. } => {
                smallvec![lhs, rhs]
            }
            // PERF: reading a bit-field shifts a temporary. Hash functions shift their variables,
            // and would spend most of their time on masks.
            Rvalue::Binary { op, lhs: lhs @ Operand::Var(var), rhs, .. }
                if op.is_shift() && lhs != rhs && function.variables[var].name.is_none() =>
            {
                smallvec![lhs]
            }
            _ => smallvec![],
        },
        _ => smallvec![],
    };
    operands.into_iter().filter_map(Operand::var).collect()
}

/// A load gets a shadow if its value may be carried on or kept in a named variable, and so does
/// whatever that value is carried into. Any other load is used at once, and faults by itself.
fn choose_shadows(function: &mut Function) -> SecondaryMap<Var, Option<Shadow>> {
    let mut carried_into: SecondaryMap<Var, Vec<Option<Var>>> = SecondaryMap::new();
    let mut loaded = Vec::new();
    for Instruction { op, .. } in function.instructions() {
        carried(op, function).into_iter().for_each(|var| carried_into[var].push(op.dest()));
        if let Op::Assign { dest, value: Rvalue::Load(access) } = op
            && access.ty != Type::F80
        {
            loaded.push(*dest);
        }
    }
    loaded.retain(|&var| !carried_into[var].is_empty() || function.variables[var].name.is_some());

    let (mut shadows, mut unvisited) = (SecondaryMap::<_, Option<Shadow>>::new(), loaded);
    while let Some(var) = unvisited.pop() {
        if shadows[var].is_none() {
            let Variable { name, ty, .. } = function.variables[var].clone();
            let mut companion = |suffix, ty| {
                let name = name.as_ref().map(|name| format!("{name}.{suffix}").into());
                function.variables.push(Variable { name, ty, declared_at: Location::UNKNOWN })
            };
            let bits = companion("unset", mask_type(ty));
            shadows[var] = Some(Shadow { bits, source: companion("source", Type::Ptr) });
            unvisited.extend(carried_into[var].iter().flatten());
        }
    }
    shadows
}

/// A mask is as wide as its value, and extends to a word in the same way.
fn mask_type(ty: Type) -> Type {
    match ty {
        Type::F32 => Type::U32,
        Type::F64 | Type::F80 | Type::Ptr => Type::U64,
        integer => integer,
    }
}

struct Rewriter<'a> {
    function: &'a mut Function,
    shadows: SecondaryMap<Var, Option<Shadow>>,
    /// The variables that this block has found or made free of unset bits.
    known_set: HashSet<Var>,
    code: Vec<Instruction>,
    location: Location,
}

impl Rewriter<'_> {
    fn instruction(&mut self, Instruction { op, location }: Instruction) {
        self.location = location;
        let carried = carried(&op, self.function);
        let in_addresses = op.addresses().into_iter().flat_map(|address| address.operands());
        let in_addresses = in_addresses.filter_map(|operand| operand.var());
        for var in in_addresses.chain(op.uses().filter(|var| !carried.contains(var))) {
            self.require_set(var);
        }
        let doubtful = carried.iter().find_map(|&var| self.shadow(var.into()));

        match (&op, op.dest().and_then(|dest| self.shadows[dest]), doubtful) {
            (&Op::Assign { dest, value: Rvalue::Load(access) }, Some(shadow), _) => {
                self.assign(shadow.source, Rvalue::AddressOf(access.address));
                let pointer = [(Type::Ptr, shadow.source.into())];
                self.call(Tracking::UnsetBits, &pointer, Some(shadow.bits));
                self.call(Tracking::LoadAsIs, &pointer, Some(dest));
                self.known_set.remove(&dest);
            }
            (&Op::Assign { dest, value }, Some(shadow), Some(first)) => {
                self.carry(value, shadow, first);
                self.push(op);
                self.known_set.remove(&dest);
            }
            (&Op::Store { access, .. }, _, Some(shadow)) => {
                self.push(op);
                self.mark_unset(access.address, mask_type(access.ty), shadow.bits);
            }
            _ => {
                let dest = op.dest();
                self.push(op);
                dest.into_iter().for_each(|dest| self.mark_set(dest));
            }
        }
    }

    /// Computes the shadow of `value`. `first` is that of its first doubtful operand.
    fn carry(&mut self, value: Rvalue, dest: Shadow, first: Shadow) {
        let operand = first.bits.into();
        let mut source = Rvalue::Copy(first.source.into());
        let bits = match value {
            Rvalue::Convert { from, to, .. } => {
                Rvalue::Convert { from: mask_type(from), to: mask_type(to), operand }
            }
            Rvalue::Binary { op, ty, rhs, .. } if op.is_shift() => {
                Rvalue::Binary { op, ty, lhs: operand, rhs }
            }
            Rvalue::Binary { op, ty, lhs, rhs } => match (self.shadow(lhs), self.shadow(rhs)) {
                (Some(left), Some(right)) => {
                    let condition =
                        Condition { relation: Relation::Ne, ty, lhs: operand, rhs: Operand::ZERO };
                    let (if_true, if_false) = (left.source.into(), right.source.into());
                    source = Rvalue::Select { condition, if_true, if_false };
                    let both = Rvalue::Binary {
                        op: BinaryOp::And,
                        ty,
                        lhs: operand,
                        rhs: right.bits.into(),
                    };
                    let parts =
                        [self.surviving(op, ty, left, rhs), self.surviving(op, ty, right, lhs)];
                    parts.into_iter().fold(both, |so_far, part| {
                        let (lhs, rhs) = (self.temporary(ty, so_far), self.temporary(ty, part));
                        Rvalue::Binary { op: BinaryOp::Or, ty, lhs, rhs }
                    })
                }
                (Some(_), None) => self.surviving(op, ty, first, rhs),
                (None, _) => self.surviving(op, ty, first, lhs),
            },
            _ => Rvalue::Copy(operand),
        };
        self.assign(dest.source, source);
        self.assign(dest.bits, bits);
    }

    /// The unset bits of one operand that the other does not decide, as 0 does in `&` and 1 in `|`.
    fn surviving(&mut self, op: BinaryOp, ty: Type, shadow: Shadow, other: Operand) -> Rvalue {
        let rhs = match op {
            BinaryOp::And => other,
            _ => self.temporary(ty, Rvalue::Unary { op: UnaryOp::Complement, ty, operand: other }),
        };
        Rvalue::Binary { op: BinaryOp::And, ty, lhs: shadow.bits.into(), rhs }
    }

    /// The shadow of an operand that may hold unset bits here.
    fn shadow(&self, operand: Operand) -> Option<Shadow> {
        self.shadows[operand.var().filter(|var| !self.known_set.contains(var))?]
    }

    fn require_set(&mut self, var: Var) {
        if let Some(Shadow { bits, source }) = self.shadow(var.into()) {
            let arguments =
                [(self.function.type_of(bits), bits.into()), (Type::Ptr, source.into())];
            self.call(Tracking::RequireSet, &arguments, None);
            self.known_set.insert(var);
        }
    }

    fn mark_set(&mut self, var: Var) {
        if let Some(shadow) = self.shadows[var] {
            self.assign(shadow.bits, Rvalue::Copy(Operand::ZERO));
            self.known_set.insert(var);
        }
    }

    fn mark_unset(&mut self, address: Address, ty: Type, bits: Var) {
        let pointer = self.temporary(Type::Ptr, Rvalue::AddressOf(address));
        self.call(Tracking::MarkUnset, &[(Type::Ptr, pointer), (ty, bits.into())], None);
    }

    fn call(&mut self, tracking: Tracking, arguments: &[(Type, Operand)], result: Option<Var>) {
        let arguments = arguments.iter().map(|&(ty, value)| Argument::value(ty, value)).collect();
        let callee = Callee::Intrinsic(Intrinsic::Tracking(tracking));
        self.push(Op::Call(Box::new(Call { result, callee, arguments, variadic: false })));
    }

    fn temporary(&mut self, ty: Type, value: Rvalue) -> Operand {
        let temporary = self.function.new_temporary(ty);
        self.assign(temporary, value);
        temporary.into()
    }

    fn assign(&mut self, dest: Var, value: Rvalue) {
        self.push(Op::Assign { dest, value });
    }

    fn push(&mut self, op: Op) {
        self.code.push(Instruction { op, location: self.location });
    }
}
