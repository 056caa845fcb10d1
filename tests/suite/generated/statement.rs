//! Statements other than loops.

use std::rc::Rc;

use super::expression::OPERATORS;
use super::object::Place;
use super::program::{Conduct, Function, Generator, Variable};
use super::types::{Bounds, INTEGERS, Type, Value};

const MAX_DEPTH: usize = 4;

type Writer = fn(&mut Generator);

const SIMPLE: [Writer; 15] = [
    Generator::poke,
    Generator::declaration,
    Generator::declaration,
    Generator::bounded_declaration,
    Generator::variable_length_array,
    Generator::assignment,
    Generator::update,
    Generator::update,
    Generator::exchange,
    Generator::record_copy,
    Generator::pointer_assignment,
    Generator::block_operation,
    Generator::any_call,
    Generator::exit,
    Generator::observation,
];

const COMPOUND: [Writer; 12] = [
    Generator::parking_block,
    Generator::if_statement,
    Generator::if_statement,
    Generator::guarded_block,
    Generator::flag_and_test,
    Generator::switch_statement,
    Generator::labelled_block,
    Generator::counting_loop,
    Generator::counting_loop,
    Generator::counting_loop,
    Generator::other_loop,
    Generator::other_loop,
];

impl Generator {
    /// From one to `most` statements.
    pub fn statements(&mut self, most: usize) {
        self.observed(|this| (0..this.random.usize(1..=most)).for_each(|_| this.statement()));
    }

    /// Writes some code, and then observes most of the variables that it has declared.
    pub fn observed(&mut self, write: impl FnOnce(&mut Self)) {
        let known = self.scope.variables.len();
        write(self);
        let declared = self.scope.variables[known..].to_vec();
        for Variable { name, ty, .. } in declared {
            if matches!(ty, Type::Scalar(_)) || self.can_afford(100) && self.one_in(2) {
                self.observe(&name, &ty);
            }
        }
    }

    pub fn block(&mut self, head: impl AsRef<str>) {
        self.braces(head, |this| if this.one_in(3) { this.update() } else { this.statements(2) });
    }

    pub fn return_statement(&mut self) {
        let ty = self.scope.result.clone().unwrap();
        let result = self.source(&ty, 2);
        self.line(format!("return {result};"));
    }

    pub fn call_statement(&mut self, function: &Function) {
        let (result, depth) = (self.name("r"), self.index(4).text);
        let call = self.call(function, &depth);
        self.line(format!("{} = {call};", function.result.declare(&result)));
        self.add_variable(result, function.result.clone());
    }

    fn statement(&mut self) {
        self.cost += self.scope.frequency;
        if let (Some(fuse), Conduct::Flawed(flaw)) = (self.fuse, self.conduct) {
            self.fuse = fuse.checked_sub(1);
            if fuse == 0 {
                return self.flaw(flaw);
            }
        }
        let habit = self.habits[self.random.usize(..self.habits.len())];
        let may_nest = self.scope.depth < MAX_DEPTH && self.can_afford(20);
        match self.random.u8(..8) {
            0 => self.assignment(),
            1 => self.update(),
            2..5 if may_nest => COMPOUND[habit % COMPOUND.len()](self),
            _ => SIMPLE[habit % SIMPLE.len()](self),
        }
    }

    fn assignment(&mut self) {
        let (Place { text, value }, depth) = (self.place(), self.random.u32(..3));
        let source = self.value(depth).assigned_to(value.ty);
        self.line(format!("{text} = {source};"));
    }

    pub fn update(&mut self) {
        let (Place { text, value }, operator) = (self.place(), self.pick(&OPERATORS));
        let operand = match self.random.u8(..6) {
            0 => Value::literal(1),
            1 | 2 => self.linear(),
            _ => self.value(1),
        };
        let converts_safely = value.ty.is_real() || !operand.ty.is_real();
        let is_plain = converts_safely
            && text == value.text
            && self.outcome(operator, &value, &operand).is_some();
        let line = match (operator, operand.text.as_str()) {
            ("+" | "-", "1") if is_plain => format!("{text}{operator}{operator};"),
            _ if is_plain => format!("{text} {operator}= {operand};"),
            _ => {
                let ty = value.ty;
                format!("{text} = {};", self.binary(operator, value, operand).assigned_to(ty))
            }
        };
        self.line(line);
    }

    /// In a loop, this makes φ-functions that read each other.
    fn exchange(&mut self) {
        let (first, second, held) = (self.place(), self.place(), self.name("t"));
        let (first_type, second_type) = (first.value.ty, second.value.ty);
        self.line(format!("{first_type} {held} = {};", first.value));
        self.line(format!("{} = {};", first.text, second.value.assigned_to(first_type)));
        let held = Value::unknown(held, first_type);
        self.line(format!("{} = {};", second.text, held.assigned_to(second_type)));
    }

    fn bounded_declaration(&mut self) {
        let (name, value) = (self.name("k"), self.integer(2));
        self.line(format!("const {} {name} = {value};", value.ty));
        self.scope.bounded.push(Value { text: name, ..value });
    }

    fn variable_length_array(&mut self) {
        let (name, element, extra) = (self.name("v"), self.scalar(), self.index(5));
        self.line(format!("{element} {name}[4 + {extra}];"));
        self.line(format!("memset({name}, 0, sizeof {name});"));
        self.add_variable(name, Type::Array(Rc::new(Type::Scalar(element)), 4));
    }

    fn record_copy(&mut self) {
        let record = self.random.choice(&self.records).cloned();
        match record.and_then(|record| Some((self.address(&record, 1)?, record))) {
            Some((address, record)) => {
                let source = self.source(&record, 1);
                self.line(format!("*{address} = {source};"));
            }
            None => self.declaration(),
        }
    }

    fn pointer_assignment(&mut self) {
        let variables = self.scope.variables.iter().enumerate();
        let pointers = variables.filter(|(_, variable)| matches!(variable.ty, Type::Pointer(..)));
        let Some((age, pointer)) = self.random.choice(Vec::from_iter(pointers)) else {
            return self.declaration();
        };
        let Variable { name, ty, .. } = pointer.clone();
        // Only what is older than the pointer is sure to outlive it.
        let (outer, condition) = (self.scope.clone(), self.condition(1));
        self.scope.variables.truncate(age + 1);
        let (yes, no) = (self.source(&ty, 0), self.source(&ty, 0));
        self.scope = outer;
        self.line(format!("{name} = {condition} ? {yes} : {no};"));
    }

    fn block_operation(&mut self) {
        let (target, element, room) = self.pick(&self.targets());
        let count = self.random.i128(1..=room);
        let size = format!("{count} * sizeof *{target}");
        let line = match element {
            Type::Scalar(integer) if INTEGERS.contains(&integer) && self.one_in(2) => {
                format!("memset({target}, {}, {size});", self.integer(0))
            }
            _ => format!("memmove({target}, {}, {size});", self.address(&element, count).unwrap()),
        };
        self.line(line);
    }

    fn poke(&mut self) {
        let function = self.pick(&["poke", "poke_indirectly"]);
        self.line(format!("{function}();"));
    }

    /// A block in which `poke` changes some integer. No jump may leave it with the pointer parked.
    fn parking_block(&mut self) {
        let mut targets = self.targets();
        targets.retain(|(_, ty, _)| matches!(ty, Type::Scalar(scalar) if !scalar.is_real()));
        let Some((target, ..)) = targets.first().cloned() else { return self.if_statement() };
        self.braces("", |this| {
            (this.scope.exits, this.scope.result) = (Vec::new(), None);
            this.line(format!("parked = (void *){target};"));
            this.statements(2);
            this.poke();
            this.statements(2);
            this.line("parked = 0;");
        });
    }

    fn any_call(&mut self) {
        match self.random.choice(&self.functions).cloned() {
            Some(function) if self.can_afford(function.cost) => self.call_statement(&function),
            _ => self.update(),
        }
    }

    fn exit(&mut self) {
        let condition = self.condition(1);
        match self.random.choice(&self.scope.exits).cloned() {
            Some(exit) if !self.one_in(5) => self.line(format!("if {condition} {exit};")),
            _ if self.scope.result.is_some() && self.scope.depth > 1 => {
                self.braces(format!("if {condition}"), Self::return_statement)
            }
            _ => self.observation(),
        }
    }

    fn observation(&mut self) {
        let value = self.value(2);
        self.observe(&value.text, &Type::Scalar(value.ty));
    }

    fn if_statement(&mut self) {
        let depth = self.random.u32(..2);
        let condition = self.condition(depth);
        self.block(format!("if {condition}"));
        if self.one_in(2) {
            self.block("else");
        }
    }

    /// A block in which a test has narrowed the bounds of a value.
    fn guarded_block(&mut self) {
        self.bounded_declaration();
        let value = self.scope.bounded.last().cloned().unwrap();
        let Bounds(least, most) = value.bounds;
        let low = self.random.i128(-2..3).clamp(least, most);
        let high = (low + self.random.i128(0..8)).min(most);
        let [from, to] = [low, high].map(Value::literal);
        self.braces(format!("if ({value} >= {from} && {value} <= {to})"), |this| {
            this.scope.bounded.push(Value { bounds: Bounds(low, high), ..value });
            this.statements(3);
        });
    }

    /// A variable that is set on just the paths that read it. The jumps can be threaded.
    fn flag_and_test(&mut self) {
        let (flag, late, ty) = (self.name("flag"), self.name("late"), Type::Scalar(self.scalar()));
        let (condition, source) = (self.condition(1), self.source(&ty, 1));
        self.line(format!("int {flag} = 0; {};", ty.declare(&late)));
        self.line(format!("if {condition} {flag} = 1, {late} = {source};"));
        if self.one_in(2) {
            self.statement();
        }
        self.braces(format!("if ({flag})"), |this| {
            this.observe(&late, &ty);
            this.add_variable(late, ty);
            this.statements(2);
        });
    }

    fn switch_statement(&mut self) {
        let subject = if self.one_in(3) { self.integer(1) } else { self.index(8) };
        let stride = self.pick(&[1, 1, 2, 1000]);
        let mut labels = Vec::from_iter((-1..8).map(|at| format!("case {}:", at * stride)));
        labels.push("default:".into());
        self.random.shuffle(&mut labels);
        self.braces(format!("switch ({subject})"), |this| {
            this.scope.exits.push("break".into());
            let together = this.random.usize(1..3);
            for labels in labels.chunks(together).take(this.random.usize(1..6)) {
                this.braces(labels.join(" "), |this| this.statements(1));
                if !this.one_in(4) {
                    this.line("break;");
                }
            }
        });
    }

    fn labelled_block(&mut self) {
        let label = self.name("after");
        self.braces("", |this| {
            this.scope.exits.push(format!("goto {label}"));
            this.statements(2);
            this.exit();
            this.statements(2);
        });
        self.line(format!("{label}:;"));
    }
}
