//! Groups values that are copied or tied to each other and are never live at once.
//!
//! A group that gets one register needs no moves inside it. The grouping is optimistic, after Park
//! and Moon ("Optimistic register coalescing", 1998): a group that gets none falls apart again.

use cranelift_entity::PrimaryMap;

use super::liveness::{Lifetime, Lifetimes};
use super::piece::{Piece, Stage};
use super::survey::{Partner, Survey};
use crate::codegen::machine::Virtual;

/// Joining costs as much as the groups have parts, so they stop growing here.
const MOST_PARTS: usize = 128;

/// The pieces that allocation starts with.
pub fn groups(survey: &Survey, lifetimes: &Lifetimes) -> Vec<Piece> {
    let mut visits = Vec::new();
    let mut groups = PrimaryMap::<Virtual, Piece>::with_capacity(lifetimes.len());
    for (value, lifetime) in lifetimes {
        groups.push(match lifetime {
            // A constant that nothing reads needs no register, and then it is never made.
            _ if survey.recipes[value].is_some() && !is_read(survey, value) => Piece::default(),
            Lifetime::Known(spans) => Piece::whole(survey, value, spans),
            Lifetime::AtHome => {
                let mentions = survey.mentions_of[value].iter();
                let needy = mentions.filter(|&&id| survey.mentions[id].needs_register);
                visits.extend(needy.map(|&id| Piece::for_instruction(survey, id)));
                Piece::default()
            }
        });
    }

    let mut leaders: PrimaryMap<Virtual, Virtual> = lifetimes.keys().collect();
    for (one, other) in candidates(survey) {
        let (one, other) = (leaders[one], leaders[other]);
        if one != other && can_join(&groups[one], &groups[other]) {
            let absorbed = std::mem::take(&mut groups[other]);
            absorbed.parts.iter().for_each(|part| leaders[part.value] = one);
            let group = &mut groups[one];
            group.parts.extend(absorbed.parts);
            group.parts.sort();
            group.mentions.extend(absorbed.mentions);
            group.stage = Stage::Group;
        }
    }
    let groups = groups.into_iter().map(|(_, group)| group);
    groups.filter(|group| !group.parts.is_empty()).chain(visits).collect()
}

/// The pairs that would like to share a register, those that would save most first.
fn candidates(survey: &Survey) -> impl Iterator<Item = (Virtual, Virtual)> {
    let mut pairs = Vec::new();
    for mention in survey.mentions.values().filter(|mention| mention.writes) {
        for &partner in &mention.partners {
            let (other, share) = match partner {
                Partner::Copy(other) => (other, 1.0),
                Partner::Tie(other) => (other, 0.75),
                Partner::Physical(_) => continue,
            };
            let saving = share * survey.blocks[mention.block].frequency;
            pairs.push((saving, survey.mentions[other].value, mention.value));
        }
    }
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let pairs = pairs.into_iter().map(|(_, one, other)| (one, other));
    pairs.filter(|&(one, other)| survey.classes[one] == survey.classes[other])
}

fn is_read(survey: &Survey, value: Virtual) -> bool {
    survey.mentions_of[value].iter().any(|&id| survey.mentions[id].reads)
}

fn can_join(one: &Piece, other: &Piece) -> bool {
    let (one, other) = (&one.parts, &other.parts);
    !one.is_empty()
        && !other.is_empty()
        && one.len() + other.len() <= MOST_PARTS
        && other.iter().all(|part| part.span.overlapped(one, |part| part.span).is_empty())
}
