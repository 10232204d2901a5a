//! What a file defines and what it needs: all that a guess at a program goes by.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lint::{Input, Inputs, Instance};
use crate::program::expr::builtin::Builtin;
use crate::program::{Driver, Extension, Program, ProgramPart, check_statement, extension};
use crate::span::FileId;
use crate::syntax::ast::{Head, Kind, Sign, Signature, TermKind};
use crate::syntax::print::Printer;
use crate::syntax::visit::Role;
use crate::syntax::{Name, Statement, TokenKind, Tree, tokens};
use crate::workspace::reading::{Dialect, Reading};

/// Of one file, or of several that are [merged](Self::merge).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Outline {
    /// The predicates that have facts.
    pub given: BTreeSet<Signature>,
    /// The predicates that rules define. One that they only close is an input.
    pub derived: BTreeSet<Signature>,
    /// The predicates in heads that depend on a choice, also those that the rules only close.
    pub chosen: BTreeSet<Signature>,
    /// The derived predicates that telingo's part `dynamic` defines. An instance may define their first state.
    pub changed: BTreeSet<Signature>,
    /// The derived predicates that have an `#external`, and so may get their rules elsewhere.
    pub external: BTreeSet<Signature>,
    pub read: BTreeSet<Signature>,
    /// The predicates in the positive literals of statements other than `#show`.
    pub relied_on: BTreeSet<Signature>,
    /// The predicates under `not` in constraints, which can hardly hold without them.
    pub demanded: BTreeSet<Signature>,
    /// By `#defined`.
    pub declared: BTreeSet<Signature>,
    /// By `#const`, each with its value as one word.
    pub constants: BTreeMap<Name, String>,
    /// What it cannot be solved without.
    pub needs: BTreeSet<Input>,
    /// The paths of its `#include` statements, as they are written.
    pub includes: Vec<String>,
    /// It has constraints or an objective, or says what to show, as a program of its own does.
    pub has_goal: bool,
    /// It has `#program` parts with parameters.
    pub has_parts: bool,
    pub steps: Steps,
    pub has_script: bool,
    /// The `@` functions that it calls, other than clingraph's.
    pub calls: BTreeSet<String>,
    /// The functions that its scripts define.
    pub functions: BTreeSet<String>,
    /// It has a theory atom that only an outside solver reads.
    pub has_theory: bool,
    /// It has a syntax error or an unsafe variable.
    pub has_errors: bool,
}

/// What there is of incremental mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Steps {
    pub has_step: bool,
    pub has_check: bool,
    /// `#include <incmode>.`
    pub is_declared: bool,
}

impl Steps {
    /// Whether the editor solves such a program step by step.
    pub fn are_taken(self) -> bool {
        self.is_declared || self.has_step && self.has_check
    }

    pub fn are_left_out(self) -> bool {
        (self.has_step || self.has_check) && !self.are_taken()
    }
}

impl Outline {
    pub fn of_text(text: &str) -> Self {
        Self::of_tree(Reading::new(&without_repeated_facts(text), Dialect::Auto, false).tree())
    }

    pub fn of_tree(tree: &Tree) -> Self {
        let mut outline = Self::default();
        let mut readers: FxHashMap<Signature, Vec<Signature>> = FxHashMap::default();
        let mut parameters = Vec::new();
        let mut read_positively = FxHashSet::default();
        let mut part = ProgramPart::BASE;
        for statement in tree.statements() {
            part = ProgramPart::opened_by(statement).unwrap_or(part);
            outline.has_errors |= statement.has_errors() || check_statement(statement).iter().any(|it| it.is_error());
            outline.add_extensions(statement);
            outline.steps.has_step |= part.is_called("step", 1);
            outline.steps.has_check |= part.is_called("check", 1);
            let (mut heads, mut body) = (Vec::new(), Vec::new());
            statement.kind.walk_atoms(|atom, role| match role {
                Role::Defined => heads.extend(atom.signatures().map(|it| part.predicate(it))),
                Role::Read(sign) => body.extend(atom.signatures().map(|it| (part.predicate(it), sign))),
            });
            outline.read.extend(body.iter().map(|(signature, _)| signature));
            let with_sign = |wanted| body.iter().filter(move |(_, sign)| *sign == wanted).map(|(read, _)| *read);
            read_positively.extend(with_sign(Sign::Positive));
            if !matches!(statement.kind, Kind::ShowTerm { .. }) {
                outline.relied_on.extend(with_sign(Sign::Positive));
            }
            match &statement.kind {
                Kind::Facts(signatures) => outline.given.extend(signatures),
                Kind::Rule(rule) if rule.head_atom().is_some() && body.is_empty() => outline.given.extend(heads),
                Kind::Rule(rule) => {
                    let denies_itself = body.iter().any(|(read, sign)| *sign != Sign::Positive && heads.contains(read));
                    if denies_itself || matches!(rule.head, Head::Aggregate(_) | Head::Disjunction(_)) {
                        outline.chosen.extend(&heads);
                    }
                    outline.has_goal |= heads.is_empty();
                    outline.demanded.extend(with_sign(Sign::Not).filter(|_| heads.is_empty()));
                    heads.sort_unstable();
                    heads.dedup();
                    body.iter().for_each(|(read, _)| readers.entry(*read).or_default().extend(&heads));
                    outline.changed.extend(heads.iter().filter(|_| part.is_called("dynamic", 0)));
                    outline.derived.extend(heads);
                }
                Kind::External { .. } => {
                    outline.external.extend(&heads);
                    outline.derived.extend(heads);
                }
                Kind::Defined(named) => _ = outline.declared.insert(named.signature),
                Kind::Const { name, value, .. } => {
                    outline.constants.insert(*name, Printer::plain().term(value));
                }
                Kind::Program { parameters: own, .. } => parameters.extend_from_slice(own),
                Kind::Include { path, library: false, .. } => outline.includes.push(path.clone()),
                Kind::Include { path, library: true, .. } => outline.steps.is_declared |= path == "incmode",
                Kind::Optimize { .. } | Kind::ShowSignature(_) | Kind::ShowTerm { .. } => outline.has_goal = true,
                _ => {}
            }
        }
        let mut open: Vec<_> = outline.chosen.iter().copied().collect();
        while let Some(chosen) = open.pop() {
            open.extend(readers.remove(&chosen).into_iter().flatten().filter(|&head| outline.chosen.insert(head)));
        }
        outline.has_parts = !parameters.is_empty();
        outline.find_needs(tree, |input| match input {
            Input::Predicate(signature) => read_positively.contains(signature),
            Input::Constant(name) => !parameters.contains(name),
        });
        outline.drop_supplied_needs();
        outline
    }

    fn add_extensions(&mut self, statement: &Statement) {
        match extension(statement) {
            Some((_, Extension::Script)) => {
                self.has_script = true;
                self.functions.extend(statement.code().lines().filter_map(defined_function).map(String::from));
            }
            Some((_, used @ (Extension::Call | Extension::Theory))) => {
                self.has_theory |= used == Extension::Theory;
                statement.kind.walk_terms(|term, _| match &term.kind {
                    TermKind::Call(name, arguments) if Builtin::named(name, arguments.len()).is_none() => {
                        self.calls.insert(name.to_string());
                    }
                    _ => {}
                });
            }
            _ => {}
        }
    }

    fn find_needs(&mut self, tree: &Tree, is_needed: impl Fn(&Input) -> bool) {
        let mut program = Program::default();
        program.push_tree(FileId::default(), tree);
        // Any part may come to be grounded, so the inputs of all count.
        program.sources.iter_mut().filter(|it| !it.part.is_temporal()).for_each(|it| it.part = ProgramPart::BASE);
        let inputs = Inputs::of(&program, Instance::Absent);
        for input in inputs.predicates() {
            self.derived.remove(&input);
        }
        if inputs.are_needed {
            self.needs = inputs.missing.into_iter().filter(is_needed).collect();
        }
    }

    pub fn defines(&self, input: Input) -> bool {
        match input {
            Input::Predicate(signature) => self.given.contains(&signature) || self.derived.contains(&signature),
            Input::Constant(name) => self.constants.contains_key(&name),
        }
    }

    /// A script may come by a function in more ways than an outline can tell, so any script counts.
    pub fn lacks_script(&self) -> bool {
        !self.calls.is_empty() && !self.has_script
    }

    pub fn defined(&self) -> impl Iterator<Item = &Signature> {
        self.given.union(&self.derived)
    }

    /// Makes it the outline of both together.
    pub fn merge(&mut self, other: &Self) {
        self.given.extend(&other.given);
        self.derived.extend(&other.derived);
        self.chosen.extend(&other.chosen);
        self.changed.extend(&other.changed);
        self.external.extend(&other.external);
        self.read.extend(&other.read);
        self.relied_on.extend(&other.relied_on);
        self.demanded.extend(&other.demanded);
        self.declared.extend(&other.declared);
        self.constants.extend(other.constants.clone());
        self.calls.extend(other.calls.iter().cloned());
        self.functions.extend(other.functions.iter().cloned());
        self.steps.has_step |= other.steps.has_step;
        self.steps.has_check |= other.steps.has_check;
        self.steps.is_declared |= other.steps.is_declared;
        self.has_theory |= other.has_theory;
        self.has_goal |= other.has_goal;
        self.has_parts |= other.has_parts;
        self.has_script |= other.has_script;
        self.has_errors |= other.has_errors;
        self.needs.extend(&other.needs);
        self.drop_supplied_needs();
    }

    fn drop_supplied_needs(&mut self) {
        let is_query = |input| self.steps.are_taken() && input == Input::Predicate(Driver::query());
        self.needs = self.needs.iter().copied().filter(|&input| !self.defines(input) && !is_query(input)).collect();
    }
}

/// The name of the function that a line of Python or Lua begins to define.
fn defined_function(line: &str) -> Option<&str> {
    let rest = line.strip_prefix("def ").or_else(|| line.trim_start().strip_prefix("function "))?;
    Some(rest.split_once('(')?.0.trim())
}

/// The text with only the first plain fact of each predicate. Parsing an instance whole would take several times as
/// long, and would keep each of its names in memory for good.
fn without_repeated_facts(text: &str) -> String {
    let mut kept = String::new();
    let mut seen = FxHashSet::default();
    let mut fact = Fact::default();
    let mut start = 0;
    for token in tokens(text).filter(|token| !token.kind.is_trivia()) {
        if token.kind != TokenKind::Dot {
            fact.add(token.kind, &text[token.span.range()]);
            continue;
        }
        let Fact { name, commas, depth, has_arguments, is_other } = std::mem::take(&mut fact);
        let end = token.span.end as usize;
        if is_other || depth != 0 || seen.insert((name, has_arguments, commas)) {
            kept.push_str(&text[start..end]);
        }
        start = end;
    }
    kept + &text[start..]
}

/// The tokens of a statement so far, while they may be a fact without variables, pools and arithmetic.
#[derive(Default)]
struct Fact<'a> {
    name: &'a str,
    has_arguments: bool,
    commas: usize,
    depth: i32,
    is_other: bool,
}

impl<'a> Fact<'a> {
    fn add(&mut self, kind: TokenKind, word: &'a str) {
        match kind {
            TokenKind::Identifier if self.name.is_empty() => self.name = word,
            TokenKind::LeftParen => {
                self.has_arguments = true;
                self.depth += 1;
            }
            TokenKind::RightParen => self.depth -= 1,
            TokenKind::Comma if self.depth > 0 => self.commas += usize::from(self.depth == 1),
            TokenKind::Identifier | TokenKind::Number | TokenKind::String | TokenKind::Minus if self.depth > 0 => {}
            _ => self.is_other = true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skipping_repeated_facts_changes_no_outline() {
        let pieces = [
            "p(1).",
            "p(2).",
            "p(1,f(2,3)).",
            "p.",
            "-p(1).",
            "p(\"a. q(1).\").",
            "q(1;2,3).",
            "q(1..n).",
            "% r(1).\n",
            "q(X) :- p(X).",
            "{ r(X) } :- q(X).",
            ":~ p(X). [X@1]",
            "#const n = 2.",
            "s(X).",
            "e(Y,X) :- e(X,Y).",
            "e(1,2).",
        ];
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let text: String = (0..8).map(|_| pieces[random.usize(..pieces.len())]).collect::<Vec<_>>().join(" ");
            assert_eq!(Outline::of_text(&text), Outline::of_tree(&Tree::parse(&text)), "{text}");
        }
        assert_eq!(without_repeated_facts("e(1,2). e(a,-3). e(1). % end"), "e(1,2). e(1). % end");
    }
}
