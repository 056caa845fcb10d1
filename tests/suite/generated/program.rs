//! The generator's state, and the outline of a program: types, globals, functions and `main`.
//!
//! Three rules keep a program well defined. Expressions have no side effects, so their order does
//! not matter. Each carries bounds, and gets a guard only where they do not show it to be safe,
//! which leaves the optimizer much to prove. And a pointer only points at what was declared before
//! it, so it never dangles.

use std::rc::Rc;

use fastrand::Rng;

use super::flaw::Flaw;
use super::types::{BOOL, Bounds, DOUBLE, FLOAT, INT, INTEGERS, Record, Scalar, Type, Value};

/// About how many statements one call of a function may execute.
const MAX_COST: i128 = 1500;

/// What kind of program to make.
#[derive(Clone, Copy, PartialEq)]
pub enum Conduct {
    /// Its meaning is the C standard's.
    Strict,
    /// Its signed arithmetic may overflow, which Tercet defines unless all checks are on.
    Wrapping,
    /// It is strict but for one statement, which may or may not be reached.
    Flawed(Flaw),
}

pub struct Generator {
    pub random: Rng,
    pub conduct: Conduct,
    /// How many statements come before the flaw.
    pub fuse: Option<usize>,
    /// A program uses few types and few kinds of statement, so that they meet more often.
    pub scalars: Vec<Scalar>,
    pub habits: Vec<usize>,
    pub records: Vec<Type>,
    pub functions: Vec<Function>,
    pub scope: Scope,
    /// About how many statements the current function executes so far.
    pub cost: i128,
    text: String,
    names: usize,
}

/// What holds at one place in the program.
#[derive(Clone, Default)]
pub struct Scope {
    pub variables: Vec<Variable>,
    /// The loop counters and constants.
    pub bounded: Vec<Value>,
    /// Expressions to use again.
    pub recent: Vec<Value>,
    /// The statements that jump away from here, `return` aside.
    pub exits: Vec<String>,
    /// The type of the function's result, if it may return from here.
    pub result: Option<Type>,
    /// How often this place may be reached in one call.
    pub frequency: i128,
    pub depth: usize,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub is_volatile: bool,
}

/// Its first parameter, which is not listed, says how deep it may recurse.
#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub result: Type,
    pub parameters: Vec<Type>,
    /// Whether it has no side effects, and so may be called within an expression.
    pub is_pure: bool,
    pub cost: i128,
}

pub fn generate(seed: u64, conduct: Conduct) -> String {
    let mut random = Rng::with_seed(seed);
    let all = [&INTEGERS[..], &[INT, BOOL, FLOAT, DOUBLE]].concat();
    let mut generator = Generator {
        fuse: matches!(conduct, Conduct::Flawed(_)).then(|| random.usize(..30)),
        scalars: (0..random.usize(1..6)).map(|_| all[random.usize(..all.len())]).collect(),
        habits: (0..random.usize(6..30)).map(|_| random.usize(..)).collect(),
        random,
        conduct,
        records: Vec::new(),
        functions: Vec::new(),
        scope: Scope { frequency: 1, ..Scope::default() },
        cost: 0,
        text: include_str!("prelude.c").to_owned(),
        names: 0,
    };
    generator.program();
    generator.text
}

impl Generator {
    pub fn one_in(&mut self, odds: u32) -> bool {
        self.random.u32(..odds) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    pub fn scalar(&mut self) -> Scalar {
        self.scalars[self.random.usize(..self.scalars.len())]
    }

    pub fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text += &format!("{}{}\n", "    ".repeat(self.scope.depth), line.as_ref());
    }

    /// Writes `head { ... }`, and forgets what was declared inside.
    pub fn braces(&mut self, head: impl AsRef<str>, inside: impl FnOnce(&mut Self)) {
        self.line(format!("{} {{", head.as_ref()).trim_start());
        let outer = self.scope.clone();
        self.scope.depth += 1;
        inside(self);
        self.scope = outer;
        self.line("}");
    }

    pub fn can_afford(&self, cost: i128) -> bool {
        self.cost + cost * self.scope.frequency <= MAX_COST
    }

    pub fn add_variable(&mut self, name: String, ty: Type) {
        self.scope.variables.push(Variable { name, ty, is_volatile: false });
    }

    fn program(&mut self) {
        for _ in 0..self.random.usize(..4) {
            self.record();
        }
        let element = Type::Scalar(self.scalars[0]);
        self.line(format!("struct node {{ struct node *next; {}; }}", element.declare("value")));
        self.line("    nodes[3] = {{nodes + 2, 1}, {0, 2}, {nodes + 1, 3}};");
        self.line(format!("{};", element.declare("tape[8]")));
        self.add_variable("tape".into(), Type::Array(Rc::new(element), 8));
        for _ in 0..self.random.usize(2..7) {
            self.declaration();
        }
        for _ in 0..self.random.usize(3..7) {
            self.function();
        }
        self.braces("int main(void)", Self::main_body);
    }

    fn record(&mut self) {
        let is_union = self.one_in(5);
        let name = self.name(if is_union { "union u" } else { "struct s" });
        let members = Vec::from_iter((0..self.random.usize(1..6)).map(|_| {
            let integer = self.pick(&INTEGERS);
            if is_union {
                // Each member covers all of the bytes.
                Type::Array(Rc::new(Type::Scalar(integer)), (64 / integer.bits).into())
            } else if self.one_in(4) {
                Type::Bits(integer, self.random.u32(1..=integer.bits))
            } else {
                self.object_type()
            }
        }));
        let list = (0..).zip(&members).map(|(at, ty)| ty.declare(&format!("m{at}")) + "; ");
        self.line(format!("{name} {{ {}}};", String::from_iter(list)));
        self.records.push(Type::Record(Rc::new(Record { name, members })));
    }

    fn function(&mut self) {
        let is_pure = self.one_in(4);
        let result = if is_pure { Type::Scalar(self.scalar()) } else { self.passed_type() };
        let count = if self.one_in(6) { 9 } else { self.random.usize(..4) };
        let parameters = Vec::from_iter((0..count).map(|_| match self.one_in(3) {
            true => self.pointer_type(),
            false => self.passed_type(),
        }));
        let mut function = Function { name: self.name("f"), result, parameters, is_pure, cost: 0 };
        let named =
            Vec::from_iter(function.parameters.iter().map(|ty| (self.name("a"), ty.clone())));
        let list =
            String::from_iter(named.iter().map(|(name, ty)| format!(", {}", ty.declare(name))));
        let head = function.result.declare(&format!("{}(int depth{list})", function.name));
        let storage = self.pick(&["", "static ", "static ", "__attribute__((noinline)) "]);
        self.cost = 1;
        self.braces(format!("{storage}{head}"), |this| {
            named.into_iter().for_each(|(name, ty)| this.add_variable(name, ty));
            this.scope.bounded.push(Value { text: "depth".into(), ty: INT, bounds: Bounds(-1, 3) });
            this.scope.result = Some(function.result.clone());
            this.function_body(&function);
        });
        function.cost = self.cost;
        self.functions.push(function);
    }

    fn function_body(&mut self, function: &Function) {
        let recurses = self.one_in(if function.is_pure { 2 } else { 5 });
        if recurses {
            self.scope.frequency = if function.is_pure { 15 } else { 4 };
            self.braces("if (depth <= 0)", Self::return_statement);
        }
        if !function.is_pure {
            self.observed(|this| {
                for _ in 0..this.random.usize(1..5) {
                    let ty = Type::Scalar(this.scalar());
                    this.declare_as(ty, "");
                }
                this.statements(3);
                this.counting_loop();
                this.statements(3);
            });
        }
        if !recurses {
            return self.return_statement();
        }
        let mut result = self.call(function, "depth - 1");
        if let (Type::Scalar(ty), true) = (&function.result, function.is_pure) {
            let other = match self.random.bool() {
                true => Value::unknown(self.call(function, "depth - 2"), *ty),
                false => self.value(1),
            };
            let operator = self.pick(&["+", "+", "*", "-"]);
            result = self.binary(operator, other, Value::unknown(result, *ty)).assigned_to(*ty);
        } else if self.random.bool() {
            self.line(format!("{} = {result};", function.result.declare("result")));
            self.add_variable("result".into(), function.result.clone());
            self.statements(2);
            result = "result".into();
        }
        self.line(format!("return {result};"));
    }

    fn main_body(&mut self) {
        let element = Type::Scalar(self.scalar());
        let heap = Type::Pointer(Rc::new(element), 8);
        self.line(format!("{} = calloc(8, sizeof *heap), *block = heap;", heap.declare("heap")));
        self.add_variable("heap".into(), heap);
        for function in self.functions.clone() {
            self.cost = 0;
            self.statements(2);
            self.braces("for (int turn = 0; turn < 4; turn++)", |this| {
                let turn = Value { text: "turn".into(), ty: INT, bounds: Bounds(0, 3) };
                this.scope.bounded.push(turn);
                this.observed(|this| this.call_statement(&function));
            });
            self.line(r#"printf("%lx\n", hash);"#);
        }
        if let (Some(_), Conduct::Flawed(flaw)) = (self.fuse, self.conduct) {
            self.flaw(flaw);
        }
        for Variable { name, ty, .. } in self.scope.variables.clone() {
            self.observe(&name, &ty);
        }
        self.line("mix_real(nodes[0].value), mix_real(nodes[1].value), free(block);");
        self.line(r#"printf("%lx\n", hash);"#);
    }
}
