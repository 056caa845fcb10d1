//! Hands out the registers.
//!
//! Pieces that span blocks choose first, the longest before the others, because they are hardest to
//! fit. Those within one block follow: first the arguments and results, which want one register in
//! particular, and then the rest in the order of the code, as in a linear scan. A piece takes a free
//! register if there is one, or else evicts pieces of lower weight, or else is split.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use smallvec::SmallVec;

use super::liveness::Lifetimes;
use super::piece::{Part, Piece, Stage};
use super::survey::{MentionId, Partner, Position, Span, Survey};
use super::{RegisterFile, split};
use crate::analysis::{Lists, Loops};
use crate::codegen::machine::{Physical, Virtual};

/// A piece that has lost its register this often is split rather than left to evict others.
const MOST_EVICTIONS: u8 = 3;

/// No register is cleared of more pieces than this for the sake of one.
const MOST_VICTIMS: usize = 12;

pub struct Assignment {
    /// The register at each mention. Where there is none, the value is in its home.
    pub at_mention: SecondaryMap<MentionId, Option<Physical>>,
    /// Each value's stays in registers, sorted.
    pub stays: Lists<Virtual, Stay>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stay {
    pub span: Span,
    pub register: Physical,
    pub piece: PieceId,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PieceId(u32);
entity_impl!(PieceId);

pub fn assign(
    survey: &Survey,
    lifetimes: &Lifetimes,
    loops: &Loops,
    pieces: Vec<Piece>,
    registers: RegisterFile<'_>,
) -> Assignment {
    let mut assigner = Assigner {
        survey,
        registers,
        candidates: PrimaryMap::with_capacity(pieces.len()),
        queue: BinaryHeap::new(),
        calendars: calendars(&survey.reserved),
        at_mention: SecondaryMap::new(),
        latest_register: SecondaryMap::new(),
    };
    pieces.into_iter().for_each(|piece| assigner.add(piece));
    while let Some((_, Reverse(id))) = assigner.queue.pop() {
        if !assigner.place(id) {
            let piece = std::mem::take(&mut assigner.candidates[id].piece);
            assert_ne!(piece.stage, Stage::Instruction, "an instruction needs too many registers");
            let smaller = split::split(survey, lifetimes, loops, piece);
            smaller.into_iter().for_each(|piece| assigner.add(piece));
        }
    }
    assigner.finish()
}

struct Assigner<'a> {
    survey: &'a Survey,
    registers: RegisterFile<'a>,
    candidates: PrimaryMap<PieceId, Candidate>,
    queue: BinaryHeap<(Priority, Reverse<PieceId>)>,
    /// One for each physical register.
    calendars: Vec<Calendar>,
    at_mention: SecondaryMap<MentionId, Option<Physical>>,
    latest_register: SecondaryMap<Virtual, Option<Physical>>,
}

struct Candidate {
    piece: Piece,
    weight: f32,
    register: Option<Physical>,
    evictions: u8,
}

/// The greater goes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Priority {
    WithinBlock { wants_one_register: bool, start: Reverse<Position> },
    AcrossBlocks { length: u32 },
}

/// When a register is taken, by the start of each booking.
type Calendar = BTreeMap<Position, Booking>;

#[derive(Clone, Copy)]
struct Booking {
    end: Position,
    /// `None` where the code itself uses the register.
    holder: Option<PieceId>,
}

type Victims = SmallVec<[PieceId; MOST_VICTIMS]>;

fn calendars(reserved: &[(Physical, Span)]) -> Vec<Calendar> {
    let mut bookings = vec![Vec::new(); u64::BITS as usize];
    for &(register, Span { start, end }) in reserved {
        bookings[usize::from(register.0)].push((start, Booking { end, holder: None }));
    }
    bookings.into_iter().map(Calendar::from_iter).collect()
}

impl Assigner<'_> {
    fn add(&mut self, piece: Piece) {
        let weight = piece.weight(self.survey);
        let id = self.candidates.push(Candidate { piece, weight, register: None, evictions: 0 });
        self.enqueue(id);
    }

    fn enqueue(&mut self, id: PieceId) {
        let piece = &self.candidates[id].piece;
        let extent = piece.extent();
        let priority = if extent.end <= self.survey.block_at(extent.start).span.end {
            let mut partners =
                piece.mentions.iter().flat_map(|&id| &self.survey.mentions[id].partners);
            let wants_one_register =
                partners.any(|partner| matches!(partner, Partner::Physical(_)));
            Priority::WithinBlock { wants_one_register, start: Reverse(extent.start) }
        } else {
            Priority::AcrossBlocks { length: piece.length() }
        };
        self.queue.push((priority, Reverse(id)));
    }

    /// Tries to give the piece a register.
    fn place(&mut self, id: PieceId) -> bool {
        let candidate = &self.candidates[id];
        let piece = &candidate.piece;
        let allowed = self.registers.of(self.survey.classes[piece.value()]);
        let hints = self.hints(piece).into_iter().filter(|hint| allowed.contains(hint));
        let mut choices = hints.chain(allowed.iter().copied());
        if let Some(register) = choices.find(|&r| self.holders(r, piece).next().is_none()) {
            self.book(id, register);
            return true;
        }
        if candidate.evictions >= MOST_EVICTIONS {
            return false;
        }

        let weight = |victims: &Victims| victims.iter().map(|&v| self.candidates[v].weight).sum();
        let options = allowed.iter().filter_map(|&r| Some((r, self.victims(r, candidate)?)));
        let cheapest = options.min_by(|a, b| f32::total_cmp(&weight(&a.1), &weight(&b.1)));
        let Some((register, victims)) = cheapest else { return false };
        victims.into_iter().for_each(|victim| self.evict(victim));
        self.book(id, register);
        true
    }

    /// The registers that would save moves, the one that saves most first.
    fn hints(&self, piece: &Piece) -> SmallVec<[Physical; 4]> {
        let mut savings = SmallVec::<[(Physical, f32); 4]>::new();
        for mention in piece.mentions.iter().map(|&id| &self.survey.mentions[id]) {
            let registers = mention.partners.iter().filter_map(|&partner| match partner {
                Partner::Copy(other) | Partner::Tie(other) => self.at_mention[other],
                Partner::Physical(register) => Some(register),
            });
            for register in registers {
                match savings.iter_mut().find(|(other, _)| *other == register) {
                    Some((_, saving)) => *saving += mention.cost,
                    None => savings.push((register, mention.cost)),
                }
            }
        }
        savings.sort_by(|a, b| b.1.total_cmp(&a.1));
        // A run is loaded and stored anyway, so the register of another piece is no use to it.
        let sibling = self.latest_register[piece.value()].filter(|_| piece.stage != Stage::Run);
        savings.iter().map(|&(register, _)| register).chain(sibling).collect()
    }

    /// Who has `register` at the times when `piece` wants it. A holder may come up several times.
    fn holders(&self, register: Physical, piece: &Piece) -> impl Iterator<Item = Option<PieceId>> {
        let calendar = &self.calendars[usize::from(register.0)];
        piece.parts.iter().flat_map(move |part| {
            let earlier = calendar.range(..part.span.end).rev().map(|(_, booking)| booking);
            earlier.take_while(|booking| booking.end > part.span.start).map(|b| b.holder)
        })
    }

    /// The pieces that would have to leave `register`, if the candidate outweighs them all.
    fn victims(&self, register: Physical, candidate: &Candidate) -> Option<Victims> {
        let mut victims = Victims::new();
        for holder in self.holders(register, &candidate.piece) {
            let holder = holder.filter(|&id| self.candidates[id].weight < candidate.weight)?;
            if !victims.contains(&holder) {
                if victims.len() == MOST_VICTIMS {
                    return None;
                }
                victims.push(holder);
            }
        }
        Some(victims)
    }

    fn book(&mut self, id: PieceId, register: Physical) {
        let candidate = &mut self.candidates[id];
        candidate.register = Some(register);
        let calendar = &mut self.calendars[usize::from(register.0)];
        for &Part { span, value } in &candidate.piece.parts {
            calendar.insert(span.start, Booking { end: span.end, holder: Some(id) });
            self.latest_register[value] = Some(register);
        }
        candidate.piece.mentions.iter().for_each(|&m| self.at_mention[m] = Some(register));
    }

    fn evict(&mut self, id: PieceId) {
        let candidate = &mut self.candidates[id];
        let register = candidate.register.take().expect("a holder has a register");
        candidate.evictions += 1;
        for part in &candidate.piece.parts {
            self.calendars[usize::from(register.0)].remove(&part.span.start);
        }
        candidate.piece.mentions.iter().for_each(|&mention| self.at_mention[mention] = None);
        self.enqueue(id);
    }

    fn finish(self) -> Assignment {
        let mut stays = Vec::new();
        for (piece, candidate) in &self.candidates {
            if let Some(register) = candidate.register {
                let parts = candidate.piece.parts.iter();
                stays.extend(
                    parts.map(|&Part { span, value }| (value, Stay { span, register, piece })),
                );
            }
        }
        stays.sort_unstable();
        let stays = Lists::group(self.survey.classes.len(), &stays);
        Assignment { at_mention: self.at_mention, stays }
    }
}
