//! An atom that is read and matches no head, though its predicate has rules.

use rustc_hash::FxHashSet;

use super::prelude::*;
use crate::diagnostic::Edit;
use crate::lint::pattern::{Meanings, Pattern, Unifier};
use crate::lint::report::quote;
use crate::lint::terms::{as_constant, atom_hash, is_plain};
use crate::lint::usage::Mention;
use crate::program::{Symbols, constants};
use crate::syntax::statements;
use crate::syntax::visit::Role;

pub const LINT: Lint = Lint {
    code: Code::NoSuchAtom,
    level: Severity::Warning,
    summary: "An atom that matches no head",
    details: "Its predicate has rules or facts, but none can give these arguments. It is a warning if an argument \
              looks like a variable in lower case, a misspelt name, or a term of a kind that no head has in that \
              place. Otherwise it is a note, as it is in an encoding, whose instance may give the atom. Predicates \
              with more than 100 kB of plain facts are not searched.",
    example: "n(1..3).\npair(x,y) :- n(x), n(y), x < y.",
    check: Check::Program(check),
};

/// Facts in runs are parsed again only for a predicate whose runs have no more bytes than this.
const LONGEST_RUNS: usize = 100_000;

/// The search ends after this many comparisons of terms.
const MOST_STEPS: usize = 2_000_000;

/// The most findings in one statement.
const MOST_IN_STATEMENT: usize = 5;

/// The heads of one predicate.
#[derive(Default)]
struct Heads<'a> {
    atoms: Vec<&'a Atom>,
    runs: Vec<&'a Statement>,
    /// Whether it has plain facts, to which an instance is likely to add.
    has_facts: bool,
    /// The argument lists, once an atom has needed them. They stay empty if the runs are too long.
    patterns: Option<Patterns>,
}

type Patterns = FxHashSet<Vec<Pattern>>;

fn check(survey: &Survey, remarks: &Remarks) -> Result<Vec<Diagnostic>, Stopped> {
    if !survey.is_whole() {
        return Ok(Vec::new());
    }
    let (mut heads, reads) = heads_and_reads(survey, remarks)?;
    let meanings = meanings(survey);
    let is_encoding = survey.missing_predicates().iter().any(|(_, usage)| usage.has(Mention::Needs));
    let mut verdicts: FxHashMap<(Signature, Vec<Pattern>), Option<Mismatch>> = FxHashMap::default();
    let mut found: Vec<Diagnostic> = Vec::new();
    let mut steps = 0;
    // How many more findings each statement may get.
    let mut room = FxHashMap::default();
    for (source, atom) in reads {
        remarks.cancel.check()?;
        let room = room.entry(source.location()).or_insert(MOST_IN_STATEMENT);
        for (signature, arguments) in atom.signatures().zip(&atom.arguments) {
            if steps > MOST_STEPS || *room == 0 {
                break;
            }
            let Some(heads) = heads.get_mut(&signature).filter(|_| !survey.world.is_defined_outside(signature)) else {
                continue;
            };
            let wanted = Vec::from_iter(arguments.iter().map(|term| Pattern::of(term, &meanings)));
            let verdict = verdicts
                .entry((signature, wanted))
                .or_insert_with_key(|(_, wanted)| mismatch(wanted, heads.patterns(signature, &meanings), &mut steps));
            let Some(mismatch) = *verdict else { continue };
            let finding = Finding { source, atom, signature, arguments };
            if let Some(diagnostic) =
                finding.as_miswritten_variable(mismatch, heads.patterns(signature, &meanings), &meanings)
            {
                // The other atoms of the statement likely have the same cause.
                *room = 0;
                found.push(diagnostic);
            } else if !(is_encoding && heads.has_facts) {
                *room -= 1;
                let is_slip = !is_encoding && finding.is_slip(mismatch, heads.patterns(signature, &meanings));
                found.push(finding.diagnostic(if is_slip { Severity::Warning } else { Severity::Info }, mismatch));
            }
            break;
        }
    }
    Ok(found)
}

type Reads<'a> = Vec<(&'a Source, &'a Atom)>;

/// The heads of each predicate, and the atoms that are read and do not plainly match one.
fn heads_and_reads<'a>(
    survey: &Survey<'a>,
    remarks: &Remarks,
) -> Result<(FxHashMap<Signature, Heads<'a>>, Reads<'a>), Stopped> {
    let mut heads: FxHashMap<Signature, Heads> = FxHashMap::default();
    let mut plain_heads = FxHashSet::default();
    let mut reads = Vec::new();
    for (step, source) in survey.sources().enumerate() {
        remarks.cancel.poll(step)?;
        let kind = &source.statement.kind;
        for &signature in if let Kind::Facts(signatures) = kind { &signatures[..] } else { &[] } {
            let heads = heads.entry(signature).or_default();
            heads.runs.push(&source.statement);
            heads.has_facts = true;
        }
        let is_fact = matches!(kind, Kind::Rule(rule) if rule.fact().is_some());
        kind.walk_atoms(|atom, role| match role {
            _ if atom.arguments.iter().all(Vec::is_empty) => {}
            Role::Read(_) => reads.push((source, atom)),
            Role::Defined => {
                plain_heads.extend(is_plain(atom).then(|| atom_hash(atom)));
                for signature in atom.signatures() {
                    let heads = heads.entry(signature).or_default();
                    heads.has_facts |= is_fact && is_plain(atom);
                    if !heads.atoms.last().is_some_and(|&last| std::ptr::eq(last, atom)) {
                        heads.atoms.push(atom);
                    }
                }
            }
        });
    }
    reads.retain(|(_, atom)| !(is_plain(atom) && plain_heads.contains(&atom_hash(atom))));
    Ok((heads, reads))
}

fn meanings(survey: &Survey) -> Meanings {
    let mut meanings: Meanings = survey.constants.found.iter().map(|it| (it.name, Pattern::Any)).collect();
    let mut symbols = Symbols::default();
    for (name, value) in constants(survey.program, &mut symbols).0 {
        let value = value.filter(|_| !survey.constants.contains(name));
        meanings.insert(name, value.map_or(Pattern::Any, |value| Pattern::of_value(value, &symbols)));
    }
    for source in survey.sources() {
        if let Kind::Program { parameters, .. } = &source.statement.kind {
            meanings.extend(parameters.iter().map(|&name| (name, Pattern::Any)));
        }
    }
    meanings
}

impl Heads<'_> {
    fn patterns(&mut self, signature: Signature, meanings: &Meanings) -> &Patterns {
        self.patterns.get_or_insert_with(|| {
            let mut patterns = Patterns::default();
            if self.runs.iter().map(|run| run.text.len()).sum::<usize>() > LONGEST_RUNS {
                return patterns;
            }
            let mut add = |atom: &Atom| {
                let lists = atom.signatures().zip(&atom.arguments).filter(|&(other, _)| other == signature);
                patterns.extend(lists.map(|(_, list)| list.iter().map(|term| Pattern::of(term, meanings)).collect()));
            };
            self.atoms.iter().for_each(|atom| add(atom));
            for fact in self.runs.iter().flat_map(|run| statements(&run.text)) {
                fact.kind.walk_atoms(|atom, _| add(atom));
            }
            patterns
        })
    }
}

#[derive(Clone, Copy)]
enum Mismatch {
    /// No head has this argument, which is no number, or a number where no head has one.
    Term(usize),
    /// Heads have other numbers there.
    Number(usize),
    /// Each argument fits some head, but no head fits all.
    Combination,
}

fn mismatch(wanted: &[Pattern], heads: &Patterns, steps: &mut usize) -> Option<Mismatch> {
    let mut unifier = Unifier::default();
    let is_matched = heads.is_empty() || heads.contains(wanted) || heads.iter().any(|head| unifier.unify(wanted, head));
    let mut fits = |place: usize, pattern: &Pattern| heads.iter().any(|head| unifier.overlap(pattern, &head[place]));
    let found = (!is_matched).then(|| match (0..wanted.len()).find(|&place| !fits(place, &wanted[place])) {
        Some(place) if fits(place, &wanted[place].with_any_numbers()) => Mismatch::Number(place),
        Some(place) => Mismatch::Term(place),
        None => Mismatch::Combination,
    });
    *steps += unifier.steps;
    found
}

struct Finding<'a> {
    source: &'a Source,
    atom: &'a Atom,
    signature: Signature,
    arguments: &'a [Term],
}

impl Finding<'_> {
    fn diagnostic(&self, severity: Severity, mismatch: Mismatch) -> Diagnostic {
        let atom = match (&self.atom.arguments[..], self.arguments) {
            ([_, _, ..], [first, ..]) => {
                let arguments = first.span.to(self.arguments[self.arguments.len() - 1].span);
                format!(
                    "the alternative `{}` of `{}`",
                    quote(self.source, arguments),
                    quote(self.source, self.atom.span)
                )
            }
            _ => format!("`{}`", quote(self.source, self.atom.span)),
        };
        let mut message = format!("no head of `{}` matches {atom}", self.signature);
        if let (Mismatch::Term(place) | Mismatch::Number(place), 2..) = (mismatch, self.arguments.len()) {
            let argument = quote(self.source, self.arguments[place].span);
            message += &format!(": none has `{argument}` as argument {}", place + 1);
        }
        Diagnostic::new(Code::NoSuchAtom, severity, self.source.locate(self.atom.span), message)
    }

    /// One name among others may just be absent from the data. A name close to another, or a term of another kind,
    /// is likely a slip.
    fn is_slip(&self, mismatch: Mismatch, heads: &Patterns) -> bool {
        let Mismatch::Term(place) = mismatch else { return false };
        let some_head = |test: &dyn Fn(&str) -> bool| heads.iter().any(|head| head[place].has_name(&test));
        let is_near =
            |name: &str, other: &str| name.len().min(other.len()) > 2 && strsim::osa_distance(name, other) <= 1;
        match &self.arguments[place].kind {
            TermKind::String(name) | TermKind::Function(name, _) if self.arguments[place].children().is_empty() => {
                !some_head(&|_| true) || some_head(&|other| is_near(name, other))
            }
            _ => true,
        }
    }

    /// The finding for an argument that looks like a variable in lower case. It is not like the names that the heads
    /// have there, and is either one letter or written again in the statement.
    fn as_miswritten_variable(&self, mismatch: Mismatch, heads: &Patterns, meanings: &Meanings) -> Option<Diagnostic> {
        let Mismatch::Term(place) = mismatch else { return None };
        let name = as_constant(&self.arguments[place]).filter(|name| !meanings.contains_key(name))?;
        let is_letter = |name: &str| name.trim_end_matches(|it: char| it.is_ascii_digit() || it == '\'').len() == 1;
        let spans = self.occurrences(name);
        let is_alike = |other: &str| {
            if is_letter(&name) { is_letter(other) && spans.len() < 2 } else { strsim::osa_distance(&name, other) <= 2 }
        };
        if !is_letter(&name) && spans.len() < 2 || heads.iter().any(|head| head[place].has_name(&is_alike)) {
            return None;
        }
        let variable = capitalised(name)?;
        let mut diagnostic = self.diagnostic(Severity::Warning, mismatch);
        diagnostic.message +=
            &format!("; `{name}` is a constant, and a variable starts with a capital, as in `{variable}`");
        let edits = spans.iter().map(|span| Edit { span: span.shifted(self.source.offset), text: variable.clone() });
        let mut is_taken = false;
        self.source
            .statement
            .kind
            .walk_terms(|term, _| is_taken |= matches!(term.kind, TermKind::Variable(it) if *it == variable));
        let fix = Fix { title: format!("Write `{variable}` for `{name}` in this statement"), edits: edits.collect() };
        diagnostic.fixes.extend((!is_taken && !self.source.statement.is_stand_in).then_some(fix));
        Some(Diagnostic { is_guess: true, ..diagnostic })
    }

    fn occurrences(&self, name: Name) -> Vec<Span> {
        let mut spans = Vec::new();
        self.source
            .statement
            .kind
            .walk_terms(|term, _| spans.extend((as_constant(term) == Some(name)).then_some(term.span)));
        spans.sort_unstable();
        spans.dedup();
        spans.retain(|&span| self.source.statement.slice(span) == name.as_str());
        spans
    }
}

fn capitalised(name: Name) -> Option<String> {
    let first = name.chars().next().filter(char::is_ascii_lowercase)?;
    Some(format!("{}{}", first.to_ascii_uppercase(), &name[1..]))
}

#[test]
fn an_atom_that_no_head_can_give_is_found() {
    says(
        Code::NoSuchAtom,
        &[
            (
                "size(2..5). fits(a,b) :- size(a), size(b).",
                "Warning `size(a)`: no head of `size/1` matches `size(a)`; `a` is a constant, and a variable starts with a capital, as in `A`",
            ),
            ("likes(ann,tea). happy(who) :- likes(who,tea).", "as in `Who`"),
            (
                "{ has(1,red;2,blue) }. :- has(X,rde).",
                "Warning `has(X,rde)`: no head of `has/2` matches `has(X,rde)`: none has `rde` as argument 2",
            ),
            ("{ do(move(1)) }. :- not do(move(1,2)).", "Warning"),
            ("{ name(\"a\") }. #show X : name(f(X)).", "Warning"),
            ("{ at(1..3) }. :- at(4).", "Info"),
            ("{ at(1) }. :- at(1;2).", "matches the alternative `2` of `at(1;2)`"),
            ("mode(fast). a :- mode(safe).", "Info"),
            ("name(\"ann\"). a :- name(ann).", "Warning"),
            ("{ e(1,2); e(2,1) }. :- e(X,X).", "Info"),
            ("#const k = 2. { at(1) }. :- at(k).", "Info"),
            ("is(X,on) :- switch(X). :- is(X,off).", "Info"),
            ("is(1,on). :- is(X,off), switch(X).", ""),
            ("{ at(-3..3) }. at(f(X)) :- at(X), X < 0. :- at(-2), at(f(Y+1)), at(f(Y)), at(1..9).", ""),
            ("{ at(1..k) }. :- at(k), at(7).", ""),
            ("#defined at/1. at(1). :- at(home).", ""),
            ("#external at(home). at(1). :- at(home).", ""),
            ("p(-a). q(-X) :- p(X). :- q(a), p(-a).", ""),
            (":- at(home). #program step(t). at(t).", ""),
        ],
    );
}

#[test]
fn an_atom_that_is_reported_is_false_in_every_model() {
    use crate::lint::testing::{Style, models, random_text};
    let mut reported = 0;
    for seed in 0..600 {
        let mut random = fastrand::Rng::with_seed(seed);
        let text = random_text(&mut random, Style { variables: true, extended: seed % 2 == 0 }, 3..8);
        let found = crate::lint::remarks(&Program::parse(&text), Audience::Run, &Default::default()).unwrap();
        for found in found.iter().filter(|it| it.code == Code::NoSuchAtom && !it.message.contains("alternative")) {
            reported += 1;
            let renamed = apply_edits(&text, &[Edit { span: Span::at(found.at.span.start), text: "absent_".into() }]);
            assert_eq!(models(&renamed, Stable), models(&text, Stable), "{found:?}\n{text}");
        }
    }
    assert!(reported > 100, "{reported}");
}
