//! Lists the first words of a language: shorter before longer, and then by the alphabet.

use hashbrown::HashSet;

use super::{Automaton, StateId};
use crate::{Limit, Result};

impl Automaton {
    /// At most `count` words. There are fewer only if the language has no more.
    pub fn first_words(&self, count: usize) -> Result<Vec<Vec<String>>> {
        let dfa = self.minimized()?;
        let predecessors = dfa.predecessors();
        let mut budget = Limit::WORK.budget();
        let mut words = Vec::new();
        // `finishing[n]` has the states that accept some word of exactly n letters. A walk that
        // stays within these sets never has to give up on a prefix.
        let mut finishing: Vec<HashSet<StateId>> = vec![dfa.accepting_states().collect()];
        for length in 0.. {
            if words.len() == count || finishing[length].is_empty() {
                break;
            }
            let mut word = Vec::new();
            let mut pending = vec![(dfa.start, 0_usize, None)];
            while let Some((state, depth, letter)) = pending.pop().filter(|_| words.len() < count) {
                budget.spend(1)?;
                if !finishing[length - depth].contains(&state) {
                    continue;
                }
                word.truncate(depth.saturating_sub(1));
                word.extend(letter);
                if depth == length {
                    budget.spend(length)?;
                    words.push(word.iter().map(|&it| dfa.letter_name(it).to_owned()).collect());
                } else {
                    let moves = dfa.states[state].moves.iter().rev();
                    pending.extend(moves.map(|&(on, to)| (to, depth + 1, on)));
                }
            }
            let earlier = finishing[length].iter().flat_map(|&state| &predecessors[state]);
            finishing.push(earlier.copied().collect());
            budget.spend(finishing[length + 1].len())?;
        }
        Ok(words)
    }
}
