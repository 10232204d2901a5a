//! How a program mentions a predicate, and from that whether the predicate is an input.

use crate::program::ProgramPart;
use crate::span::Span;
use crate::syntax::ast::{Kind, Rule, Sign, Signature};
use crate::syntax::visit::Role;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mention {
    /// In a head of the base part.
    Defines,
    /// In a head of another part.
    DefinesLater,
    External,
    /// `#defined`
    Declares,
    /// In a positive literal of the base part, or of one of telingo's.
    Needs,
    Reads,
    /// `#show p/1.` or `#project p/1.`
    Names,
    /// Besides being read: by a rule whose head has the same name and another number of arguments.
    FeedsNamesake,
    /// Likewise, as the whole body of that rule.
    Converts,
}

impl Mention {
    /// Whether [`Usage::uses`] counts it.
    pub fn is_use(self) -> bool {
        matches!(self, Self::Needs | Self::Reads | Self::Names)
    }
}

/// How often each kind of [`Mention`] occurs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage([i32; 9]);

impl Usage {
    pub fn count(&mut self, mention: Mention, by: i32) {
        self.0[mention as usize] += by;
    }

    pub fn plus(self, other: Self) -> Self {
        Self(std::array::from_fn(|kind| self.0[kind] + other.0[kind]))
    }

    pub fn has(self, mention: Mention) -> bool {
        self.0[mention as usize] > 0
    }

    pub fn reads(self) -> i32 {
        self.0[Mention::Needs as usize] + self.0[Mention::Reads as usize]
    }

    pub fn uses(self) -> i32 {
        self.reads() + self.0[Mention::Names as usize]
    }

    /// Whether the program says that something other than the rules of the base part may define the predicate.
    pub fn is_declared(self) -> bool {
        self.has(Mention::Declares) || self.has(Mention::External) || self.has(Mention::DefinesLater)
    }

    /// Whether it seems to be the raw form of a predicate with the same name, as `edge/2` is of `edge/1` in
    /// `edge((X,Y)) :- edge(X,Y).`
    pub fn is_source_of(self, namesake: Self) -> bool {
        let definitions = namesake.0[Mention::Defines as usize] + namesake.0[Mention::DefinesLater as usize];
        self.has(Mention::Converts) || self.0[Mention::FeedsNamesake as usize] >= definitions.max(1)
    }

    pub fn is_known(self) -> bool {
        self.has(Mention::Defines) || self.is_declared()
    }

    /// Whether its mentions make it an input. One that has rules may be one too, which the closed world finds.
    pub fn is_input(self, signature: Signature) -> bool {
        self.is_declared() || signature.arity > 0 && !self.has(Mention::Defines)
    }

    /// Whether the program reads it, and leaves no one but an instance to give it.
    pub fn awaits_instance(self) -> bool {
        self.reads() > 0 && !self.has(Mention::External) && !self.has(Mention::DefinesLater)
    }

    /// Whether it is an input that has no rule, and [awaits an instance](Self::awaits_instance).
    pub fn is_missing(self, signature: Signature) -> bool {
        self.is_input(signature) && !self.has(Mention::Defines) && self.awaits_instance()
    }
}

/// Visits each mention of a predicate in a statement, with the span of its name.
pub fn mentions(kind: &Kind, part: ProgramPart, mut visit: impl FnMut(Signature, Mention, Span)) {
    let defines = match kind {
        Kind::External { .. } => Mention::External,
        _ if part == ProgramPart::BASE => Mention::Defines,
        _ => Mention::DefinesLater,
    };
    let rule = if let Kind::Rule(rule) = kind { Some(rule) } else { None };
    let head = rule.and_then(Rule::head_atom);
    match kind {
        Kind::Facts(signatures) => signatures.iter().for_each(|&fact| visit(fact, defines, Span::default())),
        Kind::Defined(named) => visit(named.signature, Mention::Declares, named.name_span),
        Kind::ShowSignature(named) | Kind::ProjectSignature(named) => {
            visit(named.signature, Mention::Names, named.name_span);
        }
        kind => kind.walk_atoms(|atom, role| {
            let mention = match role {
                Role::Defined => defines,
                Role::Read(Sign::Positive) if part.is_base() || part.is_temporal() => Mention::Needs,
                Role::Read(_) => Mention::Reads,
            };
            for signature in atom.signatures().map(|written| part.predicate(written)) {
                // A fix that renames the predicate must leave the primes around it.
                let start =
                    atom.name_span.end as usize - atom.name.len() + atom.name.find(&*signature.name).unwrap_or(0);
                let is_primed = signature.name != atom.name;
                visit(
                    signature,
                    mention,
                    if is_primed { Span::new(start, start + signature.name.len()) } else { atom.name_span },
                );
                if let Some((head, rule)) = head.zip(rule).filter(|_| role != Role::Defined)
                    && head.name == atom.name
                    && head.arguments[0].len() != signature.arity as usize
                {
                    let is_all = rule.body.len() == 1 && mention == Mention::Needs && signature.arity > 0;
                    visit(signature, if is_all { Mention::Converts } else { Mention::FeedsNamesake }, atom.name_span);
                }
            }
        }),
    }
}
