//! The loads, stores and moves that carry a value from one of its places to the next.
//!
//! A value changes place inside a block where one of its stays ends or begins, and on an edge
//! whose two ends disagree. Its home is kept up to date in whichever of two ways costs less: by a
//! store after every write, or by a store wherever it leaves a register that may hold news.

use std::collections::BTreeMap;

use cranelift_entity::EntitySet;
use smallvec::SmallVec;

use super::assign::{Assignment, PieceId, Stay};
use super::liveness::{Lifetime, Lifetimes};
use super::survey::{BlockNumber, Mention, Position, Span, Survey};
use crate::codegen::machine::{Physical, Virtual};

#[derive(Default)]
pub struct Transfers {
    /// Those at one point happen all at once.
    pub at: BTreeMap<Point, SmallVec<[Transfer; 2]>>,
    /// The values that are stored after every write.
    pub written_through: EntitySet<Virtual>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Point {
    /// Just before this position. The only transfer before a write is the store of a value that the
    /// instruction has read, and that can as well come before the whole instruction.
    Before(Position),
    Edge {
        from: BlockNumber,
        to: BlockNumber,
    },
}

/// `None` stands for the value's home.
#[derive(Clone, Copy)]
pub struct Transfer {
    pub value: Virtual,
    pub from: Option<Physical>,
    pub to: Option<Physical>,
}

/// A point where a value passes from one piece to another, or between a piece and its home.
struct Crossing {
    point: Point,
    frequency: f32,
    from: Option<Stay>,
    to: Option<Stay>,
}

impl Transfers {
    pub fn new(survey: &Survey, lifetimes: &Lifetimes, assignment: &Assignment) -> Transfers {
        let mut transfers = Transfers::default();
        for (value, lifetime) in lifetimes {
            let stays = &assignment.stays[value];
            match lifetime {
                Lifetime::Known(spans) if is_in_one_piece(spans, stays) => {}
                Lifetime::Known(spans) => transfers.add_split(survey, value, spans, stays),
                Lifetime::AtHome => transfers.add_visits(survey, value, stays),
            }
        }
        transfers
    }

    fn add_split(&mut self, survey: &Survey, value: Virtual, spans: &[Span], stays: &[Stay]) {
        let mut crossings = within_blocks(survey, spans, stays);
        crossings.extend(on_edges(survey, spans, stays));

        let writes = mentions(survey, value).filter(|mention| mention.makes_home_stale);
        let writes: Vec<_> =
            writes.filter_map(|write| Some((write, stay_at(stays, write.span.start)?))).collect();
        let with_news = spread(writes.iter().map(|(_, stay)| stay.piece).collect(), &crossings);
        let has_news = |crossing: &Crossing| {
            crossing.from.is_some_and(|stay| with_news.binary_search(&stay.piece).is_ok())
        };
        let leavings = crossings.iter().filter(|c| c.to.is_none() && has_news(c));
        let cost_on_leaving: f32 = leavings.map(|crossing| crossing.frequency).sum();
        let cost_on_writing: f32 =
            writes.iter().map(|(w, _)| survey.blocks[w.block].frequency).sum();
        let is_written_through = cost_on_writing <= cost_on_leaving;
        if is_written_through {
            self.written_through.insert(value);
        }

        for crossing in &crossings {
            let [from, to] = [crossing.from, crossing.to].map(|stay| Some(stay?.register));
            if from != to && (to.is_some() || !is_written_through && has_news(crossing)) {
                self.at.entry(crossing.point).or_default().push(Transfer { value, from, to });
            }
        }
    }

    fn add_visits(&mut self, survey: &Survey, value: Virtual, stays: &[Stay]) {
        self.written_through.insert(value);
        for read in mentions(survey, value).filter(|mention| mention.reads) {
            if let Some(stay) = stay_at(stays, read.span.start) {
                let load = Transfer { value, from: None, to: Some(stay.register) };
                self.at.entry(Point::Before(read.span.start)).or_default().push(load);
            }
        }
    }
}

fn mentions(survey: &Survey, value: Virtual) -> impl Iterator<Item = &Mention> {
    survey.mentions_of[value].iter().map(|&id| &survey.mentions[id])
}

fn is_in_one_piece(spans: &[Span], stays: &[Stay]) -> bool {
    stays.iter().map(|stay| &stay.span).eq(spans) && stays.iter().all(|s| s.piece == stays[0].piece)
}

fn stay_at(stays: &[Stay], position: Position) -> Option<Stay> {
    let next = stays.partition_point(|stay| stay.span.end <= position);
    stays.get(next).copied().filter(|stay| stay.span.contains(position))
}

fn within_blocks(survey: &Survey, spans: &[Span], stays: &[Stay]) -> Vec<Crossing> {
    let mut borders: Vec<_> = stays.iter().flat_map(|s| [s.span.start, s.span.end]).collect();
    borders.dedup();
    let crossing = |border: Position| {
        let span = spans.get(spans.partition_point(|span| span.end <= border))?;
        let block = survey.block_at(border);
        (span.start < border && block.span.start < border).then(|| Crossing {
            point: Point::Before(border),
            frequency: block.frequency,
            from: stay_at(stays, border - 1),
            to: stay_at(stays, border),
        })
    };
    borders.into_iter().filter_map(crossing).collect()
}

fn on_edges(survey: &Survey, spans: &[Span], stays: &[Stay]) -> Vec<Crossing> {
    let mut crossings = Vec::new();
    for span in spans {
        for block in survey.blocks_in(*span).iter().filter(|b| span.contains(b.span.start)) {
            let to = stay_at(stays, block.span.start);
            for &number in &survey.predecessors[block.number] {
                let predecessor = &survey.blocks[number];
                let from = stay_at(stays, predecessor.span.end - 1);
                if from.map(|stay| stay.piece) != to.map(|stay| stay.piece) {
                    let point = Point::Edge { from: number, to: block.number };
                    let frequency = predecessor.frequency.min(block.frequency);
                    crossings.push(Crossing { point, frequency, from, to });
                }
            }
        }
    }
    crossings
}

/// The pieces that news can reach from `pending` without passing through the home, sorted.
fn spread(mut pending: Vec<PieceId>, crossings: &[Crossing]) -> Vec<PieceId> {
    let mut successors = BTreeMap::<PieceId, Vec<PieceId>>::new();
    for (from, to) in crossings.iter().filter_map(|crossing| crossing.from.zip(crossing.to)) {
        successors.entry(from.piece).or_default().push(to.piece);
    }
    let mut reached = Vec::new();
    while let Some(piece) = pending.pop() {
        reached.push(piece);
        pending.extend(successors.remove(&piece).unwrap_or_default());
    }
    reached.sort_unstable();
    reached
}
