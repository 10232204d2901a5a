//! `singleton-variable`: a variable that is used once, where `_` would mean the same.

use super::prelude::*;
use crate::lint::terms::{atom_under, body_items};
use crate::span::FileId;
use crate::syntax::visit::Scope;

pub const LINT: Lint = Lint {
    code: Code::SingletonVariable,
    level: Severity::Warning,
    summary: "A variable that is used once",
    details: "It is reported where `_` would mean the same and it looks like a slip. Either it is one letter away \
              from another variable of the rule, or the rule has just two such variables, where one name was likely \
              meant, as in `edge(X,Y), has(X,C), has(Z,C)`. The second needs a file in which at most two rules use a variable once. \
              With the setting `singletonVariables = \"all\"`, each other one gets a hint. A name that starts with \
              `_` is never reported.",
    example: "node(1).\nedge(1,2).\nsource(Node) :- node(Node), edge(Nod,_).",
    check: Check::Tracked { new: || Box::new(Found::default()), suits_older_dialects: false },
};

/// A file with more rules than this that use a variable once has that as its style.
const STRAY_SINGLETONS: usize = 2;

/// Which variables that are used once are reported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Singletons {
    #[default]
    Slips,
    All,
}

#[derive(Default)]
struct Found {
    found: FxHashMap<Slot, Vec<Singleton>>,
}

impl Tracker for Found {
    fn add(&mut self, slot: Slot, entry: &Entry) {
        let found = singletons(&entry.statement);
        if !found.is_empty() {
            self.found.insert(slot, found);
        }
    }

    fn remove(&mut self, slot: Slot, _: &Entry) {
        self.found.remove(&slot);
    }

    fn report(&mut self, context: &Context) -> Vec<Diagnostic> {
        let mut rules_in: FxHashMap<FileId, usize> = FxHashMap::default();
        self.found.keys().for_each(|&slot| *rules_in.entry(context.source(slot).file).or_default() += 1);
        let mut output = Vec::new();
        for (&slot, singletons) in &self.found {
            let source = context.source(slot);
            // Many authors name an argument that they ignore as they do where they use it.
            let is_broken_join = rules_in[&source.file] <= STRAY_SINGLETONS
                && matches!(singletons[..], [first, second] if first.may_join(second));
            for singleton in singletons {
                let severity = match context.settings.singletons {
                    _ if is_broken_join || singleton.meant.is_some() => Severity::Warning,
                    Singletons::All => Severity::Hint,
                    Singletons::Slips => continue,
                };
                output.push(singleton.diagnostic(severity).placed(source.file, source.offset));
            }
        }
        output
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Singleton {
    name: Name,
    span: Span,
    scope: Scope,
    /// The name of the atom that it stands in, and whether another atom has that name too.
    atom: (Name, bool),
    /// Another variable of the statement that this one looks like a misspelling of.
    meant: Option<Name>,
}

impl Singleton {
    /// Whether the two look like one name, as `Y` and `Z` do in `edge(X,Y), has(X,C), has(Z,C)`, or `X1` and `X2`.
    fn may_join(self, other: Self) -> bool {
        let stem = |it: Self| it.name.trim_end_matches(|last: char| last.is_ascii_digit() || last == '\'').to_owned();
        let is_alike = self.atom.1 || other.atom.1 || stem(self) == stem(other);
        self.atom.0 != other.atom.0 && self.scope == other.scope && is_alike
    }

    /// A [`local`](Diagnostic::local) diagnostic.
    fn diagnostic(self, severity: Severity) -> Diagnostic {
        let Self { name, span, meant, .. } = self;
        let advice = meant.map_or("write `_` if any value will do".into(), |meant| format!("did you mean `{meant}`?"));
        let message = format!("the variable `{name}` is used only once; {advice}");
        let spellings = meant.map(Name::as_str).into_iter().chain(["_"]);
        let fixes = spellings.map(|text| Fix::replace(format!("Replace `{name}` with `{text}`"), span, text)).collect();
        Diagnostic { severity, fixes, ..Diagnostic::local(Code::SingletonVariable, span, message) }
    }
}

fn singletons(statement: &Statement) -> Vec<Singleton> {
    let mut uses: Vec<(Name, Scope, Span)> = Vec::new();
    statement.kind.walk_terms(|term, scope| {
        if let TermKind::Variable(name) = term.kind {
            uses.push((name, scope, term.span));
        }
    });
    if uses.is_empty() || statement.has_errors() {
        return Vec::new();
    }
    let mut counts: FxHashMap<(Name, Option<Scope>), u32> = FxHashMap::default();
    for &(name, scope, _) in &uses {
        for key in [Some(scope), None] {
            *counts.entry((name, key)).or_default() += 1;
        }
    }
    let is_global = |name| counts.contains_key(&(name, Some(Scope::Global)));
    let is_alone = |name, scope| counts[&(name, Some(scope).filter(|_| !is_global(name)))] == 1;
    let mut lone: Vec<_> =
        uses.iter().filter(|&&(name, scope, _)| !name.starts_with('_') && is_alone(name, scope)).collect();
    if lone.is_empty() {
        return Vec::new();
    }
    let places = binding_atoms(&statement.kind);
    let mut atoms_named: FxHashMap<Name, usize> = FxHashMap::default();
    places.iter().for_each(|atom| *atoms_named.entry(atom.name).or_default() += 1);
    let atom_of = |span: Span| {
        let before = &places[..places.partition_point(|atom| atom.span.start <= span.start)];
        before.last().filter(|atom| span.end <= atom.span.end).map(|atom| (atom.name, atoms_named[&atom.name] > 1))
    };
    lone.sort_by_key(|&&(_, _, span)| span);
    let report = |&(name, scope, span): &(Name, Scope, Span)| {
        let in_reach = uses
            .iter()
            .take(MAX_COMPARED)
            .filter(|used| used.1 == scope || used.1 == Scope::Global || scope == Scope::Global);
        let meant = in_reach.map(|used| used.0).find(|&other| is_misspelling(&name, &other));
        Some(Singleton { name, span, scope, atom: atom_of(span)?, meant })
    };
    lone.into_iter().filter_map(report).collect()
}

/// How many occurrences of variables are searched for the name that was meant.
const MAX_COMPARED: usize = 64;

/// Short names, and names such as `Node1`, `Node2`, `NodeA` and `Node'`, differ by one character on purpose.
fn is_misspelling(name: &str, other: &str) -> bool {
    let is_word = |name: &str| name.len() >= 3 && name.ends_with(|last: char| last.is_ascii_lowercase());
    let same_start = name.chars().next() == other.chars().next();
    name != other
        && is_word(name)
        && is_word(other)
        && name.len().max(other.len()) >= 4
        && same_start
        && (name.eq_ignore_ascii_case(other) || strsim::osa_distance(name, other) == 1)
}

/// The positive atoms in bodies and conditions, in order. Elsewhere a variable that is used once is
/// unsafe, or is what is counted, as in `{ p(X) } > 1`.
fn binding_atoms(kind: &Kind) -> Vec<&Atom> {
    let mut literals: Vec<&Literal> = Vec::new();
    match kind {
        Kind::Rule(Rule { head: Head::Disjunction(elements), .. }) => {
            literals.extend(elements.iter().flat_map(|it| &it.condition))
        }
        Kind::Rule(Rule { head: Head::Aggregate(head), .. }) => {
            literals.extend(head.elements.iter().flat_map(|it| &it.condition))
        }
        _ => {}
    }
    for item in body_items(kind) {
        match item {
            BodyItem::Literal(literal) => literals.push(literal),
            BodyItem::Conditional(conditional) => literals.extend(&conditional.condition),
            BodyItem::Aggregate(_, set) => literals.extend(set.elements.iter().flat_map(|element| &element.condition)),
            BodyItem::Theory(..) => {}
        }
    }
    literals.into_iter().filter_map(|literal| atom_under(literal, Sign::Positive)).collect()
}

#[cfg(test)]
fn report(singletons: Singletons, text: &str) -> Vec<(Severity, String)> {
    let found = lint(&Program::parse(text), &crate::lint::Settings { singletons, ..Default::default() });
    let once = found.iter().filter(|found| found.code == Code::SingletonVariable);
    once.map(|found| (found.severity, apply_edits(text, &found.fixes[0].edits))).collect()
}

#[test]
fn by_default_only_a_likely_slip_is_reported() {
    let report = |text| report(Singletons::Slips, text);
    assert_eq!(report("p(Node) :- n(Node), q(Nod)."), [(Severity::Warning, "p(Node) :- n(Node), q(Node).".into())]);
    assert_eq!(report(":- e(X,Y), has(X,C), has(Z,C).").len(), 2);
    assert_eq!(report("p(X) :- e(X,Y). q :- e(A,B). r(X) :- e(X,A), f(X,B)."), []);
    assert_eq!(report("p(X) :- e(X,A1), g(X,A2). q(Y) :- e(B,Y). r(X) :- f(X,C)."), []);
}

#[test]
fn the_full_form_reports_each_that_could_be_anonymous() {
    let report = |text| report(Singletons::All, text);
    assert_eq!(report("p(X) :- e(X,Y)."), [(Severity::Hint, "p(X) :- e(X,_).".into())]);
    assert_eq!(report("a :- #count { X : p(X); 1 : q(X) } > 1.")[0].1, "a :- #count { X : p(X); 1 : q(_) } > 1.");
    assert_eq!(report("p(X) :- e(X,_Y), e(X,_). a :- { p(X) } > 1. b :- X = 1..2. c(X) :- e(X,Y), not p(Y)."), []);
    let habit = report("p(X) :- e(X,A). q(Y) :- e(B,Y). r(X) :- f(X,C).");
    assert!(habit.len() == 3 && habit.iter().all(|(severity, _)| *severity == Severity::Hint));
}
