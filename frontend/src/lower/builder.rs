//! Collects a function's instructions into blocks.
//!
//! Code is appended to the *current* block. A jump closes that block, and code that follows it with
//! no label opens a new one, which nothing reaches and which `tidy` removes.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use tercet_ir::tac::{
    self, Block, Check, CheckKind, Instruction, Location, Op, Operand, Rvalue, Terminator,
    Transfer, Var,
};

use super::unset::Event;
use crate::source::Span;

pub(super) struct Builder {
    /// All but the blocks, which are drafts until [`Builder::finish`].
    pub function: tac::Function,
    pub drafts: PrimaryMap<Block, Draft>,
    /// The source text that is being translated.
    pub span: Span,
    current: Option<Block>,
    /// Counts instructions, so that a [`Mark`] can tell what has happened since it was made.
    clock: u32,
    assigned_at: SecondaryMap<Var, u32>,
    memory_written_at: u32,
}

pub(super) struct Draft {
    pub steps: Vec<(Step, Span)>,
    pub transfer: Transfer,
    pub span: Span,
    /// The transfer is a `goto`, `break` or `continue`: a line that a user can stop at.
    pub is_written_jump: bool,
}

pub(super) enum Step {
    Instruction(Op),
    /// A note for the analysis of unset variables, which may turn it into an instruction.
    Event(Event),
}

/// A point in the code, at which an instruction can still be inserted. An insertion moves the
/// points after it, so marks must be used from the latest to the earliest.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    block: Block,
    position: usize,
    clock: u32,
}

impl Builder {
    pub fn new(symbol: tac::Symbol, span: Span) -> Builder {
        let mut builder = Builder {
            function: tac::Function::new(symbol),
            drafts: PrimaryMap::new(),
            span,
            current: None,
            clock: 0,
            assigned_at: SecondaryMap::new(),
            memory_written_at: 0,
        };
        builder.current_block();
        builder
    }

    pub fn finish(mut self, mut locate: impl FnMut(Span) -> Location) -> tac::Function {
        let mut written_jumps = SecondaryMap::new();
        for (block, draft) in self.drafts {
            written_jumps[block] = draft.is_written_jump;
            let instructions = draft.steps.into_iter().filter_map(|(step, span)| match step {
                Step::Instruction(op) => Some(Instruction { op, location: locate(span) }),
                Step::Event(_) => None,
            });
            let instructions = instructions.collect();
            let terminator = Terminator { transfer: draft.transfer, location: locate(draft.span) };
            self.function.blocks.push(tac::BasicBlock { phis: vec![], instructions, terminator });
        }
        super::tidy::tidy(&mut self.function, &written_jumps);
        self.function
    }

    /// Makes a block that code can jump to before it is [started](Self::start).
    pub fn new_block(&mut self) -> Block {
        let (transfer, span) = (Transfer::Return(None), self.span);
        self.drafts.push(Draft { steps: Vec::new(), transfer, span, is_written_jump: false })
    }

    /// Goes on in `block`. The code so far falls into it.
    pub fn start(&mut self, block: Block) {
        self.continue_at(block);
        self.function.order.push(block);
        self.current = Some(block);
    }

    /// Adds a jump that the source only implies. It belongs to the line of the code before it.
    pub fn continue_at(&mut self, target: Block) {
        if let Some(block) = self.current.take() {
            let draft = &mut self.drafts[block];
            draft.span = draft.steps.last().map_or(self.span, |&(_, span)| span);
            draft.transfer = Transfer::Jump(target);
        }
    }

    /// Closes the current block, and returns it.
    pub fn terminate(&mut self, transfer: Transfer) -> Block {
        let block = self.current_block();
        (self.drafts[block].transfer, self.drafts[block].span) = (transfer, self.span);
        self.current = None;
        block
    }

    pub fn emit(&mut self, op: Op) {
        self.clock += 1;
        if let Some(dest) = op.dest() {
            self.assigned_at[dest] = self.clock;
        }
        if !matches!(op, Op::Assign { .. } | Op::Check(_)) {
            self.memory_written_at = self.clock;
        }
        self.push(Step::Instruction(op));
    }

    pub fn note(&mut self, event: Event) {
        self.push(Step::Event(event));
    }

    pub fn check(&mut self, kind: CheckKind, operands: [Operand; 2]) {
        self.emit(Op::Check(Check { kind, operands }));
    }

    /// `dest = value`, unless the value is there already.
    pub fn copy(&mut self, dest: Var, value: Operand) {
        if value != Operand::Var(dest) {
            self.emit(Op::Assign { dest, value: Rvalue::Copy(value) });
        }
    }

    /// Computes `value`, of type `ty`, into `wish` or a temporary.
    pub fn compute(&mut self, ty: tac::Type, value: Rvalue, wish: Option<Var>) -> Operand {
        let dest = self.destination(ty, wish);
        self.emit(Op::Assign { dest, value });
        dest.into()
    }

    /// The variable that is wished for, if it has the type `ty`, or else a new temporary.
    pub fn destination(&mut self, ty: tac::Type, wish: Option<Var>) -> Var {
        let wish = wish.filter(|&var| self.function.type_of(var) == ty);
        wish.unwrap_or_else(|| self.function.new_temporary(ty))
    }

    pub fn mark(&mut self) -> Mark {
        let block = self.current_block();
        Mark { block, position: self.drafts[block].steps.len(), clock: self.clock }
    }

    /// The value that `operand` had at `mark`.
    ///
    /// A variable stands for itself as an operand, which is wrong if it is assigned before the
    /// operand is used, as in `f(i, i++)`. Only then is a copy made, back where it was read.
    pub fn value_at(&mut self, mark: Mark, operand: Operand) -> Operand {
        let changed = operand.var().filter(|&var| self.assigned_at[var] > mark.clock);
        let Some(var) = changed else { return operand };
        let dest = self.function.new_temporary(self.function.type_of(var));
        self.insert(mark, Op::Assign { dest, value: Rvalue::Copy(operand) });
        dest.into()
    }

    /// The place that `address` meant at `mark`.
    pub fn address_at(&mut self, mark: Mark, mut address: tac::Address) -> tac::Address {
        for operand in address.operands_mut() {
            *operand = self.value_at(mark, *operand);
        }
        address
    }

    pub fn has_written_memory_since(&self, mark: Mark) -> bool {
        self.memory_written_at > mark.clock
    }

    pub fn insert(&mut self, mark: Mark, op: Op) {
        self.drafts[mark.block].steps.insert(mark.position, (Step::Instruction(op), self.span));
    }

    fn push(&mut self, step: Step) {
        let block = self.current_block();
        self.drafts[block].steps.push((step, self.span));
    }

    fn current_block(&mut self) -> Block {
        self.current.unwrap_or_else(|| {
            let block = self.new_block();
            self.start(block);
            block
        })
    }
}
