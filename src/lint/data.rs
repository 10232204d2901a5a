//! The closed-world findings that need the ground program: `never-fires`, and `naf` and `red-plus` for one atom of
//! a predicate that has others.

use std::cell::{LazyCell, RefCell};

use rustc_hash::FxHashSet;

use super::Settings;
use super::entry::Context;
use super::findings::{self, Finding};
use super::index::{Index, Slot};
use super::judge::Closed;
use super::report::report;
use super::survey::Survey;
use super::terms::{as_constant, is_plain};
use crate::cancel::{Cancel, Stopped};
use crate::diagnostic::{Code, Diagnostic};
use crate::ground::GroundProgram;
use crate::program::{Constants, Program, SourceId, Symbol, Symbols, constants};
use crate::syntax::ast::{Atom, BodyItem, Kind, Literal, LiteralKind, Rule, Term, TermKind};
use crate::syntax::visit::is_variable;

/// `ground` is that of `program`, with its heads tracked, and not verbatim. A rule that the linter can already delete gets no finding.
pub fn data_findings(
    program: &Program,
    ground: &GroundProgram,
    settings: &Settings,
    cancel: &Cancel,
) -> Result<Vec<Diagnostic>, Stopped> {
    let mut suspects = suspects(program, ground, cancel)?;
    if suspects.is_empty() || settings.incomplete {
        return Ok(Vec::new());
    }
    let mut index = Index::of(program, cancel)?;
    let Survey { mut world, constants: missing, .. } = Survey::of(program, cancel)?;
    if !world.is_closed() {
        return Ok(Vec::new());
    }
    let constants = constants(program, &mut Symbols::default()).0;
    for (SourceId(slot), source) in program.iter() {
        if missing.bear_on(&source.statement) {
            world.open_heads(slot);
        }
    }
    world.settle();
    world.settle_inputs();
    suspects.retain(|&(slot, rule, _)| {
        !world.is_open(slot) && !missing.bear_on(&index.entry(slot).statement) && !is_switched(rule, &constants)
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
    let idle: FxHashSet<_> =
        kept.iter().filter(|(_, found)| found[0].code == Code::NeverFires).map(|&(slot, _)| slot).collect();
    let repeating = repeating_facts(ground, &idle);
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
    for (SourceId(slot), source) in program.iter().filter(|(_, source)| source.part.is_base()) {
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
fn repeating_facts(ground: &GroundProgram, idle: &FxHashSet<Slot>) -> FxHashSet<Slot> {
    let facts = LazyCell::new(|| FxHashSet::<Symbol>::from_iter(ground.facts.iter().map(|fact| fact.symbol)));
    let heads = ground.heads.iter().filter(|(source, _)| idle.contains(&source.0));
    heads.filter(|(_, heads)| heads.iter().any(|head| facts.contains(head))).map(|(source, _)| source.0).collect()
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
