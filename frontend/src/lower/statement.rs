//! Statements: the flow of control, and the lifetime of variable-length arrays.
//!
//! ```text
//! if (E) S1 else S2          while (E) S              for (; E1; E2) S
//!
//!     ifFalse E goto L1      L1: ifFalse E goto L2    L1: ifFalse E1 goto L3
//!     S1                         S                        S
//!     goto L2                    goto L1              L2: E2
//! L1: S2                     L2:                          goto L1
//! L2:                                                 L3:
//! ```
//!
//! A variable-length array takes a mark of the stack's height before its memory. Every way out of
//! its scope goes back to that mark, so one that is declared in a loop does not pile up.

use hashbrown::HashMap;
use tercet_ir::tac::{
    self, Argument, Base, BinaryOp, Block, Call, Callee, Condition, Intrinsic, Operand, Relation,
    Transfer, Word,
};

use super::builder::Step;
use super::call::intrinsic;
use super::function::Lowerer;
use super::unset::Action;
use crate::typed::{Case, ExprId, Initializer, LabelId, StmtId, StmtKind, SymbolId};

/// A `case low ... high` with more values than this is tested with a comparison.
const MOST_VALUES_OF_A_LISTED_RANGE: u64 = 256;

/// Where jumps can go from the statement that is being translated.
#[derive(Default)]
pub(super) struct Jumps {
    breaks: Vec<Target>,
    continues: Vec<Target>,
    labels: HashMap<LabelId, Target>,
    /// One for each variable-length array in scope, the outermost first.
    stack_marks: Vec<Operand>,
    /// Each `goto`, with the marks in scope there. What it releases depends on its label, which
    /// may come later.
    gotos: Vec<(Block, LabelId, Vec<Operand>)>,
}

#[derive(Clone, Copy)]
struct Target {
    block: Block,
    /// How many variable-length arrays are in scope there.
    arrays: usize,
}

impl Lowerer<'_, '_> {
    pub fn statement(&mut self, id: StmtId) {
        let statement = &self.program[id];
        self.at(statement.span, |this| match statement.kind {
            StmtKind::Empty => {}
            StmtKind::Expression(expression) => this.effect(expression),
            StmtKind::Declare(symbol, ref initializer) => {
                this.declare(symbol, initializer.as_deref())
            }
            StmtKind::Block(..) => this.block_then(id, |_| ()),
            StmtKind::If { condition, then, otherwise } => {
                let otherwise = otherwise.map(|it| move |this: &mut Self| this.statement(it));
                this.choose(condition, |this| this.statement(then), otherwise);
            }
            StmtKind::While { condition, body } => this.loop_statement(Some(condition), None, body),
            StmtKind::For { condition, step, body } => this.loop_statement(condition, step, body),
            StmtKind::DoWhile { body, condition } => this.do_while(body, condition),
            StmtKind::Switch { value, ref cases, default, body } => {
                this.switch(value, cases, default, body);
            }
            StmtKind::Labeled(label, statement) => {
                let block = this.label(label);
                this.jumps.labels.insert(label, this.target(block));
                this.code.start(block);
                this.statement(statement);
            }
            StmtKind::Goto(label) => {
                let block = this.goto(label);
                this.code.drafts[block].is_written_jump = true;
            }
            StmtKind::ComputedGoto(address) => this.computed_goto(address),
            StmtKind::Break => this.leave_for(this.jumps.breaks.last().copied()),
            StmtKind::Continue => this.leave_for(this.jumps.continues.last().copied()),
            StmtKind::Return(value) => this.return_statement(value),
        });
    }

    /// Translates a block, and then `finish` while the block's variables still live.
    pub fn block_then<T>(&mut self, block: StmtId, finish: impl FnOnce(&mut Self) -> T) -> T {
        let outer_arrays = self.jumps.stack_marks.len();
        match &self.program[block].kind {
            StmtKind::Block(_, statements) => statements.iter().for_each(|&it| self.statement(it)),
            _ => self.statement(block),
        }
        let result = finish(self);
        self.release_arrays_after(outer_arrays);
        self.jumps.stack_marks.truncate(outer_arrays);
        result
    }

    /// Makes each `goto` release the arrays whose scope it leaves. It cannot enter the scope of one.
    pub fn finish_gotos(&mut self) {
        for (block, label, marks) in &self.jumps.gotos {
            if let Some(&mark) = marks.get(self.jumps.labels[label].arrays) {
                let draft = &mut self.code.drafts[*block];
                draft.steps.push((Step::Instruction(release(mark)), draft.span));
            }
        }
    }

    fn declare(&mut self, id: SymbolId, initializer: Option<&Initializer>) {
        let home = self.home(id);
        let symbol = &self.program[id];
        if self.types.is_variable_length(symbol.ty)
            && let Base::Pointer(Operand::Var(pointer)) = home.memory().address.base
        {
            let mark = self.code.function.new_temporary(tac::Type::U64);
            self.code.emit(intrinsic(Intrinsic::StackMark, vec![], Some(mark)));
            self.jumps.stack_marks.push(mark.into());
            let size = self.size_in_bytes(symbol.ty);
            let size = self.convert(size, tac::Type::I64, tac::Type::U64, None);
            self.allocate_on_stack(symbol.name.clone(), size, Some(pointer));
        }
        if initializer.is_none() {
            self.watch_across_jumps(id);
        }
        self.note(id, Action::Declare);
        if let Some(initializer) = initializer {
            self.initialize(home, symbol.ty, initializer);
            self.note(id, Action::Set);
        }
    }

    fn loop_statement(&mut self, condition: Option<ExprId>, step: Option<ExprId>, body: StmtId) {
        let [test, start, next, end] = [(); 4].map(|()| self.code.new_block());
        self.code.start(test);
        if let Some(condition) = condition {
            self.branch(condition, start, end);
        }
        self.code.start(start);
        self.loop_body(body, next, end);
        if let Some(step) = step {
            self.effect(step);
        }
        self.code.terminate(Transfer::Jump(test));
        self.code.start(end);
    }

    fn do_while(&mut self, body: StmtId, condition: ExprId) {
        let [start, next, end] = [(); 3].map(|()| self.code.new_block());
        self.code.start(start);
        self.loop_body(body, next, end);
        self.branch(condition, start, end);
        self.code.start(end);
    }

    /// Translates the body of a loop, and goes on in `next`.
    fn loop_body(&mut self, body: StmtId, next: Block, end: Block) {
        self.jumps.continues.push(self.target(next));
        self.breakable(body, end);
        self.jumps.continues.pop();
        self.code.start(next);
    }

    fn breakable(&mut self, body: StmtId, end: Block) {
        self.jumps.breaks.push(self.target(end));
        self.block_then(body, |_| ());
        self.jumps.breaks.pop();
    }

    fn switch(&mut self, value: ExprId, cases: &[Case], default: Option<LabelId>, body: StmtId) {
        let ty = self.scalar(self.program[value].ty);
        let value = self.value(value);
        let end = self.code.new_block();
        let default = default.map_or(end, |label| self.label(label));
        let mut listed = Vec::with_capacity(cases.len());
        for case in cases {
            let target = self.label(case.label);
            let extent = case.high.wrapping_sub(case.low) as u64;
            if extent < MOST_VALUES_OF_A_LISTED_RANGE {
                let word = |step| Word((case.low as u64).wrapping_add(step));
                listed.extend((0..=extent).map(|step| (word(step), target)));
            } else {
                self.jump_if_within(value, ty, case, target);
            }
        }
        self.code.terminate(Transfer::Switch { ty, value, cases: listed, default });
        self.breakable(body, end);
        self.code.start(end);
    }

    /// `if ((unsigned) (value - low) <= high - low) goto target;`
    fn jump_if_within(&mut self, value: Operand, ty: tac::Type, case: &Case, target: Block) {
        let unsigned = tac::Type::U64;
        let value = self.convert(value, ty, unsigned, None);
        let lhs = self.fold(BinaryOp::Sub, unsigned, value, Operand::int(case.low));
        let rhs = Operand::int(case.high.wrapping_sub(case.low));
        let condition = Condition { relation: Relation::Le, ty: unsigned, lhs, rhs };
        let otherwise = self.code.new_block();
        self.code.terminate(Transfer::Branch { condition, if_true: target, if_false: otherwise });
        self.code.start(otherwise);
    }

    fn goto(&mut self, label: LabelId) -> Block {
        let target = self.label(label);
        let block = self.code.terminate(Transfer::Jump(target));
        self.jumps.gotos.push((block, label, self.jumps.stack_marks.clone()));
        block
    }

    /// The address of a label is a small number, so `goto *address` is a switch. Any other address
    /// is called, and faults as a bad function pointer does.
    fn computed_goto(&mut self, address: ExprId) {
        let (labels, ty) = (&self.definition.addressed_labels, tac::Type::I64);
        let pointer = self.value(address);
        let value = self.convert(pointer, tac::Type::Ptr, ty, None);
        let cases: Vec<_> = labels
            .iter()
            .map(|label| (Word::from_i64(label.address()), self.code.new_block()))
            .collect();
        let default = self.code.new_block();
        self.code.terminate(Transfer::Switch { ty, value, cases: cases.clone(), default });
        for (&label, (_, block)) in labels.iter().zip(cases) {
            self.code.start(block);
            self.goto(label);
        }
        self.code.start(default);
        let callee = Callee::Indirect(pointer);
        let call = Call { result: None, callee, arguments: vec![], variadic: false };
        self.code.emit(tac::Op::Call(Box::new(call)));
        self.return_statement(None);
    }

    fn leave_for(&mut self, target: Option<Target>) {
        let target = target.expect("the checker allows `break` and `continue` only in a body");
        self.release_arrays_after(target.arrays);
        let block = self.code.terminate(Transfer::Jump(target.block));
        self.code.drafts[block].is_written_jump = true;
    }

    fn release_arrays_after(&mut self, kept: usize) {
        if let Some(&mark) = self.jumps.stack_marks.get(kept) {
            self.code.emit(release(mark));
        }
    }

    fn label(&mut self, label: LabelId) -> Block {
        let new_target = || Target { block: self.code.new_block(), arrays: 0 };
        self.jumps.labels.entry(label).or_insert_with(new_target).block
    }

    fn target(&self, block: Block) -> Target {
        Target { block, arrays: self.jumps.stack_marks.len() }
    }
}

fn release(mark: Operand) -> tac::Op {
    intrinsic(Intrinsic::StackRelease, vec![Argument::value(tac::Type::U64, mark)], None)
}
