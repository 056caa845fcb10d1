//! Cuts a piece that found no register into pieces that have a better chance.
//!
//! Each stage gives up as little as it can, and moves the loads and stores that the cut costs to
//! where they run least often: first out of loops, then to the sides of calls, and only then next
//! to the instructions that need the value. What no smaller piece covers is left in memory.

use std::collections::BTreeMap;

use super::liveness::{Lifetime, Lifetimes, Spans, joined};
use super::piece::{Piece, Stage};
use super::survey::{BlockSurvey, Mention, MentionId, Span, Survey};
use crate::analysis::{Loop, Loops};

pub fn split(survey: &Survey, lifetimes: &Lifetimes, loops: &Loops, piece: Piece) -> Vec<Piece> {
    match piece.stage {
        Stage::Group => into_values(survey, lifetimes, &piece),
        Stage::Nest(around) => at_loops(survey, loops, piece, around),
        Stage::Level => around_calls(survey, &piece),
        Stage::BetweenCalls => into_blocks(survey, &piece),
        Stage::Run | Stage::Instruction => at_long_gaps(survey, &piece),
    }
}

fn into_values(survey: &Survey, lifetimes: &Lifetimes, group: &Piece) -> Vec<Piece> {
    let mut values: Vec<_> = group.parts.iter().map(|part| part.value).collect();
    values.sort_unstable();
    values.dedup();
    let whole = |value| match &lifetimes[value] {
        Lifetime::Known(spans) => Piece::whole(survey, value, spans),
        Lifetime::AtHome => unreachable!("a value that stays at home joins no group"),
    };
    values.into_iter().map(whole).collect()
}

/// One piece for each loop directly inside `around` that mentions the value, and one for the rest.
fn at_loops(survey: &Survey, loops: &Loops, piece: Piece, around: Option<Loop>) -> Vec<Piece> {
    let mut regions = BTreeMap::<Option<Loop>, Spans>::new();
    for (block, span) in
        by_block(survey, &piece).filter(|it| !only_makes_constant(survey, &piece, it.1))
    {
        let outwards = std::iter::successors(block.innermost_loop, |&inner| loops.parent(inner));
        let region = outwards.take_while(|&outer| Some(outer) != around).last();
        regions.entry(region).or_default().push(span);
    }
    let rest = regions.remove(&None).map(joined).unwrap_or_default();
    if regions.is_empty() {
        return around_calls(survey, &piece);
    }

    let inner = |(region, spans)| piece.within(survey, &joined(spans), Stage::Nest(region));
    let (mut pieces, idle): (Vec<_>, Vec<_>) =
        regions.into_iter().map(inner).partition(|inner| !inner.mentions.is_empty());
    let rest = piece.within(survey, &rest, Stage::Level);
    // A register between the loops has to be given up for each loop that has no use for the value.
    if rest.mentions.len() > idle.len() && rest.benefit(survey) > 0.0 {
        pieces.push(rest);
    } else {
        pieces.extend(into_blocks(survey, &rest));
    }
    pieces
}

/// Leaving out such a span has the constant made later, by whichever piece comes to want it.
fn only_makes_constant(survey: &Survey, piece: &Piece, span: Span) -> bool {
    survey.recipes[piece.value()].is_some()
        && matches!(piece.mentions_in(survey, span), &[only] if survey.mentions[only].writes)
}

/// Leaves out each stretch of a block that has a call and no mention, if calls are rare enough.
fn around_calls(survey: &Survey, piece: &Piece) -> Vec<Piece> {
    let is_written = piece.mentions.iter().any(|&id| survey.mentions[id].makes_home_stale);
    let transfers_for_a_call = if is_written { 2.0 } else { 1.0 };
    let mut kept = Spans::new();
    let mut cost = 0.0;
    for (block, span) in by_block(survey, piece) {
        let mentions = piece.mentions_in(survey, span).iter().map(|&id| survey.mentions[id].span);
        let mut start = span.start;
        for mention in mentions.chain([Span { start: span.end, end: span.end }]) {
            if survey.has_call_in(Span { start, end: mention.start }) {
                cost += transfers_for_a_call * block.frequency;
                // Keeping the head puts the store in this block, rather than on the edges into it.
                if is_written && start == block.span.start {
                    kept.push(Span { start, end: start + 2 });
                }
                kept.push(mention);
            } else {
                kept.push(Span { start, end: mention.end });
            }
            start = mention.end;
        }
    }
    if cost == 0.0 || cost >= piece.benefit(survey) {
        return into_blocks(survey, piece);
    }
    kept.retain(|span| span.len() > 0);
    vec![piece.within(survey, &joined(kept), Stage::BetweenCalls)]
}

fn into_blocks(survey: &Survey, piece: &Piece) -> Vec<Piece> {
    into_runs(survey, piece, |one, next| {
        one.block == next.block && !survey.has_call_in(gap(one, next))
    })
}

/// Cuts where the next use is furthest away. Cutting all long gaps at once keeps the rounds few.
fn at_long_gaps(survey: &Survey, piece: &Piece) -> Vec<Piece> {
    let gaps = piece.mentions.windows(2);
    let gaps = gaps.map(|pair| gap(&survey.mentions[pair[0]], &survey.mentions[pair[1]]).len());
    let longest = gaps.max().unwrap_or(0);
    into_runs(survey, piece, |one, next| 2 * gap(one, next).len() < longest)
}

/// One piece for each run of mentions, from its first to its last.
fn into_runs(
    survey: &Survey,
    piece: &Piece,
    stay_together: impl Fn(&Mention, &Mention) -> bool,
) -> Vec<Piece> {
    let mention = |id: &MentionId| &survey.mentions[*id];
    let runs = piece.mentions.chunk_by(|one, next| stay_together(mention(one), mention(next)));
    let piece_for = |run: &[MentionId]| match run {
        [first, .., last] => {
            let span = Span { start: mention(first).span.start, end: mention(last).span.end };
            Some(piece.within(survey, &[span], Stage::Run))
        }
        [only] if mention(only).needs_register => Some(Piece::for_instruction(survey, *only)),
        _ => None,
    };
    runs.filter_map(piece_for).collect()
}

fn gap(one: &Mention, next: &Mention) -> Span {
    Span { start: one.span.end, end: next.span.start }
}

/// The piece's parts, cut at the ends of blocks.
fn by_block<'a>(
    survey: &'a Survey,
    piece: &Piece,
) -> impl Iterator<Item = (&'a BlockSurvey, Span)> {
    piece.parts.iter().flat_map(|part| {
        survey.blocks_in(part.span).iter().map(|block| (block, part.span.within(block.span)))
    })
}
