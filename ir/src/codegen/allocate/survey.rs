//! Lays the code out along a line, and records all that the later steps need to know of it.
//!
//! Each instruction has two positions on the line: it reads at an even one, and writes at the next.
//! So a value that dies in an instruction can leave its register to the result. Each block begins
//! with two positions of its own, its *head*, and a value is live into the block exactly if it is
//! live there.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use smallvec::SmallVec;

use crate::analysis::{Lists, Loop};
use crate::codegen::machine::{
    Code, Effects, Label, MachineInstruction, Physical, Reg, Role, Virtual,
};
use crate::tac::RegisterClass;

pub type Position = u32;

/// The positions from `start` up to, but without, `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub start: Position,
    pub end: Position,
}

pub struct Survey {
    /// In the order of the line.
    pub blocks: PrimaryMap<BlockNumber, BlockSurvey>,
    pub predecessors: Lists<BlockNumber, BlockNumber>,
    /// In the order of the line.
    pub mentions: PrimaryMap<MentionId, Mention>,
    pub mentions_of: Lists<Virtual, MentionId>,
    pub classes: PrimaryMap<Virtual, RegisterClass>,
    /// For a constant, the instruction that makes it.
    pub recipes: SecondaryMap<Virtual, Option<(Label, usize)>>,
    /// Where the code itself occupies physical registers.
    pub reserved: Vec<(Physical, Span)>,
    /// The positions at which calls overwrite registers, rising.
    calls: Vec<Position>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockNumber(u32);
entity_impl!(BlockNumber);

pub struct BlockSurvey {
    pub number: BlockNumber,
    pub label: Label,
    pub span: Span,
    pub frequency: f32,
    pub innermost_loop: Option<Loop>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MentionId(u32);
entity_impl!(MentionId);

/// All that one instruction does with one virtual register.
pub struct Mention {
    pub value: Virtual,
    pub block: BlockNumber,
    pub span: Span,
    pub reads: bool,
    pub writes: bool,
    /// It writes something that its home does not hold yet.
    pub makes_home_stale: bool,
    pub needs_register: bool,
    /// What is lost if the value is not in a register here.
    pub cost: f32,
    /// Operands of the same instruction whose register would save a move.
    pub partners: SmallVec<[Partner; 2]>,
}

#[derive(Clone, Copy)]
pub enum Partner {
    /// The other side of a copy.
    Copy(MentionId),
    /// The other side of a tie.
    Tie(MentionId),
    Physical(Physical),
}

impl Survey {
    pub fn new<I: MachineInstruction>(code: &mut Code<I>) -> Survey {
        let mut surveyor = Surveyor::default();
        let mut numbers = SecondaryMap::<Label, Option<BlockNumber>>::new();
        let mut edges = Vec::new();
        let mut blocks = PrimaryMap::new();
        for &label in &code.order {
            let (block, number) = (&mut code.blocks[label], blocks.next_key());
            numbers[label] = Some(number);
            edges.extend(block.terminator().targets_mut().into_iter().map(|to| (*to, number)));
            let start = surveyor.open_block();
            for located in &mut block.instructions {
                surveyor.instruction(&mut located.instruction, number, block.frequency);
            }
            let span = Span { start, end: surveyor.position };
            let (frequency, innermost_loop) = (block.frequency, block.innermost_loop);
            blocks.push(BlockSurvey { number, label, span, frequency, innermost_loop });
        }
        surveyor.open_block();

        edges.sort_unstable();
        edges.dedup();
        let edges: Vec<_> =
            edges.iter().filter_map(|&(to, from)| Some((numbers[to]?, from))).collect();
        let Surveyor { mentions, reserved, calls, .. } = surveyor;
        let by_value: Vec<_> = mentions.iter().map(|(id, mention)| (mention.value, id)).collect();
        let mut survey = Survey {
            predecessors: Lists::group(blocks.len(), &edges),
            mentions_of: Lists::group(code.virtuals.len(), &by_value),
            classes: code.virtuals.clone(),
            recipes: SecondaryMap::new(),
            blocks,
            mentions,
            reserved,
            calls,
        };
        code.virtuals.keys().for_each(|value| survey.find_recipe(code, value));
        survey
    }

    pub fn block_at(&self, position: Position) -> &BlockSurvey {
        &self.blocks_in(Span { start: position, end: position + 1 })[0]
    }

    /// The blocks that share a position with `span`.
    pub fn blocks_in(&self, span: Span) -> &[BlockSurvey] {
        let blocks = self.blocks.values().as_slice();
        let first = blocks.partition_point(|block| block.span.end <= span.start);
        &blocks[first..blocks.partition_point(|block| block.span.start < span.end)]
    }

    /// Whether a call overwrites registers somewhere in `span`.
    pub fn has_call_in(&self, span: Span) -> bool {
        let next = self.calls.partition_point(|&call| call < span.start);
        self.calls.get(next).is_some_and(|&call| call < span.end)
    }

    /// Makes a constant of `value` if every instruction that writes it is one and the same
    /// constant. A constant has no home: it is made where it is needed.
    fn find_recipe<I: MachineInstruction>(&mut self, code: &Code<I>, value: Virtual) {
        let mentions = self.mentions_of[value].iter().map(|&id| &self.mentions[id]);
        let mut writers = mentions.clone().filter(|mention| mention.writes).map(|m| self.site(m));
        let at =
            |(label, index): (Label, usize)| &code.blocks[label].instructions[index].instruction;
        let Some(recipe) = writers.next().filter(|&site| at(site).is_constant()) else { return };
        let names_home = |mention| {
            at(self.site(mention)).as_copy().is_some_and(|(to, _)| to == Reg::Home(value))
        };
        if !writers.all(|site| at(site) == at(recipe)) || mentions.clone().any(names_home) {
            return;
        }
        self.recipes[value] = Some(recipe);
        for &id in &self.mentions_of[value] {
            let mention = &mut self.mentions[id];
            mention.makes_home_stale = false;
            mention.needs_register = mention.reads;
            mention.cost *= if mention.reads { 0.5 } else { 0.0 };
        }
    }

    /// The block of the mention's instruction, and its index there.
    fn site(&self, mention: &Mention) -> (Label, usize) {
        let block = &self.blocks[mention.block];
        (block.label, (mention.span.start - block.span.start) as usize / 2 - 1)
    }
}

impl Span {
    pub fn len(self) -> u32 {
        self.end - self.start
    }

    pub fn contains(self, position: Position) -> bool {
        self.start <= position && position < self.end
    }

    /// The positions that are in both. There must be some.
    pub fn within(self, other: Span) -> Span {
        Span { start: self.start.max(other.start), end: self.end.min(other.end) }
    }

    /// The indices of the `items` that overlap this span. Their spans are sorted and disjoint.
    pub fn overlapped<T>(self, items: &[T], span_of: impl Fn(&T) -> Span) -> Range<usize> {
        let first = items.partition_point(|item| span_of(item).end <= self.start);
        first..items.partition_point(|item| span_of(item).start < self.end).max(first)
    }
}

/// The state of the one walk over the code.
#[derive(Default)]
struct Surveyor {
    /// Where the next instruction reads.
    position: Position,
    block_start: Position,
    mentions: PrimaryMap<MentionId, Mention>,
    reserved: Vec<(Physical, Span)>,
    /// For each physical register, its latest entry in `reserved`.
    latest_reservations: Vec<Option<usize>>,
    calls: Vec<Position>,
}

type Operands = SmallVec<[(Reg, Role); 6]>;

impl Surveyor {
    fn open_block(&mut self) -> Position {
        self.latest_reservations.clear();
        self.latest_reservations.resize(u64::BITS as usize, None);
        self.block_start = self.position;
        self.position += 2;
        self.block_start
    }

    fn instruction<I: MachineInstruction>(&mut self, at: &mut I, block: BlockNumber, cost: f32) {
        let copy = at.as_copy();
        let mut operands = operands(at);
        let Effects { reads, overwrites, is_call } = at.effects();
        operands.extend(reads.iter().map(|register| (register.into(), Role::Read)));
        operands.extend(overwrites.iter().map(|register| (register.into(), Role::Write)));
        operands.sort_by_key(|(_, role)| role.writes());
        if is_call {
            self.calls.push(self.position + 1);
        }

        let mut mentioned = SmallVec::<[(Reg, MentionId); 6]>::new();
        let find = |mentioned: &[(Reg, MentionId)], reg: Reg| {
            mentioned.iter().find(|(other, _)| *other == reg).map(|&(_, id)| id)
        };
        for &(reg, role) in &operands {
            match reg {
                Reg::Virtual(value) => {
                    let id = find(&mentioned, reg).unwrap_or_else(|| {
                        mentioned.push((reg, self.mentions.next_key()));
                        self.mentions.push(Mention::new(value, block, self.span_of(role)))
                    });
                    let span = self.span_of(role);
                    self.mentions[id].add(role, span, cost);
                    self.mentions[id].makes_home_stale |=
                        role.writes() && copy != Some((reg, Reg::Home(value)));
                }
                Reg::Physical(register) => self.reserve(register, role),
                Reg::Home(_) => {}
            }
        }

        if let Some(&(result, _)) = operands.iter().find(|(_, role)| role.writes()) {
            let sources = copy.map_or_else(|| at.ties(), |(_, from)| [Some(from), None]);
            let pairs = sources.into_iter().flatten().flat_map(|s| [(result, s), (s, result)]);
            for (one, other) in pairs.filter(|(one, other)| one != other) {
                let partner = match (other, find(&mentioned, other)) {
                    (Reg::Physical(register), _) => Partner::Physical(register),
                    (_, Some(id)) if copy.is_some() => Partner::Copy(id),
                    (_, Some(id)) => Partner::Tie(id),
                    (_, None) => continue,
                };
                if let Some(id) = find(&mentioned, one) {
                    self.mentions[id].partners.push(partner);
                }
            }
        }
        self.position += 2;
    }

    /// The positions of the present instruction at which an operand is in use.
    fn span_of(&self, role: Role) -> Span {
        let (start, end) = match role {
            Role::Read | Role::ReadAnywhere => (0, 1),
            Role::Write | Role::WriteAnywhere => (1, 2),
            Role::ReadLate | Role::ReadLateAnywhere | Role::WriteEarly => (0, 2),
        };
        Span { start: self.position + start, end: self.position + end }
    }

    /// A read keeps the register from its latest write on or, if there is none, from the head.
    fn reserve(&mut self, register: Physical, role: Role) {
        let span = self.span_of(role);
        let latest = &mut self.latest_reservations[usize::from(register.0)];
        if let Some(index) = *latest
            && let earlier = &mut self.reserved[index].1
            && (!role.writes() || span.start <= earlier.end)
        {
            earlier.end = earlier.end.max(span.end);
        } else {
            *latest = Some(self.reserved.len());
            let start = if role.writes() { span.start } else { self.block_start };
            self.reserved.push((register, Span { start, ..span }));
        }
    }
}

fn operands<I: MachineInstruction>(instruction: &mut I) -> Operands {
    let mut operands = Operands::new();
    match instruction.as_copy() {
        // Between a value and its own home, there is nothing to do if the value is there.
        Some((Reg::Home(home), from)) if from == Reg::Virtual(home) => {
            operands.push((from, Role::ReadAnywhere));
        }
        Some((to, Reg::Home(home))) if to != Reg::Virtual(home) => operands.push((to, Role::Write)),
        Some((to, from)) => operands.extend([(from, Role::Read), (to, Role::WriteAnywhere)]),
        None => instruction.visit_registers(&mut |reg, role| operands.push((*reg, role))),
    }
    operands
}

impl Mention {
    fn new(value: Virtual, block: BlockNumber, span: Span) -> Mention {
        Mention {
            value,
            block,
            span,
            reads: false,
            writes: false,
            makes_home_stale: false,
            needs_register: false,
            cost: 0.0,
            partners: SmallVec::new(),
        }
    }

    fn add(&mut self, role: Role, span: Span, cost: f32) {
        self.span =
            Span { start: self.span.start.min(span.start), end: self.span.end.max(span.end) };
        self.reads |= !role.writes();
        self.writes |= role.writes();
        self.needs_register |= !role.accepts_memory();
        self.cost = if self.reads && self.writes { 2.0 * cost } else { cost };
    }
}
