//! The translation on source rules, which keeps their variables.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::diagnostic::{Edit, Fix, apply_edits};
use crate::program::{Program, Source, Symbols, constants, extension};
use crate::span::{FileId, Span};
use crate::syntax::ast::{BodyItem, Head, Kind, Sign, Signature};
use crate::syntax::visit::Role;
use crate::syntax::{Statement, TokenKind, tokens};

pub const TRANSLATE_TITLE: &str = "Translate to p-stable: its p-stable models become the present stable models";

/// Whether the base part has only normal rules and constraints.
pub fn is_normal(program: &Program) -> bool {
    base(program).all(|source| {
        let Kind::Rule(rule) = &source.statement.kind else { return true };
        let is_plain = |item: &BodyItem| matches!(item, BodyItem::Literal(literal) if literal.sign != Sign::NotNot);
        (rule.head == Head::None || rule.head_atom().is_some()) && rule.body.iter().all(is_plain)
    })
}

fn base(program: &Program) -> impl Iterator<Item = &Source> {
    program.sources.iter().filter(|source| source.part.is_base())
}

/// The papers' constraint: when its first atom holds, the other three form an odd loop and there is no model.
struct OddLoop(String);

impl OddLoop {
    fn fresh(program: &Program) -> Self {
        let is_taken = |prefix: &String| program.sources.iter().any(|source| source.statement.text.contains(prefix));
        let mut numbered = (2..).map(|number| format!("loop{number}_"));
        let mut prefixes = std::iter::successors(Some("loop_".to_owned()), |_| numbered.next());
        Self(prefixes.find(|prefix| !is_taken(prefix)).unwrap_or_default())
    }

    fn trigger(&self) -> String {
        format!("{}u", self.0)
    }

    fn rules(&self) -> [String; 3] {
        let Self(prefix) = self;
        [('x', 'y'), ('y', 'z'), ('z', 'x')]
            .map(|(head, next)| format!("{prefix}{head} :- not {prefix}{next}, {prefix}u."))
    }
}

struct Translation {
    /// More apostrophes in a row than any name of the program has.
    primes: String,
    odd_loop: OddLoop,
    uses_loop: bool,
    negated: BTreeSet<Signature>,
    predicates: BTreeSet<Signature>,
    hides_atoms: bool,
}

impl Translation {
    fn new(program: &Program) -> Self {
        let texts = program.sources.iter().map(|source| &*source.statement.text).filter(|text| text.contains('\''));
        let names = texts.flat_map(|text| {
            tokens(text).filter(|token| token.kind == TokenKind::Identifier).map(|token| &text[token.span.range()])
        });
        let longest = names.map(|name| name.len() - name.trim_end_matches('\'').len()).max().unwrap_or(0);
        Self {
            primes: "'".repeat(longest + 1),
            odd_loop: OddLoop::fresh(program),
            uses_loop: false,
            negated: BTreeSet::new(),
            predicates: BTreeSet::new(),
            hides_atoms: false,
        }
    }

    /// The changes to one statement, with spans that count from the start of its text.
    fn edits(&mut self, statement: &Statement) -> Vec<Edit> {
        let mut edits = Vec::new();
        // A constraint only filters, and is the same under both semantics, so its body stays as it is.
        let derives = matches!(&statement.kind, Kind::Rule(rule) if rule.head != Head::None);
        statement.kind.walk_atoms(|atom, role| {
            self.predicates.extend(atom.signatures());
            if derives && role == Role::Read(Sign::Not) {
                self.negated.extend(atom.signatures());
                edits.push(Edit { span: Span::at(atom.name_span.end), text: self.primes.clone() });
            }
        });
        match &statement.kind {
            Kind::Rule(rule) if !derives => {
                self.uses_loop = true;
                edits.push(Edit { span: rule.head_span, text: self.odd_loop.trigger() + " " });
            }
            Kind::Facts(signatures) => self.predicates.extend(signatures),
            Kind::ShowNothing | Kind::ShowSignature(_) => self.hides_atoms = true,
            _ => {}
        }
        edits
    }

    /// The lines that follow the program, once all its statements have had their [`edits`](Self::edits).
    fn appendix(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for &Signature { name, arity, negated } in &self.negated {
            let variables: Vec<_> = (1..=arity).map(|at| format!("X{at}")).collect();
            let arguments = if arity == 0 { String::new() } else { format!("({})", variables.join(",")) };
            let sign = if negated { "-" } else { "" };
            let (atom, primed) =
                (format!("{sign}{name}{arguments}"), format!("{sign}{name}{}{arguments}", self.primes));
            lines.push(format!("{primed} :- {atom}."));
            lines.push(format!("{} :- {primed}, not {atom}.", self.odd_loop.trigger()));
        }
        if self.uses_loop || !self.negated.is_empty() {
            lines.extend(self.odd_loop.rules());
        }
        if !self.hides_atoms {
            lines.extend(self.predicates.iter().map(|signature| format!("#show {signature}.")));
        }
        lines
    }
}

/// The translation of the base part as one text, with includes in place and constants from outside written in.
/// It is a normal program if the input [`is_normal`].
pub fn translate_text(program: &Program) -> String {
    let (mut translation, mut text) = (Translation::new(program), String::new());
    let mut symbols = Symbols::default();
    let values = constants(program, &mut symbols).0;
    let outside: BTreeSet<_> = program.constants.iter().map(|&(name, _)| name).collect();
    for name in &outside {
        let value = values.get(name).copied().flatten().map(|value| symbols.display(value).to_string());
        let _ = writeln!(text, "#const {name} = {}.", value.as_deref().unwrap_or("1/0"));
    }
    for Source { statement, part, .. } in &program.sources {
        match statement.kind {
            Kind::Empty | Kind::Include { .. } | Kind::Program { .. } => continue,
            // A constant holds in all parts.
            Kind::Const { name, .. } if outside.contains(&name) => continue,
            Kind::Const { .. } => {}
            _ if !part.is_base() => continue,
            _ => {}
        }
        text += &apply_edits(&statement.text, &translation.edits(statement))[statement.span.start as usize..];
        text.push('\n');
    }
    translation.appendix().iter().fold(text, |text, line| text + line + "\n")
}

/// Translates a program in place, if it is all in `file`, all in the base part, and would change. Choices,
/// aggregates and disjunctions stay: priming makes them mean under p-stable what they mean under stable.
pub fn translate_fix(program: &Program, file: FileId) -> Option<Fix> {
    let is_fit = |source: &Source| {
        let statement = &source.statement;
        source.file == file && source.part.is_base() && !statement.has_errors() && extension(statement).is_none()
    };
    let last = program.sources.last().filter(|_| program.sources.iter().all(is_fit))?;
    let (mut translation, mut edits) = (Translation::new(program), Vec::new());
    for source in &program.sources {
        let own = translation.edits(&source.statement).into_iter();
        edits.extend(own.map(|edit| Edit { span: edit.span.shifted(source.offset), ..edit }));
    }
    if translation.negated.is_empty() {
        return None;
    }
    let gap = if last.statement.text.ends_with(['\n', '\r']) { 1 } else { 2 };
    let text = "\n".repeat(gap) + &translation.appendix().join("\n") + "\n";
    edits.push(Edit { span: Span::at(last.offset + last.statement.text.len() as u32), text });
    edits.sort_by_key(|edit| edit.span);
    Some(Fix { title: TRANSLATE_TITLE.into(), edits })
}

/// Spells a constraint as the papers' odd loop, which has the same models under both semantics.
pub fn odd_loop_fix(program: &Program, source: &Source) -> Option<Fix> {
    let statement = &source.statement;
    let Kind::Rule(rule) = &statement.kind else { return None };
    if rule.head != Head::None || !source.part.is_base() || statement.has_errors() {
        return None;
    }
    let before = statement.text[..statement.span.start as usize].rsplit(['\n', '\r']).next().unwrap_or_default();
    let separator = ["\n", if before.trim().is_empty() { before } else { "" }].concat();
    let odd_loop = OddLoop::fresh(program);
    let text = format!("{}{separator}{} ", odd_loop.rules().join(&separator), odd_loop.trigger());
    Some(Fix::replace("Spell the constraint as an odd loop", source.locate(rule.head_span).span, text))
}
