//! What a set of conflicting statements comes to on the data: the instances, what is forced, and the facts.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashSet;

use super::conflict::{Blame, Conflict, is_constraint};
use super::cycle::{Disjunctions, harmful_cycle, has_chord};
use super::derivation::{Derivation, positive_atoms};
use super::explainer::{Explainer, states_facts};
use super::obstacle::{Search, Wanted};
use super::prose::{Line, code, series};
use super::subset::{Switched, Treatment};
use super::tally::has_aggregate;
use super::tree::{Question, Tree};
use crate::cancel::Stopped;
use crate::ground::dependency::{Edge, Origin};
use crate::ground::{Atom, Condition, Literal, Rule};
use crate::program::SourceId;
use crate::solve::{Answer, Model, Reasoning, Solver};
use crate::span::Location;
use crate::syntax::ast::{BodyItem, Head, Kind, Sign};
use crate::syntax::visit::{Part, Role, Scope};

/// Instances that are looked into.
const MOST_EXAMINED: usize = 200;

/// Atoms that a cause names. More atoms than this that always hold are taken for the domain, and get no lines.
const FEW: usize = 2;

/// Statements of facts that are linked, and atoms or steps in one sentence.
const MOST_FACTS: usize = 8;
const MOST_NAMED: usize = 6;

/// Statements whose aggregates are shown, and atoms of one aggregate that are moved towards its bound.
const MOST_TALLIED: usize = 4;
const MOST_MOVED: usize = 30;

/// Below an atom that depends on a choice, facts are sought through this many rules.
const FACT_DEPTH: usize = 2;

impl Explainer<'_> {
    /// The members of `conflict` must be a minimal set that leaves no model in which `assumed` holds.
    pub(super) fn add_evidence(&mut self, conflict: &mut Conflict, assumed: &[Literal]) -> Result<(), Stopped> {
        let (ground, semantics) = (self.ground, self.settings.semantics);
        let members: FxHashSet<_> = conflict.members.iter().map(|member| member.source).collect();
        let treat = |index, rule: Rule| match is_constraint(ground, rule) {
            true if rule.source == SourceId::IMPLICIT || members.contains(&rule.source) => Treatment::Switch(index),
            true => Treatment::Drop,
            false => Treatment::Keep,
        };
        let cancel =
            if members.is_empty() { self.cancel.clone() } else { self.cancel.with_timeout(self.settings.patience) };
        let instances = Switched::new(ground, &cancel, treat)?.minimal_subset(semantics, assumed, &cancel);
        let instances = instances.is_minimal.then_some(instances.members).ok_or(Stopped)?;
        self.add_clashes(conflict, &instances);
        self.add_instances(conflict, &instances);
        self.add_theory_cycle(conflict, &instances);
        if !instances.is_empty() {
            self.add_forced(conflict, &instances[..instances.len().min(MOST_EXAMINED)])?;
        }
        let needed: FxHashSet<_> = instances.iter().copied().collect();
        let kept = |index, rule: Rule| !is_constraint(ground, rule) || needed.contains(&index);
        let find = |disjunctions, cancel| harmful_cycle(ground, kept, (semantics, assumed), disjunctions, cancel);
        if !instances.is_empty() || !assumed.is_empty() {
            let cancel = self.cancel.with_timeout(self.settings.patience);
            let cycle = find(Disjunctions::Avoided, &cancel)?.filter(|cycle| !has_chord(ground, cycle));
            self.add_cycle(conflict, &cycle.unwrap_or_default());
        } else {
            let cycle = find(Disjunctions::Avoided, &self.cancel)?
                .map_or_else(|| find(Disjunctions::Crossed, &self.cancel), |cycle| Ok(Some(cycle)))?;
            let cycle = cycle.unwrap_or_default();
            self.add_cycle(conflict, &cycle);
            let rules: Vec<_> = cycle.iter().filter_map(Edge::rule).collect();
            let atoms = rules.iter().flat_map(|&rule| positive_atoms(ground.rules.get(rule).body)).collect();
            self.add_facts(conflict, atoms, None, Vec::new());
        }
        self.add_aggregates(conflict, &instances, assumed)
    }

    fn add_instances(&self, conflict: &mut Conflict, rules: &[usize]) {
        let mut by_source: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut seen = FxHashSet::default();
        for &rule in rules {
            let source = self.ground.rules.get(rule).source;
            by_source
                .entry(source)
                .or_default()
                .extend(self.values(rule).filter(|it| seen.insert((source, it.clone()))));
        }
        for member in &mut conflict.members {
            member.instances.extend(by_source.remove(&member.source).unwrap_or_default());
        }
    }

    /// Makes the statements of the rules members, each once.
    fn blame_rules(&self, conflict: &mut Conflict, rules: &[usize], blame: Blame) {
        let mut sources: Vec<_> = rules.iter().map(|&rule| self.ground.rules.get(rule).source).collect();
        sources.sort_unstable();
        sources.dedup();
        sources.into_iter().for_each(|source| conflict.blame(self.program, source, blame));
        self.add_instances(conflict, rules);
    }

    fn add_clashes(&self, conflict: &mut Conflict, instances: &[usize]) {
        let rules = instances.iter().map(|&index| self.ground.rules.get(index));
        let pairs: Vec<_> = rules.filter(|rule| rule.source == SourceId::IMPLICIT).map(|rule| rule.body).collect();
        for pair in pairs.iter().take(MOST_NAMED) {
            conflict.causes.push(match pair {
                [positive, negative] => {
                    format!("{} and {} cannot both hold", self.name(positive.atom()), self.name(negative.atom()))
                }
                _ => "an atom and its classical negation cannot both hold".into(),
            });
        }
        if conflict.members.is_empty() {
            let atoms = pairs.iter().flat_map(|pair| positive_atoms(pair));
            let rules: Vec<_> = atoms.flat_map(|atom| self.rules_of(atom)).collect();
            self.blame_rules(conflict, &rules, Blame::Clash);
        }
    }

    fn add_cycle(&self, conflict: &mut Conflict, cycle: &[Edge]) {
        let mut steps = Vec::new();
        for (place, edge) in cycle.iter().enumerate().filter(|(_, edge)| edge.rule().is_some()) {
            // The edges inside an aggregate belong to the step of its rule.
            let inner = cycle[place + 1..].iter().take_while(|next| next.rule().is_none());
            let (from, to) = (self.name(Atom(edge.from)), Atom(inner.last().unwrap_or(edge).to));
            let verb = if steps.is_empty() { " depends" } else { "" };
            steps.push(match self.ground.symbol(to) {
                _ if to.0 != edge.to => format!("{from}{verb} on an aggregate over {}", self.name(to)),
                _ if matches!(edge.origin, Origin::Disjunction(_)) => {
                    format!("{from}{verb} on the absence of {} from its disjunction", self.name(to))
                }
                Some(symbol) if edge.sign == Sign::Not => {
                    format!("{from}{verb} on {}", code(format!("not {}", self.terms.symbols.display(symbol))))
                }
                _ => format!("{from}{verb} on {}", self.name(to)),
            });
        }
        if steps.is_empty() {
            return;
        }
        let steps = series(steps.into_iter(), MOST_NAMED);
        let rules: Vec<_> = cycle.iter().filter_map(Edge::rule).collect();
        if conflict.members.is_empty() {
            conflict.causes.push(format!("an odd cycle through negation cannot be settled, where {steps}"));
            self.blame_rules(conflict, &rules, Blame::Cycle);
        } else {
            conflict.evidence.push(Line::paragraph(format!("An odd cycle takes part, where {steps}:")));
            let line = |&rule| Line::item(format!("{} is on an odd cycle", self.instance(rule)), self.location(rule));
            conflict.evidence.extend(rules.iter().take(MOST_NAMED).map(line));
        }
    }

    /// Those of the `literals` that hold in every model of the program without its constraints, and one such model.
    fn forced(&self, literals: Vec<Literal>) -> Result<(Vec<Literal>, Model), Stopped> {
        let ground = self.ground;
        let treat = |_, rule: Rule| if is_constraint(ground, rule) { Treatment::<()>::Drop } else { Treatment::Keep };
        let free = Switched::new(ground, &self.cancel, treat)?.program;
        let conditions: Vec<_> = literals.iter().copied().map(Condition::One).collect();
        let found =
            Solver::new(&free, self.settings.semantics, &self.cancel)?.consequences(&conditions, Reasoning::Cautious);
        let model = found.witness.filter(|_| found.complete).ok_or(Stopped)?;
        Ok((literals.into_iter().zip(found.cautious).filter(|(_, always)| *always).map(|(it, _)| it).collect(), model))
    }

    fn add_forced(&mut self, conflict: &mut Conflict, instances: &[usize]) -> Result<(), Stopped> {
        let (ground, lines) = (self.ground, self.settings.lines);
        let literals = instances.iter().flat_map(|&rule| ground.rules.get(rule).body).copied().collect();
        let (forced, model) = self.forced(literals)?;
        let named = |is_true| {
            let atoms = forced.iter().map(|literal| literal.atom());
            let mut seen = FxHashSet::default();
            let atoms = atoms.filter(|&it| ground.symbol(it).is_some() && model.contains(it) == is_true);
            atoms.filter(|&it| seen.insert(it)).collect::<Vec<_>>()
        };
        let (absent, present) = (named(false), named(true));
        let (derivable, underivable): (Vec<Atom>, Vec<Atom>) = absent.iter().partition(|&&atom| self.has_rules(atom));
        let (facts, derived): (Vec<Atom>, Vec<Atom>) =
            present.iter().partition(|&&it| self.fact_location(it).is_some());
        let mut causes = Vec::new();
        causes.extend((!underivable.is_empty()).then(|| format!("nothing derives {}", self.names(underivable, FEW))));
        causes.extend(
            (!derivable.is_empty()).then(|| format!("the rules can never derive {}", self.names(derivable, FEW))),
        );
        // Atoms of one predicate tend to be missing for one reason.
        let mut predicates = FxHashSet::default();
        let absent = absent.iter().filter_map(|&atom| ground.symbol(atom));
        let mut questions: Vec<_> =
            absent.filter(|&it| predicates.insert(ground.symbols.signature(it))).map(Question::Fails).collect();
        let mut tree = Tree::new(self, &model)?;
        let (mut sources, mut deciding) = (FxHashSet::default(), Vec::new());
        for &instance in instances {
            let source = ground.rules.get(instance).source;
            if let Some((cause, question)) =
                (!sources.contains(&source)).then(|| decided(&mut tree, instance, &forced)).flatten()
            {
                sources.insert(source);
                deciding.extend(
                    question.is_none().then(|| tree.explainer.facts_in_aggregates(instance)).into_iter().flatten(),
                );
                causes.push(cause);
                questions.extend(question);
            }
        }
        let is_all_forced =
            matches!(instances, [only] if ground.rules.get(*only).body.iter().all(|it| forced.contains(it)));
        if causes.is_empty() && is_all_forced && conflict.is_of_constraints() {
            let name = |&atom| tree.explainer.name(atom);
            causes.extend(derived.iter().map(|atom| format!("{} always holds", name(atom))));
            causes.extend(facts.iter().map(|atom| format!("{} is a fact", name(atom))));
        }
        conflict.causes.append(&mut causes);
        questions.extend(derived.iter().copied().filter(|_| derived.len() <= FEW).map(Question::Holds));
        tree.relied_on.clear();
        let reasons = tree.answer(questions, lines / 2)?;
        let Tree { derivation, relied_on, .. } = tree;
        if !reasons.is_empty() {
            let heading = match self.never_vary(relied_on, &model)? {
                true => "Whatever is chosen, and even without any constraint:".into(),
                false => format!(
                    "The reasons depend on what is chosen. Without any constraint, in the model {}:",
                    self.brief(&model)
                ),
            };
            conflict.evidence.push(Line::paragraph(heading));
            conflict.evidence.extend(reasons);
        }
        let always = forced.iter().map(|it| it.atom()).filter(|&atom| model.contains(atom)).collect();
        let atoms = instances.iter().flat_map(|&rule| self.plain_atoms(ground.rules.get(rule).body)).collect();
        self.add_facts(conflict, atoms, Some((&derivation, &model, always)), deciding);
        Ok(())
    }

    /// Whether the atoms have, in every model of the program without its constraints, the values that `model` gives them.
    fn never_vary(&self, mut atoms: Vec<Atom>, model: &Model) -> Result<bool, Stopped> {
        atoms.retain(|&atom| !self.is_settled(atom));
        atoms.sort_unstable();
        atoms.dedup();
        let literal = |&atom: &Atom| Literal::new(atom, if model.contains(atom) { Sign::Positive } else { Sign::Not });
        Ok(atoms.is_empty() || self.forced(atoms.iter().map(literal).collect())?.0.len() == atoms.len())
    }

    /// For one instance of each of the first statements with aggregates that vary, their values where that instance
    /// alone is broken. The model is moved towards the bounds, so that it shows how near they can be approached.
    fn add_aggregates(
        &mut self,
        conflict: &mut Conflict,
        instances: &[usize],
        assumed: &[Literal],
    ) -> Result<(), Stopped> {
        let ground = self.ground;
        let mut sources = FxHashSet::default();
        let is_first = |&rule: &usize| {
            self.source(rule).is_some_and(has_aggregate) && sources.insert(ground.rules.get(rule).source)
        };
        let shown = Vec::from_iter(instances.iter().copied().filter(is_first).take(MOST_TALLIED));
        let needed = FxHashSet::from_iter(instances.iter().copied());
        let cancel = self.cancel.with_timeout(self.settings.patience / 2);
        for rule in shown {
            let is_kept = |index, it: Rule| !is_constraint(ground, it) || index != rule && needed.contains(&index);
            let treat = |index, it: Rule| if is_kept(index, it) { Treatment::<()>::Keep } else { Treatment::Drop };
            let others = Switched::new(ground, &cancel, treat)?.program;
            let mut solver = Solver::new(&others, self.settings.semantics, &cancel)?;
            let mut assumed = assumed.to_vec();
            let Answer::Model(mut model) = solver.solve(&assumed)? else { continue };
            for tally in self.tallies(rule, &model) {
                for &(atom, raises) in tally.open.iter().take(MOST_MOVED) {
                    let wanted = Literal::new(atom, if raises == tally.is_short { Sign::Positive } else { Sign::Not });
                    assumed.push(wanted);
                    if !model.holds(wanted) {
                        match solver.solve(&assumed) {
                            Ok(Answer::Model(nearer)) => model = nearer,
                            _ => _ = assumed.pop(),
                        }
                    }
                }
            }
            let source = ground.rules.get(rule).source;
            let Some(member) = conflict.members.iter_mut().find(|member| member.source == source) else { continue };
            let values = self.values(rule).filter(|_| member.instances.len() > 1);
            let instance = values.map_or_else(String::new, |values| format!("with {values}, "));
            for tally in self.tallies(rule, &model) {
                let told = self.tell(&tally);
                let when = match (tally.open.is_empty(), instances.len()) {
                    (true, _) => "",
                    (false, 1) => "for example, ",
                    (false, _) => "for example, where the rest holds, ",
                };
                member.aggregates.extend((!conflict.causes.contains(&told)).then(|| format!("{when}{instance}{told}")));
            }
        }
        Ok(())
    }

    /// Grounding folds facts into the bounds of an aggregate, so they are found by their predicates.
    fn facts_in_aggregates(&self, instance: usize) -> Vec<Line> {
        let mut signatures = Vec::new();
        self.source(instance).into_iter().for_each(|source| {
            source.statement.kind.walk(&mut |part, scope| {
                if let (Part::Atom(atom, Role::Read(_)), Scope::Local(_)) = (part, scope) {
                    signatures.extend(atom.signatures());
                }
            });
        });
        let line = |signature| {
            let (_, source) = self.definitions(signature).min_by_key(|(_, source)| !states_facts(source))?;
            Some(Line::item(format!("the atoms of {}", code(signature)), Some(source.location())))
        };
        signatures.into_iter().filter_map(line).collect()
    }

    /// Links the facts among `atoms`, those that the atoms which always hold come from, and those just below the rest.
    fn add_facts(
        &self,
        conflict: &mut Conflict,
        atoms: Vec<Atom>,
        mut certain: Option<(&Derivation, &Model, FxHashSet<Atom>)>,
        mut lines: Vec<Line>,
    ) {
        let mut queue: VecDeque<_> = atoms.into_iter().map(|atom| (atom, 0)).collect();
        let (mut seen, mut facts) = (FxHashSet::default(), Vec::<(Location, Vec<Atom>)>::new());
        while let Some((atom, depth)) = queue.pop_front().filter(|_| facts.len() <= MOST_FACTS) {
            if !seen.insert(atom) {
                continue;
            }
            if let Some(at) = self.fact_location(atom) {
                match facts.iter_mut().find(|(known, _)| *known == at) {
                    Some((_, atoms)) => atoms.push(atom),
                    None => facts.push((at, vec![atom])),
                }
            } else if let Some((derivation, model, always)) = certain.as_mut().filter(|it| it.2.contains(&atom)) {
                let premises = derivation.premises(self.ground, model, atom);
                always.extend(&premises);
                queue.extend(premises.into_iter().map(|premise| (premise, depth)));
            } else if depth < FACT_DEPTH {
                let below = self.rules_of(atom).flat_map(|rule| positive_atoms(self.ground.rules.get(rule).body));
                queue.extend(below.map(|below| (below, depth + 1)));
            }
        }
        let has_more = facts.len() > MOST_FACTS;
        facts.truncate(MOST_FACTS);
        facts.sort_unstable();
        for (at, atoms) in facts {
            let noun = if atoms.len() == 1 { "fact" } else { "facts" };
            lines.push(Line::item(format!("the {noun} {}", self.names(atoms, MOST_NAMED)), Some(at)));
        }
        let mut seen = FxHashSet::default();
        lines.retain(|line| seen.insert(line.text.clone()));
        lines.extend(has_more.then(|| Line::item("and more", None)));
        if !lines.is_empty() {
            conflict.evidence.push(Line::paragraph("The facts involved:"));
            conflict.evidence.append(&mut lines);
        }
    }
}

/// The cause, if an aggregate of the instance comes out the same in every case, and for a choice why it offers nothing.
fn decided(tree: &mut Tree, instance: usize, forced: &[Literal]) -> Option<(String, Option<Question>)> {
    let (explainer, ground) = (&*tree.explainer, tree.explainer.ground);
    let (source, rule) = (explainer.source(instance)?, ground.rules.get(instance));
    let Kind::Rule(written) = &source.statement.kind else { return None };
    // Grounding leaves out an aggregate that is sure to hold.
    let is_open = |literal: &&Literal| ground.aggregate(literal.atom()).is_some() && !forced.contains(literal);
    let open = rule.body.iter().filter(is_open).count();
    if !matches!(written.head, Head::Aggregate(_)) {
        let count = written.body.iter().filter(|item| matches!(item, BodyItem::Aggregate(..))).count();
        if open >= count {
            return None;
        }
        let told = tree.tell_aggregates(instance, |tally| tally.open.is_empty()).into_iter().next();
        return Some((told.unwrap_or("no choice changes whether its aggregate holds".into()), None));
    }
    if open > 0 {
        return None;
    }
    let bindings = ground.bindings.get(instance)?;
    let is_offer = |(index, other): &(usize, Rule)| {
        other.choice && other.source == rule.source && ground.bindings[*index].starts_with(bindings)
    };
    let offered =
        explainer.names(ground.rules.iter().enumerate().filter(is_offer).map(|(_, it)| it.head[0]), MOST_NAMED);
    Some(match offered.is_empty() {
        false => (format!("no choice among {offered} meets the bounds"), None),
        true => {
            let obstruction = tree.obstruction(source, Wanted::Choice(bindings));
            let is_telling = |it: &Question| matches!(it, Question::Obstructed(_, _, Search::Blocked(..)));
            ("there is nothing to choose from".into(), obstruction.filter(is_telling))
        }
    })
}
