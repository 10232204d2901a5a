//! Whether two programs are strongly equivalent.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::domain::{fresh_constants_for_proof, nearby_integers, variable_count, written_terms};
use super::listing::{Item, Listing, behind_conditions, is_valued_external, mentions, names_in, unused};
use super::open::{Open, Universe, external_rules};
use super::prover::{Prover, THOROUGH};
use super::witness::{Judge, Pair, Witness};
use super::worlds::Worlds;
use super::{Refusal, Setup};
use crate::ground::{Options, ground};
use crate::limits::Limits;
use crate::program::{Program, Symbol, Value};
use crate::sat::{Lit, Sum};
use crate::semantics::Semantics;
use crate::syntax::ast::{Kind, Signature};
use crate::syntax::visit::is_variable;

/// The ground size and the time that one domain for the variables may take.
const DOMAIN_SIZE: usize = 200_000;
const DOMAIN_TIME: Duration = Duration::from_secs(10);
/// How often the atoms that heads build from the domain are opened in their turn.
const ROUNDS: usize = 6;
/// How many differences are put to the solver before the question is given up.
const ATTEMPTS: usize = 8;
/// How many calls go into making a difference small.
const REFINEMENTS: usize = 40;
/// How many terms of a domain are spelled out.
const MOST_LISTED: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Equivalent(Scope),
    Different(Witness),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Whatever rules are added, over whatever terms.
    Proof,
    /// No difference was found with variables over these terms, and why there may be one all the same.
    Domain { terms: Vec<String>, caveat: &'static str },
}

impl Verdict {
    /// Lines for people. The rules of a witness are indented.
    pub fn describe(&self, names: [&str; 2], semantics: Semantics) -> String {
        let under = format!("under {} semantics", semantics.label());
        match self {
            Self::Equivalent(Scope::Proof) => {
                format!("Strongly equivalent {under}: proved, whatever rules and facts are added.\n")
            }
            Self::Equivalent(Scope::Domain { terms, caveat }) => {
                let mut listed = terms[..terms.len().min(MOST_LISTED)].join(", ");
                if terms.len() > MOST_LISTED {
                    listed += &format!(" and {} more", terms.len() - MOST_LISTED);
                }
                let domain = if terms.is_empty() { listed } else { format!(" over the domain {{{listed}}}") };
                format!("No difference found {under}{domain}.\nOther data may show one: {caveat}.\n")
            }
            Self::Different(Witness { rules, difference }) => {
                let added = match rules.is_empty() {
                    true => "As they stand, ".into(),
                    false => format!("Add to both:\n\n    {}\n\nThen ", rules.join("\n    ")),
                };
                format!("Not strongly equivalent {under}. {added}{}.\n", difference.describe(names))
            }
        }
    }
}

/// Which programs have a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Both,
    Only(usize),
}

struct Comparison<'a> {
    judge: Judge<'a>,
    items: Vec<(&'a Item, Owner)>,
    /// The predicates that each program lists in `#show`, if it has a list.
    listed: [Option<BTreeSet<Signature>>; 2],
    /// Whether `#show` and the objective are written alike, so that equal models are all that is needed.
    same_directives: bool,
    /// Constants that neither program has, and last the name of a spare atom.
    fresh: Vec<String>,
}

/// Neither program may have [`objections`](super::objections).
pub fn compare(programs: [&Program; 2], setup: &Setup) -> Result<Verdict, Refusal> {
    let [first, second] = programs.map(|program| Listing::evaluated(program, setup.limits));
    let mut listings = [first?, second?];
    if listings[0].other_parts != listings[1].other_parts {
        return Err(Refusal::Input(
            "the programs differ outside the `base` part, the only one that is compared".into(),
        ));
    }
    let keys = |listing: &Listing| Vec::from_iter(listing.items.iter().map(Item::key));
    let has_externals = listings.iter().flat_map(|listing| &listing.items).any(|item| is_valued_external(&item.kind));
    if has_externals {
        if keys(&listings[0]) == keys(&listings[1]) {
            return Ok(Verdict::Equivalent(Scope::Proof));
        }
        listings.iter_mut().for_each(|listing| listing.items.extend(external_rules(&listing.items)));
    }
    let keys = listings.each_ref().map(keys);
    let sets = keys.each_ref().map(FxHashSet::from_iter);
    let mut items = Vec::new();
    for side in 0..2 {
        for (item, key) in listings[side].items.iter().zip(&keys[side]) {
            match sets[1 - side].contains(key) {
                true => items.extend((side == 0).then_some((item, Owner::Both))),
                false => items.push((item, Owner::Only(side))),
            }
        }
    }
    items.retain(|(item, _)| matches!(item.kind, Kind::Rule(_) | Kind::ShowTerm { .. } | Kind::Optimize { .. }));
    let listed = listings.each_ref().map(listed_predicates);
    let same_directives =
        listed[0] == listed[1] && items.iter().all(|(item, owner)| *owner == Owner::Both || item.rule().is_some());
    items.retain(|(item, _)| !same_directives || item.rule().is_some());
    let sources = programs.iter().flat_map(|program| &program.sources).map(|source| source.statement.code());
    let mut taken = names_in(sources.chain(items.iter().map(|(item, _)| item.text.as_str())));
    taken.extend(programs.iter().flat_map(|program| &program.constants).map(|(name, _)| name.as_str()));
    let most = items.iter().map(|(item, _)| variable_count(&item.kind)).max().unwrap_or(0);
    let fresh = unused(&taken, "c").take(most.max(2)).chain(unused(&taken, "z").take(1)).collect();
    let comparison = Comparison { judge: Judge { programs, setup }, items, listed, same_directives, fresh };

    let is_unchanged = same_directives && comparison.select(false).is_empty();
    let kinds = comparison.items.iter().map(|(item, _)| &item.kind);
    let caveat = if has_externals {
        Some("an `#external` with a value gives way to any rule for its atom, and such rules were not tried")
    } else if setup.semantics == Semantics::PStable && !is_unchanged && !behind_conditions(kinds).is_empty() {
        Some("under p-stable a conditional literal reads conditions that are facts in another way than was tried")
    } else {
        None
    };
    if caveat.is_none() && (is_unchanged || same_directives && comparison.is_proved_by_parts()?) {
        return Ok(Verdict::Equivalent(Scope::Proof));
    }
    comparison.search(caveat)
}

fn listed_predicates(listing: &Listing) -> Option<BTreeSet<Signature>> {
    let mut listed: Option<BTreeSet<_>> = None;
    for item in &listing.items {
        match &item.kind {
            Kind::ShowNothing => _ = listed.get_or_insert_default(),
            Kind::ShowSignature(shown) => _ = listed.get_or_insert_default().insert(shown.signature),
            _ => {}
        }
    }
    listed
}

impl<'a> Comparison<'a> {
    fn select(&self, with_common: bool) -> Vec<&'a Item> {
        self.items.iter().filter(|(_, owner)| with_common || *owner != Owner::Both).map(|&(item, _)| item).collect()
    }

    fn has_variables(&self) -> bool {
        self.items.iter().any(|(item, _)| mentions(&item.kind, is_variable))
    }

    fn bounded(&self) -> Setup {
        let setup = self.judge.setup.within(DOMAIN_TIME);
        let ground_size = setup.limits.ground_size.min(DOMAIN_SIZE + 4 * self.items.len());
        Setup { limits: Limits { ground_size, ..setup.limits }, ..setup }
    }

    /// Proofs that need not ground the rules that the programs share.
    fn is_proved_by_parts(&self) -> Result<bool, Refusal> {
        if !self.has_variables() {
            return Ok(false);
        }
        let setup = self.judge.setup;
        let mut prover = Prover::new(setup, THOROUGH);
        self.items.iter().enumerate().for_each(|(index, (item, _))| prover.add(index, &item.kind));
        let mut unproved = false;
        for &(item, owner) in self.items.iter().filter(|(_, owner)| *owner != Owner::Both) {
            unproved = unproved || prover.entails(&item.kind, &|index| self.items[index].1 != owner)?.is_none();
        }
        let changed = self.select(false);
        let Some(count) = fresh_constants_for_proof(&changed).filter(|_| unproved) else { return Ok(!unproved) };
        let terms = written_terms(&changed).into_iter().chain(self.fresh[..count].iter().cloned()).collect();
        let bounded = self.bounded();
        let Ok(open) = Open::ground(&changed, &Universe { terms, atoms: Vec::new() }, &bounded) else {
            return Ok(false);
        };
        let owners = Vec::from_iter(self.items.iter().copied().filter(|(_, owner)| *owner != Owner::Both));
        let (mut worlds, _) = self.encode(&open, &owners, &bounded)?;
        Ok(worlds.circuit.solve(&[], &bounded.cancel) == Ok(false))
    }

    /// Grounds over larger and larger domains, until one shows a difference or is too large.
    fn search(&self, caveat: Option<&'static str>) -> Result<Verdict, Refusal> {
        let (all, changed) = (self.select(true), self.select(false));
        let passed = |terms, caveat| Verdict::Equivalent(Scope::Domain { terms, caveat });
        let proved = |terms| caveat.map_or(Verdict::Equivalent(Scope::Proof), |caveat| passed(terms, caveat));
        if !self.has_variables() {
            return Ok(self.test(Vec::new(), false, self.judge.setup)?.map_or(proved(Vec::new()), Verdict::Different));
        }
        let needed = fresh_constants_for_proof(&all);
        let fresh = |count: usize| self.fresh[..count.min(self.fresh.len() - 1)].iter().cloned();
        let numbers = |items| if needed.is_some() { BTreeSet::new() } else { nearby_integers(items) };
        let small = ["1", "2"].into_iter().filter(|_| needed.is_none()).map(String::from);
        let mut domains: Vec<BTreeSet<String>> = vec![
            fresh(1).chain(small).collect(),
            fresh(2).chain(written_terms(&changed)).chain(numbers(&changed)).collect(),
            fresh(needed.unwrap_or(4)).chain(written_terms(&all)).chain(numbers(&all)).collect(),
        ];
        domains.dedup();
        let mut verdict = None;
        for (index, domain) in domains.iter().enumerate() {
            let mut terms = Vec::from_iter(domain.iter().cloned());
            terms.sort_by_key(|term| term.parse::<i64>().unwrap_or(i64::MAX));
            let is_last = index + 1 == domains.len();
            verdict = Some(match self.test(terms.clone(), needed.is_none() || !is_last, &self.bounded()) {
                Ok(Some(witness)) => return Ok(Verdict::Different(witness)),
                Ok(None) if !is_last => passed(terms, "a larger domain was too much to check"),
                Ok(None) if needed.is_some() => proved(terms),
                Ok(None) => {
                    passed(terms, "with arithmetic, order, function terms or aggregates no domain covers all data")
                }
                Err(refusal @ Refusal::Input(_)) => return Err(refusal),
                Err(refusal) => {
                    self.judge.setup.cancel.check()?;
                    let cause = format!("even the smallest domain for the variables is too much to check: {refusal}");
                    return verdict.ok_or(Refusal::Limit(cause));
                }
            });
        }
        verdict.ok_or(Refusal::Stopped)
    }

    /// `grows` also opens the atoms that the programs derive, and those that heads build from open ones.
    fn test(&self, terms: Vec<String>, grows: bool, setup: &Setup) -> Result<Option<Witness>, Refusal> {
        let (items, spare) = (self.select(true), &self.fresh[self.fresh.len() - 1]);
        let mut universe = Universe { terms, atoms: vec![spare.clone()] };
        for &Signature { name, arity, negated } in self.listed.iter().flatten().flatten() {
            let arguments = vec![self.fresh[0].as_str(); arity as usize].join(",");
            let atom = format!("{}{name}({arguments})", if negated { "-" } else { "" });
            universe.atoms.extend((!self.same_directives).then_some(atom));
        }
        for program in self.judge.programs.iter().filter(|_| grows) {
            let options = Options { limits: setup.limits, ..Options::default() };
            let Ok(closed) = ground(program, &options, &setup.cancel) else { continue };
            let atoms = closed.facts.iter().map(|fact| fact.symbol).chain(closed.named_atoms().map(|atom| atom.1));
            universe.atoms.extend(atoms.map(|atom| closed.symbols.display(atom).to_string()));
        }
        let mut open = Open::ground(&items, &universe, setup)?;
        for _ in (0..ROUNDS).filter(|_| grows) {
            let known = universe.atoms.len();
            universe.atoms.extend(open.closed_atoms().map(|atom| open.spell(atom)));
            if universe.atoms.len() == known || open.program.rules.len() > DOMAIN_SIZE / 8 {
                break;
            }
            let Ok(larger) = Open::ground(&items, &universe, setup) else { break };
            open = larger;
        }
        let (mut worlds, classical) = self.encode(&open, &self.items, setup)?;
        for _ in 0..ATTEMPTS {
            let Some((pair, block)) = self.small_pair(&open, &mut worlds, classical, setup)? else { return Ok(None) };
            if let Some(witness) = self.judge.witness(&pair)? {
                return Ok(Some(witness));
            }
            // A difference that is not confirmed still stands in the way of a pass.
            worlds.circuit.clause(block);
            if !worlds.circuit.solve(&[], &setup.cancel)? {
                break;
            }
        }
        Err(Refusal::Input(
            "the programs differ in their logic, but the solver confirmed no witness, so there is no verdict; \
             an `#external` with a value or an endless recursion can cause this"
                .into(),
        ))
    }

    /// Requires a pair on which the programs differ. The literal says that they differ on M itself.
    fn encode<'p>(
        &self,
        open: &'p Open,
        items: &[(&Item, Owner)],
        setup: &Setup,
    ) -> Result<(Worlds<'p>, Lit), Refusal> {
        let mut worlds = Worlds::new(open, setup.semantics, setup.one_shot());
        let (mut classical, mut reduct) = ([Vec::new(), Vec::new()], [Vec::new(), Vec::new()]);
        // For each shown term or cost tuple, the conditions under which each program has it.
        let mut tuples = BTreeMap::<(bool, Symbol), [Vec<Lit>; 2]>::new();
        for (step, rule) in open.program.rules.iter().enumerate() {
            setup.cancel.poll(step)?;
            let (kind, owner) = items.get(rule.source.0 as usize).map(|(item, owner)| (&item.kind, *owner)).unzip();
            if let Some(Kind::ShowTerm { .. } | Kind::Optimize { .. }) = kind {
                let (holds, is_cost) = (worlds.body(rule.body), matches!(kind, Some(Kind::Optimize { .. })));
                let Some(tuple) = open.program.symbol(rule.head[0]) else { continue };
                let Value::Function(_, parts) = open.program.symbols.value(tuple) else { continue };
                let sides = tuples.entry((is_cost, if is_cost { tuple } else { parts[0] })).or_default();
                (0..2).filter(|side| owner != Some(Owner::Only(1 - side))).for_each(|side| sides[side].push(holds));
                continue;
            }
            let lits = [worlds.classical(rule), worlds.reduct(rule)];
            match owner {
                Some(Owner::Only(side)) => {
                    classical[side].push(lits[0]);
                    reduct[side].push(lits[1]);
                }
                _ => lits.into_iter().for_each(|lit| worlds.circuit.clause([lit])),
            }
        }
        let [classical, reduct] = [classical, reduct].map(|sides| sides.map(|lits| worlds.circuit.and(lits)));
        let observed = if self.same_directives { Lit::FALSE } else { self.observed(open, &mut worlds, tuples)? };
        let models_differ = worlds.differ(classical[0], classical[1]);
        let on_m = worlds.circuit.or([models_differ, observed]);
        let on_n = worlds.differ(reduct[0], reduct[1]);
        worlds.circuit.clause(classical);
        worlds.circuit.clause([on_m, on_n]);
        Ok((worlds, on_m))
    }

    /// Whether M shows other terms or costs another amount in one program than in the other.
    fn observed(
        &self,
        open: &Open,
        worlds: &mut Worlds,
        mut tuples: BTreeMap<(bool, Symbol), [Vec<Lit>; 2]>,
    ) -> Result<Lit, Refusal> {
        let symbols = &open.program.symbols;
        for (atom, symbol) in open.atoms.iter().filter_map(|&atom| Some((atom, open.program.symbol(atom)?))) {
            for (side, listed) in self.listed.iter().enumerate() {
                if listed.as_ref().zip(symbols.signature(symbol)).is_none_or(|(all, one)| all.contains(&one)) {
                    tuples.entry((false, symbol)).or_default()[side].push(worlds.m(atom));
                }
            }
        }
        let (mut ways, mut levels, mut total) = (Vec::new(), BTreeMap::<i64, Vec<(Lit, i64)>>::new(), 0u64);
        for ((is_cost, tuple), sides) in tuples {
            let [a, b] = sides.map(|conditions| worlds.circuit.or(conditions));
            if !is_cost {
                ways.push(worlds.differ(a, b));
            } else if let Value::Function(_, &[weight, priority, ..]) = symbols.value(tuple)
                && let (Some(weight), Some(priority)) = (symbols.as_number(weight), symbols.as_number(priority))
            {
                total = total.saturating_add(weight.unsigned_abs());
                if total >= 1 << 61 {
                    return Err(Refusal::Limit("the weights of the objectives add up to 2^61 or more".into()));
                }
                levels.entry(priority).or_default().extend([(a, weight), (b, -weight)]);
            }
        }
        for mut gap in levels.into_values().map(Sum::new) {
            ways.extend([gap.at_least(&mut worlds.circuit, 1), gap.at_most(&mut worlds.circuit, -1)]);
        }
        Ok(worlds.circuit.or(ways))
    }

    /// A difference with few atoms, and the clause that rules it out.
    fn small_pair(
        &self,
        open: &Open,
        worlds: &mut Worlds,
        classical: Lit,
        setup: &Setup,
    ) -> Result<Option<(Pair, Vec<Lit>)>, Refusal> {
        if !worlds.circuit.solve(&[], &setup.cancel)? {
            return Ok(None);
        }
        let lits = Vec::from_iter(open.atoms.iter().flat_map(|&atom| [worlds.m(atom), worlds.n(atom)]));
        // A witness needs an atom of M that N misses. Where the programs have none to offer, the spare atom serves.
        let spare = &self.fresh[self.fresh.len() - 1];
        let names = Vec::from_iter(open.atoms.iter().map(|&atom| open.spell(atom)));
        let missed = Vec::from_iter(lits.chunks(2).map(|pair| worlds.circuit.and([pair[0], !pair[1]])));
        let own = missed.iter().zip(&names).filter(|&(_, name)| name != spare).map(|(&lit, _)| lit);
        let (own, any) = (worlds.circuit.or(own), worlds.circuit.or(missed));
        let mut assumed = Vec::new();
        for preferred in [classical, own, any] {
            assumed = vec![preferred];
            if worlds.circuit.solve(&assumed, &setup.cancel)? {
                break;
            }
        }
        let (is_classical, mut values) = (assumed[0] == classical, Vec::new());
        for _ in 0..REFINEMENTS {
            values = lits.iter().map(|&lit| worlds.circuit.value(lit)).collect();
            let fewer = worlds.circuit.new_var();
            let having = |value| lits.iter().zip(&values).filter(move |pair| *pair.1 == value).map(|pair| !*pair.0);
            worlds.circuit.clause(having(true).chain([!fewer]));
            assumed.extend(having(false).chain([fewer]));
            assumed.sort_unstable();
            assumed.dedup();
            if worlds.circuit.solve(&assumed, &setup.cancel) != Ok(true) {
                break;
            }
        }
        let block = lits.iter().zip(&values).map(|(lit, &value)| lit.is(!value)).collect();
        let mut atoms = Vec::from_iter(names.into_iter().zip(values.chunks(2)).map(|(name, v)| (name, v[0], v[1])));
        atoms.sort();
        Ok(Some((Pair { atoms, is_classical }, block)))
    }
}
