//! A rule that the others entail, or a body literal that can go. `equivalence::redundant` gives the proofs.

use super::prelude::*;
use crate::lint::edits::{delete_statements, remove_items};

pub const LINT: Lint = Lint {
    code: Code::Redundant,
    level: Severity::Warning,
    summary: "A rule or literal that the other rules entail",
    details: "The test of strong equivalence shows that it can go, though no transformation applies. The finding \
              links the rules that entail it. If the proof holds under one semantics only, the message says so. A \
              rule with more than 400 atoms, or a disjunction of more than 40, takes no part.",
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
    pub body_never_holds: bool,
    /// The one semantics under which it was proved, if it was not under both.
    pub only_under: Option<Semantics>,
}

impl Entailed {
    pub fn diagnostic(self, program: &Program, rule: &Rule) -> Diagnostic {
        let source = &program.sources[self.position];
        let under = format!("under {} semantics", self.only_under.map_or("both", Semantics::label));
        let noun = if rule.head == Head::None { "constraint" } else { "rule" };
        let (at, mut message, fix) = match self.item {
            None => {
                let message = match self.reasons {
                    None if self.body_never_holds => format!("this {noun} never applies, because its body cannot hold"),
                    None => "this rule adds nothing, because its head holds whenever its body does".into(),
                    Some(reasons) if self.body_never_holds => {
                        format!("this rule never applies, because its body cannot hold, given {reasons}")
                    }
                    Some(reasons) => format!("this rule follows from {reasons}"),
                };
                let edits = delete_statements(program, self.position..=self.position);
                let fix = Fix { title: format!("Delete the rule (safe {under})"), edits };
                (source.location(), message, fix)
            }
            Some((item, text)) => {
                let given = self.reasons.unwrap_or("the rest of the rule".into());
                let edits = remove_items(program, self.position, &[item]);
                let fix = Fix { title: format!("Remove `{text}` (safe {under})"), edits };
                (source.locate(rule.body[item].span()), format!("`{text}` makes no difference, given {given}"), fix)
            }
        };
        message += match self.only_under {
            Some(Semantics::PStable) => " (proved under p-stable semantics only, so clingo may need it)",
            Some(Semantics::Stable) => " (proved under stable semantics only)",
            None => "",
        };
        Diagnostic {
            unnecessary: true,
            ..Diagnostic::new(Code::Redundant, Severity::Warning, at, message).with_fix(fix)
        }
    }
}
