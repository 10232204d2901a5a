//! `singleton-variable`: a variable that is used once, where `_` would mean the same.

use super::prelude::*;
use crate::lint::terms::atom_under;
use crate::span::FileId;
use crate::syntax::visit::Scope;

pub const LINT: Lint = Lint {
    code: Code::SingletonVariable,
    level: Severity::Warning,
    summary: "A variable that is used once",
    details: "It is reported where `_` would mean the same, and the fix writes `_`. It is a warning if it looks like a \
              slip: it is one letter away from another variable of the rule, or the name occurs nowhere else and at \
              most two rules of the file use a variable once. Otherwise it is a hint. A name that starts with `_` is \
              never reported.",
    example: "edge(1,2).\nsource(X) :- edge(X,Y).",
    check: Check::Tracked { new: || Box::new(Singletons::default()), suits_older_dialects: false },
};

/// A file with more rules than this that use a variable once has that as its style.
const STRAY_SINGLETONS: usize = 2;

#[derive(Default)]
struct Singletons {
    found: FxHashMap<Slot, Vec<Singleton>>,
    /// How often each variable is written in the program.
    variables: FxHashMap<Name, i32>,
}

impl Singletons {
    fn count_variables(&mut self, entry: &Entry, by: i32) {
        entry.statement.kind.walk_terms(|term, _| {
            if let TermKind::Variable(name) = term.kind {
                *self.variables.entry(name).or_default() += by;
            }
        });
    }
}

impl Tracker for Singletons {
    fn add(&mut self, slot: Slot, entry: &Entry) {
        self.count_variables(entry, 1);
        let found = singletons(&entry.statement);
        if !found.is_empty() {
            self.found.insert(slot, found);
        }
    }

    fn remove(&mut self, slot: Slot, entry: &Entry) {
        self.count_variables(entry, -1);
        self.found.remove(&slot);
    }

    fn report(&mut self, context: &Context) -> Vec<Diagnostic> {
        let mut rules_in: FxHashMap<FileId, usize> = FxHashMap::default();
        self.found.keys().for_each(|&slot| *rules_in.entry(context.source(slot).file).or_default() += 1);
        let mut output = Vec::new();
        for (&slot, singletons) in &self.found {
            let source = context.source(slot);
            for singleton in singletons {
                // Many authors name an argument that they ignore as they do where they use it.
                let is_stray = rules_in[&source.file] <= STRAY_SINGLETONS && self.variables[&singleton.name] == 1;
                let severity = if is_stray || singleton.meant.is_some() { Severity::Warning } else { Severity::Hint };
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
    /// Another variable of the statement that this one looks like a misspelling of.
    meant: Option<Name>,
}

impl Singleton {
    /// A [`local`](Diagnostic::local) diagnostic.
    fn diagnostic(self, severity: Severity) -> Diagnostic {
        let Self { name, span, meant } = self;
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
    let binds = |span: Span| {
        places[..places.partition_point(|at| at.start <= span.start)].last().is_some_and(|at| span.end <= at.end)
    };
    lone.retain(|&&(_, _, span)| binds(span));
    lone.sort_by_key(|&&(_, _, span)| span);
    let report = |&(name, scope, span): &(Name, Scope, Span)| {
        let in_reach = uses
            .iter()
            .take(MAX_COMPARED)
            .filter(|used| used.1 == scope || used.1 == Scope::Global || scope == Scope::Global);
        Singleton { name, span, meant: in_reach.map(|used| used.0).find(|&other| is_misspelling(&name, &other)) }
    };
    lone.into_iter().map(report).collect()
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

/// The spans of the positive atoms in bodies and conditions, in order. Elsewhere a variable that is used once is
/// unsafe, or is what is counted, as in `{ p(X) } > 1`.
fn binding_atoms(kind: &Kind) -> Vec<Span> {
    let mut literals: Vec<&Literal> = Vec::new();
    let mut bodies: Vec<&[BodyItem]> = Vec::new();
    match kind {
        Kind::Rule(rule) => {
            match &rule.head {
                Head::Disjunction(elements) => literals.extend(elements.iter().flat_map(|element| &element.condition)),
                Head::Aggregate(head) => literals.extend(head.elements.iter().flat_map(|element| &element.condition)),
                _ => {}
            }
            bodies.push(&rule.body);
        }
        Kind::Optimize { elements, .. } => bodies.extend(elements.iter().map(|element| &element.body[..])),
        Kind::ShowTerm { body, .. }
        | Kind::External { body, .. }
        | Kind::ProjectAtom { body, .. }
        | Kind::Heuristic { body, .. }
        | Kind::Edge { body, .. } => bodies.push(body),
        _ => {}
    }
    for item in bodies.into_iter().flatten() {
        match item {
            BodyItem::Literal(literal) => literals.push(literal),
            BodyItem::Conditional(conditional) => literals.extend(&conditional.condition),
            BodyItem::Aggregate(_, set) => literals.extend(set.elements.iter().flat_map(|element| &element.condition)),
            BodyItem::Theory(..) => {}
        }
    }
    literals.into_iter().filter_map(|literal| Some(atom_under(literal, Sign::Positive)?.span)).collect()
}

#[test]
fn variables_used_once() {
    let report = |text: &str| {
        let found = lint(&Program::parse(text), &Default::default());
        let once = found.iter().filter(|found| found.code == Code::SingletonVariable);
        Vec::from_iter(once.map(|found| (found.severity, apply_edits(text, &found.fixes[0].edits))))
    };
    assert_eq!(report("p(X) :- e(X,Y)."), [(Severity::Warning, "p(X) :- e(X,_).".into())]);
    assert_eq!(report("p(Node) :- n(Node), q(Nod)."), [(Severity::Warning, "p(Node) :- n(Node), q(Node).".into())]);
    assert_eq!(report("a :- #count { X : p(X); 1 : q(X) } > 1.")[0].1, "a :- #count { X : p(X); 1 : q(_) } > 1.");
    assert_eq!(report("p(X) :- e(X,_Y), e(X,_). a :- { p(X) } > 1. b :- X = 1..2. c(X) :- e(X,Y), not p(Y)."), []);
    assert_eq!(report("p(X) :- e(X,Y). q(X,Y) :- e(X,Y).")[0].0, Severity::Hint);
    let habit = report("p(X) :- e(X,A). q(Y) :- e(B,Y). r(X) :- f(X,C).");
    assert!(habit.len() == 3 && habit.iter().all(|(severity, _)| *severity == Severity::Hint));
}
