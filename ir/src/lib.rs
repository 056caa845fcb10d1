//! Tercet's three-address code, its optimizer and its code generators.
