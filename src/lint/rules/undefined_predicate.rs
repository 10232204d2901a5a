//! A predicate that no rule defines, and that looks like a slip for another.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::prelude::*;
use crate::lint::usage::{Mention, Usage, mentions};
use crate::program::ProgramPart;

pub const LINT: Lint = Lint {
    code: Code::UndefinedPredicate,
    level: Severity::Warning,
    summary: "A predicate with no rule",
    details: "It is a warning when its name or its number of arguments looks like a slip for another predicate. \
              Otherwise it gets a note. The inputs of an encoding that has no instance yet get none: the summary hint \
              and the last line of `check` list them. `#defined` declares a predicate an input.",
    example: "parent(ann,bob).\nchild(Y,X) :- parnet(X,Y).",
    check: Check::Tracked { new: || Box::new(Predicates::default()), suits_older_dialects: true },
};

/// Past this many names in one family, or this many pairs to compare, only arities are compared. Such a program was
/// generated.
const LARGEST_FAMILY: usize = 2000;
const MOST_PAIRS: usize = 50_000;

/// How often a wrong number of arguments may be written and still be taken for a slip.
const MOST_SLIPS: i32 = 3;

/// Names that differ in their digits or primes differ on purpose, so only those of one family are compared.
/// That also keeps an edit cheap in a program with thousands of numbered predicates.
fn family(name: Name) -> u64 {
    let marks = name.bytes().filter(|byte| byte.is_ascii_digit() || *byte == b'\'');
    marks.fold(0, |hash, byte| hash.wrapping_mul(257).wrapping_add(u64::from(byte)))
}

#[derive(Default)]
struct Predicates {
    usage: FxHashMap<Signature, Usage>,
    /// By family, then by name.
    members: BTreeSet<(u64, Signature)>,
    family_sizes: FxHashMap<u64, usize>,
    /// How many predicates are inputs, suspects included.
    inputs: usize,
    /// Undefined predicates, each with the one that was probably meant.
    suspects: BTreeMap<Signature, Signature>,
    /// Where the suspects are written.
    sites: FxHashMap<Slot, Vec<(Signature, Span)>>,
    /// What has changed since the last report.
    steps: FxHashMap<Signature, Usage>,
    added: Vec<Slot>,
}

/// The undefined predicates that look like slips for others.
pub fn suspects(usage: impl Iterator<Item = (Signature, Usage)>) -> BTreeMap<Signature, Signature> {
    let mut predicates = Predicates::default();
    predicates.count(usage.collect());
    predicates.suspects
}

/// What the tracker reports, for a program that is seen once.
pub fn slips(survey: &Survey) -> Vec<(Signature, Diagnostic)> {
    let mut predicates = Predicates::default();
    predicates.count(survey.world.usage().collect());
    let sources = survey.program.sources.iter().filter(|_| !predicates.suspects.is_empty());
    let is_encoding = predicates.is_encoding();
    let in_source = |source: &Source| {
        predicates.diagnostics(source, &predicates.sites_in(&source.statement, source.part), is_encoding)
    };
    sources.flat_map(in_source).collect()
}

impl Tracker for Predicates {
    fn add(&mut self, slot: Slot, entry: &Entry) {
        self.step(entry, 1);
        self.added.push(slot);
    }

    fn remove(&mut self, slot: Slot, entry: &Entry) {
        self.step(entry, -1);
        self.sites.remove(&slot);
    }

    fn report(&mut self, context: &Context) -> Vec<Diagnostic> {
        let steps = std::mem::take(&mut self.steps);
        self.count(steps);
        self.locate(context);
        let is_encoding = self.is_encoding();
        let sites = self.sites.iter().filter(|_| !context.settings.incomplete);
        let found = sites.flat_map(|(&slot, sites)| self.diagnostics(context.source(slot), sites, is_encoding));
        found.map(|(_, diagnostic)| diagnostic).collect()
    }
}

impl Predicates {
    fn step(&mut self, entry: &Entry, by: i32) {
        mentions(&entry.statement.kind, entry.part, |signature, mention, _| {
            self.steps.entry(signature).or_default().count(mention, by);
        });
    }

    fn count(&mut self, steps: FxHashMap<Signature, Usage>) {
        let mut names = FxHashSet::default();
        let mut old_sizes = FxHashMap::default();
        for (signature, step) in steps.into_iter().filter(|(_, step)| *step != Usage::default()) {
            let old = self.usage.remove(&signature).unwrap_or_default();
            let new = old.plus(step);
            self.inputs = self.inputs + usize::from(new.is_missing(signature)) - usize::from(old.is_missing(signature));
            let family = family(signature.name);
            let size = self.family_sizes.entry(family).or_default();
            old_sizes.entry(family).or_insert(*size);
            if new == Usage::default() {
                *size -= usize::from(self.members.remove(&(family, signature)));
                self.suspects.remove(&signature);
            } else {
                *size += usize::from(self.members.insert((family, signature)));
                self.usage.insert(signature, new);
            }
            names.insert(signature.name);
        }
        let stays_large = |family: u64| old_sizes[&family].min(self.family_sizes[&family]) > LARGEST_FAMILY;
        let names = names.into_iter().filter(|&name| stays_large(family(name))).map(|name| (family(name), Some(name)));
        let whole = old_sizes.keys().filter(|&&family| !stays_large(family)).map(|&family| (family, None));
        names.chain(whole).collect::<Vec<_>>().into_iter().for_each(|(family, name)| self.judge(family, name));
    }

    /// Finds the suspects among a family, or among those of its members that have one name.
    fn judge(&mut self, family: u64, name: Option<Name>) {
        let first = Signature { name: name.unwrap_or_else(|| Name::new("")), arity: 0, negated: false };
        let belongs = |&&(of, member): &&(u64, Signature)| of == family && name.is_none_or(|name| member.name == name);
        let members = self.members.range((family, first)..).take_while(belongs);
        let members: Vec<_> = members.map(|(_, member)| (*member, self.usage[member])).collect();
        if members.is_empty() && name.is_none() {
            self.family_sizes.remove(&family);
        }
        members.iter().for_each(|(member, _)| _ = self.suspects.remove(member));
        let is_known = |other| self.usage.get(&other).is_some_and(|usage| usage.is_known());
        let is_unknown =
            |&&(signature, usage): &&(Signature, Usage)| !usage.is_known() && !is_temporal(signature, usage, is_known);
        let is_generated =
            members.len() > LARGEST_FAMILY || members.iter().filter(is_unknown).count() * members.len() > MOST_PAIRS;
        for group in members.chunk_by(|a, b| !is_generated || a.0.name == b.0.name) {
            for &(signature, usage) in group.iter().filter(is_unknown) {
                // An input that is read often can be misspelt too.
                let stands = |other: &Usage| other.is_known() || usage.uses() == 1 && other.reads() > 2;
                // A number of arguments that is written again and again is meant.
                let is_meant = |other: Usage| usage.uses() > MOST_SLIPS || usage.is_source_of(other);
                let near = group.iter().filter(|(other, other_usage)| {
                    stands(other_usage)
                        && is_near(signature, *other)
                        && !(other.name == signature.name && is_meant(*other_usage))
                });
                let rank = |other: &Signature| (other.name != signature.name, other.arity.abs_diff(signature.arity));
                self.suspects.extend(near.map(|(other, _)| *other).min_by_key(rank).map(|meant| (signature, meant)));
            }
        }
    }

    fn sites_in(&self, statement: &Statement, part: ProgramPart) -> Vec<(Signature, Span)> {
        let mut sites = Vec::new();
        mentions(&statement.kind, part, |signature, mention, span| {
            sites.extend((mention.is_use() && self.suspects.contains_key(&signature)).then_some((signature, span)));
        });
        sites
    }

    fn locate(&mut self, context: &Context) {
        let mut all = std::mem::take(&mut self.sites);
        let added = std::mem::take(&mut self.added);
        let sites_in = |slot| {
            let entry = context.index.entry(slot);
            Some((slot, self.sites_in(&entry.statement, entry.part))).filter(|(_, sites)| !sites.is_empty())
        };
        all.extend(added.into_iter().filter(|_| !self.suspects.is_empty()).filter_map(sites_in));
        all.retain(|_, sites| {
            sites.retain(|(signature, _)| self.suspects.contains_key(signature));
            !sites.is_empty()
        });
        // Only a change to a definition makes suspects of statements that the edit did not touch.
        let expected: usize = self.suspects.keys().map(|suspect| self.usage[suspect].uses() as usize).sum();
        if all.values().map(Vec::len).sum::<usize>() != expected {
            all = context.index.slots().filter_map(sites_in).collect();
        }
        self.sites = all;
    }

    /// Whether some input is not just a slip.
    fn is_encoding(&self) -> bool {
        self.inputs > self.suspects.keys().filter(|&suspect| self.usage[suspect].is_missing(*suspect)).count()
    }

    fn diagnostics(
        &self,
        source: &Source,
        sites: &[(Signature, Span)],
        is_encoding: bool,
    ) -> Vec<(Signature, Diagnostic)> {
        let mut found = Vec::new();
        for (place, &(signature, span)) in sites.iter().enumerate() {
            let usage = self.usage[&signature];
            let meant = self.suspects[&signature];
            // In an encoding, `cost/3` beside `cost/1` is likely one more input, as is a name written twice.
            let is_input = usage.is_missing(signature) && (usage.reads() > 1 || meant.name == signature.name);
            if !(is_encoding && is_input) && sites[..place].last() != Some(&(signature, span)) {
                found.push((signature, undefined(signature, meant, span).placed(source.file, source.offset)));
            }
        }
        found
    }
}

/// Whether it is telingo's way to read a predicate at another time: `'at` in the state before, and `_at` in the first.
/// Those stand outside the base part.
pub fn is_temporal(signature: Signature, usage: Usage, is_known: impl Fn(Signature) -> bool) -> bool {
    let at_first = || signature.name.strip_prefix('_').map(|name| Signature { name: Name::new(name), ..signature });
    !usage.has(Mention::Needs) && (signature.name.starts_with('\'') || at_first().is_some_and(is_known))
}

fn undefined(signature: Signature, meant: Signature, span: Span) -> Diagnostic {
    let message = format!("no rule defines `{signature}`; did you mean `{meant}`?");
    let warning =
        Diagnostic { severity: Severity::Warning, ..Diagnostic::local(Code::UndefinedPredicate, span, message) };
    if meant.name == signature.name {
        return warning;
    }
    warning.with_fix(Fix::replace(format!("Change to `{}`", meant.name), span, meant.name.as_str()))
}

/// Whether `written` looks like a slip for `other`.
fn is_near(written: Signature, other: Signature) -> bool {
    if written.negated != other.negated || written == other {
        return false;
    }
    written.name == other.name || written.arity == other.arity && is_misspelling(&written.name, &other.name)
}

fn is_misspelling(written: &str, other: &str) -> bool {
    let longest = written.len().max(other.len());
    if longest < 3 || written.len().abs_diff(other.len()) > 2 {
        return false;
    }
    let (a, b) = (written.as_bytes(), other.as_bytes());
    let common = a.iter().zip(b).take_while(|(x, y)| x == y).count();
    let (a_rest, b_rest) = (&a[common..], &b[common..]);
    if let ([x, y, a_end @ ..], [z, w, b_end @ ..]) = (a_rest, b_rest)
        && (x, y, a_end) == (w, z, b_end)
    {
        return true;
    }
    // `xpos` and `ypos`, like `posX` and `posY` or `pos_x` and `pos_y`, are told apart on purpose.
    let is_tag = |rest: &[u8]| matches!(rest, [tag] if tag.is_ascii_uppercase() || a[..common].ends_with(b"_"));
    if common == 0 || is_tag(a_rest) || is_tag(b_rest) {
        return false;
    }
    let plain = |name: &[u8]| name.iter().filter(|&&byte| byte != b'_').map(u8::to_ascii_lowercase).collect::<Vec<_>>();
    let allowed = match longest {
        ..4 => 0,
        8.. if !a_rest.is_empty() && !b_rest.is_empty() && a.last() == b.last() && common >= 3 => 2,
        _ => 1,
    };
    plain(a) == plain(b) || strsim::osa_distance(written, other) <= allowed
}
