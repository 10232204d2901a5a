//! The closed-world findings that need the ground program: `never-fires`, and `naf` and `red-plus` for one atom of
//! a predicate that has others.

use std::borrow::Cow;
use std::cell::{LazyCell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Settings;
use super::entry::Context;
use super::findings::{self, Finding};
use super::index::{Index, Slot};
use super::judge::Closed;
use super::report::report;
use super::terms::is_plain;
use super::world::World;
use crate::cancel::{Cancel, Stopped};
use crate::diagnostic::{Code, Diagnostic};
use crate::ground::{self, GroundProgram, Options};
use crate::limits::Limits;
use crate::program::{Constants, Program, SourceId, Symbol, Symbols, constants};
use crate::syntax::Name;
use crate::syntax::ast::{Atom, BodyItem, Kind, Literal, LiteralKind, Rule, Term, TermKind};
use crate::syntax::visit::{defined, is_variable};

/// `ground` is that of `program`, and not verbatim. A rule that the linter can already delete gets no finding.
pub fn data_findings(
    program: &Program,
    ground: &GroundProgram,
    settings: &Settings,
    limits: Limits,
    cancel: &Cancel,
) -> Result<Vec<Diagnostic>, Stopped> {
    let mut suspects = suspects(program, ground, cancel)?;
    if suspects.is_empty() || settings.incomplete {
        return Ok(Vec::new());
    }
    let mut index = Index::of(program, cancel)?;
    let mut world = World::of(program, &index, cancel)?;
    if !world.is_closed() {
        return Ok(Vec::new());
    }
    let constants = constants(program, &mut Symbols::default()).0;
    for (SourceId(slot), source) in program.iter() {
        if awaits_constant(&source.statement.kind, &constants) {
            world.open_heads(slot);
        }
    }
    world.settle();
    world.settle_inputs();
    suspects.retain(|&(slot, rule, _)| {
        let kind = &index.entry(slot).statement.kind;
        !world.is_open(slot) && !awaits_constant(kind, &constants) && !is_switched(rule, &constants)
    });
    let mut kept = Vec::new();
    for (slot, rule, found) in suspects {
        cancel.check()?;
        index.prepare(slot);
        let strong = findings::strong(&index, slot, settings.semantics, |_| true);
        let mut known = strong.into_iter().chain(findings::by_predicate(&world, slot, rule));
        if !known.any(|finding| finding.deletes_rule()) {
            kept.push((slot, found));
        }
    }
    let idle: Vec<_> =
        kept.iter().filter(|(_, found)| found[0].code == Code::NeverFires).map(|&(slot, _)| slot).collect();
    let repeating = repeating_facts(program, ground, &idle, limits, cancel)?;
    let context = Context { program, settings, index: &index, world: &world };
    let mut output = Vec::new();
    for (slot, found) in kept {
        report(context, slot, &[], &found[usize::from(repeating.contains(&slot))..], &mut output);
    }
    Ok(output)
}

type Suspect<'a> = (Slot, &'a Rule, Vec<Finding>);

/// The findings as far as the ground program alone tells, a whole-rule one first.
fn suspects<'a>(program: &'a Program, ground: &GroundProgram, cancel: &Cancel) -> Result<Vec<Suspect<'a>>, Stopped> {
    let derivable = LazyCell::new(|| RefCell::new(Derivable::new(program, ground)));
    // The linter has judged the atoms without arguments.
    let is_undefined =
        &|atom: &Atom| !atom.arguments[0].is_empty() && is_plain(atom) && derivable.borrow_mut().lacks(atom);
    let mut suspects = Vec::new();
    for (SourceId(slot), source) in program.iter().filter(|(_, source)| program.is_grounded(source)) {
        cancel.poll(slot as usize)?;
        let Kind::Rule(rule) = &source.statement.kind else { continue };
        let has_no_instance = ground.sizes[slot as usize] == 0;
        let mut found = findings::closed(&Closed { rule, is_undefined, is_unreachable: &|_| false, has_no_instance });
        found.retain(|finding| has_no_instance || !finding.deletes_rule());
        if !found.is_empty() {
            suspects.push((slot, rule, found));
        }
    }
    Ok(suspects)
}

fn as_constant(term: &Term) -> Option<Name> {
    match &term.kind {
        TermKind::Function(name, arguments) if arguments.is_empty() => Some(*name),
        _ => None,
    }
}

/// Whether it computes with a name that has no value, as in `1..n`. That is an input, to be given by `-c`.
fn awaits_constant(kind: &Kind, constants: &Constants) -> bool {
    let mut awaits = false;
    kind.walk_terms(|term, _| {
        if matches!(term.kind, TermKind::Binary(..) | TermKind::Interval(_)) {
            awaits |= term.children().iter().filter_map(as_constant).any(|name| !constants.contains_key(&name));
        }
    });
    awaits
}

/// Whether a comparison lets `-c` turn the rule on and off, as `mode = 1` and `X < max` do.
fn is_switched(rule: &Rule, constants: &Constants) -> bool {
    rule.body.iter().any(|item| {
        let BodyItem::Literal(Literal { kind: LiteralKind::Comparison(first, rest), .. }) = item else { return false };
        let (mut names, mut has_variable) = (Vec::new(), false);
        for side in rest.iter().map(|(_, term)| term).chain([first]) {
            side.walk(&mut |term| names.extend(as_constant(term)));
            has_variable |= side.any(&is_variable);
        }
        names.iter().any(|name| !has_variable || constants.contains_key(name))
    })
}

/// The rules among `idle` that may fire after all. The grounder does not count an instance whose head is a fact.
fn repeating_facts(
    program: &Program,
    ground: &GroundProgram,
    idle: &[Slot],
    limits: Limits,
    cancel: &Cancel,
) -> Result<FxHashSet<Slot>, Stopped> {
    if idle.is_empty() {
        return Ok(FxHashSet::default());
    }
    let with_facts: FxHashSet<_> =
        ground.facts.iter().filter_map(|fact| ground.symbols.signature(fact.symbol)).collect();
    let may_repeat =
        |&slot: &Slot| defined(&program.sources[slot as usize].statement.kind).iter().any(|of| with_facts.contains(of));
    let mut repeating: FxHashSet<Slot> = idle.iter().copied().filter(may_repeat).collect();
    if repeating.is_empty() {
        return Ok(repeating);
    }
    let ground = match ground.heads.is_empty() {
        true => Cow::Owned(
            ground::ground(program, &Options { limits, track_heads: true, verbatim: false }, cancel)
                .map_err(|_| Stopped)?,
        ),
        false => Cow::Borrowed(ground),
    };
    let facts: FxHashSet<Symbol> = ground.facts.iter().map(|fact| fact.symbol).collect();
    let heads: FxHashMap<Slot, &[Symbol]> = ground.heads.iter().map(|(source, heads)| (source.0, &heads[..])).collect();
    repeating.retain(|slot| heads.get(slot).is_some_and(|heads| heads.iter().any(|head| facts.contains(head))));
    Ok(repeating)
}

/// The atoms that are facts or head a ground rule.
struct Derivable {
    symbols: Symbols,
    constants: Constants,
    /// By the index of the symbol.
    atoms: Vec<bool>,
}

impl Derivable {
    fn new(program: &Program, ground: &GroundProgram) -> Self {
        let mut atoms = vec![false; ground.symbols.count()];
        let heads = ground.rules.iter().flat_map(|rule| rule.head).filter_map(|&atom| ground.symbol(atom));
        heads.chain(ground.facts.iter().map(|fact| fact.symbol)).for_each(|symbol| atoms[symbol.index()] = true);
        let mut symbols = Symbols::clone(&ground.symbols);
        Self { constants: constants(program, &mut symbols).0, symbols, atoms }
    }

    /// An atom that names a constant is never lacking, since `-c` can make it another.
    fn lacks(&mut self, atom: &Atom) -> bool {
        let Some(arguments) = self.values(&atom.arguments[0]) else { return false };
        self.atoms.get(self.symbols.function(atom.name, atom.negated, &arguments).index()) != Some(&true)
    }

    fn values(&mut self, terms: &[Term]) -> Option<Vec<Symbol>> {
        let value = |term: &Term| match &term.kind {
            TermKind::Number(number) => Some(self.symbols.number(*number)),
            TermKind::String(text) => Some(self.symbols.string(*text)),
            TermKind::Function(name, arguments) if !arguments.is_empty() || !self.constants.contains_key(name) => {
                let arguments = self.values(arguments)?;
                Some(self.symbols.function(*name, false, &arguments))
            }
            _ => None,
        };
        terms.iter().map(value).collect()
    }
}
