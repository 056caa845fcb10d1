//! Loops of every shape. The body cannot write the counter, so each one ends.

use std::rc::Rc;

use super::program::Generator;
use super::types::{Bounds, INT, INTEGERS, Type, UNSIGNED_LONG, Value};

impl Generator {
    /// A counter goes up or down between two ends, which may touch the limits of its type.
    pub fn counting_loop(&mut self) {
        let ty = if self.one_in(2) { INT } else { self.pick(&INTEGERS) };
        let Bounds(least, most) = ty.bounds();
        let (span, step) = (self.pick(&[1, 2, 3, 3, 4, 4, 7, 8, 20]), self.pick(&[1, 1, 1, 2, 3]));
        let rises = !self.one_in(3);
        // The step that ends the loop must not overflow either.
        let (floor, ceiling) = if rises { (least, most - step) } else { (least + step, most) };
        let low = self.pick(&[0, 0, 0, 0, 1, -2, floor, ceiling]).clamp(floor, ceiling - span);
        let (from, to) = (self.end_near(low, 1, span), self.end_near(low + span, -1, span));
        let is_exact = step == 1 && from.bounds.1 <= to.bounds.0;
        let [from, to] = [from, to].map(|end| end.cast(ty));
        let (start, end) = if rises { (from, to) } else { (to, from) };
        let (sign, strict, loose) = if rises { ("+", "<", "<=") } else { ("-", ">", ">=") };
        let relation = self.pick(&[strict, loose, if is_exact { "!=" } else { strict }]);

        let (i, limit) = (self.name("i"), self.name("n"));
        // The end is read afresh each time, unless the counter has to meet it exactly.
        let end = if relation == "!=" || self.one_in(2) {
            self.line(format!("{ty} {limit} = {end};"));
            limit
        } else {
            end.text
        };
        let (test, advance) = (format!("{i} {relation} {end}"), format!("{i} {sign}= {step}"));
        let bounds = match (relation == loose, rises) {
            (true, _) => Bounds(low, low + span),
            (false, true) => Bounds(low, low + span - 1),
            (false, false) => Bounds(low + 1, low + span),
        };
        let counter = Value { text: i.clone(), ty, bounds };
        self.line(format!("{ty} {i} = {start};"));
        match self.random.u8(..6) {
            0 => self.braces(format!("for (;; {advance})"), |this| {
                this.line(format!("if (!({test})) break;"));
                this.loop_body(span, Some(counter));
            }),
            1 => {
                self.braces(format!("if ({test}) do"), |this| this.loop_body(span, Some(counter)));
                self.line(format!("while ({advance}, {test});"));
            }
            _ => self.braces(format!("for (; {test}; {advance})"), |this| {
                this.loop_body(span, Some(counter))
            }),
        }
        if self.one_in(3) {
            self.line(format!("mix({i});"));
        }
    }

    pub fn other_loop(&mut self) {
        match self.random.u8(..11) {
            0 => self.countdown(),
            1 => self.wrapping_loop(),
            2 | 3 => self.pointer_walk(),
            4 => self.list_walk(),
            5 | 6 => self.loop_of_jumps(),
            7 | 8 => self.twin_counters(),
            9 => self.merging_loop(),
            _ => self.interpreter(),
        }
    }

    /// `end`, or an expression that is up to `span` from it in this direction.
    fn end_near(&mut self, end: i128, direction: i128, span: i128) -> Value {
        if !self.one_in(3) {
            return Value::literal(end);
        }
        let distance = self.index(span + 1).cast(INT);
        self.binary(if direction > 0 { "+" } else { "-" }, Value::literal(end), distance)
    }

    fn loop_body(&mut self, trips: i128, counter: Option<Value>) {
        self.scope.frequency *= trips + 1;
        self.scope.bounded.extend(counter);
        self.scope.exits.extend(["break".into(), "continue".into()]);
        // Many passes work only on small loops.
        if self.one_in(3) { self.update() } else { self.statements(3) }
    }

    fn countdown(&mut self) {
        let (i, ty, count) = (self.name("i"), self.pick(&INTEGERS), self.index(9));
        self.line(format!("{ty} {i} = {count};"));
        let head = format!("while ({i}--{})", self.pick(&["", " > 0"]));
        self.braces(head, |this| {
            this.loop_body(8, Some(Value { text: i, ty, bounds: Bounds(0, 7) }))
        });
    }

    /// The counter passes the top of its type on its way to the end.
    fn wrapping_loop(&mut self) {
        let (i, ty) = (self.name("i"), self.pick(&INTEGERS[..4]));
        let ty = self.pick(&[ty, ty.unsigned(), UNSIGNED_LONG]);
        let Bounds(least, most) = ty.bounds();
        let [start, end] = [most - 2, least + self.random.i128(0..3)].map(Value::literal);
        self.braces(format!("for ({ty} {i} = {start}; {i} != {end}; {i}++)"), |this| {
            this.loop_body(5, Some(Value::unknown(i, ty)))
        });
    }

    /// One counter only counts the rounds, so the other may take over its test. That one may wrap.
    fn twin_counters(&mut self) {
        let (i, j, ty) = (self.name("i"), self.name("j"), self.pick(&INTEGERS));
        let (rounds, start) = (self.index(9), self.integer(0).cast(ty));
        let stride = self.pick(&[1, 2, 4, -1, 100, 1 << 30]);
        let Bounds(low, high) = start.bounds;
        let travel = Bounds::around([low, high, low + 8 * stride, high + 8 * stride]);
        let twin = Value { text: j.clone(), ty, bounds: travel.converted(ty) };
        let next = match travel.fit(ty.bounds()) {
            true => format!("{j} + {stride}"),
            false => self.binary("+", twin.clone(), Value::literal(stride)).text,
        };
        self.line(format!("{ty} {j} = {start};"));
        let head = format!("for (int {i} = 0; {i} < {rounds}; {i}++, {j} = {next})");
        self.braces(head, |this| this.loop_body(8, Some(twin)));
    }

    /// Two counters, of which one steps in each round, within an expression.
    fn merging_loop(&mut self) {
        let (i, j, ends) = (self.name("i"), self.name("j"), [self.index(5), self.index(5)]);
        let head = format!("for (int {i} = 0, {j} = 0; {i} < {} && {j} < {};)", ends[0], ends[1]);
        self.braces(head, |this| {
            let counter = |text| Value { text, ty: INT, bounds: Bounds(0, 4) };
            this.scope.bounded.extend([counter(i.clone()), counter(j.clone())]);
            let (condition, source) = (this.condition(0), this.integer(0));
            this.line(format!("if {condition} tape[{i}++] = tape[{j}];"));
            this.line(format!("else {{ long value = {source}; tape[++{j}] = value; }}"));
            this.loop_body(8, None);
        });
    }

    /// A loop around a `switch` on the next code of a list.
    fn interpreter(&mut self) {
        let (codes, at, done) = (self.name("codes"), self.name("at"), self.name("done"));
        let list = String::from_iter((0..6).map(|_| format!("{}, ", self.random.u8(1..5))));
        self.line(format!("static const char {codes}[] = {{{list}0}};"));
        self.braces(format!("for (int {at} = 0;;) switch ({codes}[{at}++])"), |this| {
            this.scope.frequency *= 2;
            this.scope.bounded.push(Value { text: at, ty: INT, bounds: Bounds(1, 6) });
            this.scope.exits.extend(["break".into(), "continue".into()]);
            this.line(format!("case 0: goto {done};"));
            for code in 1..this.random.u8(3..6) {
                this.braces(format!("case {code}:"), |this| this.statements(1));
                this.line("break;");
            }
        });
        self.line(format!("{done}:;"));
    }

    fn pointer_walk(&mut self) {
        let mut targets = self.targets();
        targets.retain(|(_, element, length)| *length > 1 && !matches!(element, Type::Array(..)));
        let ((start, element, length), p, base) =
            (self.pick(&targets), self.name("p"), self.name("b"));
        let pointer = Type::Pointer(Rc::new(element.clone()), 1);
        self.line(format!("{} = {start}, *{p};", pointer.declare(&base)));
        let head = match self.random.u8(..3) {
            0 => format!("for ({p} = {base} + {length}; {p} != {base} && {p}--;)"),
            1 => format!("for ({p} = {base}; {p} != {base} + {length}; {p}++)"),
            _ => format!("for ({p} = {base}; {p} < {base} + {}; {p}++)", self.index(length + 1)),
        };
        self.braces(head, |this| {
            this.add_variable(format!("(*{p})"), element);
            this.loop_body(length, None);
        });
    }

    fn list_walk(&mut self) {
        let (p, first) = (self.name("p"), self.index(3));
        self.braces(
            format!("for (struct node *{p} = nodes + {first}; {p}; {p} = {p}->next)"),
            |this| {
                this.add_variable(format!("{p}->value"), Type::Scalar(this.scalars[0]));
                this.loop_body(3, None);
            },
        );
    }

    /// A cycle of `goto`s, which may have a second way in.
    fn loop_of_jumps(&mut self) {
        let (i, top, middle) = (self.name("i"), self.name("top"), self.name("middle"));
        self.braces("", |this| {
            this.line(format!("int {i} = 0;"));
            if this.one_in(2) {
                let condition = this.condition(1);
                this.line(format!("if {condition} goto {middle};"));
            }
            this.scope.frequency *= 4;
            this.scope.bounded.push(Value { text: i.clone(), ty: INT, bounds: Bounds(0, 3) });
            this.block(format!("{top}:"));
            this.block(format!("{middle}:"));
            this.line(format!("if (++{i} < 4) goto {top};"));
        });
    }
}
