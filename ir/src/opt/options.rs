//! What a caller can ask of the optimizer.

use std::fmt;
use std::str::FromStr;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub schedule: Schedule,
    pub target: Target,
}

/// Which passes run, and in what order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Schedule {
    /// The list that suits the target.
    Level(Level),
    /// Exactly these. Every order is correct.
    Passes(Vec<Pass>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// The code as it was written.
    O0,
    /// The passes that leave the shape of functions and loops alone.
    O1,
    #[default]
    O2,
}

/// The engine that will run the code. What helps one can hurt another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Target {
    Vm,
    /// The textbook's machine, and so the textbook's results.
    #[default]
    Reg,
    /// Memory is not guarded here, so there are fewer faults to keep.
    Native,
}

/// Declares the passes with their names and summaries, so that the three cannot drift apart.
macro_rules! passes {
    ($($variant:ident $name:literal $summary:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Pass {
            $(#[doc = $summary] $variant,)*
        }

        impl Pass {
            pub const ALL: &[Pass] = &[$(Pass::$variant),*];

            /// The name that `--passes` takes.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Pass::$variant => $name,)*
                }
            }

            pub const fn summary(self) -> &'static str {
                match self {
                    $(Pass::$variant => $summary,)*
                }
            }
        }
    };
}

passes! {
    Fold "fold" "constant folding and propagation",
    Copy "copy" "copy propagation",
    Dce "dce" "dead and unreachable code elimination",
    Licm "licm" "loop-invariant code motion",
    Cse "cse" "common subexpression and redundant load elimination",
    Simplify "simplify" "algebraic simplification",
    Strength "strength" "strength reduction",
    Induction "induction" "induction-variable elimination",
    Inline "inline" "inlining",
    Jumps "jumps" "flow-graph clean-up and jump threading",
    Rotate "rotate" "loop rotation",
    Ranges "ranges" "removal of checks and tests by range analysis",
    Stores "stores" "dead store elimination",
    Promote "promote" "promotion of local objects to variables",
    Hold "hold" "keeping a place in memory in a variable during a loop",
    Peel "peel" "peeling of a loop's first iteration",
    Unroll "unroll" "complete unrolling of short loops",
    Select "select" "conversion of branches to selections",
    Address "address" "folding of arithmetic into addresses",
    Sink "sink" "moving computations down to their uses",
    Tails "tails" "copying a short block in place of a jump to it",
    Recursion "recursion" "removal of recursive calls",
    Prune "prune" "removal of unused internal functions",
    Peephole "peephole" "peephole optimization of bytecode and assembly",
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no pass `{0}`; the passes are {all}", all = all_names())]
pub struct UnknownPass(pub String);

impl Options {
    pub fn level(level: Level, target: Target) -> Options {
        Options { schedule: Schedule::Level(level), target }
    }

    /// Whether the back end should run its peephole pass. That pass is not in this module.
    pub fn wants_peephole(&self) -> bool {
        match &self.schedule {
            Schedule::Level(level) => *level > Level::O0,
            Schedule::Passes(passes) => passes.contains(&Pass::Peephole),
        }
    }
}

impl Default for Schedule {
    fn default() -> Schedule {
        Schedule::Level(Level::default())
    }
}

impl FromStr for Pass {
    type Err = UnknownPass;

    fn from_str(name: &str) -> Result<Pass, UnknownPass> {
        let found = Pass::ALL.iter().find(|pass| pass.name() == name);
        found.copied().ok_or_else(|| UnknownPass(name.into()))
    }
}

impl fmt::Display for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

fn all_names() -> String {
    Pass::ALL.iter().map(|pass| pass.name()).collect::<Vec<_>>().join(", ")
}
