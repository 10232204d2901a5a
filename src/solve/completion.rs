//! The search engine's translation: Clark's completion where it is sound, and single-atom loop formulas elsewhere.

use rustc_hash::FxHashMap;

use super::components::{Partition, hard_components, loops};
use super::countermodel::{self, Scope};
use super::encoding::Encoding;
use super::sources::Sources;
use super::{Backend, Solver};
use crate::cancel::{Cancel, Stopped};
use crate::ground::dependency::distinct;
use crate::ground::{Atom, Extent, Literal, Rule};
use crate::program::Graph;
use crate::sat::Lit;
use crate::semantics::Semantics;
use crate::syntax::ast::Sign;

/// A longer disjunction shares gates between its shifted rules, which would else grow with its square.
const SHORT_HEAD: usize = 8;

/// Translates what the solver's program has from `start` on. `query` is left open, and its rule, the last, is left out.
pub fn extend(
    solver: &mut Solver,
    start: Extent,
    query: Option<Atom>,
    semantics: Semantics,
    backend: Backend,
) -> Result<(), Stopped> {
    let (program, cancel) = (solver.encoding.program, &solver.cancel);
    let loops = loops(program, start, cancel)?;
    let hard = (semantics == Semantics::PStable).then(|| hard_components(program, start, cancel)).transpose()?;
    let rules = start.rules..program.rules.len() - usize::from(query.is_some());
    let heads = (start.rules as u32..).zip(program.rules.range(rules.clone())).flat_map(|(index, rule)| {
        let head = distinct(rule.head);
        (0..head.len()).map(move |place| (head[place].0, index))
    });
    let defining = Graph::new(program.atoms.len(), &heads.collect::<Vec<_>>());
    let atoms = (start.atoms as u32..program.atoms.len() as u32).map(Atom);
    let atoms = atoms.filter(|&atom| program.aggregate(atom).is_none() && Some(atom) != query);
    let mut completion = Completion {
        encoding: &mut solver.encoding,
        defining: &defining,
        loops: &loops,
        hard: hard.as_ref(),
        sources: Sources::new(&loops, std::mem::take(&mut solver.loops)),
        alone: FxHashMap::default(),
        needs: FxHashMap::default(),
    };
    completion.translate(atoms, program.rules.range(rules), cancel)?;
    let loop_atoms = completion.sources.atoms();
    let (graph, unsettled) = completion.sources.finish();
    solver.loops = graph;
    solver.statistics.loop_atoms += loop_atoms;
    if loop_atoms > 0 || start.theory < program.theory.len() {
        solver.install_theories(start.theory)?;
    }
    let is_unsettled = |id| unsettled.contains(&id);
    let scopes = [
        Some(Scope { partition: &loops, semantics, is_hard: false, wanted: &is_unsettled }),
        hard.as_ref().map(|partition| Scope { partition, semantics, is_hard: true, wanted: &|_| true }),
    ];
    for scope in scopes.into_iter().flatten() {
        countermodel::install(solver, scope, &defining, backend)?;
    }
    Ok(())
}

struct Completion<'a, 'p> {
    encoding: &'a mut Encoding<'p>,
    /// The rules with each atom in their head.
    defining: &'a Graph,
    loops: &'a Partition,
    /// Only under p-stable semantics.
    hard: Option<&'a Partition>,
    sources: Sources<'a>,
    /// For a long disjunction and one of its atoms, that no other of them holds.
    alone: FxHashMap<(u32, Atom), Lit>,
    /// For an atom of a hard component, the ways in which a rule may need it to be true.
    needs: FxHashMap<Atom, Vec<Lit>>,
}

impl<'p> Completion<'_, 'p> {
    fn translate(
        &mut self,
        atoms: impl Iterator<Item = Atom> + Clone,
        rules: impl Iterator<Item = Rule<'p>> + Clone,
        cancel: &Cancel,
    ) -> Result<(), Stopped> {
        let program = self.encoding.program;
        let constraints = || rules.clone().filter(|rule| rule.head.is_empty());
        // An atom whose value is plain to see is a constant, which then drops out of every gate.
        for atom in atoms.clone().filter(|atom| self.defining.successors(atom.0).is_empty()) {
            self.encoding.atoms[atom.index()] = Some(Lit::FALSE);
        }
        for rule in rules.clone() {
            let (atom, value) = match (rule.head, rule.body) {
                (&[atom], []) if !rule.choice => (atom, true),
                ([], &[only]) if program.aggregate(only.atom()).is_none() => (only.atom(), only.sign() == Sign::Not),
                _ => continue,
            };
            self.encoding.atoms[atom.index()].get_or_insert(Lit::constant(value));
        }
        let mut step = 0;
        let mut tick = || cancel.poll_after(&mut step, 1);
        for atom in atoms.clone() {
            if self.hard.is_some_and(|hard| hard.component(atom).is_some()) {
                self.bound_hard_atom(atom, &mut tick)?;
            } else {
                self.complete_atom(atom, &mut tick)?;
            }
        }
        for atom in atoms.clone() {
            if let Some(needs) = self.needs.remove(&atom) {
                let lit = self.encoding.atom(atom);
                self.encoding.circuit.clause(needs.into_iter().chain([!lit]));
            }
        }
        for rule in rules.clone().filter(|rule| rule.head.len() > 1).chain(constraints()) {
            tick()?;
            self.encoding.require(rule);
        }
        Ok(())
    }

    /// The rules that can derive `atom`. One that needs the atom itself is a tautology.
    fn rules(&self, atom: Atom) -> impl Iterator<Item = (u32, Rule<'p>)> + use<'_, 'p> {
        let rules = &self.encoding.program.rules;
        let all = self.defining.successors(atom.0).iter().map(|&index| (index, rules.get(index as usize)));
        all.filter(move |(_, rule)| !rule.body.contains(&Literal::new(atom, Sign::Positive)))
    }

    /// The body of the rule as it is shifted for `atom`, with only the literals that `keep` accepts.
    fn body(&mut self, atom: Atom, (index, rule): (u32, Rule), keep: impl Fn(Literal) -> bool) -> Vec<Lit> {
        let equiv = self.hard.map(|_| Literal::new(atom, Sign::Not));
        let mut lits = self.encoding.literals(rule.body.iter().copied().filter(|&it| Some(it) != equiv && keep(it)));
        if rule.head.len() <= SHORT_HEAD {
            lits.extend(rule.head.iter().filter(|&&other| other != atom).map(|&other| !self.encoding.atom(other)));
            return lits;
        }
        if !self.alone.contains_key(&(index, atom)) {
            let heads = distinct(rule.head);
            let absent = self.encoding.literals(heads.iter().map(|&head| Literal::new(head, Sign::Not)));
            let circuit = &mut self.encoding.circuit;
            let mut none_after = vec![Lit::TRUE; heads.len()];
            for place in (1..heads.len()).rev() {
                none_after[place - 1] = circuit.and([absent[place], none_after[place]]);
            }
            let mut none_before = Lit::TRUE;
            for (place, &head) in heads.iter().enumerate() {
                self.alone.insert((index, head), circuit.and([none_before, none_after[place]]));
                none_before = circuit.and([none_before, absent[place]]);
            }
        }
        lits.push(self.alone[&(index, atom)]);
        lits
    }

    /// The atom holds if the body of a rule for it does, and only then. If it has no variable yet it needs none.
    fn complete_atom(&mut self, atom: Atom, tick: &mut impl FnMut() -> Result<(), Stopped>) -> Result<(), Stopped> {
        let rules: Vec<_> = self.rules(atom).collect();
        let is_defined = rules.iter().all(|(_, rule)| !rule.choice);
        let mut supports = Vec::with_capacity(rules.len());
        for &rule in &rules {
            tick()?;
            let body = self.body(atom, rule, |_| true);
            supports.push(match self.encoding.atoms[atom.index()] {
                Some(lit) if is_defined && rules.len() == 1 => {
                    self.encoding.circuit.define_and(lit, body);
                    lit
                }
                _ => self.encoding.circuit.and(body),
            });
        }
        let lit = match self.encoding.atoms[atom.index()] {
            None if is_defined || supports.iter().all(|&support| support == Lit::FALSE) => {
                let lit = self.encoding.circuit.or(supports.iter().copied());
                *self.encoding.atoms[atom.index()].insert(lit)
            }
            _ => {
                let lit = self.encoding.atom(atom);
                for (_, &support) in rules.iter().zip(&supports).filter(|&((_, rule), &it)| !rule.choice && it != lit) {
                    self.encoding.circuit.clause([!support, lit]);
                }
                if !supports.contains(&lit) {
                    self.encoding.circuit.clause(supports.iter().copied().chain([!lit]));
                }
                lit
            }
        };
        if self.loops.component(atom).is_some() {
            let rules = rules.iter().map(|&(_, rule)| rule).zip(supports);
            self.sources.add_atom(self.encoding, atom, lit, rules);
        }
        Ok(())
    }

    /// Here a true atom may have no true body. It still has its loop formula, and it is needed: to drop it alone from
    /// the model breaks a rule, which has it in the head or under `not`.
    fn bound_hard_atom(&mut self, atom: Atom, tick: &mut impl FnMut() -> Result<(), Stopped>) -> Result<(), Stopped> {
        let (program, hard) = (self.encoding.program, self.hard.expect("the semantics is p-stable"));
        let is_inside = |other: Atom| hard.together(atom, other) && program.aggregate(other).is_none();
        let lit = self.encoding.atom(atom);
        let (mut external, mut needs) = (vec![!lit], Vec::new());
        for (index, rule) in self.rules(atom).collect::<Vec<_>>() {
            tick()?;
            let body = self.body(atom, (index, rule), |it| it.sign() != Sign::Positive || !is_inside(it.atom()));
            external.push(self.encoding.circuit.and(body));
            let body = self.body(atom, (index, rule), |_| true);
            let support = self.encoding.circuit.and(body);
            needs.push(support);
            if rule.choice {
                continue;
            }
            self.encoding.circuit.clause([!support, lit]);
            let negated =
                rule.body.iter().filter(|it| it.sign() == Sign::Not && it.atom() != atom && is_inside(it.atom()));
            let is_long = rule.body.len() > SHORT_HEAD;
            for &literal in negated {
                // Fewer conditions are still necessary ones, and keep a long body from growing with its square.
                let mut rest = self.body(atom, (index, rule), |it| it != literal && !is_long);
                rest.push(!lit);
                let need = self.encoding.circuit.and(rest);
                self.needs.entry(literal.atom()).or_default().push(need);
            }
        }
        self.encoding.circuit.clause(external);
        self.needs.entry(atom).or_default().extend(needs);
        Ok(())
    }
}
