//! Prefix and postfix notation: each expression with its operators before or after their operands.
//!
//! These are the preorder and the postorder of the syntax tree. They need no parentheses as long as
//! each operator has one number of operands, so unary `-`, `*` and `&` are spelt `minus`, `deref`
//! and `address`, and a call of two arguments is `call/2`.

use tercet_frontend::typed::{FunctionId, StmtKind};

use super::tree::{Node, Syntax};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Prefix,
    Postfix,
}

/// One line for each full expression of the function, in the order of the source.
pub(super) fn lines(syntax: Syntax<'_>, function: FunctionId, notation: Notation) -> Vec<String> {
    let program = syntax.program;
    let mut lines = Vec::new();
    let mut pending = vec![Node::Statement(program[function].body)];
    while let Some(node) = pending.pop() {
        let Node::Statement(statement) = syntax.skip_plumbing(node) else {
            lines
                .extend((!matches!(node, Node::Leaf(None))).then(|| spell(syntax, node, notation)));
            continue;
        };
        let (_, children) = syntax.open(node);
        match (&program[statement].kind, &*children) {
            (&StmtKind::Declare(id, _), &[value]) if program.types.is_scalar(program[id].ty) => {
                let (name, value) = (&program[id].name, spell(syntax, value, notation));
                lines.push(match notation {
                    Notation::Prefix => format!("= {name} {value}"),
                    Notation::Postfix => format!("{name} {value} ="),
                });
            }
            _ => pending.extend(children.into_iter().rev()),
        }
    }
    lines
}

fn spell(syntax: Syntax<'_>, root: Node, notation: Notation) -> String {
    let mut words = Vec::new();
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        if let Node::Expression(id) = syntax.skip_plumbing(node)
            && let Some(operand) = syntax.implicitly_converted(id)
        {
            pending.push(Node::Expression(operand));
            continue;
        }
        let (word, children) = syntax.open(node);
        words.push(word);
        match notation {
            Notation::Prefix => pending.extend(children.into_iter().rev()),
            Notation::Postfix => pending.extend(children),
        }
    }
    // Postorder is the mirror image's preorder, read backwards.
    if notation == Notation::Postfix {
        words.reverse();
    }
    words.join(" ")
}
