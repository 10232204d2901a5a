//! Predicates that no rule defines: inputs that are yet to come, or else slips of the pen.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::changes::{Change, Marks};
use crate::diagnostic::{Code, Diagnostic, Fix, Severity};
use crate::program::{Program, Source};
use crate::span::Span;
use crate::syntax::Name;
use crate::syntax::ast::{Kind, Sign, Signature};
use crate::syntax::visit::Role;
use crate::workspace::Snapshot;

/// Past this many names in one family, or this many pairs to compare, only arities are compared. Such a program was
/// generated.
const LARGEST_FAMILY: usize = 2000;
const MOST_PAIRS: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mention {
    Defines,
    /// `#defined`
    Declares,
    /// In a positive literal of the base part.
    Needs,
    Reads,
    /// `#show p/1.` or `#project p/1.`
    Names,
}

/// How often each kind of [`Mention`] occurs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Usage([u32; 5]);

impl Usage {
    fn has(self, mention: Mention) -> bool {
        self.0[mention as usize] > 0
    }

    fn reads(self) -> u32 {
        self.0[Mention::Needs as usize] + self.0[Mention::Reads as usize]
    }

    fn uses(self) -> u32 {
        self.reads() + self.0[Mention::Names as usize]
    }

    fn is_known(self) -> bool {
        self.has(Mention::Defines) || self.has(Mention::Declares)
    }

    fn is_input(self, signature: Signature) -> bool {
        !self.has(Mention::Defines) && self.reads() > 0 && (signature.arity > 0 || self.has(Mention::Declares))
    }
}

fn mentions(source: &Source, mut visit: impl FnMut(Signature, Mention, Span)) {
    match &source.statement.kind {
        Kind::Facts(signatures) => signatures.iter().for_each(|&fact| visit(fact, Mention::Defines, Span::default())),
        Kind::Defined(named) => visit(named.signature, Mention::Declares, named.name_span),
        Kind::ShowSignature(named) | Kind::ProjectSignature(named) => {
            visit(named.signature, Mention::Names, named.name_span);
        }
        kind => kind.walk_atoms(|atom, role| {
            let mention = match role {
                Role::Defined => Mention::Defines,
                Role::Read(Sign::Positive) if source.in_base => Mention::Needs,
                Role::Read(_) => Mention::Reads,
            };
            atom.signatures().for_each(|signature| visit(signature, mention, atom.name_span));
        }),
    }
}

/// Names that differ in their digits or primes differ on purpose, so only those of one family are compared.
/// That also keeps an edit cheap in a program with thousands of numbered predicates.
fn family(name: Name) -> u64 {
    let marks = name.bytes().filter(|byte| byte.is_ascii_digit() || *byte == b'\'');
    marks.fold(0, |hash, byte| hash.wrapping_mul(257).wrapping_add(u64::from(byte)))
}

#[derive(Default)]
pub struct Predicates {
    usage: FxHashMap<Signature, Usage>,
    /// By family, then by name.
    members: BTreeSet<(u64, Signature)>,
    family_sizes: FxHashMap<u64, usize>,
    /// How many predicates are inputs, suspects included.
    inputs: usize,
    /// Undefined predicates, each with the one that was probably meant.
    suspects: BTreeMap<Signature, Signature>,
    /// Where the suspects are written.
    sites: Marks<Vec<(Signature, Span)>>,
}

impl Predicates {
    pub fn update(&mut self, program: &Program, change: &Change) {
        let mut steps: FxHashMap<Signature, Usage> = FxHashMap::default();
        let added = change.added.iter().map(|&index| (&program.sources[index as usize], 1));
        for (source, step) in added.chain(change.removed.iter().map(|source| (source, -1))) {
            mentions(source, |signature, mention, _| {
                let count = &mut steps.entry(signature).or_default().0[mention as usize];
                *count = count.wrapping_add_signed(step);
            });
        }
        self.count(steps);
        self.locate(program, change);
    }

    fn count(&mut self, steps: FxHashMap<Signature, Usage>) {
        let (mut names, mut old_sizes) = (FxHashSet::default(), FxHashMap::default());
        for (signature, step) in steps.into_iter().filter(|(_, step)| *step != Usage::default()) {
            let old = self.usage.remove(&signature).unwrap_or_default();
            let new = Usage(std::array::from_fn(|kind| old.0[kind].wrapping_add(step.0[kind])));
            self.inputs = self.inputs + usize::from(new.is_input(signature)) - usize::from(old.is_input(signature));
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
        let is_unknown = |(_, usage): &&(Signature, Usage)| !usage.is_known();
        let is_generated =
            members.len() > LARGEST_FAMILY || members.iter().filter(is_unknown).count() * members.len() > MOST_PAIRS;
        for group in members.chunk_by(|a, b| !is_generated || a.0.name == b.0.name) {
            for &(signature, usage) in group.iter().filter(is_unknown) {
                // An input that is read often can be misspelt too.
                let stands = |other: &Usage| other.is_known() || usage.uses() == 1 && other.reads() > 2;
                let near = group.iter().filter(|(other, usage)| stands(usage) && is_near(signature, *other));
                let rank = |other: &Signature| (other.name != signature.name, other.arity.abs_diff(signature.arity));
                self.suspects.extend(near.map(|(other, _)| *other).min_by_key(rank).map(|meant| (signature, meant)));
            }
        }
    }

    fn locate(&mut self, program: &Program, change: &Change) {
        let sites_in = |source: &Source| {
            let mut sites = Vec::new();
            if !self.suspects.is_empty() {
                mentions(source, |signature, _, span| {
                    sites.extend(self.suspects.contains_key(&signature).then_some((signature, span)));
                });
            }
            (!sites.is_empty()).then_some(sites)
        };
        self.sites.update(program, change, sites_in);
        self.sites.0.retain_mut(|(_, sites)| {
            sites.retain(|(signature, _)| self.suspects.contains_key(signature));
            !sites.is_empty()
        });
        // Only a change to a definition makes suspects of statements that the edit did not touch.
        let expected: usize = self.suspects.keys().map(|suspect| self.usage[suspect].uses() as usize).sum();
        if self.sites.0.iter().map(|(_, sites)| sites.len()).sum::<usize>() != expected {
            self.sites.0 =
                (0..).zip(&program.sources).filter_map(|(at, source)| Some((at, sites_in(source)?))).collect();
        }
    }

    /// Whether some input is not just a slip.
    fn is_encoding(&self) -> bool {
        self.inputs > self.suspects.keys().filter(|&suspect| self.usage[suspect].is_input(*suspect)).count()
    }

    pub fn diagnostics(&self, program: &Program) -> Vec<Diagnostic> {
        let is_encoding = self.is_encoding();
        let mut found = Vec::new();
        for (source, sites) in self.sites.iter(program) {
            for (place, &(signature, span)) in sites.iter().enumerate() {
                let (usage, meant) = (self.usage[&signature], self.suspects[&signature]);
                // In an encoding, `cost/3` beside `cost/1` is likely one more input, as is a name written twice.
                let is_input = usage.is_input(signature) && (usage.reads() > 1 || meant.name == signature.name);
                if !(is_encoding && is_input) && sites[..place].last() != Some(&(signature, span)) {
                    found.push(undefined(signature, meant, span).placed(source.file, source.offset));
                }
            }
        }
        found
    }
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

/// The predicates that rules read, that nothing defines, and that have arguments or a `#defined`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inputs {
    /// In order of name.
    pub missing: Vec<Signature>,
    /// The program is an encoding without its instance, so its models would mislead.
    pub are_needed: bool,
}

impl Inputs {
    pub fn of(snapshot: &Snapshot) -> Self {
        let mut usage: FxHashMap<Signature, Usage> = FxHashMap::default();
        for source in &snapshot.program().sources {
            mentions(source, |signature, mention, _| usage.entry(signature).or_default().0[mention as usize] += 1);
        }
        let mut inputs: Vec<_> = usage.iter().filter(|(signature, usage)| usage.is_input(**signature)).collect();
        inputs.sort_unstable_by_key(|(signature, _)| **signature);
        let missing: Vec<_> = inputs.iter().map(|(signature, _)| **signature).collect();
        // Once an instance is there, `#defined` says that it may leave the predicate out.
        inputs.retain(|(_, usage)| usage.has(Mention::Needs) && !(snapshot.layout.is_joined && usage.is_known()));
        let needed: Vec<_> = inputs.into_iter().map(|(signature, _)| *signature).collect();
        let mut predicates = Predicates::default();
        if !needed.is_empty() {
            predicates.count(usage);
        }
        Self { are_needed: needed.iter().any(|input| !predicates.suspects.contains_key(input)), missing }
    }
}
