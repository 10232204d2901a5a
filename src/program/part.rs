//! The `#program` part that a statement stands in.

use crate::syntax::ast::{Kind, Signature};
use crate::syntax::{Name, Statement};

/// A part's name with the names of its parameters. It is kept as the interned text `step(t)`, so that every statement
/// can carry its part at the cost of one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProgramPart(Option<Name>);

impl ProgramPart {
    pub const BASE: Self = Self(None);

    /// The part that a `#program` statement opens.
    pub fn opened_by(statement: &Statement) -> Option<Self> {
        let Kind::Program { name, parameters } = &statement.kind else { return None };
        if name.as_str() == "base" && parameters.is_empty() {
            return Some(Self::BASE);
        }
        let parameters: Vec<&str> = parameters.iter().map(|name| name.as_str()).collect();
        Some(Self(Some(Name::new(&format!("{name}({})", parameters.join(","))))))
    }

    pub fn has_parameter(self, name: Name) -> bool {
        self.0.is_some_and(|text| text.as_str().split(['(', ',', ')']).skip(1).any(|it| it == name.as_str()))
    }

    pub fn is_base(self) -> bool {
        self == Self::BASE
    }

    fn name_and_parameters(self) -> (&'static str, impl Iterator<Item = &'static str>) {
        let text = self.0.map_or("base()", Name::as_str);
        let (name, parameters) = text.trim_end_matches(')').split_once('(').unwrap_or_default();
        (name, parameters.split_terminator(','))
    }

    pub fn is_called(self, name: &str, arity: usize) -> bool {
        let (own, parameters) = self.name_and_parameters();
        own == name && parameters.count() == arity
    }

    /// Whether it is one of telingo's parts.
    pub fn is_temporal(self) -> bool {
        !self.is_base() && ["initial", "always", "dynamic", "final"].iter().any(|name| self.is_called(name, 0))
    }

    /// The predicate that is meant in this part. In telingo's parts `'p`, `p'` and `_p` are `p` in another state.
    pub fn predicate(self, written: Signature) -> Signature {
        let name = written.name.as_str();
        let plain =
            if name.starts_with("__") { name } else { name.trim_start_matches(['\'', '_']).trim_end_matches('\'') };
        if plain.len() < name.len() && self.is_temporal() {
            Signature { name: Name::new(plain), ..written }
        } else {
            written
        }
    }

    pub fn parameters(self) -> impl Iterator<Item = Name> {
        self.name_and_parameters().1.map(Name::new)
    }
}

impl std::fmt::Display for ProgramPart {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.0.map_or("base", Name::as_str).trim_end_matches("()"))
    }
}
