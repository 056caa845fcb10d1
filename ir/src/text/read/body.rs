//! Builds a function: cuts its lines into basic blocks. A block starts at a label that something
//! names, and after every jump.

use hashbrown::{HashMap, HashSet};

use super::module::Globals;
use super::scope::Binding;
use super::syntax::{Atom, FunctionText, Identifier, Line, Statement, Typed};
use super::{Parsed, Position, values};
use crate::tac::{
    Argument, Block, Function, Instruction, Location, Name, Op, Operand, Output, Parameter, Phi,
    Rvalue, Symbol, Terminator, Transfer, Type, Var,
};
use crate::text::implied;

pub(super) fn build_function(
    globals: &mut Globals,
    symbol: Symbol,
    text: &FunctionText,
) -> Parsed<Function> {
    let location = globals.module.symbols[symbol].location;
    let FunctionText { variadic, result, is_ssa, calls_setjmp, never_inline, .. } = *text;
    let function =
        Function { variadic, result, is_ssa, calls_setjmp, never_inline, ..Function::new(symbol) };
    let mut builder = Builder::new(globals, function);
    for (name, ty, passing) in &text.parameters {
        let variable = builder.declare_variable(name, *ty, Some(location))?;
        builder.function.parameters.push(Parameter { variable, passing: *passing });
    }
    builder.declare_names(&text.lines)?;
    builder.build_blocks(&text.lines, &[])?;
    if builder.can_reach_next_line() {
        builder.position = text.end;
        builder.location = builder.globals.location(None, text.end);
        if let Some(ty) = result {
            return Err(text.end.error(format!("the function ends without returning its {ty}")));
        }
        builder.close(Transfer::Return(None))?;
    }
    Ok(builder.function)
}

pub(super) struct Builder<'a> {
    pub globals: &'a mut Globals,
    pub function: Function,
    /// The `param`s that no call has taken yet.
    pub waiting_arguments: Vec<Argument>,
    /// Where the line in hand is, in the text and in the source.
    pub position: Position,
    pub location: Location,
    /// What `return` does in a sheet, whose every way out must leave the same variables.
    pub sheet_exit: Option<Transfer>,
    pub bindings: HashMap<Name, Binding>,
    labels: HashMap<Name, Block>,
    flow: Flow,
}

/// How control reaches the next line.
#[derive(Clone, Copy)]
enum Flow {
    Start,
    Inside(Block),
    /// The block ends in a branch that falls through when its condition has this value.
    AfterBranch(Block, bool),
    Unreachable,
}

impl<'a> Builder<'a> {
    pub fn new(globals: &'a mut Globals, function: Function) -> Builder<'a> {
        Builder {
            globals,
            function,
            waiting_arguments: Vec::new(),
            position: Position::default(),
            location: Location::UNKNOWN,
            sheet_exit: None,
            bindings: HashMap::new(),
            labels: HashMap::new(),
            flow: Flow::Start,
        }
    }

    /// Builds the code. The labels in `exits` stand after the last line.
    pub fn build_blocks(&mut self, lines: &[Line], exits: &[&Identifier]) -> Parsed<()> {
        let jumped_to: HashSet<&Name> = lines
            .iter()
            .flat_map(|line| line.statement.targets())
            .map(|label| &label.name)
            .collect();
        let written = lines.iter().filter_map(|line| match &line.statement {
            Statement::Label(label) => Some(label),
            _ => None,
        });
        let mut seen = HashSet::new();
        for Identifier { name, position } in written.chain(exits.iter().copied()) {
            if !seen.insert(name) {
                return Err(position.error(format!("two lines are labelled `{name}`")));
            }
            if jumped_to.contains(name) || self.sheet_exit.is_none() && name.parse::<u64>().is_err()
            {
                let block = self.new_block();
                self.labels.insert(name.clone(), block);
            }
        }
        for line in lines {
            self.position = line.position;
            self.location = self.globals.location(line.stated_location, line.position);
            match &line.statement {
                Statement::Label(label) => {
                    self.place_label(label, jumped_to.contains(&label.name))?
                }
                statement => self.statement(statement)?,
            }
        }
        exits.iter().try_for_each(|label| self.place_label(label, true))
    }

    pub fn emit(&mut self, op: Op) {
        if let Some(dest) = op.dest() {
            self.save_if_waiting(dest);
        }
        let block = self.current_block();
        self.function.blocks[block].instructions.push(Instruction { op, location: self.location });
    }

    pub fn can_reach_next_line(&self) -> bool {
        !matches!(self.flow, Flow::Unreachable)
    }

    /// Ends the current block.
    pub fn close(&mut self, transfer: Transfer) -> Parsed<Block> {
        if !self.waiting_arguments.is_empty() {
            return Err(self.position.error("a `param` before this point is passed to no call"));
        }
        let block = self.current_block();
        self.function.blocks[block].terminator = Terminator { transfer, location: self.location };
        self.flow = Flow::Unreachable;
        Ok(block)
    }

    fn statement(&mut self, statement: &Statement) -> Parsed<()> {
        let op = match statement {
            Statement::Assign { target, value } => return self.assignment(target, value),
            Statement::Call(call) => return self.call(None, call),
            Statement::Phi { dest, incoming } => return self.phi(dest, incoming),
            Statement::Param(Typed { atom, ty }, passing) => {
                let argument = self.argument(atom, *ty, *passing)?;
                self.waiting_arguments.push(argument);
                return Ok(());
            }
            Statement::CopyBytes { to, from, size, volatile } => Op::CopyBytes {
                from: self.address(from)?,
                to: self.address(to)?,
                size: *size,
                volatile: *volatile,
            },
            Statement::ClearBytes { to, size } => {
                Op::ClearBytes { to: self.address(to)?, size: *size }
            }
            Statement::Check(check) => Op::Check(self.check(check)?),
            Statement::Live(_) if self.sheet_exit.is_none() => {
                return Err(self
                    .position
                    .error("`live` is for code outside any function; use `leave` here"));
            }
            _ => return self.transfer(statement),
        };
        self.emit(op);
        Ok(())
    }

    fn transfer(&mut self, statement: &Statement) -> Parsed<()> {
        let transfer = match statement {
            Statement::Goto(target) => match (self.flow, self.label(target)?) {
                // A sheet keeps the `goto` as a block, because its reader counts leaders.
                (Flow::AfterBranch(..), target) if self.sheet_exit.is_none() => {
                    return self.lead_to(target);
                }
                (_, target) => Transfer::Jump(target),
            },
            Statement::If { condition, jumps_if, target } => {
                let (condition, target) = (self.condition(condition)?, self.label(target)?);
                let block =
                    self.close(Transfer::Branch { condition, if_true: target, if_false: target })?;
                self.flow = Flow::AfterBranch(block, !jumps_if);
                return Ok(());
            }
            Statement::Switch { value, cases, default } => {
                let atoms = cases.iter().map(|(case, _)| case).chain([value]);
                let ty = self.common_type(atoms, value.position)?;
                let cases = cases
                    .iter()
                    .map(|(case, target)| Ok((values::constant(case, ty)?, self.label(target)?)))
                    .collect::<Parsed<_>>()?;
                Transfer::Switch {
                    ty,
                    value: self.operand(value, ty)?,
                    cases,
                    default: self.label(default)?,
                }
            }
            Statement::Return(Some(value)) => Transfer::Return(Some(
                self.operand(value, self.function.result.unwrap_or(Type::I64))?,
            )),
            Statement::Return(None) => self.sheet_exit.clone().unwrap_or(Transfer::Return(None)),
            Statement::Leave(outputs) => Transfer::Leave(
                outputs
                    .iter()
                    .map(|(name, value)| self.output(name, value.as_ref()))
                    .collect::<Parsed<_>>()?,
            ),
            _ => return Ok(()),
        };
        self.close(transfer).map(drop)
    }

    fn output(&mut self, name: &Identifier, value: Option<&Typed>) -> Parsed<Output> {
        let itself = Typed { atom: name.clone().into(), ty: None };
        let Typed { atom, ty } = value.unwrap_or(&itself);
        let ty = ty.unwrap_or_else(|| implied::own_type(self.hint(atom)));
        Ok(Output { name: name.name.clone(), ty, value: self.operand(atom, ty)? })
    }

    fn phi(&mut self, dest: &Identifier, incoming: &[(Identifier, Atom)]) -> Parsed<()> {
        let not_a_variable = || dest.position.error("a φ assigns a variable, not an object");
        let dest = self.variable(&dest.clone().into()).ok_or_else(not_a_variable)?;
        let ty = self.function.type_of(dest);
        let incoming = incoming
            .iter()
            .map(|(label, value)| Ok((self.label(label)?, self.operand(value, ty)?)))
            .collect::<Parsed<_>>()?;
        let block = self.current_block();
        let block = &mut self.function.blocks[block];
        if !block.instructions.is_empty() {
            return Err(self
                .position
                .error("a φ stands first in its block, and merges only variables and numbers"));
        }
        block.phis.push(Phi { dest, incoming });
        self.function.is_ssa = true;
        Ok(())
    }

    /// `param x` passes the value that `x` has there, even if `x` is assigned before the call.
    fn save_if_waiting(&mut self, var: Var) {
        let value = Operand::Var(var);
        if self.waiting_arguments.iter().any(|argument| argument.value == value) {
            let dest = self.function.new_temporary(self.function.type_of(var));
            self.emit(Op::Assign { dest, value: Rvalue::Copy(value) });
            let passing_it =
                self.waiting_arguments.iter_mut().filter(|argument| argument.value == value);
            passing_it.for_each(|argument| argument.value = dest.into());
        }
    }

    fn label(&self, Identifier { name, position }: &Identifier) -> Parsed<Block> {
        self.labels
            .get(name)
            .copied()
            .ok_or_else(|| position.error(format!("no line is labelled `{name}`")))
    }

    fn place_label(&mut self, label: &Identifier, is_jumped_to: bool) -> Parsed<()> {
        let Some(&block) = self.labels.get(&label.name) else { return Ok(()) };
        if is_jumped_to && matches!(self.flow, Flow::Start) {
            // Nothing may jump to the entry, so an empty one goes in front.
            self.current_block();
        }
        self.lead_to(block)?;
        self.open(block);
        Ok(())
    }

    /// Sends whatever control would reach the next line to `target`.
    fn lead_to(&mut self, target: Block) -> Parsed<()> {
        if let Flow::Inside(_) = self.flow {
            self.close(Transfer::Jump(target))?;
        }
        self.finish_branch(target);
        Ok(())
    }

    fn finish_branch(&mut self, target: Block) {
        if let Flow::AfterBranch(block, falls_if) = self.flow
            && let Transfer::Branch { if_true, if_false, .. } =
                &mut self.function.blocks[block].terminator.transfer
        {
            *(if falls_if { if_true } else { if_false }) = target;
            self.flow = Flow::Unreachable;
        }
    }

    fn current_block(&mut self) -> Block {
        if let Flow::Inside(block) = self.flow {
            return block;
        }
        let block = self.new_block();
        self.finish_branch(block);
        self.open(block);
        block
    }

    fn open(&mut self, block: Block) {
        self.function.order.push(block);
        self.flow = Flow::Inside(block);
    }

    fn new_block(&mut self) -> Block {
        self.function.new_block(Transfer::Return(None), Location::UNKNOWN)
    }
}
