//! A statement to clauses. Safety is decided on the way, so the editor and the grounder cannot disagree on it.

mod bounds;
mod difference;
mod rule;
mod term;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Clause, Expr, Goal, Role, Scoped, Site, Slot, Symbol, Symbols, Undefined, undefined};
use crate::span::Span;
use crate::syntax::Name;
use crate::syntax::ast::{Kind, Term, TermKind};

/// A join recurses once for each variable, so this bounds its depth.
pub const MAX_VARIABLES: usize = 5000;

/// The values of the constants. One whose definition has no value maps to `None`.
pub type Constants = FxHashMap<Name, Option<Symbol>>;

#[derive(Debug, Default)]
pub struct Lowered {
    pub clauses: Vec<Clause>,
    /// Each unsafe variable, at its first occurrence in its scope.
    pub unsafe_variables: Vec<(Name, Span)>,
    /// The pools have more combinations than allowed, and the clauses are incomplete.
    pub too_many_combinations: bool,
    pub too_many_variables: bool,
    /// Arithmetic on constants went past 32 bits.
    pub large: bool,
    /// A name that stands where only a number makes sense, so that something was dropped.
    pub not_a_number: Option<Name>,
    /// The other terms that have no value whatever their variables are.
    pub undefined: Vec<Undefined>,
}

/// With no `constants`, any name in arithmetic is taken for a constant whose number is not known yet: the result
/// then tells about safety and nothing else. `budget` bounds the literals and terms that pools may expand to.
pub fn lower(kind: &Kind, constants: Option<&Constants>, symbols: &mut Symbols, budget: usize) -> Lowered {
    let mut lowering = Lowering::new(kind, constants, symbols, budget);
    lowering.statement(kind);
    lowering.result
}

/// The value of a term without variables, pools or intervals. A call to a script has none.
pub fn evaluate(term: &Term, constants: &Constants, symbols: &mut Symbols) -> Result<Symbol, super::Fault> {
    let mut lowering = Lowering::new(&Kind::Empty, Some(constants), symbols, 0);
    match lowering.term(term, false) {
        _ if lowering.undefined || term.any(&|kind| matches!(kind, TermKind::Call(..))) => Err(super::Fault::Undefined),
        Expr::Value(symbol) => Ok(symbol),
        _ => Err(super::Fault::Overflow),
    }
}

struct Lowering<'a> {
    kind: &'a Kind,
    /// The number of each term of the statement, by its address. It is filled on first need.
    sites: FxHashMap<*const Term, u32>,
    constants: Option<&'a Constants>,
    symbols: &'a mut Symbols,
    budget: usize,
    result: Lowered,
    /// The variables and goals of the open scopes, outermost first.
    variables: Vec<Option<(Name, Span)>>,
    goals: Vec<Goal>,
    /// The most slots that were in use at once.
    slots: usize,
    choices: Choices,
    /// The innermost scope holds a term that never has a value.
    undefined: bool,
    /// How many scopes are open.
    depth: usize,
    /// The variables of the pools outside all elements. They are global even where another alternative is taken.
    pooled: FxHashSet<Name>,
}

/// Which alternative of each pool is taken. A scope is lowered again for each combination.
#[derive(Default)]
struct Choices {
    picks: Vec<(usize, usize)>,
    next: usize,
}

impl Choices {
    fn pick(&mut self, count: usize) -> usize {
        if count == 1 {
            return 0;
        }
        if self.next == self.picks.len() {
            self.picks.push((0, count));
        }
        self.next += 1;
        self.picks[self.next - 1].0
    }

    fn advance(&mut self) -> bool {
        self.next = 0;
        while let Some((pick, count)) = self.picks.pop() {
            if pick + 1 < count {
                self.picks.push((pick + 1, count));
                return true;
            }
        }
        false
    }
}

impl<'a> Lowering<'a> {
    fn new(kind: &'a Kind, constants: Option<&'a Constants>, symbols: &'a mut Symbols, budget: usize) -> Self {
        Self {
            kind,
            sites: FxHashMap::default(),
            constants,
            symbols,
            budget,
            result: Lowered::default(),
            variables: Vec::new(),
            goals: Vec::new(),
            slots: 0,
            choices: Choices::default(),
            undefined: false,
            depth: 0,
            pooled: FxHashSet::default(),
        }
    }

    /// Runs `lower` in a scope of its own for each combination of the pools that it meets, and hands on each
    /// combination whose terms can have a value.
    fn each_combination<T>(
        &mut self,
        mut lower: impl FnMut(&mut Self) -> T,
        mut take: impl FnMut(&mut Self, Scoped<T>),
    ) {
        let outer = (std::mem::take(&mut self.choices), self.undefined);
        let base = self.variables.len();
        let first_goal = self.goals.len();
        self.depth += 1;
        loop {
            self.undefined = false;
            let reported = self.result.unsafe_variables.len();
            let yields = lower(self);
            if self.undefined {
                self.result.unsafe_variables.truncate(reported);
                self.variables.truncate(base);
                self.goals.truncate(first_goal);
            } else {
                self.check_safety(base, first_goal);
                let names = self.variables.drain(base..).map(|variable| variable.map(|(name, _)| name)).collect();
                let goals = self.goals.split_off(first_goal);
                take(self, Scoped { goals, base, names, yields });
            }
            if !self.choices.advance() {
                break;
            }
            if self.budget == 0 {
                self.result.too_many_combinations = true;
                break;
            }
        }
        (self.choices, self.undefined) = outer;
        self.depth -= 1;
        if self.depth == 0 {
            self.pooled.clear();
        }
    }

    fn scoped<T>(&mut self, lower: impl FnMut(&mut Self) -> T) -> Vec<Scoped<T>> {
        let mut all = Vec::new();
        self.each_combination(lower, |_, scoped| all.push(scoped));
        all
    }

    fn fresh(&mut self, written: Option<(Name, Span)>) -> Slot {
        self.variables.push(written);
        self.slots = self.slots.max(self.variables.len());
        self.variables.len() - 1
    }

    fn variable(&mut self, name: Name, span: Span) -> Slot {
        let mut known = self.variables.iter().take(MAX_VARIABLES);
        let known = known.position(|variable| variable.is_some_and(|(known, _)| known == name));
        known.unwrap_or_else(|| {
            if self.depth > 1 && self.pooled.contains(&name) && !self.result.unsafe_variables.contains(&(name, span)) {
                self.result.unsafe_variables.push((name, span));
            }
            self.fresh(Some((name, span)))
        })
    }

    /// Which of the `count` alternatives of a pool to take. `terms` are those of all alternatives.
    fn pick_alternative<'t>(&mut self, count: usize, terms: impl IntoIterator<Item = &'t Term>) -> usize {
        let pick = self.choices.pick(count);
        if count > 1 && pick == 0 && self.depth == 1 {
            let mut note = |term: &Term| {
                if let TermKind::Variable(name) = term.kind {
                    self.pooled.insert(name);
                }
            };
            terms.into_iter().for_each(|term| term.walk(&mut note));
        }
        pick
    }

    fn site(&mut self, term: &Term, role: Role) -> Site {
        // Without constants, the result tells only about safety.
        if self.sites.is_empty() && self.constants.is_some() {
            self.sites = undefined::terms(self.kind).into_iter().map(std::ptr::from_ref).zip(0..).collect();
        }
        self.sites.get(&std::ptr::from_ref(term)).map_or(Site::UNWRITTEN, |&term| Site { term, role })
    }

    /// Records the variables of the innermost scope that its goals do not bind.
    fn check_safety(&mut self, base: Slot, first_goal: usize) {
        if self.variables.len() == base {
            return;
        }
        if self.variables.len() > MAX_VARIABLES {
            self.result.too_many_variables = true;
            return;
        }
        let mut bound: Vec<bool> = (0..self.variables.len()).map(|slot| slot < base).collect();
        bind_all(&self.goals[first_goal..], &mut bound);
        if self.variables.iter().zip(&bound).any(|(variable, bound)| variable.is_some() && !bound) {
            self.add_implied_ranges(&bound);
            bind_all(&self.goals[first_goal..], &mut bound);
        }
        for (variable, _) in self.variables.iter().zip(bound).filter(|(_, bound)| !bound) {
            self.result.unsafe_variables.extend(variable.filter(|found| !self.result.unsafe_variables.contains(found)));
        }
    }
}

fn bind_all(goals: &[Goal], bound: &mut [bool]) {
    let mut waiting: Vec<&Goal> = goals.iter().collect();
    loop {
        let before = waiting.len();
        waiting.retain(|goal| {
            let ready = goal.is_ready(bound);
            if ready {
                goal.each_slot(&mut |slot| bound[slot] = true);
            }
            !ready
        });
        if waiting.len() == before {
            return;
        }
    }
}
