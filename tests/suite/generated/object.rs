//! Variables: how they are declared, and the paths to their parts.

use std::rc::Rc;

use super::program::{Generator, Variable};
use super::types::{BYTE, Bounds, INT, INTEGERS, Scalar, Type, Value};

/// Each gives back the address `@`, by a route that alias analysis has to follow or give up on.
const DISGUISES: [&str; 7] = [
    "same(@)",
    "unbox((struct box){1, @})",
    "second((void *[]){0, @})",
    "(void *)((unsigned long)@ + hash - hash)",
    "(void *)((char *)@ + 1 - sizeof(char))",
    "(union { long number; void *pointer; }){(long)@}.pointer",
    "memmove(@, &hash, 0)",
];

/// A scalar that can be assigned to.
pub struct Place {
    pub text: String,
    /// What reading it gives.
    pub value: Value,
}

impl Generator {
    pub fn object_type(&mut self) -> Type {
        let element = self.passed_type();
        let array = |element, length| Type::Array(Rc::new(element), length);
        match self.random.u8(..8) {
            0 | 1 => array(element, self.pick(&[1, 2, 3, 4, 8, 9])),
            2 => array(array(Type::Scalar(self.scalar()), self.pick(&[3, 4, 5])), 4),
            _ => element,
        }
    }

    /// The type of a parameter or a result.
    pub fn passed_type(&mut self) -> Type {
        match self.random.choice(&self.records).cloned() {
            Some(record) if self.one_in(4) => record,
            _ => Type::Scalar(self.scalar()),
        }
    }

    /// A pointer type for which there is something to point at.
    pub fn pointer_type(&mut self) -> Type {
        let (_, element, length) = self.pick(&self.targets());
        Type::Pointer(Rc::new(element), self.random.i128(1..=length))
    }

    pub fn declaration(&mut self) {
        if self.one_in(4) {
            let ty = self.pointer_type();
            return self.declare_as(ty, "");
        }
        let (ty, storage) = (self.object_type(), self.random.u8(..12));
        self.declare_as(ty, ["volatile ", "static "].get(usize::from(storage)).unwrap_or(&""));
    }

    pub fn declare_as(&mut self, ty: Type, storage: &str) {
        let is_static = self.scope.depth == 0 || storage == "static ";
        let (name, initializer) = (self.name("v"), self.initializer(&ty, is_static));
        self.line(format!("{storage}{} = {initializer};", ty.declare(&name)));
        self.scope.variables.push(Variable { name, ty, is_volatile: storage == "volatile " });
    }

    pub fn place(&mut self) -> Place {
        // The variables declared last are chosen most.
        let count = self.scope.variables.len();
        let latest = if self.random.bool() { count.min(4) } else { count };
        let chosen = self.random.usize(count - latest..count);
        let Variable { mut name, mut ty, is_volatile } = self.scope.variables[chosen].clone();
        let mut is_whole = true;
        loop {
            (name, ty) = match ty {
                Type::Scalar(scalar) if !is_volatile && INTEGERS.contains(&scalar) => {
                    if !self.one_in(if is_whole { 60 } else { 15 }) {
                        return scalar_place(name, scalar);
                    }
                    let byte = self.index((scalar.bits / 8).into());
                    return scalar_place(format!("(({BYTE} *)&{name})[{byte}]"), BYTE);
                }
                Type::Scalar(scalar) => return scalar_place(name, scalar),
                Type::Bits(declared, bits) => {
                    let bounds = Scalar { bits, ..declared }.bounds();
                    // Compilers disagree on the type of a bit-field that is wider than `int`.
                    let (text, ty) = match declared.bits > 32 || bits == 32 {
                        true => (format!("(({declared}){name})"), declared),
                        false => (name.clone(), INT),
                    };
                    return Place { text: name, value: Value { text, ty, bounds } };
                }
                Type::Array(element, length) | Type::Pointer(element, length) => {
                    (format!("{name}[{}]", self.index(length)), (*element).clone())
                }
                Type::Record(record) => {
                    let member = self.random.usize(..record.members.len());
                    (format!("{name}.m{member}"), record.members[member].clone())
                }
            };
            is_whole = false;
        }
    }

    /// An integer from 0 to `length - 1`: if possible, one that moves in step with a counter.
    pub fn index(&mut self, length: i128) -> Value {
        let latest = self.scope.bounded.iter().rev().take(3).cloned();
        for mut index in Vec::from_iter(latest.filter(|_| self.random.u8(..4) > 0)) {
            if self.one_in(3) {
                let scale = Value::literal(self.pick(&[-1, 2, 3]));
                let other = self.random.choice(&self.scope.bounded).cloned().unwrap();
                index = self.binary("*", index, scale);
                index = if self.one_in(2) { self.binary("+", index, other) } else { index };
            }
            let Bounds(low, high) = index.bounds;
            if high - low < length {
                let slack = length - 1 - (high - low);
                let shift = low - self.pick(&[0, slack, low.clamp(0, slack)]);
                if shift != 0 && shift >= i64::MIN.into() {
                    index = self.binary("-", index, Value::literal(shift));
                }
                return self.confine(index, length);
            }
        }
        if self.scope.depth == 0 || !self.one_in(3) {
            return Value::literal(self.random.i128(0..length));
        }
        let value = self.integer(0);
        self.confine(value, length)
    }

    /// An expression that can be assigned to a `ty`.
    pub fn source(&mut self, ty: &Type, depth: u32) -> String {
        match ty {
            Type::Scalar(scalar) | Type::Bits(scalar, _) => self.value(depth).assigned_to(*scalar),
            Type::Pointer(element, length) => {
                let address = self.address(element, *length).unwrap();
                let may_disguise = self.scope.depth > 0 && self.one_in(3);
                if may_disguise { self.pick(&DISGUISES).replace('@', &address) } else { address }
            }
            _ => match self.address(ty, 1) {
                Some(address) if !self.one_in(4) => format!("(*{address})"),
                _ => format!("({}){}", ty.declare(""), self.initializer(ty, false)),
            },
        }
    }

    /// The address of at least so many elements.
    pub fn address(&mut self, element: &Type, length: i128) -> Option<String> {
        let mut targets = self.targets();
        targets.retain(|(_, ty, room)| ty == element && *room >= length);
        let (start, _, room) = self.random.choice(targets)?;
        let has_slack = room > length;
        Some(if has_slack {
            format!("({start} + {})", self.index(room - length + 1))
        } else {
            start
        })
    }

    /// All that can be pointed at: an address, the type of its elements, and their number.
    pub fn targets(&self) -> Vec<(String, Type, i128)> {
        let mut targets = Vec::new();
        let variables = self.scope.variables.iter().filter(|variable| !variable.is_volatile);
        let mut waiting = Vec::from_iter(variables.map(|it| (it.name.clone(), it.ty.clone())));
        while let Some((name, ty)) = waiting.pop() {
            match &ty {
                // The initializer of a global cannot read a pointer.
                Type::Pointer(..) if self.scope.depth == 0 => {}
                Type::Bits(..) => {}
                Type::Scalar(_) => targets.push((format!("(&{name})"), ty, 1)),
                Type::Array(element, length) | Type::Pointer(element, length) => {
                    if !matches!(**element, Type::Scalar(_)) {
                        waiting.push((format!("{name}[{}]", length - 1), (**element).clone()));
                    }
                    targets.push((name, (**element).clone(), *length));
                }
                Type::Record(record) => {
                    let members = (0..).zip(record.members.iter().cloned());
                    waiting.extend(members.map(|(at, ty)| (format!("{name}.m{at}"), ty)));
                    targets.push((format!("(&{name})"), ty, 1));
                }
            }
        }
        targets
    }

    /// Mixes all of an object into the program's checksum.
    pub fn observe(&mut self, name: &str, ty: &Type) {
        match ty {
            Type::Scalar(scalar) if scalar.is_real() => self.line(format!("mix_real({name});")),
            Type::Scalar(_) | Type::Bits(..) => self.line(format!("mix({name});")),
            Type::Array(element, length) | Type::Pointer(element, length) => {
                let i = self.name("i");
                self.braces(format!("for (int {i} = 0; {i} < {length}; {i}++)"), |this| {
                    this.observe(&format!("{name}[{i}]"), element)
                });
            }
            Type::Record(record) => {
                for (at, member) in record.members.iter().enumerate() {
                    self.observe(&format!("{name}.m{at}"), member);
                }
            }
        }
    }

    fn initializer(&mut self, ty: &Type, is_static: bool) -> String {
        let mut parts = match ty {
            Type::Scalar(scalar) | Type::Bits(scalar, _) if is_static || self.one_in(2) => {
                let constant = self.constant();
                let is_convertible = scalar.is_real() || !constant.ty.is_real();
                return if is_convertible { constant.text } else { "5".into() };
            }
            Type::Array(element, length) => vec![(**element).clone(); *length as usize],
            Type::Record(record) if record.name.starts_with("union") => record.members[..1].into(),
            Type::Record(record) => record.members.clone(),
            _ => return self.source(ty, 1),
        };
        if !is_static || self.one_in(4) {
            parts.truncate(self.random.usize(1..4));
        }
        let parts = Vec::from_iter(parts.iter().map(|part| self.initializer(part, is_static)));
        format!("{{{}}}", parts.join(", "))
    }
}

fn scalar_place(text: String, ty: Scalar) -> Place {
    Place { value: Value::unknown(text.clone(), ty), text }
}
