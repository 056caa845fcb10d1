//! The thing that is given a register: all or part of a value's lifetime, or of several values'.

use smallvec::SmallVec;

use super::survey::{MentionId, Span, Survey};
use crate::analysis::Loop;
use crate::codegen::machine::Virtual;

#[derive(Default)]
pub struct Piece {
    /// Sorted and disjoint.
    pub parts: SmallVec<[Part; 2]>,
    /// The mentions that lie in the parts. None is cut in two. They are sorted, except in a group.
    pub mentions: SmallVec<[MentionId; 4]>,
    pub stage: Stage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Part {
    pub span: Span,
    pub value: Virtual,
}

/// How far a piece has been cut down, which decides how it is cut next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    /// Several values that were coalesced.
    #[default]
    Group,
    /// One value within a loop, or within the whole function, with the loops inside that.
    Nest(Option<Loop>),
    /// One value in blocks that all have the same loops around them.
    Level,
    /// A level, without the stretches that have calls.
    BetweenCalls,
    /// A run of mentions in one block.
    Run,
    /// One mention that cannot do without a register. It is never cut or evicted.
    Instruction,
}

/// Keeps the weights of very short pieces from dwarfing all others.
const LENGTH_BIAS: f32 = 50.0;

impl Piece {
    pub fn whole(survey: &Survey, value: Virtual, spans: &[Span]) -> Piece {
        Piece {
            parts: spans.iter().map(|&span| Part { span, value }).collect(),
            mentions: SmallVec::from_slice(&survey.mentions_of[value]),
            stage: Stage::Nest(None),
        }
    }

    pub fn for_instruction(survey: &Survey, id: MentionId) -> Piece {
        let mention = &survey.mentions[id];
        Piece {
            parts: [Part { span: mention.span, value: mention.value }].into_iter().collect(),
            mentions: SmallVec::from_slice(&[id]),
            stage: Stage::Instruction,
        }
    }

    /// What this piece of one value has within `spans`, which are sorted and disjoint.
    pub fn within(&self, survey: &Survey, spans: &[Span], stage: Stage) -> Piece {
        let mut piece = Piece { stage, ..Piece::default() };
        for span in spans {
            let parts = &self.parts[span.overlapped(&self.parts, |part| part.span)];
            piece.parts.extend(parts.iter().map(|&p| Part { span: p.span.within(*span), ..p }));
            piece.mentions.extend_from_slice(self.mentions_in(survey, *span));
        }
        piece
    }

    pub fn mentions_in(&self, survey: &Survey, span: Span) -> &[MentionId] {
        &self.mentions[span.overlapped(&self.mentions, |&id| survey.mentions[id].span)]
    }

    /// The piece's value, or one of those in a group.
    pub fn value(&self) -> Virtual {
        self.parts[0].value
    }

    /// From the first position to the last, with the holes between them.
    pub fn extent(&self) -> Span {
        Span { start: self.parts[0].span.start, end: self.parts[self.parts.len() - 1].span.end }
    }

    pub fn length(&self) -> u32 {
        self.parts.iter().map(|part| part.span.len()).sum()
    }

    /// What a register saves the piece.
    pub fn benefit(&self, survey: &Survey) -> f32 {
        self.mentions.iter().map(|&id| survey.mentions[id].cost).sum()
    }

    /// How well the piece uses a register: its benefit for each position that it takes up.
    pub fn weight(&self, survey: &Survey) -> f32 {
        match self.stage {
            Stage::Instruction => f32::INFINITY,
            _ => self.benefit(survey) / (self.length() as f32 + LENGTH_BIAS),
        }
    }
}
