//! Checks hard components with a second solver, and learns a loop formula from each failure.
//!
//! For a candidate M it looks for a model N of the component's reduct that misses an atom of M. The atoms U outside N
//! then have no external support in M, and the loop formula for U says that they need one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::components::Partition;
use super::encoding::{Encoding, allows, any_of, sum_of};
use super::solver::Check;
use super::{Backend, Model, Solver};
use crate::cancel::{Cancel, Stopped};
use crate::ground::{Atom, Element, GroundProgram, Literal, Rule};
use crate::program::Graph;
use crate::sat::{Circuit, Lit, Sum};
use crate::semantics::Semantics;
use crate::syntax::ast::Sign;

/// Small components share a solver until it has this many rules.
const BATCH: usize = 500;
/// For one candidate: how many countermodels are looked for, and the conflicts that each but the first may take.
const MOST_COUNTERMODELS: usize = 32;
const FURTHER_CONFLICTS: u32 = 50;

/// The components to check.
pub struct Scope<'a> {
    pub partition: &'a Partition,
    pub wanted: &'a dyn Fn(u32) -> bool,
    pub semantics: Semantics,
    /// The components are those of the p-stable reduct. Otherwise they are positive loops, and N is a subset of M.
    pub is_hard: bool,
}

pub fn install(solver: &mut Solver, scope: Scope, defining: &Graph, backend: Backend) -> Result<(), Stopped> {
    let wanted = |atom| Some((scope.partition.component(atom).filter(|&id| (scope.wanted)(id))?, atom));
    let mut atoms: Vec<_> = solver.encoding.plain_atoms().filter_map(wanted).collect();
    atoms.sort_unstable();
    let mut batches: Vec<Countermodels> = Vec::new();
    for component in atoms.chunk_by(|a, b| a.0 == b.0) {
        if batches.last().is_none_or(|batch| batch.rules >= BATCH) {
            batches.push(Countermodels::new(backend, scope.is_hard));
        }
        let atoms = component.iter().map(|&(_, atom)| atom).collect();
        let batch = batches.last_mut().expect("one was just added");
        batch.add(&mut solver.encoding, atoms, defining, scope.semantics, &solver.cancel)?;
        solver.statistics.hard_components += 1;
    }
    for mut batch in batches {
        batch.circuit.clause(batch.members.values().map(|member| member.missed));
        solver.checks.push(Box::new(batch));
    }
    Ok(())
}

/// The second solver's literals for an atom.
#[derive(Clone, Copy)]
struct Member {
    component: usize,
    in_n: Lit,
    in_both: Lit,
    /// In M and not in N.
    missed: Lit,
}

struct Component {
    atoms: Vec<Atom>,
    /// Each with a literal of the main solver for all that the reduct reads in M.
    rules: Vec<(u32, Lit)>,
}

struct Countermodels {
    circuit: Circuit,
    is_hard: bool,
    members: FxHashMap<Atom, Member>,
    components: Vec<Component>,
    rules: usize,
    /// The variables of the main solver that a check depends on, each with its copy here.
    parameters: Vec<(Lit, Lit)>,
    copies: FxHashMap<usize, Lit>,
    /// The values of the parameters when a check last passed.
    passed: Option<Vec<Lit>>,
    /// The sets U of the last failure, each with its component.
    unfounded: Vec<(usize, Vec<Atom>)>,
}

impl Countermodels {
    fn new(backend: Backend, is_hard: bool) -> Self {
        let (members, components, parameters, copies, unfounded) = Default::default();
        let circuit = Circuit::new(backend);
        Self { circuit, is_hard, members, components, rules: 0, parameters, copies, passed: None, unfounded }
    }

    fn copy(&mut self, main: &mut Encoding, lit: Lit) -> Lit {
        if lit.variable() == 0 {
            return lit;
        }
        let is_first = lit < !lit;
        let copy = self.copies.entry(lit.variable()).or_insert_with(|| {
            let copy = self.circuit.new_var();
            // Loop formulas will mention it.
            main.circuit.freeze(lit);
            self.parameters.push((lit.is(is_first), copy));
            copy
        });
        copy.is(is_first)
    }

    fn member(&self, component: usize, atom: Atom) -> Option<Member> {
        self.members.get(&atom).copied().filter(|member| member.component == component)
    }

    fn add(
        &mut self,
        main: &mut Encoding,
        atoms: Vec<Atom>,
        defining: &Graph,
        semantics: Semantics,
        cancel: &Cancel,
    ) -> Result<(), Stopped> {
        let component = self.components.len();
        for (step, &atom) in atoms.iter().enumerate() {
            cancel.poll(step)?;
            let in_m = main.atom(atom);
            let (in_m, in_n) = (self.copy(main, in_m), self.circuit.new_var());
            let in_both = if self.is_hard { self.circuit.and([in_m, in_n]) } else { in_n };
            if !self.is_hard {
                self.circuit.clause([!in_n, in_m]);
            }
            // A large N leaves a small U, whose loop formula is the stronger.
            self.circuit.prefer(in_n, true);
            let missed = self.circuit.and([in_m, !in_n]);
            self.members.insert(atom, Member { component, in_n, in_both, missed });
        }
        let mut indices: Vec<_> = atoms.iter().flat_map(|atom| defining.successors(atom.0)).copied().collect();
        indices.sort_unstable();
        indices.dedup();
        let (mut rules, mut sums) = (Vec::new(), FxHashMap::default());
        for (step, index) in indices.into_iter().enumerate() {
            cancel.poll(step)?;
            let rule = main.program.rules.get(index as usize);
            let guard = self.guard(main, component, rule, semantics);
            if guard != Lit::FALSE {
                self.add_rule(main, component, rule, guard, &mut sums);
                rules.push((index, guard));
            }
        }
        self.rules += rules.len();
        self.components.push(Component { atoms, rules });
        Ok(())
    }

    /// What M must satisfy for the rule to bear on N.
    fn guard(&self, main: &mut Encoding, component: usize, rule: Rule, semantics: Semantics) -> Lit {
        let is_inside = |atom| self.member(component, atom).is_some();
        let is_read_in_m = |literal: &Literal| match literal.sign() {
            Sign::NotNot => true,
            _ if self.is_hard => !is_inside(literal.atom()),
            // On an easy component p-stable is stable after `equiv`, and a rule has one head atom on each loop.
            Sign::Not => {
                semantics == Semantics::Stable || !(rule.head.contains(&literal.atom()) && is_inside(literal.atom()))
            }
            Sign::Positive => true,
        };
        let mut lits = main.literals(rule.body.iter().copied().filter(is_read_in_m));
        lits.extend(
            rule.head
                .iter()
                .filter(|&&head| rule.choice || !is_inside(head))
                .map(|&head| main.atom(head).is(rule.choice)),
        );
        main.circuit.and(lits)
    }

    fn add_rule(
        &mut self,
        main: &mut Encoding,
        component: usize,
        rule: Rule,
        guard: Lit,
        sums: &mut FxHashMap<u32, Option<Sum>>,
    ) {
        let mut clause = vec![!self.copy(main, guard)];
        for &literal in rule.body {
            match (literal.sign(), self.member(component, literal.atom()), main.program.aggregate(literal.atom())) {
                (Sign::Positive, Some(member), _) => clause.push(!member.in_n),
                (Sign::Not, Some(member), _) if self.is_hard => clause.push(member.in_both),
                (Sign::Positive, _, Some((aggregate, elements))) => {
                    if let Some(sum) = sums.entry(aggregate.set).or_insert_with(|| self.sum(main, component, elements))
                    {
                        clause.push(!allows(&mut self.circuit, sum, aggregate));
                    }
                }
                _ => {}
            }
        }
        // The shifted rules for a head say together that M and N share a head atom, or that N has them all.
        let heads: Vec<_> = rule.head.iter().filter_map(|&head| self.member(component, head)).collect();
        match heads[..] {
            [only] => clause.push(only.in_n),
            _ => {
                clause.extend(heads.iter().map(|head| head.in_both));
                clause.extend(self.is_hard.then(|| self.circuit.and(heads.iter().map(|head| head.in_n))));
            }
        }
        self.circuit.clause(clause);
    }

    /// The sum in the atoms that M and N share, unless it cannot differ from that in M.
    fn sum(&mut self, main: &mut Encoding, component: usize, elements: &[Element]) -> Option<Sum> {
        let literals = || elements.iter().flat_map(|element| element.condition.literals());
        let inside = |this: &Self, literal: Literal| {
            this.member(component, literal.atom()).filter(|_| literal.sign() == Sign::Positive)
        };
        literals().find_map(|literal| inside(self, literal))?;
        let here = |literal| {
            let lit = inside(self, literal).map(|member| member.in_both).unwrap_or_else(|| {
                let lit = main.literal(literal);
                self.copy(main, lit)
            });
            (literal, lit)
        };
        let lits: FxHashMap<_, _> = literals().map(here).collect();
        Some(sum_of(&mut self.circuit, elements, |_, literal| lits[&literal]))
    }

    /// Notes the unfounded sets of the countermodel just found, and of further ones that miss other atoms. Each candidate
    /// may have taken a long search, so it pays to learn all that is wrong with it.
    fn cover(
        &mut self,
        uncovered: &mut Vec<Atom>,
        assumptions: &[Lit],
        guard: Lit,
        cancel: &Cancel,
    ) -> Result<(), Stopped> {
        for _ in 0..MOST_COUNTERMODELS {
            let Self { circuit, members, .. } = self;
            let missed = uncovered.extract_if(.., |atom| circuit.value(members[atom].missed));
            let mut failing: Vec<_> = missed.map(|atom| members[&atom].component).collect();
            failing.dedup();
            for index in failing {
                let outside = |member: Member| if self.is_hard { !member.in_n } else { member.missed };
                let set =
                    self.components[index].atoms.iter().copied().filter(|atom| circuit.value(outside(members[atom])));
                self.unfounded.push((index, set.collect()));
            }
            circuit.clause(uncovered.iter().map(|atom| members[atom].missed).chain([!guard]));
            if !circuit.is_incremental()
                || circuit.solve_within(assumptions, Some(FURTHER_CONFLICTS), cancel)? != Some(true)
            {
                break;
            }
        }
        Ok(())
    }

    fn loop_formula(&self, main: &mut Encoding, candidate: &Model, component: usize, atoms: &[Atom]) {
        let set: FxHashSet<Atom> = atoms.iter().copied().collect();
        let is_dropped = |literal: Literal| literal.sign() == Sign::Positive && set.contains(&literal.atom());
        let mut supports = Vec::new();
        for &(index, guard) in &self.components[component].rules {
            let rule = main.program.rules.get(index as usize);
            if !rule.head.iter().any(|head| set.contains(head)) || rule.body.iter().any(|&literal| is_dropped(literal))
            {
                continue;
            }
            if let Some(repairs) = repairs(main, candidate, rule, is_dropped) {
                supports.extend(repairs);
                continue;
            }
            let negated = rule.body.iter().filter(|literal| self.is_hard && literal.sign() == Sign::Not);
            let absent = negated.map(|literal| literal.atom()).chain(rule.head.iter().copied());
            let absent = absent.filter(|atom| !set.contains(atom) && self.member(component, *atom).is_some());
            let lits: Vec<_> = absent.map(|atom| !main.atom(atom)).chain([guard]).collect();
            supports.push(main.circuit.and(lits));
        }
        supports.sort_unstable();
        supports.dedup();
        let atoms: Vec<_> = atoms.iter().map(|&atom| main.atom(atom)).collect();
        if atoms.len() < supports.len() {
            let met = main.circuit.or(atoms);
            main.circuit.clause(supports.into_iter().chain([!met]));
        } else {
            let supported = main.circuit.or(supports);
            atoms.into_iter().for_each(|atom| main.circuit.clause([!atom, supported]));
        }
    }
}

/// If an aggregate of the rule holds in the candidate and fails without the dropped atoms, the changes to its
/// elements of which one is needed to make it hold without them.
fn repairs(
    main: &mut Encoding,
    candidate: &Model,
    rule: Rule,
    is_dropped: impl Fn(Literal) -> bool,
) -> Option<Vec<Lit>> {
    let program: &GroundProgram = main.program;
    let counts = |element: &Element| {
        element
            .condition
            .conjunctions()
            .any(|all| all.iter().all(|&literal| !is_dropped(literal) && candidate.holds(literal)))
    };
    let (aggregate, elements, sum) = rule.body.iter().find_map(|&literal| {
        let (aggregate, elements) = program
            .aggregate(literal.atom())
            .filter(|_| literal.sign() == Sign::Positive && candidate.holds(literal))?;
        let sum: i64 = elements.iter().filter(|element| counts(element)).map(|element| element.weight).sum();
        (!aggregate.allows(sum)).then_some((aggregate, elements, sum))
    })?;
    let may_rise = aggregate.allowed.iter().any(|range| *range.start() > sum);
    let may_fall = aggregate.allowed.iter().any(|range| *range.end() < sum);
    let helps = |element: &&Element| if (element.weight > 0) == counts(element) { may_fall } else { may_rise };
    let change = |element: &Element| {
        let lit = |literal| (literal, if is_dropped(literal) { Lit::FALSE } else { main.literal(literal) });
        let lits: FxHashMap<_, _> = element.condition.literals().map(lit).collect();
        any_of(&mut main.circuit, &element.condition, |_, literal| lits[&literal]).is(!counts(element))
    };
    Some(elements.iter().filter(helps).map(change).collect())
}

impl Check for Countermodels {
    fn accepts(&mut self, main: &mut Encoding, _: &Model, cancel: &Cancel) -> Result<bool, Stopped> {
        let mut assumptions: Vec<_> =
            self.parameters.iter().map(|&(lit, copy)| copy.is(main.circuit.value(lit))).collect();
        if self.passed.as_ref() == Some(&assumptions) || !self.circuit.solve(&assumptions, cancel)? {
            self.passed = Some(assumptions);
            return Ok(true);
        }
        self.unfounded.clear();
        let mut uncovered: Vec<_> = self.components.iter().flat_map(|component| &component.atoms).copied().collect();
        let guard = self.circuit.new_var();
        assumptions.push(guard);
        let covered = self.cover(&mut uncovered, &assumptions, guard, cancel);
        self.circuit.clause([!guard]);
        covered.map(|()| false)
    }

    fn learn(&mut self, main: &mut Encoding, candidate: &Model) {
        self.unfounded.iter().for_each(|(component, atoms)| self.loop_formula(main, candidate, *component, atoms));
    }
}
