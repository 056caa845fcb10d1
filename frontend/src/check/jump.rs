//! Labels, `goto`, `switch`, `break` and `continue`: where each jump goes, and whether it may.
//!
//! No jump may enter the scope of a variable-length array, or a statement expression. Such
//! *barriers* nest, so a jump is allowed if the innermost one around its target is also around
//! the jump.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use super::Pass;
use super::conversion::Purpose;
use super::name::with_suggestion;
use super::problem::Problem;
use crate::ast::{self, Identifier};
use crate::diagnostic::{Diagnostic, closest_spelling};
use crate::names::Name;
use crate::source::Span;
use crate::typed::{Case, ExprId, Label, LabelId, StmtId, StmtKind};
use crate::types::{Qualifiers, Type, TypeKind};

/// The jumps and labels of one function.
#[derive(Default)]
pub(super) struct Jumps {
    labels: HashMap<Name, NamedLabel>,
    /// Each use of a label, and the barrier around it.
    uses: Vec<(Identifier, Option<usize>)>,
    addressed: Vec<LabelId>,
    /// The loops and switches around the point being checked, innermost last.
    targets: Vec<Target>,
    barriers: Vec<Barrier>,
    /// The innermost of `barriers` around the point being checked.
    pub barrier: Option<usize>,
}

/// The ways in which a reachable statement leaves a loop's or switch's body early.
#[derive(Clone, Copy, Default)]
pub(super) struct Exits {
    pub is_broken: bool,
    pub is_continued: bool,
}

struct NamedLabel {
    id: LabelId,
    /// Where it is defined, and inside which barrier.
    definition: Option<(Span, Option<usize>)>,
    is_used: bool,
}

struct Barrier {
    span: Span,
    what: &'static str,
    outer: Option<usize>,
}

struct Target {
    exits: Exits,
    /// `None` for a loop.
    switch: Option<Switch>,
}

struct Switch {
    ty: Type,
    /// The type of the value before it was promoted.
    written_type: Type,
    barrier: Option<usize>,
    cases: Vec<Case>,
    /// The ranges taken so far, by their low bound: the high bound, and the label's place.
    taken: BTreeMap<i128, (i128, Span)>,
    default: Option<(LabelId, Span)>,
}

impl Jumps {
    pub fn enter_barrier(&mut self, span: Span, what: &'static str) {
        self.barriers.push(Barrier { span, what, outer: self.barrier });
        self.barrier = Some(self.barriers.len() - 1);
    }

    /// The error for a jump from inside barrier `from` to inside barrier `to`, if it enters one.
    fn trespass(&self, from: Option<usize>, to: Option<usize>, span: Span) -> Option<Diagnostic> {
        let entered = to?;
        let mut around = std::iter::successors(from, |&index| self.barriers[index].outer);
        if around.any(|index| index == entered) {
            return None;
        }
        let Barrier { span: start, what, .. } = self.barriers[entered];
        let message = format!("a jump cannot enter the scope of a {what}");
        Some(
            Diagnostic::new(Problem::InvalidJump, span, message)
                .with_label(start, "it starts here"),
        )
    }

    fn switch(&mut self) -> Option<&mut Switch> {
        self.targets.iter_mut().rev().find_map(|target| target.switch.as_mut())
    }
}

impl Pass<'_> {
    pub(super) fn enter_variable_length_scope(&mut self, name: Identifier) {
        if let Some(body) = &mut self.body {
            body.jumps.enter_barrier(name.span, "variable-length array");
        }
    }

    pub(super) fn define_label(&mut self, name: Identifier) -> LabelId {
        let barrier = self.body().jumps.barrier;
        let label = self.named_label(name.name);
        let id = label.id;
        if let Some((first, _)) = label.definition.replace((name.span, barrier)) {
            let message = format!("the label `{}` is defined twice", self.text(name.name));
            let diagnostic = Diagnostic::new(Problem::Redefinition, name.span, message);
            self.report(diagnostic.with_label(first, "the first definition"));
        }
        id
    }

    pub(super) fn goto_statement(&mut self, name: Identifier) -> StmtKind {
        self.body().is_reachable = false;
        StmtKind::Goto(self.use_label(name))
    }

    /// `&&label`
    pub(super) fn label_address(&mut self, name: Identifier, span: Span) -> ExprId {
        if self.body.is_none() {
            return self.fail(Problem::InvalidJump, span, "there are no labels outside a function");
        }
        let label = self.use_label(name);
        self.body().jumps.addressed.push(label);
        let ty = self.program.types.pointer_to(Type::VOID);
        self.integer(label.address(), ty, span)
    }

    /// `goto *address;`
    pub(super) fn computed_goto(&mut self, address: ast::ExprId) -> StmtKind {
        let address = self.value(address);
        let ty = self.program.types.pointer_to(Type::VOID.qualified(Qualifiers::CONST));
        self.body().is_reachable = false;
        StmtKind::ComputedGoto(self.coerce(address, ty, Purpose::Operand("goto")))
    }

    /// Checks the `goto`s of a function, now that all its labels are known. Returns the labels
    /// whose addresses it takes.
    pub(super) fn resolve_gotos(&mut self) -> Vec<LabelId> {
        let mut jumps = std::mem::take(&mut self.body().jumps);
        let mut missing = HashSet::new();
        for &(name, from) in &jumps.uses {
            let diagnostic = match jumps.labels[&name.name].definition {
                Some((_, to)) => jumps.trespass(from, to, name.span),
                None if self.ast.skipped_names.contains(&name.name) => None,
                None => missing.insert(name.name).then(|| self.missing_label(name, &jumps)),
            };
            diagnostic.into_iter().for_each(|it| self.report(it));
        }
        let mut unused: Vec<_> = jumps.labels.iter().filter(|(_, it)| !it.is_used).collect();
        unused.sort_by_key(|(_, label)| label.id);
        for (&name, label) in unused {
            let Some((span, _)) = label.definition else { continue };
            if closest_spelling(self.text(name), ["default"]).is_some() {
                let message =
                    format!("`{}` is an ordinary label that nothing uses", self.text(name));
                let diagnostic = Diagnostic::new(Problem::MisspeltDefault, span, message);
                self.report(diagnostic.with_fix("did you mean `default`?", span, "default"));
                continue;
            }
            let message = format!("no `goto` uses the label `{}`", self.text(name));
            self.complain(Problem::UnusedLabel, span, message);
        }
        jumps.addressed.sort_unstable();
        jumps.addressed.dedup();
        jumps.addressed
    }

    pub(super) fn inside_loop(&mut self, body: ast::StmtId) -> (StmtId, Exits) {
        let (body, target) = self.inside(None, body);
        (body, target.exits)
    }

    pub(super) fn break_statement(&mut self, span: Span) -> StmtKind {
        let body = self.body();
        let is_reached = std::mem::take(&mut body.is_reachable);
        match body.jumps.targets.last_mut() {
            Some(target) => target.exits.is_broken |= is_reached,
            None => {
                self.complain(Problem::InvalidJump, span, "`break` is not in a loop or `switch`")
            }
        }
        StmtKind::Break
    }

    pub(super) fn continue_statement(&mut self, span: Span) -> StmtKind {
        let body = self.body();
        let is_reached = std::mem::take(&mut body.is_reachable);
        match body.jumps.targets.iter_mut().rfind(|target| target.switch.is_none()) {
            Some(target) => target.exits.is_continued |= is_reached,
            None => self.complain(Problem::InvalidJump, span, "`continue` is not in a loop"),
        }
        StmtKind::Continue
    }

    pub(super) fn switch_statement(&mut self, value: ast::ExprId, body: ast::StmtId) -> StmtKind {
        let written = self.value(value);
        let value = match self.require_integer(written, "the value of a `switch`") {
            Some(value) => value,
            None => self.error_node(self.span(written)),
        };
        self.warn_of_code_before_cases(body);
        let switch = Switch {
            ty: self.ty(value),
            written_type: self.ty(written),
            barrier: self.body().jumps.barrier,
            cases: Vec::new(),
            taken: BTreeMap::new(),
            default: None,
        };
        let is_reached = std::mem::take(&mut self.body().is_reachable);
        let (body, Target { exits, switch }) = self.inside(Some(switch), body);
        let (cases, default) = switch.map(|it| (it.cases, it.default)).unwrap_or_default();
        let can_miss = default.is_none() && !self.covers_enum(self.ty(written), &cases);
        self.body().is_reachable |= exits.is_broken || (is_reached && can_miss);
        StmtKind::Switch { value, cases, default: default.map(|(label, _)| label), body }
    }

    pub(super) fn case_label(
        &mut self,
        first: ast::ExprId,
        last: Option<ast::ExprId>,
        span: Span,
    ) -> LabelId {
        let label = self.program.labels.push(Label { name: None });
        let span = span.before().to(self.ast[last.unwrap_or(first)].span);
        let switch = self.enclosing_switch("case", span);
        let Some((ty, written_type)) = switch.filter(|(ty, _)| !ty.is_error()) else {
            return label;
        };
        let low = self.case_bound(first, ty, written_type);
        let high = last.map_or(low, |last| self.case_bound(last, ty, written_type));
        let Some((low, high)) = low.zip(high) else { return label };
        if low > high {
            self.complain(Problem::CaseRange, span, "this range is empty");
            return label;
        }
        let Some(switch) = self.body().jumps.switch() else { return label };
        match switch.taken.range(..=high).next_back() {
            Some((&start, &(end, earlier))) if end >= low => {
                let message = format!("this `switch` already has a case for {}", start.max(low));
                let diagnostic = Diagnostic::new(Problem::Redefinition, span, message);
                self.report(diagnostic.with_label(earlier, "the earlier case"));
            }
            _ => {
                switch.taken.insert(low, (high, span));
                switch.cases.push(Case { low: low as i64, high: high as i64, label });
            }
        }
        label
    }

    pub(super) fn default_label(&mut self, mut span: Span) -> LabelId {
        let label = self.program.labels.push(Label { name: None });
        span.end = span.end.min(span.start + "default".len() as u32);
        self.enclosing_switch("default", span);
        let switch = self.body().jumps.switch();
        if let Some((_, first)) = switch.and_then(|it| it.default.replace((label, span))) {
            let message = "this `switch` already has a `default`";
            let diagnostic = Diagnostic::new(Problem::Redefinition, span, message);
            self.report(diagnostic.with_label(first, "the first one"));
        }
        label
    }

    fn use_label(&mut self, name: Identifier) -> LabelId {
        let jumps = &mut self.body().jumps;
        jumps.uses.push((name, jumps.barrier));
        let label = self.named_label(name.name);
        label.is_used = true;
        label.id
    }

    fn named_label(&mut self, name: Name) -> &mut NamedLabel {
        if !self.body().jumps.labels.contains_key(&name) {
            let id = self.program.labels.push(Label { name: Some(self.text(name).into()) });
            let label = NamedLabel { id, definition: None, is_used: false };
            self.body().jumps.labels.insert(name, label);
        }
        self.body().jumps.labels.get_mut(&name).expect("the label was just added")
    }

    fn missing_label(&self, name: Identifier, jumps: &Jumps) -> Diagnostic {
        let text = self.text(name.name);
        let message = format!("this function has no label `{text}`");
        let defined = jumps.labels.iter().filter(|(_, label)| label.definition.is_some());
        let diagnostic = Diagnostic::new(Problem::Undeclared, name.span, message);
        with_suggestion(diagnostic, name, text, defined.map(|(&name, _)| self.text(name)))
    }

    fn inside(&mut self, switch: Option<Switch>, body: ast::StmtId) -> (StmtId, Target) {
        self.body().jumps.targets.push(Target { exits: Exits::default(), switch });
        let body = self.statement(body);
        (body, self.body().jumps.targets.pop().expect("the target was pushed above"))
    }

    /// The promoted and the written type of the value that a `case` or `default` is matched with.
    fn enclosing_switch(&mut self, keyword: &str, span: Span) -> Option<(Type, Type)> {
        let jumps = &mut self.body().jumps;
        let Some(&mut Switch { ty, written_type, barrier, .. }) = jumps.switch() else {
            self.complain(Problem::InvalidJump, span, format!("`{keyword}` is not in a `switch`"));
            return None;
        };
        if let Some(diagnostic) = jumps.trespass(barrier, jumps.barrier, span) {
            self.report(diagnostic);
        }
        Some((ty, written_type))
    }

    fn case_bound(&mut self, id: ast::ExprId, ty: Type, written_type: Type) -> Option<i128> {
        let given = self.integer_constant(id, "a `case`")?;
        let scalar = self.types().scalar(ty)?;
        let bound = scalar.integer_value(scalar.wrap(given as u64));
        let fits_bits = (-(1 << (scalar.bits() - 1))..1 << scalar.bits()).contains(&given);
        if !fits_bits || !self.types().integer(written_type)?.holds(bound) {
            let message = format!("{given} is not a value of `{}`", self.show(written_type));
            self.complain(Problem::CaseRange, self.ast[id].span, message);
        }
        Some(bound)
    }

    /// Whether `ty` is an enum, with a case for each of its constants.
    fn covers_enum(&self, ty: Type, cases: &[Case]) -> bool {
        let TypeKind::Enum(id) = *self.types().kind(ty) else { return false };
        let handled: HashSet<i64> = cases.iter().map(|case| case.low).collect();
        self.types().enums[id].constants.iter().flatten().all(|(_, value)| handled.contains(value))
    }
}
