//! The C types of generated programs, and values that know their bounds.

use std::fmt;
use std::rc::Rc;

pub const INT: Scalar = Scalar::new("int", 32, Kind::Signed);
pub const UNSIGNED: Scalar = Scalar::new("unsigned", 32, Kind::Unsigned);
pub const LONG: Scalar = Scalar::new("long", 64, Kind::Signed);
pub const UNSIGNED_LONG: Scalar = Scalar::new("unsigned long", 64, Kind::Unsigned);
pub const BYTE: Scalar = Scalar::new("unsigned char", 8, Kind::Unsigned);
pub const BOOL: Scalar = Scalar::new("_Bool", 1, Kind::Unsigned);
pub const FLOAT: Scalar = Scalar::new("float", 32, Kind::Real);
pub const DOUBLE: Scalar = Scalar::new("double", 64, Kind::Real);

pub const INTEGERS: [Scalar; 8] = [
    Scalar::new("signed char", 8, Kind::Signed),
    BYTE,
    Scalar::new("short", 16, Kind::Signed),
    Scalar::new("unsigned short", 16, Kind::Unsigned),
    INT,
    UNSIGNED,
    LONG,
    UNSIGNED_LONG,
];

#[derive(Clone, Copy, PartialEq)]
pub struct Scalar {
    pub name: &'static str,
    pub bits: u32,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Signed,
    Unsigned,
    Real,
}

#[derive(Clone, PartialEq)]
pub enum Type {
    Scalar(Scalar),
    /// A bit-field of this width.
    Bits(Scalar, u32),
    Array(Rc<Type>, i128),
    /// A pointer to at least this many elements.
    Pointer(Rc<Type>, i128),
    Record(Rc<Record>),
}

/// A struct or a union, whose members are `m0`, `m1` and so on.
#[derive(PartialEq)]
pub struct Record {
    pub name: String,
    pub members: Vec<Type>,
}

/// The least and the greatest of some integers.
#[derive(Clone, Copy)]
pub struct Bounds(pub i128, pub i128);

/// An expression without side effects, in parentheses if it needs them.
#[derive(Clone)]
pub struct Value {
    pub text: String,
    pub ty: Scalar,
    /// Of no meaning for a real number.
    pub bounds: Bounds,
}

impl Scalar {
    const fn new(name: &'static str, bits: u32, kind: Kind) -> Scalar {
        Scalar { name, bits, kind }
    }

    pub fn is_real(self) -> bool {
        self.kind == Kind::Real
    }

    pub fn bounds(self) -> Bounds {
        match self.kind {
            Kind::Unsigned => Bounds(0, (1 << self.bits) - 1),
            _ => Bounds(-1 << (self.bits - 1), (1 << (self.bits - 1)) - 1),
        }
    }

    pub fn promoted(self) -> Scalar {
        if self.bits < 32 { INT } else { self }
    }

    pub fn unsigned(self) -> Scalar {
        if self.bits == 64 { UNSIGNED_LONG } else { UNSIGNED }
    }

    /// The usual arithmetic conversions.
    pub fn common(self, other: Scalar) -> Scalar {
        let rank = |ty: &Scalar| (ty.is_real(), ty.bits, ty.kind == Kind::Unsigned);
        std::cmp::max_by_key(self.promoted(), other.promoted(), rank)
    }
}

impl Type {
    pub fn declare(&self, name: &str) -> String {
        match self {
            Type::Scalar(scalar) => format!("{scalar} {name}"),
            Type::Bits(scalar, width) => format!("{scalar} {name} : {width}"),
            Type::Array(element, length) => element.declare(&format!("{name}[{length}]")),
            Type::Pointer(element, _) => element.declare(&format!("(*{name})")),
            Type::Record(record) => format!("{} {name}", record.name),
        }
    }
}

impl Bounds {
    pub fn around(values: impl IntoIterator<Item = i128> + Clone) -> Bounds {
        Bounds(values.clone().into_iter().min().unwrap(), values.into_iter().max().unwrap())
    }

    pub fn contains(self, value: i128) -> bool {
        (self.0..=self.1).contains(&value)
    }

    pub fn fit(self, outer: Bounds) -> bool {
        outer.contains(self.0) && outer.contains(self.1)
    }

    /// The bounds after a conversion.
    pub fn converted(self, ty: Scalar) -> Bounds {
        if self.fit(ty.bounds()) { self } else { ty.bounds() }
    }
}

impl Value {
    /// Any value of its type.
    pub fn unknown(text: String, ty: Scalar) -> Value {
        Value { text, ty, bounds: ty.bounds() }
    }

    /// A constant of the first type that holds it.
    pub fn literal(number: i128) -> Value {
        let (ty, suffix) = [(INT, ""), (LONG, "L"), (UNSIGNED_LONG, "UL")]
            .into_iter()
            .find(|(ty, _)| ty.bounds().contains(number))
            .unwrap();
        let text = match number {
            0.. => format!("{number}{suffix}"),
            _ if number == ty.bounds().0 => format!("({}{suffix} - 1)", number + 1),
            _ => format!("({number}{suffix})"),
        };
        Value { text, ty, bounds: Bounds(number, number) }
    }

    pub fn cast(self, ty: Scalar) -> Value {
        match self.ty {
            same if same == ty => self,
            real if real.is_real() && !ty.is_real() => {
                Value::unknown(format!("to_long({self})"), LONG).cast(ty)
            }
            _ => Value { text: format!("(({ty}){self})"), ty, bounds: self.bounds.converted(ty) },
        }
    }

    /// The text to assign to a `ty`, with no cast unless the conversion could be undefined.
    pub fn assigned_to(self, ty: Scalar) -> String {
        if self.ty.is_real() && !ty.is_real() && ty != BOOL {
            self.cast(ty).text
        } else {
            self.text
        }
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}
