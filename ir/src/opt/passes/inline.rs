//! Inlining: a call to a small function is replaced by a copy of its body.
//!
//! Callees are optimized before their callers, so one sweep is enough. The copy's locations name
//! the call, so that a fault can still show it in the call stack. Where memory is guarded, three
//! more things keep faults the same: recursion is left alone, so is a function whose local object
//! might be used after it returns, and the other local objects are made fresh at each call.

use std::borrow::Cow;
use std::mem;

use cranelift_entity::{EntityRef, SecondaryMap};
use hashbrown::HashMap;

use crate::analysis::Flow;
use crate::edit;
use crate::opt::Target;
use crate::opt::context::Context;
use crate::opt::report::report;
use crate::ssa;
use crate::tac::{
    Address, Base, Block, Call, Callee, CheckLevel, Definition, Function, FunctionId, InlinedCall,
    InlinedCallData, Instruction, Intrinsic, Linkage, Local, LocalData, Location, Module, Op, Phi,
    Rvalue, Transfer, Var,
};

/// A body of this size is no larger than a call to it.
const TINY: usize = 8;

/// The largest body that is inlined, which is for a function's only call.
const MAX_SIZE: usize = 400;

/// The most bytes of local objects that an inlined body may add to its caller's frame.
const MAX_FRAME: u64 = 256;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let module = context.module;
    let mut bodies = HashMap::new();
    let mut chosen = Vec::new();
    let mut flow = None;
    for (block, data) in function.ordered_blocks() {
        for (index, instruction) in data.instructions.iter().enumerate() {
            let Op::Call(call) = &instruction.op else { continue };
            let Callee::Direct(symbol) = call.callee else { continue };
            let Definition::Function(id) = module.symbols[symbol].definition else { continue };
            let Some(body) = bodies.entry(id).or_insert_with(|| inlinable(context, id)) else {
                continue;
            };
            let in_loop = flow.get_or_insert_with(|| context.flow(function)).loops.depth(block) > 0;
            let size = edit::size(body, &body.order);
            if agrees(function, call, body)
                && let Some(why) = worth_it(context, id, size, in_loop)
            {
                report!(context.log, instruction.location =>
                    "replaced the call to {} by its body: {}", symbol, why);
                chosen.push((block, index, id));
            }
        }
    }
    let calls = chosen
        .into_iter()
        .filter_map(|(block, index, id)| Some((block, index, bodies[&id].as_deref()?)));
    expand(function, module, context.guards_memory(), &Vec::from_iter(calls));
}

/// Whether a call passes and takes just what its callee declares.
pub(super) fn agrees(caller: &Function, call: &Call, callee: &Function) -> bool {
    let mut pairs = call.arguments.iter().zip(&callee.parameters);
    !callee.variadic
        && call.arguments.len() == callee.parameters.len()
        && pairs.all(|(a, p)| a.passing == p.passing && a.ty.fits(callee.type_of(p.variable)))
        && call.result.is_none_or(|result| callee.result == Some(caller.type_of(result)))
}

/// Whether a function's body means the same inside another's frame.
pub(super) fn can_share_frame(function: &Function) -> bool {
    let needs_own_frame = |instruction: &Instruction| match &instruction.op {
        Op::Call(call) if let Callee::Intrinsic(kind) = &call.callee => {
            !matches!(kind, Intrinsic::Tracking(_))
        }
        _ => false,
    };
    let is_fragment = function
        .ordered_blocks()
        .any(|(_, block)| matches!(block.terminator.transfer, Transfer::Leave(_)));
    !(function.never_inline
        || function.calls_setjmp
        || is_fragment
        || function.instructions().any(needs_own_frame))
}

/// The body of a function in SSA form, if it may be inlined at all.
fn inlinable<'m>(context: &Context<'m>, id: FunctionId) -> Option<Cow<'m, Function>> {
    let callee = &context.module.functions[id];
    if id == context.id
        || context.program.calls.is_recursive(id)
        || context.module.symbols[callee.symbol].linkage == Linkage::Replaceable
        || callee.order.len() > MAX_SIZE
        || edit::size(callee, &callee.order) > MAX_SIZE
        || !can_share_frame(callee)
    {
        return None;
    }
    let mut body = Cow::Borrowed(callee);
    if !body.is_ssa {
        ssa::construct(body.to_mut());
    }
    let locals = used_locals(&body);
    let frame: u64 = locals.iter().map(|&local| u64::from(body.locals[local].layout.size)).sum();
    let may_dangle = !locals.is_empty() && context.guards_memory() && {
        let aliases = context.aliases(&body, &Flow::new(&body));
        locals.iter().any(|&local| aliases.escapes(local))
    };
    (frame <= MAX_FRAME && !may_dangle).then_some(body)
}

pub(super) fn used_locals(function: &Function) -> Vec<Local> {
    let addresses = function.instructions().flat_map(|instruction| instruction.op.addresses());
    let mut locals = Vec::from_iter(addresses.filter_map(|address| match address.base {
        Base::Local(local) => Some(local),
        _ => None,
    }));
    locals.sort_unstable();
    locals.dedup();
    locals
}

fn worth_it(
    context: &Context<'_>,
    callee: FunctionId,
    size: usize,
    in_loop: bool,
) -> Option<&'static str> {
    let (calls, symbol) = (&context.program.calls, context.module.functions[callee].symbol);
    let is_hot = in_loop || calls.is_recursive(context.id);
    let is_only_call =
        calls.call_sites(callee) == 1 && context.program.effects.is_private(context.module, symbol);
    let (anywhere, when_hot) = if context.target == Target::Vm { (40, 150) } else { (30, 80) };
    let why = match size {
        ..=TINY => return Some("it is no larger than the call"),
        _ if size <= anywhere => "it is small",
        _ if is_hot && size <= when_hot => "it is fairly small, and the call is made many times",
        _ if is_hot && is_only_call => "this is its only call, and it is made many times",
        _ => return None,
    };
    context.program.may_grow(size).then_some(why)
}

/// Replaces each of these calls, which are in the order of the listing, by its callee's body.
pub(super) fn expand(
    function: &mut Function,
    module: &Module,
    refreshes: bool,
    calls: &[(Block, usize, &Function)],
) {
    if calls.is_empty() {
        return;
    }
    let mut calls = calls.iter().peekable();
    let mut last_parts = SecondaryMap::new();
    for block in mem::take(&mut function.order) {
        function.order.push(block);
        if calls.peek().is_none_or(|call| call.0 != block) {
            continue;
        }
        let terminator = function.blocks[block].terminator.clone();
        let mut current = block;
        for (index, instruction) in
            mem::take(&mut function.blocks[block].instructions).into_iter().enumerate()
        {
            match (calls.next_if(|call| (call.0, call.1) == (block, index)), &instruction.op) {
                (Some(&(.., callee)), Op::Call(call)) => {
                    let mut copier = Copier::new(function, module, callee, instruction.location);
                    copier.enter(current, call, refreshes);
                    current = copier.body(current, call.result);
                }
                _ => function.blocks[current].instructions.push(instruction),
            }
        }
        function.blocks[current].terminator = terminator;
        last_parts[block] = Some(current);
    }
    edit::relabel_sources(function, &last_parts);
    edit::remove_unreachable(function);
}

/// Copies one callee into its caller, giving new ids to all that it names.
struct Copier<'a> {
    caller: &'a mut Function,
    callee: &'a Function,
    called_at: Location,
    /// The callee's own inlined calls follow this one.
    call: InlinedCall,
    tracks_unset_bytes: bool,
    variables: SecondaryMap<Var, Option<Var>>,
    locals: SecondaryMap<Local, Option<Local>>,
}

impl<'a> Copier<'a> {
    fn new(
        caller: &'a mut Function,
        module: &Module,
        callee: &'a Function,
        called_at: Location,
    ) -> Self {
        let name = module.symbols[callee.symbol].source_name().into();
        let call = caller.inlined_calls.push(InlinedCallData { callee: name, called_at });
        let copier = Copier {
            caller,
            callee,
            called_at,
            call,
            tracks_unset_bytes: module.checks == CheckLevel::Full,
            variables: SecondaryMap::new(),
            locals: SecondaryMap::new(),
        };
        for inner in callee.inlined_calls.values() {
            let called_at = copier.location(inner.called_at);
            copier.caller.inlined_calls.push(InlinedCallData { called_at, ..inner.clone() });
        }
        copier
    }

    /// Code with no place of its own stands where the call did.
    fn location(&self, location: Location) -> Location {
        if !location.is_known() {
            return self.called_at;
        }
        let offset = location.inlined_at.map_or(0, |inner| inner.index() + 1);
        Location { inlined_at: Some(InlinedCall::new(self.call.index() + offset)), ..location }
    }

    fn variable(&mut self, var: Var) -> Var {
        if let Some(copy) = self.variables[var] {
            return copy;
        }
        let mut variable = self.callee.variables[var].clone();
        variable.declared_at = self.location(variable.declared_at);
        *self.variables[var].insert(self.caller.variables.push(variable))
    }

    /// Does at the end of `block` what a call does before the callee starts.
    fn enter(&mut self, block: Block, call: &Call, refreshes: bool) {
        let location = self.called_at;
        for (parameter, argument) in self.callee.parameters.iter().zip(&call.arguments) {
            let copy = edit::assign(
                self.variable(parameter.variable),
                Rvalue::Copy(argument.value),
                location,
            );
            self.caller.blocks[block].instructions.push(copy);
        }
        for local in used_locals(self.callee) {
            let mut data = self.callee.locals[local].clone();
            data.declared_at = self.location(data.declared_at);
            let (size, never_written) =
                (data.layout.size, LocalData { name: Some("fresh".into()), ..data.clone() });
            let copy = *self.locals[local].insert(self.caller.locals.push(data));
            if refreshes {
                let fresh = self.caller.locals.push(never_written);
                let (to, from) = (Address::of(Base::Local(copy)), Address::of(Base::Local(fresh)));
                let op = Op::CopyBytes { to, from, size, volatile: self.tracks_unset_bytes };
                self.caller.blocks[block].instructions.push(Instruction { op, location });
            }
        }
    }

    /// Lists the body after `from`, which now jumps to it. Returns the block that it returns to.
    fn body(&mut self, from: Block, result: Option<Var>) -> Block {
        let after = self.caller.new_block(Transfer::Return(None), self.called_at);
        let positions = edit::positions(self.callee);
        let copy_of = |block: Block| Block::new(after.index() + 1 + positions[block]);
        self.caller.blocks[from].terminator.transfer = Transfer::Jump(copy_of(self.callee.entry()));
        let mut incoming = Vec::new();
        for (block, data) in self.callee.ordered_blocks() {
            let mut data = data.clone();
            edit::rename_blocks(&mut data, copy_of);
            edit::rename_variables(&mut data, |var| self.variable(var));
            for instruction in &mut data.instructions {
                instruction.location = self.location(instruction.location);
                for address in instruction.op.addresses_mut() {
                    if let Base::Local(local) = &mut address.base {
                        *local = self.locals[*local].unwrap_or(*local);
                    }
                }
            }
            data.terminator.location = self.location(data.terminator.location);
            if let Transfer::Return(value) = data.terminator.transfer {
                incoming.extend(value.map(|value| (copy_of(block), value)));
                data.terminator.transfer = Transfer::Jump(after);
            }
            let copy = self.caller.blocks.push(data);
            self.caller.order.push(copy);
        }
        self.caller.blocks[after].phis.extend(result.map(|dest| Phi { dest, incoming }));
        self.caller.order.push(after);
        after
    }
}
