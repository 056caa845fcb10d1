//! Where each virtual register is live.
//!
//! From each read, a walk goes backwards through the flow graph until it meets a write. That costs
//! as much as the answer is long, and nothing for the many values that never leave their block.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use smallvec::SmallVec;

use super::survey::{BlockNumber, Position, Span, Survey};
use crate::codegen::machine::Virtual;

/// Thousands of values that are live through thousands of blocks would take quadratic time. So each
/// mention pays for this many steps of the walks, and a value that the savings do not cover stays
/// in memory.
const STEPS_FOR_A_MENTION: usize = 64;
const FREE_STEPS: usize = 1 << 18;

pub enum Lifetime {
    /// Sorted, with a gap between each span and the next.
    Known(Spans),
    /// The value is in its home at all times, and visits a register for one instruction.
    AtHome,
}

pub type Spans = SmallVec<[Span; 2]>;
pub type Lifetimes = PrimaryMap<Virtual, Lifetime>;

pub fn lifetimes(survey: &Survey, calls_setjmp: bool) -> Lifetimes {
    let mut walk = Walk {
        survey,
        steps_left: FREE_STEPS,
        last_writes: SecondaryMap::new(),
        live_out: SecondaryMap::new(),
    };
    // `longjmp` comes back along an edge that the walk cannot see, and restores old registers.
    let longjmp_could_see =
        |span: &Span| survey.has_call_in(*span) || survey.block_at(span.start).span.end <= span.end;
    let lifetime = |value| match walk.spans(value) {
        Some(spans) if !(calls_setjmp && spans.iter().any(longjmp_could_see)) => {
            Lifetime::Known(spans)
        }
        _ => Lifetime::AtHome,
    };
    survey.classes.keys().map(lifetime).collect()
}

/// The marks on blocks name the value that they are about, so they never need to be cleared.
struct Walk<'a> {
    survey: &'a Survey,
    steps_left: usize,
    last_writes: SecondaryMap<BlockNumber, Option<(Virtual, Position)>>,
    live_out: SecondaryMap<BlockNumber, Option<Virtual>>,
}

impl Walk<'_> {
    fn spans(&mut self, value: Virtual) -> Option<Spans> {
        let survey = self.survey;
        let mut spans = Spans::new();
        let mut live_in = Vec::new();
        for mention in survey.mentions_of[value].iter().map(|&id| &survey.mentions[id]) {
            self.steps_left += STEPS_FOR_A_MENTION;
            spans.push(if mention.reads {
                self.reach_back(value, mention.block, mention.span.end, &mut live_in)
            } else {
                mention.span
            });
            if mention.writes {
                self.last_writes[mention.block] = Some((value, mention.span.start));
            }
        }
        live_in.dedup();

        while let Some(block) = live_in.pop() {
            for &predecessor in &survey.predecessors[block] {
                self.steps_left = self.steps_left.checked_sub(1)?;
                if self.live_out[predecessor].replace(value) != Some(value) {
                    let end = survey.blocks[predecessor].span.end;
                    spans.push(self.reach_back(value, predecessor, end, &mut live_in));
                }
            }
        }
        Some(joined(spans))
    }

    /// The span from the latest write in `block` to `end`. Without one, the value is live in.
    fn reach_back(
        &self,
        value: Virtual,
        block: BlockNumber,
        end: Position,
        live_in: &mut Vec<BlockNumber>,
    ) -> Span {
        match self.last_writes[block] {
            Some((written, start)) if written == value => Span { start, end },
            _ => {
                live_in.push(block);
                Span { start: self.survey.blocks[block].span.start, end }
            }
        }
    }
}

/// Sorts spans, and makes one of those that touch or overlap.
pub fn joined(mut spans: Spans) -> Spans {
    spans.sort_unstable();
    spans.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
    spans
}
