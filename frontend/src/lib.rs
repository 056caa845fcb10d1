//! Tercet's front end: C text to three-address code.
