//! The one faulty statement of a flawed program.
//!
//! Most stand in a loop and strike in a later round, to tempt the optimizer to move them. What a
//! faulty load reads is always used, since a useless load may be removed together with its fault.

use super::program::Generator;
use super::types::{Bounds, INT, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Flaw {
    Index,
    Divisor,
    Unset,
    Overrun,
    Null,
    Freed,
    Dangling,
}

impl Flaw {
    pub const ALL: [Flaw; 7] = {
        use Flaw::*;
        [Index, Divisor, Unset, Overrun, Null, Freed, Dangling]
    };

    pub fn is_caught_natively(self) -> bool {
        matches!(self, Flaw::Index | Flaw::Divisor | Flaw::Unset)
    }
}

impl Generator {
    pub fn flaw(&mut self, flaw: Flaw) {
        self.fuse = None;
        let (rounds, late) = (self.pick(&[3, 4, 30]), self.index(3));
        self.braces("", |this| {
            this.line(format!("int late = {late}, unset;"));
            this.line(format!("unsigned row[{}] = {{1}}, *stray = row;", rounds - 1));
            match flaw {
                Flaw::Null => this.line("stray = late < 3 ? 0 : row;"),
                Flaw::Freed => this.line("stray = calloc(2, 4);"),
                Flaw::Dangling => this.line("{ unsigned inner = late; stray = &inner; }"),
                _ => {}
            }
            this.braces(format!("for (int round = 0; round < {rounds}; round++)"), |this| {
                let round = Value { text: "round".into(), ty: INT, bounds: Bounds(0, rounds - 1) };
                this.scope.bounded.push(round);
                this.scope.frequency *= rounds;
                this.block("");
                let line = this.faulty_line(flaw);
                let guard = this.pick(&["", "", "if (round >= late) "]);
                this.line(format!("{guard}{line}"));
                this.line(r#"if (round == 1) printf("%lx\n", hash);"#);
            });
            this.line("mix(row[0]);");
        });
    }

    fn faulty_line(&mut self, flaw: Flaw) -> String {
        let place = match flaw {
            Flaw::Divisor => {
                let divisor = self.pick(&["round - late", "late - 1", "round - 2"]);
                return format!("mix({} / ({divisor}));", self.integer(1).cast(INT));
            }
            Flaw::Unset => return "{ if (round > late) unset = round; mix(unset); }".into(),
            Flaw::Index => self.pick(&["row[round]", "row[late - round]", "row[2 * round + late]"]),
            Flaw::Overrun => self.pick(&["stray[round]", "stray[late - round]", "*stray++"]),
            Flaw::Null | Flaw::Freed | Flaw::Dangling => "*stray",
        };
        let access = match self.random.u8(..3) {
            0 => format!("mix({place});"),
            1 => format!("{place} += round;"),
            _ => format!("{place} = {};", self.integer(1)),
        };
        match flaw {
            Flaw::Freed => format!("{{ if (round == 2) free(stray); {access} }}"),
            _ => access,
        }
    }
}
