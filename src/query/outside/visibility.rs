//! Of which atoms a printed model tells. A solver prints none that `#show` hides.

use std::collections::BTreeSet;

use super::need::Control;
use super::terms::Terms;
use crate::program::Program;
use crate::syntax::Name;
use crate::syntax::ast::{Kind, Signature, Term, TermKind, UnaryOp};

/// What the printed models tell of a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sight {
    /// An atom of it is printed exactly when it is true.
    Shown,
    /// The program has it, and the models do not tell which of its atoms are true.
    Hidden,
    /// It is no predicate of the program's rules, but terms of this form are printed.
    Term,
    Unknown,
}

#[derive(Debug)]
pub struct Visibility {
    /// Those that occur in the program, as they are printed.
    predicates: BTreeSet<Signature>,
    /// Those of the printed terms.
    seen: BTreeSet<Signature>,
    /// `None` stands for all predicates.
    shown: Option<BTreeSet<Signature>>,
    /// `#show` statements make terms that look like atoms of these. `None` stands for any predicate.
    imitated: Option<BTreeSet<Signature>>,
}

impl Visibility {
    pub(super) fn new(program: &Program, control: Control, terms: &Terms) -> Self {
        let mut shown: Option<BTreeSet<Signature>> = None;
        let mut imitated = Some(BTreeSet::new());
        let mut predicates = BTreeSet::new();
        for source in &program.sources {
            source.statement.kind.walk_atoms(|atom, _| predicates.extend(atom.signatures()));
            match &source.statement.kind {
                Kind::Facts(signatures) => predicates.extend(signatures),
                Kind::ShowNothing => _ = shown.get_or_insert_default(),
                Kind::ShowSignature(named) => {
                    _ = shown.get_or_insert_default().insert(printed(named.signature, control))
                }
                Kind::ShowTerm { term, .. } => match (shape(term), &mut imitated) {
                    (Some(signatures), Some(imitated)) => {
                        imitated.extend(signatures.into_iter().flat_map(|it| [it, printed(it, control)]));
                    }
                    _ => imitated = None,
                },
                _ => {}
            }
        }
        let seen: BTreeSet<_> = terms.printed().filter_map(|term| terms.symbols.signature(term)).collect();
        // A script may add `#show` statements of its own.
        if control == Control::Script && shown.is_none() {
            shown = Some(seen.clone());
        }
        Self { predicates: predicates.into_iter().map(|it| printed(it, control)).collect(), seen, shown, imitated }
    }

    pub fn of(&self, signature: Signature) -> Sight {
        let is_shown = self.shown.as_ref().is_none_or(|shown| shown.contains(&signature));
        let may_be_term = self.imitated.as_ref().is_none_or(|imitated| imitated.contains(&signature));
        match self.predicates.contains(&signature) {
            true if is_shown && !may_be_term => Sight::Shown,
            true => Sight::Hidden,
            false if may_be_term || self.seen.contains(&signature) => Sight::Term,
            false => Sight::Unknown,
        }
    }
}

/// The predicate as the solver prints it. In telingo, primes and a first `_` choose the state.
pub(super) fn printed(signature: Signature, control: Control) -> Signature {
    if control != Control::Temporal {
        return signature;
    }
    Signature { name: Name::new(signature.name.trim_matches(['\'', '_'])), arity: signature.arity + 1, ..signature }
}

/// The predicates whose atoms look like values of the term. `None` if it may have any value.
fn shape(term: &Term) -> Option<Vec<Signature>> {
    match &term.kind {
        TermKind::Function(name, arguments) => {
            Some(vec![Signature { name: *name, arity: arguments.len() as u32, negated: false }])
        }
        TermKind::Unary(UnaryOp::Minus, inner) => {
            Some(shape(inner)?.into_iter().map(|it| Signature { negated: !it.negated, ..it }).collect())
        }
        TermKind::Pool(terms) => Some(terms.iter().map(shape).collect::<Option<Vec<_>>>()?.concat()),
        TermKind::Variable(_) | TermKind::Call(..) => None,
        _ => Some(Vec::new()),
    }
}
