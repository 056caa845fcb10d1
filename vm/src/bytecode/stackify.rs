//! Decides which temporaries of a block can wait on the operand stack.
//!
//! For `t1 = b * c; t2 = a + t1` the code is `get a, get b, get c, mul, add`: the product never
//! gets a slot. No instruction changes place. Only the pushes of plain operands move, as `get a`
//! moved ahead of the multiplication, and that is safe because nothing they pass assigns a slot.

use smallvec::SmallVec;
use tercet_ir::tac::{Operand, Type, Var};

/// How many checks and stores a waiting value is carried across. It keeps the search linear.
const MOST_SKIPPED: usize = 4;

/// What one instruction of a block takes and gives.
pub struct Node {
    pub operands: SmallVec<[(Type, Operand); 4]>,
    pub dest: Option<Var>,
}

/// What to emit around one instruction.
#[derive(Clone, Default)]
pub struct Plan {
    /// The operands to push first, the last of them first in this list.
    pub pushes: SmallVec<[(Type, Operand); 2]>,
    pub result_stays_on_stack: bool,
}

/// `is_used_once` holds for temporaries with one assignment and one use.
pub fn plan(nodes: &[Node], is_used_once: impl Fn(Var) -> bool) -> Vec<Plan> {
    let mut plans = vec![Plan::default(); nodes.len()];
    // For each node, the first node of the tree of which it is the root.
    let mut tree_starts: Vec<usize> = Vec::with_capacity(nodes.len());

    for (position, node) in nodes.iter().enumerate() {
        let mut start = position;
        for &(ty, operand) in node.operands.iter().rev() {
            let earlier_roots = std::iter::successors(start.checked_sub(1), |&root| {
                tree_starts[root].checked_sub(1)
            });
            let producer = earlier_roots
                .take(MOST_SKIPPED + 1)
                .find(|&root| nodes[root].dest.is_some())
                .filter(|&root| {
                    nodes[root].dest == operand.var() && operand.var().is_some_and(&is_used_once)
                });
            match producer {
                Some(root) => {
                    plans[root].result_stays_on_stack = true;
                    start = tree_starts[root];
                }
                None => plans[start].pushes.push((ty, operand)),
            }
        }
        tree_starts.push(start);
    }
    plans
}
