//! The φs of a block assign all at once. This turns such a parallel copy into ordinary ones.

use hashbrown::HashMap;

use crate::tac::{Function, Operand, Var};

/// Orders the copies so that none overwrites what a later one reads. A cycle, as in a swap, is
/// broken with a temporary. The assigned variables are distinct.
pub(super) fn sequence(function: &mut Function, copies: &[(Var, Operand)]) -> Vec<(Var, Operand)> {
    if copies.len() < 2 {
        return copies.to_vec();
    }
    let mut waiting: HashMap<Var, Operand> = copies.iter().copied().collect();
    let mut readers = HashMap::<Var, usize>::new();
    for source in copies.iter().filter_map(|(_, source)| source.var()) {
        *readers.entry(source).or_default() += 1;
    }
    let mut ordered = Vec::with_capacity(copies.len());
    for &(start, _) in copies {
        let mut next = Some(start);
        while let Some(dest) = next.filter(|dest| readers.get(dest).is_none_or(|&count| count == 0))
            && let Some(source) = waiting.remove(&dest)
        {
            ordered.push((dest, source));
            next = source.var();
            next.and_then(|source| readers.get_mut(&source))
                .into_iter()
                .for_each(|count| *count -= 1);
        }
    }
    // Only cycles are left.
    for &(start, _) in copies {
        if waiting.contains_key(&start) {
            let saved = function.new_temporary(function.type_of(start));
            ordered.push((saved, start.into()));
            let mut dest = start;
            while let Some(Operand::Var(source)) = waiting.remove(&dest) {
                ordered.push((dest, if source == start { saved } else { source }.into()));
                dest = source;
            }
        }
    }
    ordered
}
