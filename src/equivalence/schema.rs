//! Rules with variables as propositional schemas. What the schemas cannot look into, such as an aggregate, stays
//! opaque: it is one more atom, about which nothing is known.

use rustc_hash::FxHashMap;

use super::listing::global_variables;
use crate::syntax::Name;
use crate::syntax::ast::{
    Aggregate, Atom, BinaryOp, BodyItem, Head, Kind, Literal, LiteralKind, Relation, Rule, Sign, Term, TermKind,
    UnaryOp,
};
use crate::syntax::print::{Printer, position};
use crate::syntax::visit::varies;

/// A term or an atom. Those that are written alike are the same node.
pub type Node = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Variable(usize),
    Number(i64),
    String(Name),
    Extreme(bool),
    Function(Name),
    Unary(UnaryOp),
    Binary(BinaryOp),
    /// A name, and whether it is classically negated.
    Atom(Name, bool),
    Comparison(Relation),
    /// The children are its global variables.
    Opaque(usize),
}

#[derive(Default)]
pub struct Nodes {
    nodes: Vec<(Label, Vec<Node>, bool)>,
    numbers: FxHashMap<(Label, Vec<Node>), Node>,
    texts: FxHashMap<String, usize>,
}

impl Nodes {
    pub fn make(&mut self, label: Label, children: Vec<Node>) -> Node {
        let is_open = matches!(label, Label::Variable(_)) || children.iter().any(|&child| self.has_variables(child));
        *self.numbers.entry((label, children)).or_insert_with_key(|(_, children)| {
            self.nodes.push((label, children.clone(), is_open));
            self.nodes.len() - 1
        })
    }

    pub fn label(&self, node: Node) -> Label {
        self.nodes[node].0
    }

    pub fn children(&self, node: Node) -> &[Node] {
        &self.nodes[node].1
    }

    pub fn has_variables(&self, node: Node) -> bool {
        self.nodes[node].2
    }

    /// Extends `values` so that `pattern` becomes `subject`, whose own variables count as constants.
    pub fn matches(&self, pattern: Node, subject: Node, values: &mut [Option<Node>]) -> bool {
        let ((label, patterns, is_open), (other, subjects, _)) = (&self.nodes[pattern], &self.nodes[subject]);
        match *label {
            Label::Variable(index) => *values[index].get_or_insert(subject) == subject,
            _ if !is_open => pattern == subject,
            _ => {
                (label, patterns.len()) == (other, subjects.len())
                    && patterns.iter().zip(subjects).all(|(&pattern, &subject)| self.matches(pattern, subject, values))
            }
        }
    }

    /// `None` if a variable has no value.
    pub fn instance(&mut self, pattern: Node, values: &[Option<Node>]) -> Option<Node> {
        match self.label(pattern) {
            Label::Variable(index) => values[index],
            _ if !self.has_variables(pattern) => Some(pattern),
            label => {
                let children = self.children(pattern).to_vec();
                let children = children.into_iter().map(|child| self.instance(child, values)).collect::<Option<_>>()?;
                Some(self.make(label, children))
            }
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Schema {
    pub choice: bool,
    pub head: Vec<Node>,
    pub body: Vec<(Sign, Node)>,
    /// An instance exists only where these have values.
    pub arithmetic: Vec<Node>,
    pub variables: usize,
    /// It says more than its rule, with a variable for an interval. It can be proved, but not assumed.
    pub is_wider: bool,
}

impl Schema {
    pub fn atoms(&self) -> impl Iterator<Item = Node> {
        self.head.iter().copied().chain(self.body.iter().map(|&(_, node)| node))
    }
}

/// The schemas that together say what the statement does, if it is a rule that has such.
pub fn schemas(kind: &Kind, nodes: &mut Nodes) -> Option<Vec<Schema>> {
    let Kind::Rule(rule) = kind else { return None };
    let globals = global_variables(kind);
    let mut builder = Builder { nodes, globals, variables: Vec::new(), schema: Schema::default() };
    builder.rule(rule)
}

struct Builder<'a> {
    nodes: &'a mut Nodes,
    globals: Vec<Name>,
    variables: Vec<Option<Name>>,
    schema: Schema,
}

/// Whether the literal stands for one literal in each instance, once each `_` that binds is a variable.
fn is_single(literal: &Literal) -> bool {
    match &literal.kind {
        LiteralKind::Atom(atom) => {
            let spreads =
                |kind: &TermKind| varies(kind) && (*kind != TermKind::Anonymous || literal.sign != Sign::Positive);
            atom.arguments.len() == 1 && !atom.arguments[0].iter().any(|term| term.any(&spreads))
        }
        LiteralKind::Boolean(_) => true,
        LiteralKind::Comparison(first, rest) => {
            let spreads = first.any(&varies) || rest.iter().any(|(_, term)| term.any(&varies));
            !spreads && (rest.len() == 1 || literal.sign != Sign::Not)
        }
    }
}

impl Builder<'_> {
    fn rule(&mut self, rule: &Rule) -> Option<Vec<Schema>> {
        for item in &rule.body {
            match item {
                BodyItem::Theory(..) => return None,
                BodyItem::Literal(literal) if is_single(literal) => self.literal(literal, literal.sign),
                _ => self.opaque(Ok(item)),
            }
        }
        let literals: Vec<&Literal> = match &rule.head {
            Head::None => Vec::new(),
            Head::Literal(Literal { sign: Sign::Positive, kind: LiteralKind::Atom(atom), .. }) => {
                return Some(self.alternatives(atom));
            }
            Head::Literal(literal) => vec![literal],
            Head::Disjunction(all) if all.iter().all(|one| one.condition.is_empty()) => {
                all.iter().map(|one| &one.literal).collect()
            }
            Head::Aggregate(choice) if choice.function.is_none() => return self.choice(choice),
            _ => return None,
        };
        for literal in literals {
            let is_chain = matches!(&literal.kind, LiteralKind::Comparison(_, rest) if rest.len() > 1);
            match &literal.kind {
                _ if is_chain || !is_single(literal) => return None,
                LiteralKind::Atom(atom) if literal.sign == Sign::Positive => {
                    let node = self.atom(atom, &atom.arguments[0]);
                    self.schema.head.push(node);
                }
                _ => self.literal(literal, literal.sign.negated()),
            }
        }
        Some(vec![self.finished()])
    }

    fn finished(&self) -> Schema {
        Schema { variables: self.variables.len(), ..self.schema.clone() }
    }

    /// One schema for each atom of a pool in the head.
    fn alternatives(&mut self, atom: &Atom) -> Vec<Schema> {
        let common = self.schema.clone();
        let each = atom.arguments.iter().map(|arguments| {
            self.schema = common.clone();
            self.schema.head = vec![self.atom(atom, arguments)];
            self.finished()
        });
        each.collect()
    }

    fn choice(&mut self, choice: &Aggregate) -> Option<Vec<Schema>> {
        for (_, bound) in &choice.guards {
            self.term(Some(bound).filter(|bound| !bound.any(&varies))?);
        }
        let (common, mut found) = (self.schema.clone(), Vec::new());
        if !choice.guards.is_empty() {
            self.opaque(Err(choice));
            found.push(self.finished());
        }
        for element in &choice.elements {
            let Some(Literal { sign: Sign::Positive, kind: LiteralKind::Atom(atom), .. }) = &element.literal else {
                continue;
            };
            self.schema = Schema { choice: true, ..common.clone() };
            for literal in &element.condition {
                self.literal(Some(literal).filter(|literal| is_single(literal))?, literal.sign);
            }
            found.extend(self.alternatives(atom));
        }
        Some(found)
    }

    fn literal(&mut self, literal: &Literal, sign: Sign) {
        let mut links = Vec::new();
        match &literal.kind {
            LiteralKind::Atom(atom) => {
                let node = self.atom(atom, &atom.arguments[0]);
                self.schema.body.push((sign, node));
            }
            LiteralKind::Boolean(value) => {
                let zero = self.nodes.make(Label::Number(0), Vec::new());
                links.push((if *value { Relation::Equal } else { Relation::NotEqual }, zero, zero));
            }
            LiteralKind::Comparison(first, rest) => {
                let mut left = self.term(first);
                for (relation, term) in rest {
                    let right = self.term(term);
                    links.push((*relation, std::mem::replace(&mut left, right), right));
                }
            }
        }
        for (relation, left, right) in links {
            let relation = if sign == Sign::Not { relation.negated() } else { relation };
            self.schema.body.push((Sign::NotNot, self.nodes.make(Label::Comparison(relation), vec![left, right])));
        }
    }

    /// A body item, or the failure of the bounds of a choice.
    fn opaque(&mut self, what: Result<&BodyItem, &Aggregate>) {
        let (mut outer, mut inner) = (Vec::new(), Vec::new());
        let mut printer = Printer::new(|term: &Term| match term.kind {
            TermKind::Variable(name) if self.globals.contains(&name) => {
                Some(format!("G{}", position(&mut outer, name)))
            }
            TermKind::Variable(name) => Some(format!("L{}", position(&mut inner, name))),
            _ => None,
        });
        let text = match what {
            Ok(item) => printer.item(item),
            Err(choice) => format!("fails {}", printer.aggregate(choice)),
        };
        let next = self.nodes.texts.len();
        let label = Label::Opaque(*self.nodes.texts.entry(text).or_insert(next));
        let children = outer.into_iter().map(|name| self.variable(Some(name))).collect();
        self.schema.body.push((Sign::Positive, self.nodes.make(label, children)));
    }

    fn atom(&mut self, atom: &Atom, arguments: &[Term]) -> Node {
        let children = arguments.iter().map(|term| self.term(term)).collect();
        self.nodes.make(Label::Atom(atom.name, atom.negated), children)
    }

    fn variable(&mut self, name: Option<Name>) -> Node {
        let index = if name.is_some() {
            position(&mut self.variables, name)
        } else {
            self.variables.push(None);
            self.variables.len() - 1
        };
        self.nodes.make(Label::Variable(index), Vec::new())
    }

    fn term(&mut self, term: &Term) -> Node {
        let label = match &term.kind {
            TermKind::Variable(name) => return self.variable(Some(*name)),
            TermKind::Anonymous => return self.variable(None),
            TermKind::Interval(_) | TermKind::Pool(_) | TermKind::Call(..) => {
                self.schema.is_wider = true;
                return self.variable(None);
            }
            TermKind::Number(number) => Label::Number(*number),
            TermKind::String(text) => Label::String(*text),
            TermKind::Infimum => Label::Extreme(false),
            TermKind::Supremum => Label::Extreme(true),
            TermKind::Function(name, _) => Label::Function(*name),
            TermKind::Unary(op, operand) => match (op, &operand.kind) {
                (UnaryOp::Minus, TermKind::Number(number)) => {
                    return self.nodes.make(Label::Number(number.wrapping_neg()), Vec::new());
                }
                _ => Label::Unary(*op),
            },
            TermKind::Binary(op, _) => Label::Binary(*op),
        };
        let children = term.children().iter().map(|child| self.term(child)).collect();
        let node = self.nodes.make(label, children);
        if matches!(label, Label::Unary(_) | Label::Binary(_)) {
            self.schema.arithmetic.push(node);
        }
        node
    }
}
