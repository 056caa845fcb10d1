//! The VM's core, and the only place with `unsafe` code.
#![allow(unsafe_code)]

pub mod objects;
