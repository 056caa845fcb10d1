//! The meaning of TAC, as plainly as it can be written, for judging the optimizer by.

use cranelift_entity::{EntityRef, SecondaryMap};
use tercet_ir::tac::{
    Address, Base, Callee, Condition, Definition, FRESH_BYTE, Function, Module, Op, Operand,
    Rvalue, Transfer, Var, Word, eval,
};

const MAX_STEPS: u32 = 20_000;

/// A pointer is the number of its object above an offset that starts here.
const START: u64 = 1 << 39;

/// What a run can be seen to do. A call to an imported function outputs its arguments.
#[derive(Debug, PartialEq, Eq)]
pub struct Trace {
    pub output: Vec<Word>,
    pub end: Result<Word, Stop>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Stop {
    BadLoad { line: u32 },
    OtherFault { line: u32 },
    OutOfSteps,
}

pub fn run(module: &Module, arguments: &[Word]) -> Trace {
    let objects = module.symbols.values().map(|symbol| match &symbol.definition {
        Definition::Data(data) => data
            .bytes
            .iter()
            .copied()
            .chain(std::iter::repeat(0))
            .take(data.layout.size as usize)
            .collect(),
        _ => Vec::new(),
    });
    let mut machine = Machine { module, objects: objects.collect(), output: Vec::new(), steps: 0 };
    let end = machine.call(module.function(module.find("main").unwrap()).unwrap(), arguments);
    Trace { output: machine.output, end }
}

struct Machine<'a> {
    module: &'a Module,
    objects: Vec<Vec<u8>>,
    output: Vec<Word>,
    steps: u32,
}

struct Frame {
    values: SecondaryMap<Var, Word>,
    first_local: usize,
}

impl Frame {
    fn get(&self, operand: Operand) -> Word {
        operand.constant().unwrap_or_else(|| self.values[operand.var().unwrap()])
    }

    fn holds(&self, test: Condition) -> bool {
        eval::compare(test.relation, test.ty, self.get(test.lhs), self.get(test.rhs))
    }

    fn pointer(&self, address: &Address) -> Word {
        let object = |number: usize| (number as u64 + 1) << 40 | START;
        let base = match address.base {
            Base::Global(symbol) => object(symbol.index()),
            Base::Local(local) => object(self.first_local + local.index()),
            Base::Pointer(pointer) => self.get(pointer).0,
        };
        let scaled = self.get(address.index).0.wrapping_mul(address.scale.into());
        Word(base.wrapping_add(scaled).wrapping_add_signed(address.displacement))
    }
}

impl Machine<'_> {
    fn call(&mut self, function: &Function, arguments: &[Word]) -> Result<Word, Stop> {
        let mut frame = Frame { values: SecondaryMap::new(), first_local: self.objects.len() };
        self.objects
            .extend(function.locals.values().map(|l| vec![FRESH_BYTE; l.layout.size as usize]));
        for (parameter, &argument) in function.parameters.iter().zip(arguments) {
            frame.values[parameter.variable] = argument;
        }
        let mut block = function.entry();
        loop {
            self.steps += 1;
            if self.steps > MAX_STEPS {
                return Err(Stop::OutOfSteps);
            }
            for instruction in &function.blocks[block].instructions {
                let result = self.execute(&instruction.op, &frame, instruction.location.line)?;
                instruction.op.dest().into_iter().for_each(|dest| frame.values[dest] = result);
            }
            block =
                match &function.blocks[block].terminator.transfer {
                    &Transfer::Jump(target) => target,
                    &Transfer::Branch { condition, if_true, if_false } => {
                        if frame.holds(condition) { if_true } else { if_false }
                    }
                    Transfer::Switch { value, cases, default, .. } => cases
                        .iter()
                        .find(|case| case.0 == frame.get(*value))
                        .map_or(*default, |case| case.1),
                    Transfer::Return(value) => {
                        self.objects[frame.first_local..].iter_mut().for_each(Vec::clear);
                        return Ok(value.map_or(Word::ZERO, |value| frame.get(value)));
                    }
                    Transfer::Leave(outputs) => {
                        self.output.extend(outputs.iter().map(|output| frame.get(output.value)));
                        return Ok(Word::ZERO);
                    }
                };
        }
    }

    fn bytes(&mut self, pointer: Word, size: u32) -> Option<&mut [u8]> {
        let object = self.objects.get_mut(((pointer.0 >> 40) as usize).checked_sub(1)?)?;
        let offset = (pointer.0 % (2 * START)).checked_sub(START)? as usize;
        object.get_mut(offset..offset + size as usize)
    }

    fn execute(&mut self, op: &Op, frame: &Frame, line: u32) -> Result<Word, Stop> {
        let fault = || Stop::OtherFault { line };
        match op {
            Op::Assign { value, .. } => return self.evaluate(*value, frame, line),
            Op::Store { access, value } => {
                let bytes = self
                    .bytes(frame.pointer(&access.address), access.ty.size())
                    .ok_or_else(fault)?;
                frame.get(*value).write(access.ty, bytes);
            }
            Op::CopyBytes { to, from, size, .. } => {
                let bytes = self.bytes(frame.pointer(from), *size).ok_or_else(fault)?.to_vec();
                self.bytes(frame.pointer(to), *size).ok_or_else(fault)?.copy_from_slice(&bytes);
            }
            Op::ClearBytes { to, size } => {
                self.bytes(frame.pointer(to), *size).ok_or_else(fault)?.fill(0)
            }
            Op::Check(check) => {
                let [first, second] = check.operands.map(|operand| frame.get(operand));
                check.kind.test(first, second).map_err(|_| fault())?;
            }
            Op::Call(call) => {
                let arguments = Vec::from_iter(call.arguments.iter().map(|a| frame.get(a.value)));
                let Callee::Direct(symbol) = call.callee else {
                    panic!("only direct calls are made")
                };
                match self.module.function(symbol) {
                    Some(callee) => return self.call(callee, &arguments),
                    None => self.output.extend(arguments),
                }
            }
        }
        Ok(Word::ZERO)
    }

    fn evaluate(&mut self, value: Rvalue, frame: &Frame, line: u32) -> Result<Word, Stop> {
        Ok(match value {
            Rvalue::Copy(operand) => frame.get(operand),
            Rvalue::Unary { op, ty, operand } => eval::unary(op, ty, frame.get(operand)),
            Rvalue::Binary { op, ty, lhs, rhs } => {
                eval::binary(op, ty, frame.get(lhs), frame.get(rhs))
                    .ok_or(Stop::OtherFault { line })?
            }
            Rvalue::Compare(test) => Word(frame.holds(test).into()),
            Rvalue::Convert { from, to, operand } => eval::convert(from, to, frame.get(operand)),
            Rvalue::Select { condition, if_true, if_false } => {
                frame.get(if frame.holds(condition) { if_true } else { if_false })
            }
            Rvalue::AddressOf(address) => frame.pointer(&address),
            Rvalue::Load(access) => {
                let bytes = self.bytes(frame.pointer(&access.address), access.ty.size());
                Word::read(access.ty, bytes.ok_or(Stop::BadLoad { line })?)
            }
        })
    }
}
