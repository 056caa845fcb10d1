//! What an observer sees: each change, in plain TAC, with its reasons in words.
//!
//! Passes work in SSA form, so after each one a copy of the function is taken out of it to be
//! shown. Ids are not reused while the optimizer runs, which lets names last from step to step.

use cranelift_entity::PrimaryMap;

use super::Pass;
use super::report::{Note, Quote};
use crate::ssa::{self, Versions};
use crate::tac::{Base, Function, FunctionId, Location, Module, Operand, Var};
use crate::text::{Names, Printer};

/// Is told of each pass that visibly changes a function.
pub type Observer<'a> = &'a mut dyn FnMut(&Step<'_>);

/// What one pass did to one function.
pub struct Step<'a> {
    pub pass: Pass,
    /// For its symbols and files. Its functions are not fit to be shown.
    pub module: &'a Module,
    pub before: &'a Function,
    /// `None` if the function has been removed.
    pub after: Option<&'a Function>,
    /// The names to print both sides with, which are the ones that the reasons use.
    pub names: &'a Names,
    /// At least one.
    pub reasons: &'a [Reason],
}

/// One change, and why it was made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    pub location: Location,
    /// Code is quoted in backticks.
    pub text: String,
}

pub(super) struct Watcher<'a> {
    observer: Observer<'a>,
    views: PrimaryMap<FunctionId, View>,
}

struct View {
    /// As it was last shown.
    function: Function,
    names: Names,
    /// What stands for each variable of the SSA form, as of the last pass.
    variables: PrimaryMap<Var, Var>,
}

impl<'a> Watcher<'a> {
    pub fn new(observer: Observer<'a>, module: &Module) -> Watcher<'a> {
        let views = module.functions.values().map(plain).map(|(function, variables)| View {
            names: Names::new(&module.symbols, &function),
            function,
            variables,
        });
        Watcher { observer, views: views.collect() }
    }

    pub fn step(
        &mut self,
        pass: Pass,
        module: &Module,
        id: FunctionId,
        function: &Function,
        notes: &[Note],
    ) {
        let View { function: before, names, variables } = &mut self.views[id];
        let (after, new_variables) = plain(function);
        let old_variables = std::mem::replace(variables, new_variables);
        names.update(&module.symbols, &after);
        let listing = |function| {
            Printer::new(&module.symbols, function, names)
                .body_lines()
                .into_iter()
                .map(|line| line.text)
        };
        if notes.is_empty() || listing(&*before).eq(listing(&after)) {
            return;
        }
        let shown = |var: Var| *old_variables.get(var).or(variables.get(var)).unwrap_or(&var);
        let printer = Printer::new(&module.symbols, &after, names);
        let mut reasons: Vec<_> = notes.iter().map(|note| reason(note, printer, &shown)).collect();
        if reasons.iter().any(|&(_, shows)| shows) {
            reasons.retain(|&(_, shows)| shows);
        }
        let mut reasons: Vec<Reason> = reasons.into_iter().map(|(reason, _)| reason).collect();
        reasons.dedup();
        (self.observer)(&Step {
            pass,
            module,
            before,
            after: Some(&after),
            names,
            reasons: &reasons,
        });
        *before = after;
    }

    pub fn pruned(&mut self, module: &Module, functions: &[FunctionId]) {
        for &id in functions {
            let View { function: before, names, .. } = &self.views[id];
            let symbol = &module.symbols[before.symbol];
            let text = format!("removed `{}`: nothing calls it or takes its address", symbol.name);
            let reasons = &[Reason { location: symbol.location, text }];
            (self.observer)(&Step {
                pass: Pass::Prune,
                module,
                before,
                after: None,
                names,
                reasons,
            });
        }
    }
}

/// A function out of SSA form, and the variable that stands there for each of its own.
fn plain(function: &Function) -> (Function, PrimaryMap<Var, Var>) {
    let mut shown = function.clone();
    let representatives = ssa::destruct_with(&mut shown, Versions::Rejoin);
    (shown, function.variables.keys().map(|var| representatives[var].unwrap_or(var)).collect())
}

/// Also tells whether the change shows. Replacing one version of `i` by another does not.
fn reason(note: &Note, printer: Printer<'_>, shown: &impl Fn(Var) -> Var) -> (Reason, bool) {
    let quotes =
        Vec::from_iter(note.quotes.iter().map(|quote| words(quote.clone(), printer, shown)));
    let parts = note.template.split("{}").zip(quotes.iter().map(String::as_str).chain([""]));
    let text = parts.flat_map(|(plain, quoted)| [plain, quoted]).collect();
    (Reason { location: note.location, text }, !matches!(&quotes[..], [a, b] if a == b))
}

fn words(quote: Quote, printer: Printer<'_>, shown: &impl Fn(Var) -> Var) -> String {
    let rename =
        |operand: &mut Operand| *operand = operand.var().map_or(*operand, |var| shown(var).into());
    let code = match quote {
        Quote::Words(words) => return words,
        Quote::Op(mut op) => {
            op.operands_mut().into_iter().for_each(rename);
            op.dest_mut().into_iter().for_each(|dest| *dest = shown(*dest));
            printer.op(&op)
        }
        Quote::Value(mut value, ty) => {
            value.operands_mut().into_iter().for_each(rename);
            printer.rvalue(&value, ty)
        }
        Quote::Condition(mut condition) => {
            [&mut condition.lhs, &mut condition.rhs].into_iter().for_each(rename);
            printer.condition(&condition)
        }
        Quote::Access(mut access) => {
            access.address.operands_mut().into_iter().for_each(rename);
            printer.access(&access)
        }
        Quote::Base(mut base) => {
            if let Base::Pointer(pointer) = &mut base {
                rename(pointer);
            }
            printer.base(base)
        }
    };
    format!("`{code}`")
}
