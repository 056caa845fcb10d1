//! Writes the allocator's decisions into the code.

use cranelift_entity::SecondaryMap;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::assign::Assignment;
use super::survey::{BlockNumber, Mention, MentionId, Survey};
use super::transfers::{Point, Transfer, Transfers};
use crate::codegen::machine::{
    Code, Label, Located, MachineBlock, MachineInstruction, Physical, Reg, Virtual, jump_target,
};
use crate::tac::{Location, RegisterClass};

pub fn rewrite<I: MachineInstruction>(
    code: &mut Code<I>,
    survey: &Survey,
    assignment: &Assignment,
    transfers: &Transfers,
) {
    let recipe = |(value, site): (Virtual, &Option<(Label, usize)>)| {
        site.map(|(label, index)| {
            (value, code.blocks[label].instructions[index].instruction.clone())
        })
    };
    let recipes = survey.recipes.iter().filter_map(recipe).collect();
    let rewriter = Rewriter { survey, assignment, transfers, recipes };
    rewriter.rewrite_blocks(code);
    rewriter.fill_edges(code);
}

struct Rewriter<'a, I> {
    survey: &'a Survey,
    assignment: &'a Assignment,
    transfers: &'a Transfers,
    recipes: HashMap<Virtual, I>,
}

/// Instructions that are being put together, all for one place in the source.
struct Output<I> {
    instructions: Vec<Located<I>>,
    location: Location,
}

impl<I: MachineInstruction> Rewriter<'_, I> {
    fn rewrite_blocks(&self, code: &mut Code<I>) {
        let mut mentions = self.survey.mentions.iter().peekable();
        let mut points = self.transfers.at.iter().peekable();
        for block in self.survey.blocks.values() {
            let instructions = &mut code.blocks[block.label].instructions;
            let mut output = Output::new(Location::UNKNOWN);
            let mut end = block.span.start + 2;
            for Located { instruction, location } in instructions.drain(..) {
                end += 2;
                output.location = location;
                while let Some((_, transfers)) = points.next_if(|(at, _)| **at < Point::Before(end))
                {
                    self.transfer_at_once(transfers, &mut output);
                }
                let own = std::iter::from_fn(|| mentions.next_if(|(_, m)| m.span.start < end));
                self.instruction(instruction, &own.collect::<SmallVec<[_; 6]>>(), &mut output);
            }
            *instructions = output.instructions;
        }
    }

    fn instruction(&self, mut instruction: I, own: &[(MentionId, &Mention)], out: &mut Output<I>) {
        let place = |reg: Reg| match own.iter().find(|(_, m)| Reg::Virtual(m.value) == reg) {
            Some(&(id, mention)) => place_of(mention.value, self.assignment.at_mention[id]),
            None => reg,
        };
        let is_unwanted_constant = |&(id, mention): &(MentionId, &Mention)| {
            mention.writes
                && self.assignment.at_mention[id].is_none()
                && self.recipes.contains_key(&mention.value)
        };
        if let Some((to, from)) = instruction.as_copy()
            && let Some((_, mention)) = own.first()
        {
            out.copy(self.survey.classes[mention.value], place(to), place(from));
        } else if !own.iter().any(is_unwanted_constant) {
            instruction.visit_registers(&mut |reg, _| *reg = place(*reg));
            out.push(instruction);
        }

        for &(id, &Mention { value, makes_home_stale, .. }) in own {
            if makes_home_stale && self.transfers.written_through.contains(value) {
                self.transfer(value, self.assignment.at_mention[id], None, out);
            }
        }
    }

    /// Puts each edge's transfers at one of its ends, or else in a new block on the edge.
    fn fill_edges(&self, code: &mut Code<I>) {
        let mut detours = HashMap::new();
        let mut followers = SecondaryMap::<Label, SmallVec<[Label; 1]>>::new();
        let mut out_of_line = Vec::new();
        for (&point, transfers) in &self.transfers.at {
            let Point::Edge { from, to } = point else { continue };
            let (source, target) = (self.survey.blocks[from].label, self.survey.blocks[to].label);
            let last = code.blocks[source].instructions.len() - 1;
            let mut output = Output::new(code.blocks[source].instructions[last].location);
            self.transfer_at_once(transfers, &mut output);

            if jump_target(code.blocks[source].terminator()).is_some() {
                code.blocks[source].instructions.splice(last..last, output.instructions);
            } else if self.survey.predecessors[to].len() == 1 {
                code.blocks[target].instructions.splice(0..0, output.instructions);
            } else {
                output.push(I::jump(target));
                let detour = code.blocks.push(self.detour(from, to, output));
                detours.insert((source, target), detour);
                let falls_through = from.as_u32() + 1 == to.as_u32();
                if falls_through {
                    followers[source].push(detour)
                } else {
                    out_of_line.push(detour)
                }
            }
        }

        for source in std::mem::take(&mut code.order) {
            for target in code.blocks[source].terminator().targets_mut() {
                *target = *detours.get(&(source, *target)).unwrap_or(target);
            }
            code.order.push(source);
            code.order.extend(&followers[source]);
        }
        code.order.extend(out_of_line);
    }

    fn detour(&self, from: BlockNumber, to: BlockNumber, output: Output<I>) -> MachineBlock<I> {
        let frequency = self.survey.blocks[from].frequency.min(self.survey.blocks[to].frequency);
        MachineBlock { instructions: output.instructions, frequency, innermost_loop: None }
    }

    /// Orders transfers so that none overwrites a register that another still has to read.
    fn transfer_at_once(&self, transfers: &[Transfer], output: &mut Output<I>) {
        let mut pending = SmallVec::<[Transfer; 8]>::from_slice(transfers);
        while !pending.is_empty() {
            let is_ready = |t: &Transfer| t.to.is_none() || pending.iter().all(|p| p.from != t.to);
            if let Some(index) = pending.iter().position(is_ready) {
                let Transfer { value, from, to } = pending.remove(index);
                self.transfer(value, from, to, output);
            } else if let Some(blocked) = pending.iter_mut().find(|t| t.from.is_some()) {
                // The moves form a cycle. One value goes by way of its home, so no spare is needed.
                self.transfer(blocked.value, blocked.from.take(), None, output);
            }
        }
    }

    fn transfer(
        &self,
        value: Virtual,
        from: Option<Physical>,
        to: Option<Physical>,
        output: &mut Output<I>,
    ) {
        match (self.recipes.get(&value), from, to) {
            (Some(_), _, None) => {}
            (Some(recipe), None, Some(register)) => {
                let mut instruction = recipe.clone();
                instruction.visit_registers(&mut |reg, _| *reg = register.into());
                output.push(instruction);
            }
            _ => {
                output.copy(self.survey.classes[value], place_of(value, to), place_of(value, from))
            }
        }
    }
}

fn place_of(value: Virtual, register: Option<Physical>) -> Reg {
    register.map_or(Reg::Home(value), Reg::Physical)
}

impl<I: MachineInstruction> Output<I> {
    fn new(location: Location) -> Output<I> {
        Output { instructions: Vec::new(), location }
    }

    fn push(&mut self, instruction: I) {
        self.instructions.push(Located { instruction, location: self.location });
    }

    fn copy(&mut self, class: RegisterClass, to: Reg, from: Reg) {
        if to != from {
            self.push(I::copy(class, to, from));
        }
    }
}
