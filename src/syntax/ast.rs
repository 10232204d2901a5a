//! The structure of one statement. Spans count from the start of the statement's text.

use std::fmt;

use super::Name;
use crate::span::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The comments and white space after the last statement, or a lone dot.
    Empty,
    /// Text that does not parse. The statement's diagnostics say why.
    Broken,
    Rule(Rule),
    /// A run of plain facts in a large file, kept as text alone; `syntax::statements` parses it again.
    Facts(Vec<Signature>),
    /// `#minimize`, `#maximize` or a weak constraint, which has one element.
    Optimize {
        maximize: bool,
        elements: Vec<OptimizeElement>,
    },
    /// `#show.`
    ShowNothing,
    ShowSignature(SignatureUse),
    ShowTerm {
        term: Term,
        body: Vec<BodyItem>,
    },
    Defined(SignatureUse),
    Const {
        name: Name,
        name_span: Span,
        value: Term,
        overrides: bool,
    },
    External {
        atom: Atom,
        body: Vec<BodyItem>,
        value: Option<Term>,
    },
    ProjectSignature(SignatureUse),
    ProjectAtom {
        atom: Atom,
        body: Vec<BodyItem>,
    },
    /// `terms` are the weight, any priority, and the modifier.
    Heuristic {
        atom: Atom,
        body: Vec<BodyItem>,
        terms: Vec<Term>,
    },
    /// `nodes` are the ends of the edges, in pairs.
    Edge {
        nodes: Vec<Term>,
        body: Vec<BodyItem>,
    },
    /// `library` is set for `#include <name>.`
    Include {
        path: String,
        path_span: Span,
        library: bool,
    },
    Program {
        name: Name,
        parameters: Vec<Name>,
    },
    Script,
    Theory,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub head: Head,
    /// Empty, at the `:-`, for a constraint.
    pub head_span: Span,
    pub body: Vec<BodyItem>,
}

impl Rule {
    /// The head of a normal rule or a fact.
    pub fn head_atom(&self) -> Option<&Atom> {
        match &self.head {
            Head::Literal(Literal { sign: Sign::Positive, kind: LiteralKind::Atom(atom), .. }) => Some(atom),
            _ => None,
        }
    }

    pub fn fact(&self) -> Option<&Atom> {
        self.head_atom().filter(|_| self.body.is_empty())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Head {
    /// A constraint.
    None,
    Literal(Literal),
    /// Two or more literals, or one with a condition.
    Disjunction(Vec<Conditional>),
    /// A choice, or a head aggregate. Every element has a literal.
    Aggregate(Box<Aggregate>),
    Theory(Box<TheoryAtom>),
}

impl Head {
    /// `{ literal }`
    pub fn choice(literal: Literal) -> Self {
        let span = literal.span;
        let elements = vec![AggregateElement { span, tuple: vec![], literal: Some(literal), condition: vec![] }];
        Self::Aggregate(Box::new(Aggregate { span, function: None, elements, guards: vec![] }))
    }

    /// The literals outside the conditions.
    pub fn literals_mut(&mut self) -> Vec<&mut Literal> {
        match self {
            Self::None | Self::Theory(_) => Vec::new(),
            Self::Literal(literal) => vec![literal],
            Self::Disjunction(all) => all.iter_mut().map(|one| &mut one.literal).collect(),
            Self::Aggregate(choice) => choice.elements.iter_mut().flat_map(|one| &mut one.literal).collect(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BodyItem {
    Literal(Literal),
    Conditional(Box<Conditional>),
    /// The spans of the last two include their `not`.
    Aggregate(Sign, Box<Aggregate>),
    Theory(Sign, Box<TheoryAtom>),
}

impl BodyItem {
    pub fn span(&self) -> Span {
        match self {
            Self::Literal(literal) => literal.span,
            Self::Conditional(conditional) => conditional.span,
            Self::Aggregate(_, aggregate) => aggregate.span,
            Self::Theory(_, atom) => atom.span,
        }
    }
}

/// How many times `not` stands before a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sign {
    Positive,
    Not,
    NotNot,
}

impl Sign {
    /// The sign with one more `not`; three are as good as one.
    pub fn negated(self) -> Self {
        if self == Self::Not { Self::NotNot } else { Self::Not }
    }

    pub fn prefix(self) -> &'static str {
        match self {
            Self::Positive => "",
            Self::Not => "not ",
            Self::NotNot => "not not ",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Literal {
    pub span: Span,
    pub sign: Sign,
    pub kind: LiteralKind,
}

impl Literal {
    pub fn positive(atom: Atom) -> Self {
        Self { span: atom.span, sign: Sign::Positive, kind: LiteralKind::Atom(atom) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LiteralKind {
    Atom(Atom),
    /// `#true` or `#false`.
    Boolean(bool),
    /// A chain such as `1 < X <= N`.
    Comparison(Term, Vec<(Relation, Term)>),
}

/// `literal : condition`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conditional {
    pub span: Span,
    pub literal: Literal,
    pub condition: Vec<Literal>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    pub span: Span,
    /// Classical negation, `-p`.
    pub negated: bool,
    pub name: Name,
    pub name_span: Span,
    /// One list of arguments, or one for each alternative of a pool: `p(1,2;3)` has two.
    pub arguments: Vec<Vec<Term>>,
}

impl Atom {
    /// An atom that stands in no text.
    pub fn new(name: &str, arguments: Vec<Term>) -> Self {
        let span = Span::default();
        Self { span, negated: false, name: Name::new(name), name_span: span, arguments: vec![arguments] }
    }

    /// One for each alternative, so they may repeat.
    pub fn signatures(&self) -> impl Iterator<Item = Signature> {
        self.arguments.iter().map(|list| Signature { name: self.name, arity: list.len() as u32, negated: self.negated })
    }
}

/// A predicate. `p/1` and `-p/1` are different ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signature {
    pub name: Name,
    pub arity: u32,
    pub negated: bool,
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}/{}", if self.negated { "-" } else { "" }, self.name, self.arity)
    }
}

/// `p/1` written in a directive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SignatureUse {
    pub signature: Signature,
    pub name_span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
}

impl Relation {
    pub fn spelling(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
            Self::Equal => "=",
            Self::NotEqual => "!=",
        }
    }

    /// The relation with its sides exchanged.
    pub fn flipped(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessEqual => Self::GreaterEqual,
            Self::Greater => Self::Less,
            Self::GreaterEqual => Self::LessEqual,
            Self::Equal | Self::NotEqual => self,
        }
    }

    /// The relation that holds exactly when this one does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Less => Self::GreaterEqual,
            Self::LessEqual => Self::Greater,
            Self::Greater => Self::LessEqual,
            Self::GreaterEqual => Self::Less,
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
        }
    }

    /// Whether it holds between two values that compare as `ordering`.
    pub fn holds(self, ordering: std::cmp::Ordering) -> bool {
        match self {
            Self::Less => ordering.is_lt(),
            Self::LessEqual => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::GreaterEqual => ordering.is_ge(),
            Self::Equal => ordering.is_eq(),
            Self::NotEqual => ordering.is_ne(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AggregateFunction {
    Count,
    Sum,
    SumPlus,
    Min,
    Max,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Aggregate {
    pub span: Span,
    /// `None` for bare braces.
    pub function: Option<AggregateFunction>,
    pub elements: Vec<AggregateElement>,
    /// Each reads `aggregate relation term`, so the `1` of `1 {a}` has `GreaterEqual`.
    pub guards: Vec<(Relation, Term)>,
}

/// `tuple : literal : condition`. Bare braces have no tuple, and a body aggregate with a function has no literal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AggregateElement {
    pub span: Span,
    pub tuple: Vec<Term>,
    pub literal: Option<Literal>,
    pub condition: Vec<Literal>,
}

/// `weight@priority, tuple : body`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OptimizeElement {
    pub weight: Term,
    pub priority: Option<Term>,
    pub tuple: Vec<Term>,
    pub body: Vec<BodyItem>,
}

/// A theory atom, with only the variables kept of its theory terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TheoryAtom {
    pub span: Span,
    /// The arguments of the atom's name, and the variables of its guard.
    pub terms: Vec<Term>,
    /// Each tuple holds the variables of the element's terms.
    pub elements: Vec<AggregateElement>,
    /// For `&diff { left } relation right` as clingo-dl reads it, all of its terms. Its names are integer variables
    /// and not constants that lack a value, so the walks over a statement leave it out.
    pub difference: Option<Comparison>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comparison {
    pub left: Term,
    pub relation: Relation,
    pub right: Term,
}

/// A term. Brackets that only group leave no node, and lie outside the span of what they group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    pub span: Span,
    pub kind: TermKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TermKind {
    Number(i64),
    /// The content, with escapes resolved.
    String(Name),
    Variable(Name),
    Anonymous,
    Infimum,
    Supremum,
    /// A constant has no arguments, and a tuple has the empty name.
    Function(Name, Vec<Term>),
    /// `@name(arguments)`, which a script would evaluate.
    Call(Name, Vec<Term>),
    Unary(UnaryOp, Box<Term>),
    Binary(BinaryOp, Box<[Term; 2]>),
    Interval(Box<[Term; 2]>),
    /// Alternatives. `f(a;b)` is a pool of `f(a)` and `f(b)`, both with the span of the whole.
    Pool(Vec<Term>),
}

impl Term {
    pub fn children(&self) -> &[Term] {
        match &self.kind {
            TermKind::Function(_, terms) | TermKind::Call(_, terms) | TermKind::Pool(terms) => terms,
            TermKind::Unary(_, term) => std::slice::from_ref(term),
            TermKind::Binary(_, pair) | TermKind::Interval(pair) => &pair[..],
            _ => &[],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Minus,
    Complement,
    Absolute,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Xor,
    Or,
    And,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
}
