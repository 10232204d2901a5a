//! What an instance of a body yields: a fact, a rule, or a directive's entry.

use rustc_hash::FxHashSet;

use super::chunk::{self, Directive};
use super::engine::{Engine, Flow, defined};
use super::plan::NestedPlan;
use super::{Atom, Literal, Rule};
use crate::program::{AtomExpr, Clause, Disjunct, Symbol, Target, Undefined};
use crate::syntax::ast::Sign;

pub struct HeadPlan<'c> {
    pub clause: &'c Clause,
    /// That of the head atom, if there is just one.
    relation: usize,
    disjuncts: Vec<NestedPlan<'c>>,
}

/// An instance of a conditional literal in a head: under `condition`, it holds when all of `needs` do.
struct Instance {
    condition: Vec<Literal>,
    needs: Vec<Literal>,
    /// The positive ones among `needs`, which it derives, each with its relation.
    derives: Vec<(usize, Symbol)>,
}

/// What becomes of the head atoms that are known to be facts. A verbatim rule keeps them: it may be what derives them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Facts {
    Kept,
    Dropped,
}

impl Engine<'_> {
    pub fn plan_head<'c>(&mut self, clause: &'c Clause) -> HeadPlan<'c> {
        let (mut relation, mut disjuncts) = (0, Vec::new());
        match &clause.target {
            Target::Disjunction(_, conditional) => disjuncts = self.plan_nested(conditional),
            _ => clause.each_defined(&mut |signature| relation = self.predicates[&signature]),
        }
        HeadPlan { clause, relation, disjuncts }
    }

    /// Handles the instance whose literals are `self.body`. While probing, it only derives atoms.
    pub fn emit(&mut self, plan: &HeadPlan) -> Flow {
        match &plan.clause.target {
            Target::Constraint => self.add_rule(plan.clause, false, &[]),
            Target::Facts(_, atoms) => self.written_facts(plan, atoms),
            Target::Atom(atom) => self.single_head(plan, atom, false),
            Target::Choice(atom) => self.single_head(plan, atom, true),
            Target::Disjunction(atoms, disjuncts) => self.disjunction(plan, atoms, disjuncts),
            Target::External(atom, value) => self.declare_external(plan.clause, plan.relation, atom, value),
            Target::Edge(ends) => self.add_edge(plan.clause, ends),
            Target::Difference(difference) => self.require_difference(plan.clause, difference),
            Target::Show(term) => {
                let Some(term) = defined(self.values.eval(term))? else { return Ok(()) };
                self.check_term(term)?;
                self.add_directive(plan.clause, Directive::Show(term))
            }
            Target::Project(atom) => {
                let Some(atom) = defined(self.values.eval(&atom.expr))? else { return Ok(()) };
                self.add_directive(plan.clause, Directive::Project(atom))
            }
            Target::Cost(tuple, sites) => {
                let cost = self.values.with_values(tuple, |symbols, values| {
                    let number = |at: usize| {
                        symbols.as_number(values[at]).ok_or(Undefined {
                            site: sites[at],
                            operand: 0,
                            value: Some(values[at]),
                        })
                    };
                    let priority = number(0).and(number(1))?;
                    Ok(Directive::Cost { priority, tuple: symbols.tuple(values) })
                });
                match defined(cost)? {
                    Some(Ok(cost)) => self.add_directive(plan.clause, cost),
                    Some(Err(ignored)) => {
                        self.note_case(ignored, &[]);
                        Ok(())
                    }
                    None => Ok(()),
                }
            }
        }
    }

    fn add_directive(&mut self, clause: &Clause, directive: Directive) -> Flow {
        self.chunk.directives.push(directive);
        self.add_rule(clause, false, &[])
    }

    pub fn add_rule(&mut self, clause: &Clause, choice: bool, head: &[Atom]) -> Flow {
        if self.agenda.is_probing() {
            return Ok(());
        }
        self.chunk.rules.push(Rule { choice, head, body: &self.body, source: self.clause });
        if self.verbatim {
            let values = clause.names.iter().zip(&self.values.slots);
            let named = values.filter_map(|(name, &value)| Some((name.filter(|name| name.as_str() != "_")?, value)));
            self.chunk.bindings.push(named.collect());
        }
        self.grow(1, self.body.len() + head.len())
    }

    /// They are the input and not its expansion, so they do not count against the budget.
    fn written_facts(&mut self, plan: &HeadPlan, atoms: &[Symbol]) -> Flow {
        for &atom in atoms {
            if self.verbatim {
                self.chunk.rules.push(Rule {
                    choice: false,
                    head: &[chunk::atom(atom)],
                    body: &[],
                    source: self.clause,
                });
                self.chunk.bindings.push(Box::default());
            } else {
                self.derive(plan.relation, atom, true)?;
            }
        }
        self.chunk.sizes[self.clause.0 as usize] += atoms.len();
        self.tick_many(atoms.len())
    }

    fn head_atom(&mut self, atom: &AtomExpr) -> Flow<Option<Symbol>> {
        let symbol = defined(self.values.eval(&atom.expr))?;
        if let Some(symbol) = symbol.filter(|_| self.options.track_heads && !self.agenda.is_probing()) {
            self.track_head(symbol);
        }
        Ok(symbol)
    }

    /// Derives an atom that no rule is made for, at least for now.
    fn derive_alone(&mut self, relation: usize, atom: Symbol, fact: bool) -> Flow {
        if self.derive(relation, atom, fact)? { self.grow(1, 0) } else { Ok(()) }
    }

    /// Derives a head atom of the rule that is about to be made.
    pub fn derive_head(&mut self, relation: usize, atom: Symbol) -> Flow {
        if self.verbatim {
            self.check_term(atom)
        } else if self.agenda.is_probing() {
            self.derive_alone(relation, atom, false)
        } else {
            self.derive(relation, atom, false).map(drop)
        }
    }

    fn single_head(&mut self, plan: &HeadPlan, atom: &AtomExpr, choice: bool) -> Flow {
        let Some(atom) = self.head_atom(atom)? else { return Ok(()) };
        if !self.verbatim && (self.known.is_fact(atom) || self.body.is_empty() && !choice) {
            return self.derive_alone(plan.relation, atom, true);
        }
        self.derive_head(plan.relation, atom)?;
        self.add_rule(plan.clause, choice, &[chunk::atom(atom)])
    }

    fn disjunction(&mut self, plan: &HeadPlan, atoms: &[AtomExpr], disjuncts: &[Disjunct]) -> Flow {
        let mut plain = Vec::with_capacity(atoms.len());
        for atom in atoms {
            let Some(symbol) = self.head_atom(atom)? else { return Ok(()) };
            plain.push((self.predicates[&atom.signature], symbol));
        }
        let mut instances = Vec::new();
        let mark = self.body.len();
        let facts = if self.verbatim { Facts::Kept } else { Facts::Dropped };
        for (disjunct, nested) in disjuncts.iter().zip(&plan.disjuncts) {
            self.join_nested(&nested.condition, |engine, start| {
                instances.extend(engine.instance(disjunct, nested, start, facts)?);
                engine.check_gathered(instances.len())
            })?;
        }
        let mut moved = Vec::new();
        instances.retain(|instance| match (&instance.condition[..], &instance.needs[..], &instance.derives[..]) {
            ([], [_], [atom]) => {
                plain.push(*atom);
                false
            }
            ([], [only], []) => {
                moved.push(Literal::new(only.atom(), only.sign().negated()));
                false
            }
            _ => true,
        });
        let satisfied = instances.iter().any(|instance| instance.condition.is_empty() && instance.needs.is_empty());
        if satisfied || !self.verbatim && plain.iter().any(|&(_, atom)| self.known.is_fact(atom)) {
            return Ok(());
        }
        let mut seen = FxHashSet::default();
        plain.retain(|&(_, atom)| seen.insert(atom));
        self.body.extend(moved);
        let is_fact = plain.len() == 1 && instances.is_empty() && self.body.is_empty();
        if is_fact && !self.verbatim && !self.agenda.is_probing() {
            return self.derive_alone(plain[0].0, plain[0].1, true);
        }
        let mut head: Vec<Atom> = plain.iter().map(|&(_, atom)| chunk::atom(atom)).collect();
        for &(relation, atom) in plain.iter().chain(instances.iter().flat_map(|instance| &instance.derives)) {
            self.derive_head(relation, atom)?;
        }
        if !self.agenda.is_probing() {
            for instance in &instances {
                head.push(self.stand_in(plan.clause, instance)?);
            }
        }
        let flow = self.add_rule(plan.clause, false, &head);
        self.body.truncate(mark);
        flow
    }

    /// The instance for the condition that is on the body from `start` on, unless it can never hold.
    fn instance(
        &mut self,
        disjunct: &Disjunct,
        nested: &NestedPlan,
        start: usize,
        facts: Facts,
    ) -> Flow<Option<Instance>> {
        let end = self.body.len();
        let mut needs = Vec::new();
        let mut derives = Vec::new();
        let mut possible = true;
        for (part, steps) in disjunct.yields.iter().zip(&nested.parts) {
            self.join(steps, &mut |engine| {
                match (&part.yields, engine.body.get(end)) {
                    (Some(atom), _) => {
                        let symbol = engine.head_atom(atom)?;
                        if let Some(symbol) =
                            symbol.filter(|&symbol| facts == Facts::Kept || !engine.known.is_fact(symbol))
                        {
                            needs.push(chunk::literal(symbol, Sign::Positive));
                            derives.push((engine.predicates[&atom.signature], symbol));
                        }
                    }
                    (None, Some(violation)) => needs.push(Literal::new(violation.atom(), violation.sign().negated())),
                    (None, None) => possible = false,
                }
                Ok(())
            })?;
        }
        Ok(possible.then(|| Instance { condition: self.body[start..].to_vec(), needs, derives }))
    }

    /// An auxiliary atom that holds exactly when the instance does, and derives its atoms.
    fn stand_in(&mut self, clause: &Clause, instance: &Instance) -> Flow<Atom> {
        let atom = self.chunk.add_local(None);
        let holds = Literal::new(atom, Sign::Positive);
        let outer = std::mem::replace(&mut self.body, [&instance.condition[..], &instance.needs].concat());
        self.add_rule(clause, false, &[atom])?;
        self.body = [&instance.condition[..], &[holds]].concat();
        for &(_, derived) in &instance.derives {
            self.add_rule(clause, false, &[chunk::atom(derived)])?;
        }
        let negative = instance.needs.iter().filter(|need| need.sign() != Sign::Positive);
        for required in instance.condition.iter().chain(negative) {
            self.body = vec![holds, Literal::new(required.atom(), required.sign().negated())];
            self.add_rule(clause, false, &[])?;
        }
        self.body = outer;
        Ok(atom)
    }

    pub fn track_head(&mut self, atom: Symbol) {
        if self.tracked.insert((self.clause, atom)) {
            self.chunk.heads.push((self.clause, atom));
        }
    }
}
