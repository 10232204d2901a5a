//! Statements to clauses.
//!
//! Each is lowered in two passes. The first takes everything outside elements and conditional literals, and so
//! finds the global variables. Any variable that the second meets for the first time is local.

use std::sync::Arc;

use super::Lowering;
use crate::program::{
    AggregateGoal, AtomExpr, Clause, ConditionalGoal, Disjunct, Expr, Goal, Role, Scoped, Site, Slot, Symbol, Target,
    Undefined,
};
use crate::syntax::Name;
use crate::syntax::ast::{
    Aggregate, AggregateElement, AggregateFunction, BinaryOp, BodyItem, Conditional, Head, Kind, Literal, LiteralKind,
    Relation, Rule, Sign, TermKind, TheoryAtom,
};

type Guards = Vec<(Relation, Expr)>;

/// What a rule's head comes to.
enum Heads {
    One(Target),
    /// A choice rule for each element, and a constraint for the bounds.
    Choices(Vec<Scoped<AtomExpr>>, Option<Goal>),
}

impl Lowering<'_> {
    pub(super) fn statement(&mut self, kind: &Kind) {
        match kind {
            Kind::Rule(rule) => self.each_combination(|this| this.rule(rule), Self::add_rule),
            Kind::Optimize { maximize, elements } => {
                for element in elements {
                    self.directive(&element.body, |this| {
                        let weight = this.term(&element.weight, false);
                        let weight_site = this.site(&element.weight, Role::Weight);
                        let negated = |weight| {
                            Expr::Binary(BinaryOp::Subtract, Box::new([Expr::Value(Symbol::ZERO), weight]), weight_site)
                        };
                        let weight = if *maximize { negated(weight) } else { weight };
                        let (priority, priority_site) = match &element.priority {
                            Some(priority) => (this.term(priority, false), this.site(priority, Role::Priority)),
                            None => (Expr::Value(Symbol::ZERO), Site::UNWRITTEN),
                        };
                        let mut tuple = vec![weight, priority];
                        tuple.extend(this.terms(&element.tuple));
                        Some(Target::Cost(tuple, [weight_site, priority_site]))
                    });
                }
            }
            // The value is worked out elsewhere. It is lowered here for the notes on its arithmetic.
            Kind::Const { value, .. } => _ = self.term(value, false),
            Kind::ShowTerm { term, body } => self.directive(body, |this| Some(Target::Show(this.term(term, false)))),
            Kind::External { atom, body, value } => self.directive(body, |this| {
                let value = value.as_ref().map(|value| this.term(value, false));
                let value = value.unwrap_or_else(|| Expr::Value(this.symbols.function(Name::new("false"), false, &[])));
                Some(Target::External(this.atom(atom, false), value))
            }),
            Kind::ProjectAtom { atom, body } => self.directive(body, |this| {
                let atom = this.atom(atom, false);
                Some(Target::Project(this.require(Sign::Positive, atom)))
            }),
            Kind::Heuristic { atom, body, terms } => self.directive(body, |this| {
                let atom = this.atom(atom, false);
                this.require(Sign::Positive, atom);
                this.terms(terms);
                None
            }),
            Kind::Edge { nodes, body } => self.directive(body, |this| {
                let edge = this.pick_alternative(nodes.len() / 2, nodes);
                Some(Target::Edge([0, 1].map(|end| this.term(&nodes[2 * edge + end], false))))
            }),
            _ => {}
        }
    }

    /// One with no target is only checked for safety.
    fn directive(&mut self, body: &[BodyItem], mut target: impl FnMut(&mut Self) -> Option<Target>) {
        let lower = |this: &mut Self| {
            let target = target(this);
            let guards = this.global_body(body);
            this.local_body(body, guards);
            target
        };
        self.each_combination(lower, |this, scoped| {
            if let Some(target) = scoped.yields {
                this.add_clause(target, scoped.goals, scoped.names);
            }
        });
    }

    fn add_clause(&mut self, target: Target, body: Vec<Goal>, names: Vec<Option<Name>>) {
        self.budget = self.budget.saturating_sub(body.len() + 1);
        let clauses = &mut self.result.clauses;
        let target = match target {
            Target::Atom(AtomExpr { signature, expr: Expr::Value(symbol) }) if body.is_empty() => {
                if let Some(Clause { target: Target::Facts(last, facts), .. }) = clauses.last_mut()
                    && *last == signature
                {
                    return facts.push(symbol);
                }
                Target::Facts(signature, vec![symbol])
            }
            target => target,
        };
        clauses.reserve_exact(usize::from(clauses.is_empty()));
        clauses.push(Clause { target, body, names, slots: self.slots });
    }

    fn add_rule(&mut self, rule: Scoped<Heads>) {
        let Scoped { goals: mut body, names, yields, .. } = rule;
        match yields {
            Heads::One(target) => self.add_clause(target, body, names),
            Heads::Choices(elements, bounds) => {
                for element in elements {
                    let names = names[..element.base].iter().copied().chain(element.names).collect();
                    self.add_clause(Target::Choice(element.yields), [&body[..], &element.goals].concat(), names);
                }
                if let Some(violated) = bounds {
                    body.push(violated);
                    self.add_clause(Target::Constraint, body, names);
                }
            }
        }
    }

    fn rule(&mut self, rule: &Rule) -> Heads {
        if let Head::Theory(atom) = &rule.head
            && let Some(comparison) = &atom.difference
        {
            let target = Target::Difference(self.difference(comparison));
            let guards = self.global_body(&rule.body);
            self.local_body(&rule.body, guards);
            return Heads::One(target);
        }
        let mut atoms = Vec::new();
        let mut guards = Vec::new();
        match &rule.head {
            Head::None => {}
            Head::Literal(literal) => atoms.extend(self.head_literal(literal)),
            Head::Disjunction(elements) => {
                let plain = elements.iter().filter(|element| element.condition.is_empty());
                atoms.extend(plain.filter_map(|element| self.head_literal(&element.literal)));
            }
            Head::Aggregate(aggregate) => guards = self.guards(aggregate),
            Head::Theory(atom) => guards = self.theory_terms(atom),
        }
        let body_guards = self.global_body(&rule.body);
        let mut disjuncts = Vec::new();
        match &rule.head {
            Head::Disjunction(elements) => {
                for element in elements.iter().filter(|element| !element.condition.is_empty()) {
                    disjuncts.extend(self.disjuncts(element));
                }
            }
            Head::Aggregate(aggregate) => {
                return match &aggregate.elements[..] {
                    [element] if guards.is_empty() && aggregate.function.is_none() => {
                        self.lone_choice(element, &rule.body, body_guards)
                    }
                    _ => self.choice_rule(aggregate, guards, &rule.body, body_guards),
                };
            }
            Head::Theory(atom) => {
                let goal = self.aggregate(Sign::Not, None, guards, &atom.elements);
                self.goals.push(goal);
            }
            _ => {}
        }
        self.local_body(&rule.body, body_guards);
        Heads::One(match (atoms.len(), disjuncts.len()) {
            (0, 0) => Target::Constraint,
            (1, 0) => Target::Atom(atoms.remove(0)),
            _ => Target::Disjunction(atoms, disjuncts),
        })
    }

    /// The atom that the literal derives. Any other literal moves to the goals, negated.
    fn head_literal(&mut self, literal: &Literal) -> Option<AtomExpr> {
        match &literal.kind {
            LiteralKind::Atom(atom) if literal.sign == Sign::Positive => Some(self.atom(atom, false)),
            _ => {
                self.literal(literal, literal.sign.negated(), false);
                None
            }
        }
    }

    fn disjuncts(&mut self, element: &Conditional) -> Vec<Disjunct> {
        self.scoped(|this| {
            this.condition(&element.condition);
            this.scoped(|this| this.head_literal(&element.literal))
        })
    }

    /// The atom that the element lets a model choose.
    fn choice_element(&mut self, function: Option<AggregateFunction>, element: &AggregateElement) -> Option<AtomExpr> {
        // An element whose tuple has no value, or no weight where one is needed, offers no choice.
        let mut tuple = self.terms(&element.tuple);
        match (function, tuple.first_mut()) {
            (None | Some(AggregateFunction::Count), _)
            | (Some(AggregateFunction::Min | AggregateFunction::Max), Some(_)) => {}
            (_, None) => {
                self.undefined = true;
                self.result.undefined.push(Undefined { site: Site::UNWRITTEN, operand: 0, value: None });
            }
            (_, Some(weight)) => {
                let site = self.site(&element.tuple[0], Role::Weight);
                *weight = Expr::Binary(BinaryOp::Add, Box::new([weight.clone(), Expr::Value(Symbol::ZERO)]), site);
            }
        }
        for term in
            tuple.into_iter().filter(|term| function.is_some() && !matches!(term, Expr::Value(_) | Expr::Variable(_)))
        {
            self.goals.push(Goal::Compare(Relation::LessEqual, term, Expr::Value(Symbol::SUPREMUM)));
        }
        self.condition(&element.condition);
        match element.literal.as_ref()? {
            Literal { sign: Sign::Positive, kind: LiteralKind::Atom(atom), .. } => Some(self.atom(atom, false)),
            // It derives nothing, but its variables must be safe all the same.
            literal => {
                self.literal(literal, literal.sign, false);
                None
            }
        }
    }

    /// In clingo the condition of the only element of a choice without bounds can bind the rule's variables.
    fn lone_choice(&mut self, element: &AggregateElement, body: &[BodyItem], guards: Vec<Guards>) -> Heads {
        let base = self.variables.len();
        let pooled = self.pooled.clone();
        let atom = self.choice_element(None, element);
        self.pooled = pooled;
        // Its own variables are still not those of the same name in the body's elements.
        let hidden: Vec<_> = self.variables[base..].iter_mut().map(Option::take).collect();
        self.local_body(body, guards);
        self.variables.splice(base.., hidden);
        atom.map_or(Heads::Choices(Vec::new(), None), |atom| Heads::One(Target::Choice(atom)))
    }

    fn choice_rule(
        &mut self,
        aggregate: &Aggregate,
        guards: Guards,
        body: &[BodyItem],
        body_guards: Vec<Guards>,
    ) -> Heads {
        let (mut choices, reads_tuples) = (Vec::new(), !guards.is_empty() || aggregate.elements.len() == 1);
        for element in &aggregate.elements {
            let lower = |this: &mut Self| this.choice_element(aggregate.function.filter(|_| reads_tuples), element);
            self.each_combination(lower, |_, Scoped { goals, base, names, yields }| {
                choices.extend(yields.map(|yields| Scoped { goals, base, names, yields }));
            });
        }
        let bounds =
            (!guards.is_empty()).then(|| self.aggregate(Sign::Not, aggregate.function, guards, &aggregate.elements));
        // The variables of an element become those of a whole clause, so the body must not reuse their slots.
        self.variables.resize(self.slots, None);
        self.local_body(body, body_guards);
        Heads::Choices(choices, bounds)
    }

    /// Lowers the plain literals, and returns the guards of each aggregate and theory atom.
    fn global_body(&mut self, body: &[BodyItem]) -> Vec<Guards> {
        let mut guards = Vec::new();
        for item in body {
            match item {
                BodyItem::Literal(literal) => self.condition(std::slice::from_ref(literal)),
                BodyItem::Aggregate(_, aggregate) => guards.push(self.guards(aggregate)),
                BodyItem::Theory(sign, atom) => match &atom.difference {
                    Some(comparison) => {
                        let difference = Box::new(self.difference(comparison));
                        self.goals.push(Goal::Difference(*sign, difference));
                    }
                    None => guards.push(self.theory_terms(atom)),
                },
                BodyItem::Conditional(_) => {}
            }
        }
        guards
    }

    fn local_body(&mut self, body: &[BodyItem], guards: Vec<Guards>) {
        let mut guards = guards.into_iter();
        for item in body {
            let goal = match item {
                BodyItem::Literal(_) => continue,
                BodyItem::Theory(_, atom) if atom.difference.is_some() => continue,
                BodyItem::Conditional(conditional) => self.conditional(conditional),
                BodyItem::Aggregate(sign, aggregate) => {
                    // With no guard it holds whatever its elements are, and clingo does not look at them.
                    let elements = if aggregate.guards.is_empty() { &[][..] } else { &aggregate.elements };
                    self.aggregate(*sign, aggregate.function, guards.next().unwrap_or_default(), elements)
                }
                BodyItem::Theory(sign, atom) => {
                    self.aggregate(*sign, None, guards.next().unwrap_or_default(), &atom.elements)
                }
            };
            self.goals.push(goal);
        }
    }

    fn guards(&mut self, aggregate: &Aggregate) -> Guards {
        aggregate.guards.iter().map(|(relation, term)| (*relation, self.term(term, false))).collect()
    }

    /// Any theory atom but `&diff` is never grounded. For safety it is an aggregate whose guards bind nothing.
    fn theory_terms(&mut self, atom: &TheoryAtom) -> Guards {
        self.terms(&atom.terms).into_iter().map(|term| (Relation::NotEqual, term)).collect()
    }

    fn aggregate(
        &mut self,
        sign: Sign,
        function: Option<AggregateFunction>,
        guards: Guards,
        elements: &[AggregateElement],
    ) -> Goal {
        let mut lowered = Vec::new();
        let mut weights = Vec::new();
        let mut copies = 0;
        for (place, element) in (1..).zip(elements) {
            lowered.extend(self.scoped(|this| {
                copies += i64::from(!element.literal.as_ref().is_some_and(is_negated_chain));
                let mut tuple = this.terms(&element.tuple);
                if let Some(literal) = &element.literal {
                    let counted = this.counted_literal(literal, place + copies);
                    tuple.extend(counted.into_iter().filter(|_| function.is_none()));
                }
                this.condition(&element.condition);
                tuple
            }));
            let weight = element.tuple.first().filter(|_| function != Some(AggregateFunction::Count));
            weights.resize(lowered.len(), weight.map_or(Site::UNWRITTEN, |weight| self.site(weight, Role::Weight)));
        }
        let globals = globals(&lowered, |tuple, visit| tuple.iter().for_each(|term| term.each_slot(&mut &mut *visit)));
        let function = function.unwrap_or(AggregateFunction::Count);
        Goal::Aggregate(Arc::new(AggregateGoal { sign, function, guards, elements: lowered, weights, globals }))
    }

    /// Adds the goals of an element's literal, and returns the tuple that bare braces count it by. Equal atoms
    /// count once; any other literal counts for each element and each value of its variables.
    fn counted_literal(&mut self, literal: &Literal, copy: i64) -> Vec<Expr> {
        let first_goal = self.goals.len();
        if let Some(mut atom) = self.literal(literal, literal.sign, literal.sign != Sign::Positive) {
            let blank = self.symbols.function(Name::new("_"), false, &[]);
            fill_wildcards(&mut atom.expr, blank);
            return vec![Expr::Value(self.symbols.number(literal.sign as i64)), atom.expr];
        }
        let mut tuple = vec![Expr::Value(self.symbols.number(-copy))];
        if let LiteralKind::Comparison(first, rest) = &literal.kind
            && is_negated_chain(literal)
        {
            for term in [first].into_iter().chain(rest.iter().map(|(_, term)| term)) {
                term.walk(&mut |term| {
                    if let TermKind::Variable(name) = term.kind {
                        tuple.push(Expr::Variable(self.variable(name, term.span)));
                    }
                });
            }
            return tuple;
        }
        self.goals[first_goal..].iter().for_each(|goal| goal.each_slot(&mut |slot| tuple.push(Expr::Variable(slot))));
        tuple
    }

    fn conditional(&mut self, conditional: &Conditional) -> Goal {
        let conditions = self.scoped(|this| {
            this.condition(&conditional.condition);
            this.scoped(|this| this.condition(std::slice::from_ref(&conditional.literal)))
        });
        let globals = globals(&conditions, |parts, visit| {
            parts.iter().flat_map(|part| &part.goals).for_each(|goal| goal.each_slot(&mut &mut *visit));
        });
        Goal::Conditional(Arc::new(ConditionalGoal { conditions, globals }))
    }
}

/// Such a literal is lowered once for each link that can fail, and must count once all the same.
fn is_negated_chain(literal: &Literal) -> bool {
    literal.sign == Sign::Not && matches!(&literal.kind, LiteralKind::Comparison(_, links) if links.len() > 1)
}

fn fill_wildcards(expr: &mut Expr, blank: Symbol) {
    match expr {
        Expr::Wildcard => *expr = Expr::Value(blank),
        Expr::Function(_, arguments) => arguments.iter_mut().for_each(|argument| fill_wildcards(argument, blank)),
        _ => {}
    }
}

/// The outer variables that occur in `scopes`.
fn globals<T>(scopes: &[Scoped<T>], each_yielded: impl Fn(&T, &mut dyn FnMut(Slot))) -> Vec<Slot> {
    let mut slots = Vec::new();
    for scope in scopes {
        let mut visit = |slot| slots.extend((slot < scope.base).then_some(slot));
        scope.goals.iter().for_each(|goal| goal.each_slot(&mut visit));
        each_yielded(&scope.yields, &mut visit);
    }
    slots.sort_unstable();
    slots.dedup();
    slots
}
