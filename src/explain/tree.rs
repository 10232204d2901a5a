//! The tree of reasons for which atoms are true or false in one model.
//!
//! It grows breadth first, so that what the limit on lines cuts off is the detail furthest from the question.

use rustc_hash::FxHashSet;

use super::derivation::{Derivation, Step};
use super::explainer::{Explainer, states_facts};
use super::obstacle::{Obstacle, Relations, Search, Wanted};
use super::prose::{Line, code, quote, values};
use super::reduct::{entailing_rules, only_by_cases};
use super::tally::{Clauses, Tally};
use crate::cancel::Stopped;
use crate::ground::{Atom, Literal, grouped};
use crate::program::{Source, Symbol};
use crate::semantics::Semantics;
use crate::solve::Model;
use crate::span::Location;
use crate::syntax::ast::{Kind, Sign};
use crate::syntax::print::Printer;

/// Atoms in one line.
const MOST_NAMED: usize = 6;

/// Rules that are searched for an instance, for one atom.
const MOST_SEARCHED: usize = 100;

pub(super) enum Question {
    Holds(Atom),
    /// An atom or a pattern.
    Fails(Symbol),
    /// Why this rule does not give the atom.
    Blocked(usize, Atom),
    /// Why this statement has no instance.
    Obstructed(Location, String, Search),
    Answered(String, Option<Location>),
}

struct Node {
    line: Line,
    parent: Option<usize>,
    children: Vec<usize>,
    /// The atom whose reasons the children are.
    about: Option<Symbol>,
    /// The parent needs that atom positively, and not under `not not`.
    is_support: bool,
    /// The rule and the atom are one step of a recursion that no domain ends.
    is_unconfined: bool,
    open: Vec<Question>,
}

pub(super) struct Tree<'e, 'p> {
    pub explainer: &'e mut Explainer<'p>,
    pub model: &'e Model,
    pub derivation: Derivation,
    nodes: Vec<Node>,
    explained: FxHashSet<Symbol>,
    /// The atoms on whose values in the model the lines rest.
    pub relied_on: Vec<Atom>,
    /// These two are made on first use.
    by_cases: Option<Vec<Atom>>,
    true_atoms: Option<Relations>,
}

fn node(text: String, at: Option<Location>, open: Vec<Question>) -> Node {
    Node {
        line: Line::item(text, at),
        parent: None,
        children: Vec::new(),
        about: None,
        is_support: true,
        is_unconfined: false,
        open,
    }
}

impl<'e, 'p> Tree<'e, 'p> {
    pub fn new(explainer: &'e mut Explainer<'p>, model: &'e Model) -> Result<Self, Stopped> {
        let derivation = Derivation::new(explainer.ground, model, &explainer.cancel)?;
        let explained = FxHashSet::default();
        Ok(Self {
            explainer,
            model,
            derivation,
            nodes: vec![],
            explained,
            relied_on: vec![],
            by_cases: None,
            true_atoms: None,
        })
    }

    pub fn indirect_atoms(&self) -> impl Iterator<Item = Atom> {
        self.derivation.order.iter().copied().filter(|&atom| self.derivation.step(atom) == Some(Step::Indirect))
    }

    /// The atoms that hold only by cases, in ascending order.
    pub fn by_cases(&mut self) -> Result<&[Atom], Stopped> {
        if self.by_cases.is_none() && self.indirect_atoms().next().is_some() {
            self.by_cases = Some(only_by_cases(self.explainer.ground, self.model, &self.explainer.cancel)?);
        }
        Ok(self.by_cases.get_or_insert_default())
    }

    /// A line that ends in `…` has reasons for which there was no room.
    pub fn answer(&mut self, roots: Vec<Question>, most: usize) -> Result<Vec<Line>, Stopped> {
        self.nodes = vec![node(String::new(), None, roots)];
        self.explained.clear();
        let mut next = 0;
        while next < self.nodes.len() {
            self.explainer.cancel.check()?;
            self.expand(next, most)?;
            next += 1;
        }
        let mut lines = Vec::new();
        let mut stack: Vec<_> = self.nodes[0].children.iter().rev().map(|&child| (child, 1)).collect();
        while let Some((index, depth)) = stack.pop() {
            lines.push(Line { depth, ..self.nodes[index].line.clone() });
            stack.extend(self.nodes[index].children.iter().rev().map(|&child| (child, depth + 1)));
        }
        Ok(lines)
    }

    fn expand(&mut self, parent: usize, most: usize) -> Result<(), Stopped> {
        let mut open = std::mem::take(&mut self.nodes[parent].open);
        let about = self.nodes[parent].about;
        let widest = (most / 4).max(3);
        let own = &self.nodes[parent];
        let path = std::iter::successors(Some(own), |node| Some(&self.nodes[node.parent?]));
        let mut supported = path.clone().zip(path.clone().skip(1)).take_while(|(node, _)| node.is_support);
        let repeats = path.clone().skip(1).filter(|node| node.is_unconfined && node.line.at == own.line.at);
        let goes_on_alike = matches!(&open[..], [Question::Obstructed(at, _, Search::Blocked(Obstacle::Unconfined(_), _))] if Some(*at) == own.line.at);
        let remark = match about {
            _ if open.is_empty() => return Ok(()),
            Some(_) if supported.any(|(_, above)| above.about == about) => " (a loop: it cannot support itself)",
            Some(_) if path.skip(1).any(|above| above.about == about) => " (as above)",
            _ if goes_on_alike && repeats.count() > 0 => " (and so on, by the same rule)",
            Some(atom) if self.explained.contains(&atom) => " (explained in another branch)",
            _ if parent > 1 && self.nodes.len() - 1 + open.len().min(widest + 1) > most => " …",
            _ => "",
        };
        if !remark.is_empty() {
            self.nodes[parent].line.text.push_str(remark);
            return Ok(());
        }
        self.explained.extend(about);
        if open.len() > widest + 1 {
            let rest = open.split_off(widest).len();
            open.push(Question::Answered(format!("and {} more", grouped(rest as u64)), None));
        }
        for question in open {
            let child = Node { parent: Some(parent), ..self.describe(question)? };
            let index = self.nodes.len();
            self.nodes.push(child);
            self.nodes[parent].children.push(index);
        }
        Ok(())
    }

    fn describe(&mut self, question: Question) -> Result<Node, Stopped> {
        Ok(match question {
            Question::Holds(atom) => Node { about: self.explainer.ground.symbol(atom), ..self.holds(atom)? },
            Question::Fails(symbol) => {
                let (mut node, name) = (self.fails(symbol), self.explainer.spell(symbol));
                node.line.text = match &*node.line.text {
                    "" => format!("{name} is false"),
                    reason => format!("nothing derives {name}: {reason}"),
                };
                node
            }
            Question::Blocked(rule, atom) => self.blocked(rule, atom),
            Question::Obstructed(at, rule, Search::Blocked(obstacle, bindings)) => {
                let values = values(&self.explainer.terms.symbols, &bindings);
                let rule = rule + &values.map_or_else(String::new, |values| format!(" with {values}"));
                match obstacle {
                    Obstacle::Atom(needed) => self.needs(&rule, Some(at), needed),
                    Obstacle::Unconfined(needed) => Node { is_unconfined: true, ..self.needs(&rule, Some(at), needed) },
                    Obstacle::Comparison(needed) => node(format!("{rule} needs {needed}"), Some(at), Vec::new()),
                }
            }
            Question::Obstructed(at, rule, _) => node(format!("{rule} cannot derive it"), Some(at), Vec::new()),
            Question::Answered(text, at) => node(text, at, Vec::new()),
        })
    }

    fn holds(&mut self, atom: Atom) -> Result<Node, Stopped> {
        let tallies = match self.derivation.step(atom) {
            Some(Step::Rule(index)) => self.tell_aggregates(index, |_| true),
            _ => Vec::new(),
        };
        let (explainer, ground) = (&*self.explainer, self.explainer.ground);
        self.relied_on.extend(explainer.plain_atoms(&[Literal::new(atom, Sign::Positive)]));
        let name = explainer.name(atom);
        let premises = self.derivation.premises(ground, self.model, atom);
        let mut open: Vec<_> = premises.into_iter().map(Question::Holds).collect();
        let index = match self.derivation.step(atom) {
            Some(Step::Rule(index)) => index,
            Some(Step::Indirect) => return self.holds_indirectly(atom),
            _ if open.is_empty() => return Ok(node(self.aggregate(atom), None, open)),
            _ => return Ok(node(format!("{name} holds, counting"), None, open)),
        };
        let (rule, source) = (ground.rules.get(index), explainer.source(index));
        if source.is_some_and(states_facts) {
            return Ok(node(format!("{name} is a fact"), explainer.fact_location(atom), open));
        }
        self.relied_on.extend(explainer.plain_atoms(rule.body).iter().chain(rule.head));
        let with_sign = |sign| rule.body.iter().filter(move |it| it.sign() == sign).map(|literal| literal.atom());
        let absent: Vec<_> = with_sign(Sign::Not).chain(rule.head.iter().copied().filter(|&it| it != atom)).collect();
        let named = [
            ("false", explainer.names(absent, MOST_NAMED)),
            ("true", explainer.names(with_sign(Sign::NotNot), MOST_NAMED)),
        ];
        for (value, atoms) in named.into_iter().filter(|(_, atoms)| !atoms.is_empty()) {
            open.push(Question::Answered(format!("{value} in this model: {atoms}"), None));
        }
        let negated = with_sign(Sign::Not).chain(with_sign(Sign::NotNot)).filter(|&it| ground.aggregate(it).is_some());
        let told =
            if tallies.is_empty() { negated.map(|aggregate| self.aggregate(aggregate)).collect() } else { tallies };
        open.extend(told.into_iter().map(|text| Question::Answered(text, None)));
        let verb = match source.map(|source| &source.statement.kind) {
            _ if ground.theory_atom(atom).is_some() => "holds for the values of its variables, and is read by",
            _ if rule.choice || rule.head.len() > 1 => "is chosen by",
            Some(Kind::External { .. }) => "is set by",
            _ => "follows from",
        };
        Ok(node(format!("{name} {verb} {}", explainer.instance(index)), explainer.location(index), open))
    }

    fn holds_indirectly(&mut self, atom: Atom) -> Result<Node, Stopped> {
        let (semantics, how) = match self.by_cases()?.binary_search(&atom) {
            Ok(_) => (
                Semantics::PStable,
                "holds only by cases: no rule derives it outright, but to deny it contradicts these",
            ),
            Err(_) => (
                Semantics::Stable,
                "follows from no single rule, but is in every subset of the model that satisfies these",
            ),
        };
        let (explainer, ground) = (&*self.explainer, self.explainer.ground);
        let rules =
            entailing_rules(ground, (self.model, semantics), self.derivation.before(atom), atom, &explainer.cancel)?;
        let mut open: Vec<_> =
            rules.iter().map(|&rule| Question::Answered(explainer.instance(rule), explainer.location(rule))).collect();
        let mut seen = FxHashSet::default();
        let used = rules.iter().flat_map(|&rule| explainer.plain_atoms(ground.rules.get(rule).body));
        open.extend(used.filter(|&it| self.derivation.precedes(it, atom) && seen.insert(it)).map(Question::Holds));
        Ok(node(format!("{} {how}", explainer.name(atom)), None, open))
    }

    /// The value, the bounds and the atoms of those aggregates of a rule that are `wanted`.
    pub fn tell_aggregates(&mut self, rule: usize, wanted: impl Fn(&Tally) -> bool) -> Vec<String> {
        let mut tallies = self.explainer.tallies(rule, self.model);
        tallies.retain(wanted);
        self.relied_on.extend(tallies.iter().flat_map(|tally| &tally.open).map(|&(atom, _)| atom));
        tallies.iter().map(|tally| self.explainer.tell(tally)).collect()
    }

    /// The atoms that are, or fit, an atom or a pattern.
    fn instances(&self, symbol: Symbol) -> Vec<Atom> {
        let explainer = &*self.explainer;
        if !explainer.terms.is_pattern(symbol) {
            return Vec::from_iter(explainer.atom(symbol));
        }
        let heads = explainer.terms.symbols.signature(symbol).and_then(|signature| explainer.heads.get(&signature));
        let fitting = heads.into_iter().flatten().filter(|&&head| explainer.terms.fits(symbol, head));
        fitting.filter_map(|&head| explainer.atom(head)).collect()
    }

    fn aggregate(&self, atom: Atom) -> String {
        let atoms = self.explainer.plain_atoms(&[Literal::new(atom, Sign::Positive)]);
        let counted = self.explainer.names(atoms.iter().copied().filter(|&it| self.model.contains(it)), MOST_NAMED);
        let value = if self.model.contains(atom) { "holds" } else { "fails" };
        match () {
            () if atoms.is_empty() => format!("an aggregate or condition {value} by the facts alone"),
            () if counted.is_empty() => {
                format!("an aggregate {value} without {}", self.explainer.names(atoms, MOST_NAMED))
            }
            () => format!("an aggregate {value} with {counted}"),
        }
    }

    /// The text is empty unless no rule could give the atom, and then it says why.
    fn fails(&mut self, symbol: Symbol) -> Node {
        let explainer = &*self.explainer;
        let Some(signature) = explainer.terms.symbols.signature(symbol) else {
            return node(String::new(), None, vec![]);
        };
        let atoms = self.instances(symbol);
        self.relied_on.extend(&atoms);
        let mut rules: Vec<_> =
            atoms.into_iter().flat_map(|atom| explainer.rules_of(atom).map(move |it| (it, atom))).collect();
        let source_of = |rule| explainer.ground.rules.get(rule).source;
        let grounded: FxHashSet<_> = rules.iter().map(|&(rule, _)| source_of(rule)).collect();
        // One instance of each statement comes before the second of any, so that no statement goes unmentioned.
        let mut seen = FxHashSet::default();
        rules.sort_by_key(|&(rule, _)| (source_of(rule), rule));
        let (first, further): (Vec<_>, Vec<_>) = rules.into_iter().partition(|&(rule, _)| seen.insert(source_of(rule)));
        let (facts, others): (Vec<_>, Vec<_>) = explainer.definitions(signature).partition(|(_, it)| states_facts(it));
        let is_defined = !others.is_empty();
        let mut open: Vec<_> = first.into_iter().map(|(rule, atom)| Question::Blocked(rule, atom)).collect();
        for (count, (_, source)) in others.into_iter().filter(|(id, _)| !grounded.contains(id)).enumerate() {
            let is_searched = count < MOST_SEARCHED || open.is_empty();
            open.extend(is_searched.then(|| self.obstruction(source, Wanted::Head(symbol))).flatten());
        }
        open.extend(further.into_iter().map(|(rule, atom)| Question::Blocked(rule, atom)));
        let (reason, at) = match facts.first() {
            _ if !open.is_empty() => (String::new(), None),
            Some((_, source)) => {
                let at = source.locate(crate::span::Span::at(source.statement.span.start));
                let at = if matches!(source.statement.kind, Kind::Facts(_)) { at } else { source.location() };
                (format!("it is not among the facts of {}", code(signature)), Some(at))
            }
            None if is_defined => (format!("no head of a rule for {} matches it", code(signature)), None),
            None if self.explainer.is_defined_elsewhere(signature) => {
                (format!("the rules for {} are in a `#program` part that is not grounded", code(signature)), None)
            }
            None => (format!("no rule has {} in its head", code(signature)), None),
        };
        Node { about: Some(symbol), ..node(reason, at, open) }
    }

    /// `None` if the statement is about other atoms. An atom that cannot hold is a better reason than one that does not.
    pub fn obstruction(&mut self, source: &Source, wanted: Wanted) -> Option<Question> {
        let (kind, explainer) = (&source.statement.kind, &mut *self.explainer);
        let mut search = explainer.terms.search(kind, wanted, &explainer.heads);
        if let (Search::Found(_), Kind::External { value, .. }) = (&search, kind) {
            let why = match value {
                None => "makes it an external, which is false by default",
                Some(value) if matches!(Printer::plain().term(value).as_str(), "true" | "free") => {
                    "does not make it true, since rules for it override an external"
                }
                Some(_) => "makes it an external that is false",
            };
            return Some(Question::Answered(format!("{} {why}", quote(source)), Some(source.location())));
        }
        if matches!((&search, wanted), (Search::Found(_) | Search::Unknown, Wanted::Head(_))) {
            let true_atoms = self.true_atoms.get_or_insert_with(|| explainer.relations(|it| self.model.contains(it)));
            search = explainer.terms.search(kind, wanted, true_atoms);
        }
        // `N = #count {…}` has instances only for the values that the aggregate can take.
        if let Search::Found(bindings) = &search {
            let tallies = explainer.tallies_of(source, Clauses::WithHeads, bindings, self.model);
            if let Some(tally) = tallies.iter().find(|tally| !tally.holds) {
                self.relied_on.extend(tally.open.iter().map(|&(atom, _)| atom));
                let with =
                    values(&explainer.terms.symbols, bindings).map_or_else(String::new, |it| format!(" with {it}"));
                let text = format!("{}{with} is blocked: {}", quote(source), explainer.tell(tally));
                return Some(Question::Answered(text, Some(source.location())));
            }
        }
        (!matches!(search, Search::Unrelated)).then(|| Question::Obstructed(source.location(), quote(source), search))
    }

    fn needs(&mut self, rule: &str, at: Option<Location>, needed: Symbol) -> Node {
        let name = self.explainer.spell(needed);
        // A pattern says less than its literal, which may repeat a variable or hold arithmetic.
        if self.instances(needed).iter().any(|&atom| self.model.contains(atom)) {
            self.relied_on.extend(self.instances(needed));
            return node(
                format!("{rule} needs some {name} that fits it, and none of those that hold does"),
                at,
                vec![],
            );
        }
        let mut node = self.fails(needed);
        let is_pattern = self.explainer.terms.is_pattern(needed);
        let text = match &*node.line.text {
            "" if is_pattern => format!("{rule} needs some {name}, and none holds"),
            "" => format!("{rule} needs {name}, which is false"),
            reason => format!("{rule} needs {}{name}, but {reason}", if is_pattern { "some " } else { "" }),
        };
        node.line = Line::item(text, at);
        node
    }

    fn blocked(&mut self, index: usize, atom: Atom) -> Node {
        let explainer = &*self.explainer;
        let ground = explainer.ground;
        let (rule, instance, at) = (ground.rules.get(index), explainer.instance(index), explainer.location(index));
        let is_plain = |it: Atom| !explainer.has_rules(it) || explainer.fact_location(it).is_some();
        let failing = rule.body.iter().filter(|&&literal| !self.model.holds(literal));
        let Some(literal) = failing.min_by_key(|literal| !is_plain(literal.atom())) else {
            self.relied_on.extend(explainer.plain_atoms(rule.body).iter().chain(rule.head));
            let taken = rule.head.iter().copied().find(|&other| self.model.contains(other));
            let text = match taken {
                Some(other) => format!("{instance} is satisfied by {}", explainer.name(other)),
                None => format!("{instance} offers {}, but this model does not choose it", explainer.name(atom)),
            };
            return node(text, at, Vec::new());
        };
        let other = literal.atom();
        self.relied_on.extend(explainer.plain_atoms(&[*literal]));
        match ground.symbol(other) {
            Some(_) if literal.sign() == Sign::Not => {
                node(format!("{instance} is blocked by {}", explainer.name(other)), at, vec![Question::Holds(other)])
            }
            Some(symbol) => Node { is_support: literal.sign() == Sign::Positive, ..self.needs(&instance, at, symbol) },
            None if ground.aggregate(other).is_some() => {
                let told = self.tell_aggregates(index, |tally| !tally.holds).into_iter().next();
                node(
                    format!("{instance} is blocked: {}", told.unwrap_or_else(|| self.aggregate(other))),
                    at,
                    Vec::new(),
                )
            }
            None => node(format!("{instance} is satisfied without it"), at, Vec::new()),
        }
    }
}
