//! A rule that the others entail, or a body literal that can go. `equivalence::redundant` gives the proofs.

use super::prelude::*;
use crate::lint::edits::{delete_statements, remove_items};

pub const LINT: Lint = Lint {
    code: Code::Redundant,
    level: Severity::Warning,
    summary: "A rule or literal that the other rules entail",
    details: "The test of strong equivalence shows that it can go, though no transformation applies. The finding \
              links the rules that entail it.",
    example: "b :- a.\nc :- b.\nc :- a.\n{ a }.",
    check: Check::Proved,
};

/// What was proved of the rule at `position` in the program.
pub struct Entailed {
    pub position: usize,
    /// The body item that can go, with its text. Without one, the whole rule can go.
    pub item: Option<(usize, String)>,
    /// The rules that the proof uses, in words.
    pub reasons: Option<String>,
    pub semantics: Semantics,
}

impl Entailed {
    pub fn diagnostic(self, program: &Program, rule: &Rule) -> Diagnostic {
        let source = &program.sources[self.position];
        let under = format!("under {} semantics", self.semantics.label());
        let (at, message, fix) = match self.item {
            None => {
                let message = self.reasons.map(|reasons| format!("this rule follows from {reasons}"));
                let edits = delete_statements(program, self.position..=self.position);
                let fix = Fix { title: format!("Delete the rule (safe {under})"), edits };
                (source.location(), message.unwrap_or("this rule always holds".into()), fix)
            }
            Some((item, text)) => {
                let given = self.reasons.unwrap_or("the rest of the rule".into());
                let edits = remove_items(program, self.position, &[item]);
                let fix = Fix { title: format!("Remove `{text}` (safe {under})"), edits };
                (source.locate(rule.body[item].span()), format!("`{text}` makes no difference, given {given}"), fix)
            }
        };
        Diagnostic {
            unnecessary: true,
            ..Diagnostic::new(Code::Redundant, Severity::Warning, at, message).with_fix(fix)
        }
    }
}
