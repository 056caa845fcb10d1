//! Tercet's memory-checked stack VM, its C library and the register machine's simulator.
