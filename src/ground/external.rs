//! `#external`: which declarations count, and the rules that give the atoms their values.

use rustc_hash::FxHashSet;

use super::chunk::{self, External};
use super::engine::{Engine, Flow, defined};
use super::{Atom, Literal, Rule, Rules};
use crate::program::{AtomExpr, Clause, Expr, Target, Value};
use crate::syntax::ast::Sign;

impl Engine<'_> {
    /// Until the component is settled, a declaration is kept as a choice rule. Like any rule, it is dropped if its
    /// condition turns out to be false.
    pub fn declare_external(&mut self, clause: &Clause, relation: usize, atom: &AtomExpr, value: &Expr) -> Flow {
        let Some(atom) = defined(self.values.eval(&atom.expr))? else { return Ok(()) };
        let Some(value) = defined(self.values.eval(value))? else { return Ok(()) };
        let Value::Function(signature, []) = self.values.symbols.value(value) else { return Ok(()) };
        let value = match signature.name.as_str() {
            _ if signature.negated => return Ok(()),
            "true" => External::True,
            "false" => External::False,
            "free" => External::Free,
            "release" => External::Released,
            _ => return Ok(()),
        };
        if self.known.is_fact(atom) {
            return Ok(());
        }
        if !self.agenda.is_probing() {
            self.externals.push((atom, value, self.clause));
        }
        self.derive_head(relation, atom)?;
        self.add_rule(clause, true, &[chunk::atom(atom)])
    }

    /// Takes the declarations out of the chunk, and returns the rules that give their atoms values. As in clingo, an
    /// atom that has a rule of its own is not external, and its first declaration counts unless another releases it.
    pub fn external_rules(&mut self, clauses: &[&Clause]) -> Rules {
        let mut externals = std::mem::take(&mut self.externals);
        let mut rules = Rules::default();
        if externals.is_empty() {
            return rules;
        }
        let mut declared = FxHashSet::default();
        let mut decided: FxHashSet<Atom> = FxHashSet::default();
        for rule in std::mem::take(&mut self.chunk.rules).iter() {
            if matches!(clauses[rule.source.0 as usize].target, Target::External(..)) {
                declared.insert((rule.head[0], rule.source));
            } else {
                decided.extend(supported(rule));
                self.chunk.rules.push(rule);
            }
        }
        externals.retain(|&(atom, _, source)| declared.contains(&(chunk::atom(atom), source)));
        let released = externals.iter().filter(|(_, value, _)| *value == External::Released);
        let released: FxHashSet<_> = released.map(|&(atom, ..)| atom).collect();
        for (atom, value, source) in externals {
            if !decided.insert(chunk::atom(atom)) {
                continue;
            }
            let value = if released.contains(&atom) { External::Released } else { value };
            self.chunk.externals.push((atom, value, source));
            if matches!(value, External::True | External::Free) && !self.is_earlier(atom) {
                rules.push(Rule { choice: value == External::Free, head: &[chunk::atom(atom)], body: &[], source });
            }
        }
        rules
    }
}

/// The head atoms that the rule can support in a stable model. clingo deletes the others from the head before it asks
/// whether an external atom has a rule.
fn supported(rule: Rule) -> Vec<Atom> {
    let body: FxHashSet<Literal> = rule.body.iter().copied().collect();
    let has = |atom, sign| body.contains(&Literal::new(atom, sign));
    let needs_head = rule.head.iter().any(|&atom| has(atom, Sign::Positive));
    let is_contradictory = rule.body.iter().any(|it| it.sign() == Sign::Positive && has(it.atom(), Sign::Not));
    if needs_head || is_contradictory {
        return Vec::new();
    }
    rule.head.iter().copied().filter(|&atom| !has(atom, Sign::Not)).collect()
}
