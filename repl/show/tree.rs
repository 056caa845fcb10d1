//! The typed tree as nodes with labels and children, and the `ast` view of it.
//!
//! The nodes that only say "read this place" are left out. What the checker inserted, such as the
//! conversion in `rate * 60`, is in.

use tercet_frontend::Session;
use tercet_frontend::source::SourceMap;
use tercet_frontend::typed::{
    Builtin, Conversion, ExprId, ExprKind, FunctionId, Initializer, LabelId, LogicalOperator,
    Origin, Program, StmtId, StmtKind, StoredValue, SymbolId, UpdateResult,
};
use tercet_ir::tac::UnaryOp;

use crate::render::Tree;

/// The longest source text that stands for a constant.
const LONGEST_SPELLING: usize = 60;

/// Reads a checked program as a tree.
#[derive(Clone, Copy)]
pub(crate) struct Syntax<'a> {
    pub program: &'a Program,
    pub sources: &'a SourceMap,
}

#[derive(Clone, Copy)]
pub(super) enum Node {
    Statement(StmtId),
    Expression(ExprId),
    /// What an initializer copies as a whole, or a clause that was left out.
    Leaf(Option<SymbolId>),
}

impl<'a> Syntax<'a> {
    pub fn of(session: &'a Session) -> Self {
        Syntax { program: session.program(), sources: session.sources() }
    }

    /// A function's tree. A fragment's has no root of its own if it is just one statement.
    pub fn tree(&self, id: FunctionId, is_fragment: bool) -> Tree {
        let function = &self.program[id];
        let (block, mut statements) = self.open(Node::Statement(function.body));
        if let Some(last) = statements.last_mut().filter(|_| is_fragment) {
            *last = self.without_implicit_return(*last);
        }
        let (root, children) = match statements[..] {
            _ if !is_fragment => (self.declaration(function.symbol), statements),
            [only] => self.open_typed(only),
            _ => (block, statements),
        };
        let mut tree = Tree::new(root);
        let mut pending: Vec<_> = children.into_iter().rev().map(|it| (Tree::ROOT, it)).collect();
        while let Some((parent, node)) = pending.pop() {
            let (label, children) = self.open_typed(node);
            let parent = tree.add(parent, label);
            pending.extend(children.into_iter().rev().map(|child| (parent, child)));
        }
        tree
    }

    /// A node's label and children.
    pub(super) fn open(&self, node: Node) -> (String, Vec<Node>) {
        match self.skip_plumbing(node) {
            Node::Statement(id) => self.statement(id),
            Node::Expression(id) => self.expression(id),
            Node::Leaf(Some(symbol)) => (self.symbol(symbol), vec![]),
            Node::Leaf(None) => ("(none)".into(), vec![]),
        }
    }

    /// Steps over the nodes that would tell a reader nothing.
    pub(super) fn skip_plumbing(&self, mut node: Node) -> Node {
        loop {
            node = match node {
                Node::Statement(id) => match self.program[id].kind {
                    StmtKind::Expression(inner) => Node::Expression(inner),
                    _ => return node,
                },
                Node::Expression(id) => match self.program[id].kind {
                    ExprKind::Load(inner)
                    | ExprKind::Convert(Conversion::FunctionToPointer, inner) => {
                        Node::Expression(inner)
                    }
                    ExprKind::Assign { place, value } if self.is_entry_result(place) => {
                        Node::Expression(value)
                    }
                    _ => return node,
                },
                Node::Leaf(_) => return node,
            }
        }
    }

    /// The operand of a conversion that is not in the source. It has the span of its operand.
    pub(super) fn implicitly_converted(&self, id: ExprId) -> Option<ExprId> {
        match self.program[id].kind {
            ExprKind::Convert(Conversion::ArrayToPointer, operand) => Some(operand),
            ExprKind::Convert(_, operand)
                if self.program[operand].span == self.program[id].span =>
            {
                Some(operand)
            }
            _ => None,
        }
    }

    /// A snippet returns its final expression, with a `return` that is not in the source.
    fn without_implicit_return(&self, node: Node) -> Node {
        let Node::Statement(id) = node else { return node };
        match self.program[id].kind {
            StmtKind::Return(Some(value)) if self.program[value].span == self.program[id].span => {
                Node::Expression(value)
            }
            _ => node,
        }
    }

    /// The same as `open`, with an expression's type as a second line.
    fn open_typed(&self, node: Node) -> (String, Vec<Node>) {
        let (label, children) = self.open(node);
        let Node::Expression(id) = self.skip_plumbing(node) else { return (label, children) };
        (format!("{label}\n: {}", self.program.types.display(self.program[id].ty)), children)
    }

    fn statement(&self, id: StmtId) -> (String, Vec<Node>) {
        use Node::{Expression, Statement};
        let optional = |clause: Option<ExprId>| clause.map_or(Node::Leaf(None), Expression);
        let (label, children) = match self.program[id].kind {
            StmtKind::Empty => ("empty", vec![]),
            StmtKind::Expression(id) => return self.expression(id),
            StmtKind::Declare(symbol, ref initializer) => {
                let values = initializer.as_deref().map(initial_values).unwrap_or_default();
                return (format!("declare {}", self.declaration(symbol)), values);
            }
            StmtKind::Block(_, ref statements) => {
                let shown = statements.iter().filter(|&&it| !self.is_empty(it));
                ("block", shown.copied().map(Statement).collect())
            }
            StmtKind::If { condition, then, otherwise: None } => {
                ("if", vec![Expression(condition), Statement(then)])
            }
            StmtKind::If { condition, then, otherwise: Some(otherwise) } => {
                ("if-else", vec![Expression(condition), Statement(then), Statement(otherwise)])
            }
            StmtKind::While { condition, body } => {
                ("while", vec![Expression(condition), Statement(body)])
            }
            StmtKind::DoWhile { body, condition } => {
                ("do-while", vec![Statement(body), Expression(condition)])
            }
            StmtKind::For { condition, step, body } => {
                ("for", vec![optional(condition), optional(step), Statement(body)])
            }
            StmtKind::Switch { value, body, .. } => {
                ("switch", vec![Expression(value), Statement(body)])
            }
            StmtKind::Labeled(label, body) => {
                let body = (!self.is_empty(body)).then_some(Statement(body));
                return (format!("{}:", self.label(label, id)), body.into_iter().collect());
            }
            StmtKind::Goto(label) => return (format!("goto {}", self.label(label, id)), vec![]),
            StmtKind::ComputedGoto(address) => ("goto *", vec![Expression(address)]),
            StmtKind::Break => ("break", vec![]),
            StmtKind::Continue => ("continue", vec![]),
            StmtKind::Return(value) => ("return", value.into_iter().map(Expression).collect()),
        };
        (label.into(), children)
    }

    fn expression(&self, id: ExprId) -> (String, Vec<Node>) {
        let expression = &self.program[id];
        let type_name = || self.program.types.display(expression.ty);
        let (label, operands): (String, Vec<ExprId>) = match expression.kind {
            ExprKind::Symbol(symbol) => (self.symbol(symbol), vec![]),
            ExprKind::Integer(value) => (self.spelling(id).unwrap_or(value.to_string()), vec![]),
            ExprKind::Float(value) => (self.spelling(id).unwrap_or(format!("{value:?}")), vec![]),
            ExprKind::Load(place) => return self.expression(place),
            ExprKind::Dereference(pointer) => ("deref".into(), vec![pointer]),
            ExprKind::AddressOf(place) => ("address".into(), vec![place]),
            ExprKind::Index { base, index } => ("[]".into(), vec![base, index]),
            ExprKind::Member { record, index, .. } => {
                let member = &self.program.types.members(self.program[record].ty)[index as usize];
                (format!(".{}", member.name.as_deref().unwrap_or("(anonymous)")), vec![record])
            }
            ExprKind::CompoundLiteral(_, ref initializer) => {
                return (format!("({}){{}}", type_name()), initial_values(initializer));
            }
            ExprKind::Convert(Conversion::ArrayToPointer, array) => ("decay".into(), vec![array]),
            ExprKind::Convert(_, operand) => match self.implicitly_converted(id) {
                Some(_) => ("convert".into(), vec![operand]),
                None => (format!("({})", type_name()), vec![operand]),
            },
            ExprKind::Unary(UnaryOp::Negate, operand) => ("minus".into(), vec![operand]),
            ExprKind::Unary(UnaryOp::Complement, operand) => ("~".into(), vec![operand]),
            ExprKind::Unary(operator, operand) => (operator.name().into(), vec![operand]),
            ExprKind::Not(operand) => ("!".into(), vec![operand]),
            ExprKind::Binary(operator, left, right) => {
                (operator.symbol().into(), vec![left, right])
            }
            ExprKind::PointerOffset { operator, pointer, index, is_index_first } => {
                let operands = if is_index_first { [index, pointer] } else { [pointer, index] };
                (operator.symbol().into(), operands.into())
            }
            ExprKind::PointerDifference(left, right) => ("-".into(), vec![left, right]),
            ExprKind::Compare(relation, left, right) => {
                (relation.symbol().into(), vec![left, right])
            }
            ExprKind::Logical(LogicalOperator::And, left, right) => {
                ("&&".into(), vec![left, right])
            }
            ExprKind::Logical(LogicalOperator::Or, left, right) => ("||".into(), vec![left, right]),
            ExprKind::Conditional { condition, then, otherwise } => {
                ("?:".into(), vec![condition, then, otherwise])
            }
            ExprKind::Comma(first, second) => (",".into(), vec![first, second]),
            ExprKind::Assign { place, value } => ("=".into(), vec![place, value]),
            ExprKind::Update { operator, place, result: UpdateResult::Old, .. } => {
                (format!("post{}", operator.symbol().repeat(2)), vec![place])
            }
            ExprKind::Update { operator, place, value, .. } => {
                (format!("{}=", operator.symbol()), vec![place, value])
            }
            ExprKind::Call { callee, ref arguments } => {
                (format!("call/{}", arguments.len()), [&[callee], &**arguments].concat())
            }
            ExprKind::SizeOf(ty) => (format!("sizeof({})", self.program.types.display(ty)), vec![]),
            ExprKind::Statements { block, value } => {
                let value = value.map(Node::Expression);
                return (
                    "({})".into(),
                    [Node::Statement(block)].into_iter().chain(value).collect(),
                );
            }
            ExprKind::Builtin(Builtin::VaStart { list }) => ("va_start".into(), vec![list]),
            ExprKind::Builtin(Builtin::VaArg { list }) => ("va_arg".into(), vec![list]),
            ExprKind::Builtin(Builtin::VaCopy { destination, source }) => {
                ("va_copy".into(), vec![destination, source])
            }
            ExprKind::Builtin(Builtin::Alloca { size }) => ("alloca".into(), vec![size]),
            ExprKind::Error => ("error".into(), vec![]),
        };
        (label, operands.into_iter().map(Node::Expression).collect())
    }

    /// A constant as it was written: `'a'`, `0xff`, `RED`, `sizeof x`. One that the checker made,
    /// such as the 1 of `++i`, has the span of other code.
    fn spelling(&self, id: ExprId) -> Option<String> {
        let span = self.program[id].span;
        let text = self.sources.text(span);
        let is_own = !span.is_from_macro() && !text.contains("++") && !text.contains("--");
        let fits = (1..=LONGEST_SPELLING).contains(&text.len()) && !text.contains('\n');
        (is_own && fits).then(|| text.to_owned())
    }

    fn symbol(&self, id: SymbolId) -> String {
        let symbol = &self.program[id];
        let text = self.sources.text(symbol.span);
        let is_spelt = symbol.origin == Origin::StringLiteral && !text.is_empty();
        if is_spelt { text.replace('\n', " ") } else { symbol.name.to_string() }
    }

    fn declaration(&self, id: SymbolId) -> String {
        self.program.types.declaration(self.program[id].ty, &self.program[id].name)
    }

    /// A `case` has no name, so it is quoted from the start of its statement.
    fn label(&self, label: LabelId, statement: StmtId) -> String {
        if let Some(name) = &self.program[label].name {
            return name.to_string();
        }
        let text = self.sources.text(self.program[statement].span);
        let end = text.match_indices(':').find(|&(at, _)| !text[at + 1..].starts_with('\''));
        end.map_or("case", |(at, _)| text[..at].trim_end()).to_owned()
    }

    /// Whether `place` is where an entry of the REPL leaves its value.
    fn is_entry_result(&self, place: ExprId) -> bool {
        let symbol = self.program.named_symbol(place).map(|id| &self.program[id]);
        symbol.is_some_and(|it| it.origin == Origin::Temporary && it.link_name().is_some())
    }

    fn is_empty(&self, id: StmtId) -> bool {
        matches!(self.program[id].kind, StmtKind::Empty)
    }
}

fn initial_values(initializer: &Initializer) -> Vec<Node> {
    let node = |value| match value {
        StoredValue::Value(value) | StoredValue::Bits(value, _) => Node::Expression(value),
        StoredValue::Copy { source, .. } => Node::Leaf(Some(source)),
    };
    initializer.stores.iter().map(|store| node(store.value)).collect()
}
