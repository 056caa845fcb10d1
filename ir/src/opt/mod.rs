//! The optimizer: a list of passes, run on each function in SSA form, callees first.
//!
//! `schedule` says which passes run, `passes` has one file for each, and `report` carries their
//! reasons to an observer. Any order of passes is correct, and keeps a program's faults as they
//! were; `faults` has the rules for that.

mod context;
mod faults;
mod invariance;
mod options;
mod passes;
mod report;
mod schedule;
mod watch;

use std::mem;

pub use options::{Level, Options, Pass, Schedule, Target, UnknownPass};
pub use watch::{Observer, Reason, Step};

use self::context::{Context, Program};
use self::passes::prune;
use self::report::{Log, report};
use self::watch::Watcher;
use crate::analysis::table;
use crate::ssa::{self, Versions};
use crate::tac::{Definition, Function, FunctionId, Linkage, Module};
use crate::{edit, verify_function};

/// Optimizes a verified module. Ids of symbols and functions may change.
pub fn optimize(module: &mut Module, options: &Options, observer: Option<Observer<'_>>) {
    let entries = schedule::entries(options);
    if entries.iter().all(|&(pass, _)| pass == Pass::Peephole) {
        return;
    }
    let mut watcher = observer.map(|observer| Watcher::new(observer, module));
    let mut unused = prune::Unused::default();
    // `prune` looks at the whole module, so all functions wait for one another there.
    for (position, stage) in entries.split(|&(pass, _)| pass == Pass::Prune).enumerate() {
        if position > 0 {
            let newly_unused = unused.update(module);
            watcher.iter_mut().for_each(|watcher| watcher.pruned(module, &newly_unused));
        }
        if !stage.is_empty() {
            let program = Program::new(module, &unused.functions, options.target);
            for &id in program.calls.bottom_up() {
                if !unused.functions.contains(id) && !module.functions[id].calls_setjmp {
                    run_stage(module, id, stage, &program, watcher.as_mut());
                }
            }
        }
    }
    unused.remove(module);
    for function in module.functions.values_mut().filter(|function| !function.calls_setjmp) {
        ssa::destruct_with(function, versions(options.target));
        edit::compact(function);
    }
}

/// Tells the optimizer that no code but the library will be linked with a module, so that only
/// `main` is used from outside. Globals can then be proved private, and functions unused.
pub fn assume_whole_program(module: &mut Module) {
    for symbol in module.symbols.values_mut() {
        let is_defined = matches!(symbol.definition, Definition::Function(_) | Definition::Data(_));
        if is_defined && symbol.linkage == Linkage::External && &*symbol.name != "main" {
            symbol.linkage = Linkage::Internal;
        }
    }
}

fn versions(target: Target) -> Versions {
    if target == Target::Reg { Versions::Rejoin } else { Versions::KeepApart }
}

fn run_stage(
    module: &mut Module,
    id: FunctionId,
    stage: &[schedule::Entry],
    program: &Program,
    mut watcher: Option<&mut Watcher<'_>>,
) {
    let placeholder = Function::new(module.functions[id].symbol);
    let mut function = mem::replace(&mut module.functions[id], placeholder);
    let mut context = Context::new(module, program, id, Log::new(watcher.is_some()));
    let mut finish = |pass: Pass, function: &Function, log: &mut Log| {
        let Some(notes) = log.take() else { return false };
        if cfg!(debug_assertions)
            && let Err(error) = verify_function(module, function)
        {
            panic!("`{pass}` broke an invariant {error}");
        }
        watcher.iter_mut().for_each(|watcher| watcher.step(pass, module, id, function, &notes));
        true
    };
    // A pass is skipped if nothing has changed since it last ran.
    let mut changes = 0;
    let mut last_run = [None; Pass::ALL.len()];
    let mut run = |pass: Pass| {
        if last_run[pass as usize] == Some(changes) {
            return false;
        }
        if pass.needs_ssa() && !function.is_ssa {
            enter_ssa(&mut function, &mut context.log);
            finish(Pass::Dce, &function, &mut context.log);
        }
        passes::run(pass, &mut function, &mut context);
        let changed = finish(pass, &function, &mut context.log);
        changes += usize::from(changed);
        last_run[pass as usize] = Some(changes);
        changed
    };
    for &(pass, then) in stage {
        if run(pass) {
            then.iter().for_each(|&pass| _ = run(pass));
        }
    }
    module.functions[id] = function;
}

/// SSA form has no place for unreachable code, so that goes whichever passes were asked for.
fn enter_ssa(function: &mut Function, log: &mut Log) {
    let before = function.order.clone();
    ssa::construct(function);
    let mut is_left = table::<_, bool>(function.blocks.len());
    function.order.iter().for_each(|&block| is_left[block] = true);
    for block in before.into_iter().filter(|&block| !is_left[block]) {
        if let Some(first) = function.blocks[block].instructions.first() {
            report!(log, first.location => "removed code that no path from the start reaches");
        }
    }
    log.change();
}
