//! Tercet, a C compiler that you can see through.

pub mod render;
