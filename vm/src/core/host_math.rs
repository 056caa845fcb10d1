//! The functions of the host's mathematical library that Rust does not offer, or computes in its
//! own way. Calling the host's gives a program the digits that it would get natively.

// SAFETY: C99 gives each this signature on every host. They take and return only numbers, and are
// defined for all of them.
unsafe extern "C" {
    pub safe fn acosh(x: f64) -> f64;
    pub safe fn asinh(x: f64) -> f64;
    pub safe fn atanh(x: f64) -> f64;
    pub safe fn erf(x: f64) -> f64;
    pub safe fn erfc(x: f64) -> f64;
    pub safe fn tgamma(x: f64) -> f64;

    pub safe fn acoshf(x: f32) -> f32;
    pub safe fn asinhf(x: f32) -> f32;
    pub safe fn atanhf(x: f32) -> f32;
    pub safe fn erff(x: f32) -> f32;
    pub safe fn erfcf(x: f32) -> f32;
    pub safe fn tgammaf(x: f32) -> f32;
}
