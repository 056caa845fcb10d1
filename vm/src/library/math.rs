//! `<math.h>`, and the arithmetic of `<stdlib.h>`.
//!
//! Rust's floating-point methods call the host's own library, so on Linux the results are glibc's.
//! The `libm` crate supplies the exact functions that Rust lacks, and `lgamma`, since the host's
//! writes to a global variable. A `long double` is a `double` here.

use libm::Libm;
use tercet_ir::tac::{Type, Word};

use super::call::{Call, Function, Outcome, Parameter, Returned, function, misuse};
use super::errno::Errno;
use crate::core::host_math as host;
use crate::memory::Pointer;

/// Makes the three forms of each function. In its handler, `$Real` is `f64` or `f32`.
macro_rules! table {
    (for $Real:ident { $($name:literal => $handler:expr,)* } $($other:expr,)*) => {
        &[
            $($other,)*
            $(
                function!($name, { type $Real = f64; $handler }),
                function!(concat!($name, "f"), { type $Real = f32; $handler }),
                function!(concat!($name, "l"), { type $Real = f64; $handler }),
            )*
        ]
    };
}

pub const FUNCTIONS: &[Function] = table! {
    for R {
        "sqrt" => unary(R::sqrt),
        "fabs" => R::abs,
        "floor" => R::floor,
        "ceil" => R::ceil,
        "trunc" => R::trunc,
        "round" => R::round,
        "rint" => R::round_ties_even,
        "nearbyint" => R::round_ties_even,
        "lround" => |x: R| to_long(x.round()),
        "llround" => |x: R| to_long(x.round()),
        "lrint" => |x: R| to_long(x.round_ties_even()),
        "llrint" => |x: R| to_long(x.round_ties_even()),
        "fmin" => R::min,
        "fmax" => R::max,
        "fdim" => binary(|x: R, y: R| if x <= y { 0.0 } else { x - y }),
        "fma" => R::mul_add,
        "fmod" => binary(|x: R, y: R| x % y),
        "remainder" => binary(Libm::<R>::remainder),
        "remquo" => remquo::<R>,
        "copysign" => R::copysign,

        "pow" => |call: &mut Call, x: R, y: R| {
            let underflows = x != 0.0 && x.is_finite() && y.is_finite();
            nonzero(call, x.powf(y), underflows).and_then(|power| report(call, [x, y], power))
        },
        "exp" => exponential(R::exp),
        "exp2" => exponential(R::exp2),
        "expm1" => unary(R::exp_m1),
        "log" => unary(R::ln),
        "log2" => unary(R::log2),
        "log10" => unary(R::log10),
        "log1p" => unary(R::ln_1p),
        "cbrt" => R::cbrt,
        "hypot" => binary(R::hypot),

        "sin" => unary(R::sin),
        "cos" => unary(R::cos),
        "tan" => unary(R::tan),
        "asin" => unary(R::asin),
        "acos" => unary(R::acos),
        "atan" => R::atan,
        "atan2" => R::atan2,
        "sinh" => unary(R::sinh),
        "cosh" => unary(R::cosh),
        "tanh" => R::tanh,
        "asinh" => R::choose(host::asinh, host::asinhf),
        "acosh" => unary(R::choose(host::acosh, host::acoshf)),
        "atanh" => unary(R::choose(host::atanh, host::atanhf)),
        "erf" => R::choose(host::erf, host::erff),
        "erfc" => exponential(R::choose(host::erfc, host::erfcf)),
        "tgamma" => unary(R::choose(host::tgamma, host::tgammaf)),
        "lgamma" => unary(Libm::<R>::lgamma),

        "frexp" => frexp::<R>,
        "modf" => modf::<R>,
        "ldexp" => scale::<R>,
        "scalbn" => scale::<R>,
        "scalbln" => scale::<R>,
        "ilogb" => Libm::<R>::ilogb,
        "logb" => logb::<R>,
        "nextafter" => next_toward::<R>,
        "nexttoward" => next_toward::<R>,
        "nan" => || R::NAN,
    }
    function!("abs", i32::wrapping_abs),
    function!("labs", i64::wrapping_abs),
    function!("llabs", i64::wrapping_abs),
    function!("imaxabs", i64::wrapping_abs),
    function!("div", divide(Type::I32)),
    function!("ldiv", divide(Type::I64)),
    function!("lldiv", divide(Type::I64)),
    function!("imaxdiv", divide(Type::I64)),
    function!("ffs", |n: i32| if n == 0 { 0 } else { n.trailing_zeros() + 1 }),
};

type HostFunction<R> = extern "C" fn(R) -> R;

trait Real: Parameter + Returned + Copy + Into<f64> {
    fn narrow(wide: f64) -> Self;
    fn neighbour(self, upward: bool) -> Self;
    fn choose(double: HostFunction<f64>, single: HostFunction<f32>) -> impl Fn(Self) -> Self;
}

impl Real for f32 {
    fn choose(_: HostFunction<f64>, single: HostFunction<f32>) -> impl Fn(f32) -> f32 {
        move |x| single(x)
    }

    fn narrow(wide: f64) -> f32 {
        wide as f32
    }

    fn neighbour(self, upward: bool) -> f32 {
        if upward { self.next_up() } else { self.next_down() }
    }
}

impl Real for f64 {
    fn choose(double: HostFunction<f64>, _: HostFunction<f32>) -> impl Fn(f64) -> f64 {
        move |x| double(x)
    }

    fn narrow(wide: f64) -> f64 {
        wide
    }

    fn neighbour(self, upward: bool) -> f64 {
        if upward { self.next_up() } else { self.next_down() }
    }
}

#[inline(always)]
fn unary<R: Real>(compute: impl Fn(R) -> R) -> impl Fn(&mut Call, R) -> Outcome<R> {
    move |call, x| report(call, [x], compute(x))
}

#[inline(always)]
fn binary<R: Real>(compute: impl Fn(R, R) -> R) -> impl Fn(&mut Call, R, R) -> Outcome<R> {
    move |call, x, y| report(call, [x, y], compute(x, y))
}

#[inline(always)]
fn exponential<R: Real>(compute: impl Fn(R) -> R) -> impl Fn(&mut Call, R) -> Outcome<R> {
    move |call, x| {
        nonzero(call, compute(x), x.into().is_finite()).and_then(|y| report(call, [x], y))
    }
}

/// Sets `errno` if the result is a NaN or an infinity that no argument accounts for.
#[inline(always)]
fn report<R: Real, const N: usize>(call: &mut Call, arguments: [R; N], result: R) -> Outcome<R> {
    let (wide, arguments) = (result.into(), arguments.map(R::into));
    if !wide.is_finite() {
        if wide.is_nan() && !arguments.iter().any(|x| x.is_nan()) {
            call.set_errno(Errno::EDOM)?;
        } else if arguments.iter().all(|x| x.is_finite()) {
            call.set_errno(Errno::ERANGE)?;
        }
    }
    Ok(result)
}

/// Sets `errno` if the result is zero where that can only be an underflow.
#[inline(always)]
fn nonzero<R: Real>(call: &mut Call, result: R, zero_is_underflow: bool) -> Outcome<R> {
    if result.into() == 0.0 && zero_is_underflow {
        call.set_errno(Errno::ERANGE)?;
    }
    Ok(result)
}

/// A number that does not fit gives the least `long`, as on x86-64.
fn to_long(whole: impl Real) -> i64 {
    let whole: f64 = whole.into();
    if whole < i64::MAX as f64 { whole as i64 } else { i64::MIN }
}

fn remquo<R: Real>(call: &mut Call, x: R, y: R, quotient: Pointer) -> Outcome<R> {
    let (remainder, bits) = libm::remquo(x.into(), y.into());
    call.memory.store(Type::I32, quotient, Word::from_i64((bits % 8).into()))?;
    Ok(R::narrow(remainder))
}

fn frexp<R: Real>(call: &mut Call, x: R, exponent: Pointer) -> Outcome<R> {
    let (fraction, power) = libm::frexp(x.into());
    call.memory.store(Type::I32, exponent, Word::from_i64(power.into()))?;
    Ok(R::narrow(fraction))
}

fn modf<R: Real>(call: &mut Call, x: R, whole: Pointer) -> Outcome<R> {
    let (fraction, integer) = libm::modf(x.into());
    match call.name {
        "modff" => call.memory.store(Type::F32, whole, Word::from_f32(integer as f32))?,
        "modfl" => call.memory.store(Type::F80, whole, Word::from_f64(integer))?,
        _ => call.memory.store(Type::F64, whole, Word::from_f64(integer))?,
    }
    Ok(R::narrow(fraction))
}

fn scale<R: Real>(call: &mut Call, x: R, exponent: i64) -> Outcome<R> {
    let exponent = exponent.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
    let scaled = nonzero(call, R::narrow(libm::scalbn(x.into(), exponent)), x.into() != 0.0)?;
    report(call, [x], scaled)
}

fn logb<R: Real>(x: R) -> R {
    let x: f64 = x.into();
    R::narrow(if x == 0.0 || !x.is_finite() { x.abs().ln() } else { libm::ilogb(x).into() })
}

fn next_toward<R: Real>(x: R, target: f64) -> R {
    match target.partial_cmp(&x.into()) {
        Some(std::cmp::Ordering::Equal) => R::narrow(target),
        Some(order) => x.neighbour(order.is_gt()),
        None => R::narrow(x.into() + target),
    }
}

/// `div` and its kin, whose first argument is the room for their result.
fn divide(ty: Type) -> impl Fn(&mut Call, Pointer, i64, i64) -> Outcome<()> {
    move |call, result, dividend, divisor| {
        let name = call.name;
        if divisor == 0 {
            return Err(misuse(format!("division by zero in `{name}`")));
        }
        if i128::from(dividend) == ty.min_value() && divisor == -1 {
            return Err(misuse(format!(
                "`{name}` overflows: {dividend} / -1 does not fit its type"
            )));
        }
        call.memory.store(ty, result, Word::from_i64(dividend.wrapping_div(divisor)))?;
        let remainder = Word::from_i64(dividend.wrapping_rem(divisor));
        Ok(call.memory.store(ty, result.offset(ty.size().into()), remainder)?)
    }
}
