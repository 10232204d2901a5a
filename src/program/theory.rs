//! Ground `#edge` and `&diff` atoms. Each is kept as a symbol under a name that no user can write, so that rules,
//! models and explanations treat it like any other atom.

use std::fmt;

use super::{Symbol, Symbols, Value};
use crate::syntax::Name;
use crate::syntax::ast::Relation;

const EDGE: &str = "&edge";
const REQUIRED: &str = "&required";
const TESTED: &str = "&tested";

const RELATIONS: [Relation; 6] = [
    Relation::Less,
    Relation::LessEqual,
    Relation::Greater,
    Relation::GreaterEqual,
    Relation::Equal,
    Relation::NotEqual,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TheoryAtom {
    /// The edges that hold must form no cycle.
    Edge(Symbol, Symbol),
    /// `&diff` in a head: the comparison holds if the atom does.
    Required(Difference),
    /// `&diff` in a body: a free choice that is true exactly when the comparison is.
    Tested(Difference),
}

/// `left - right relation bound`, over integer variables. [`Symbol::ZERO`] stands for no variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Difference {
    pub left: Symbol,
    pub right: Symbol,
    pub relation: Relation,
    pub bound: i64,
}

impl Difference {
    /// The same as one or two comparisons of the form `left - right <= bound`. For `!=`, one of the two must hold.
    pub fn upper_bounds(self) -> Vec<Self> {
        let at_most = |left, right, bound| Self { left, right, relation: Relation::LessEqual, bound };
        let below = |gap| at_most(self.left, self.right, self.bound - gap);
        let above = |gap| at_most(self.right, self.left, -self.bound - gap);
        match self.relation {
            Relation::LessEqual => vec![below(0)],
            Relation::Less => vec![below(1)],
            Relation::GreaterEqual => vec![above(0)],
            Relation::Greater => vec![above(1)],
            Relation::Equal => vec![below(0), above(0)],
            Relation::NotEqual => vec![below(1), above(1)],
        }
    }

    pub fn negated(self) -> Self {
        Self { relation: self.relation.negated(), ..self }
    }
}

impl TheoryAtom {
    pub fn symbol(self, symbols: &mut Symbols) -> Symbol {
        let (name, difference) = match self {
            Self::Edge(from, to) => return symbols.function(Name::new(EDGE), false, &[from, to]),
            Self::Required(difference) => (REQUIRED, difference),
            Self::Tested(difference) => (TESTED, difference),
        };
        let relation = RELATIONS.iter().take_while(|&&relation| relation != difference.relation).count();
        let relation = symbols.number(relation as i64);
        let bound = symbols.number(difference.bound);
        symbols.function(Name::new(name), false, &[difference.left, difference.right, relation, bound])
    }

    #[inline]
    pub fn of(symbol: Symbol, symbols: &Symbols) -> Option<Self> {
        let Value::Function(signature, arguments) = symbols.value(symbol) else { return None };
        match (signature.name.as_str(), arguments) {
            (EDGE, &[from, to]) => Some(Self::Edge(from, to)),
            (name @ (REQUIRED | TESTED), &[left, right, relation, bound]) => {
                let relation = RELATIONS[symbols.as_number(relation)? as usize];
                let difference = Difference { left, right, relation, bound: symbols.as_number(bound)? };
                Some(if name == REQUIRED { Self::Required(difference) } else { Self::Tested(difference) })
            }
            _ => None,
        }
    }

    pub(super) fn write(self, symbols: &Symbols, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Edge(from, to) => write!(f, "#edge ({},{})", symbols.display(from), symbols.display(to)),
            Self::Required(Difference { left, right, relation, bound })
            | Self::Tested(Difference { left, right, relation, bound }) => {
                let [left, right] = [left, right].map(|variable| symbols.display(variable));
                write!(f, "&diff {{ {left} - {right} }} {} {bound}", relation.spelling())
            }
        }
    }
}
