//! Whether the models of a program are the expected ones.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::{Claim, Expectation};
use crate::cancel::{Cancel, Stopped};
use crate::explain::atom::{Presence, WrittenAtom};
use crate::explain::prose::{code, model_in_brief};
use crate::ground::{Condition, GroundProgram, Literal, grouped};
use crate::program::{Constants, Program, Symbol, Symbols, constants};
use crate::query::{Distinct, Grounding, Prepared, Search};
use crate::semantics::Semantics;
use crate::solve::{Model, Reasoning};
use crate::syntax::ast::{Kind, Sign, Signature, TermKind, UnaryOp};

/// Models are counted this far beyond the expected number.
const OVERSHOOT: u64 = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Failed(String),
    /// The line cannot be checked as it stands.
    Invalid(String),
    /// It speaks of models, and another file expects that there are none.
    Skipped,
    /// The time ran out.
    Undecided,
}

enum Models<'a> {
    Listed(&'a [Model]),
    /// It has proved the optimum, and answers about the optimal models.
    Searched(Search<'a>),
}

struct Judge<'a> {
    program: &'a Program,
    ground: &'a GroundProgram,
    /// What follows a number of models, without its ending.
    noun: String,
    symbols: Symbols,
    constants: Constants,
    predicates: BTreeSet<Signature>,
    /// The models, and the first of them.
    models: Result<(Models<'a>, Option<Model>), Stopped>,
}

/// A verdict for each expectation. `listed` saves the search: all models, or with an objective all optimal ones.
pub fn judge(
    program: &Program,
    ground: &Grounding,
    semantics: Semantics,
    listed: Option<&[Model]>,
    expectations: &[Expectation],
    cancel: &Cancel,
) -> Vec<Verdict> {
    let prepared;
    let models = match listed {
        Some(listed) => Ok((Models::Listed(listed), listed.first().cloned())),
        None => {
            prepared = Prepared::new(ground.shared(), semantics, cancel);
            let mut search = prepared.search(cancel);
            search.best().map(|best| (Models::Searched(search), best))
        }
    };
    let has_none = matches!(models, Ok((_, None)));
    let mut symbols = Symbols::clone(&ground.symbols);
    let (constants, _) = constants(program, &mut symbols);
    let noun = format!("{}{} model", if ground.costs.is_empty() { "" } else { "optimal " }, semantics.label());
    let mut judge = Judge { program, ground, noun, symbols, constants, predicates: predicates(program), models };
    let denials = expectations.iter().filter(|it| has_none && matches!(it.claim, Ok(Claim::Models(0))));
    let denying: BTreeSet<_> = denials.map(|denial| denial.at.file).collect();
    let mut verdicts = vec![Verdict::Undecided; expectations.len()];
    // Counting can take all the time there is, so it comes last.
    let mut order: Vec<_> = expectations.iter().enumerate().collect();
    order.sort_by_key(|(_, it)| if let Ok(Claim::Models(count)) = it.claim { count } else { 0 });
    for (index, expectation) in order {
        let verdict = match &expectation.claim {
            Err(fault) => Ok(Verdict::Invalid(fault.clone())),
            Ok(Claim::Models(count)) => judge.count(*count),
            Ok(Claim::Cost(costs)) => judge.cost(costs),
            Ok(Claim::Atom(presence, atom)) => judge.presence(*presence, atom),
        };
        // An encoding's invariants are not broken by an instance that is meant to have no solution.
        let is_invariant = matches!(expectation.claim, Ok(Claim::Atom(Presence::Always | Presence::Never, _)));
        verdicts[index] = match verdict {
            Ok(Verdict::Failed(_))
                if is_invariant && !denying.is_empty() && !denying.contains(&expectation.at.file) =>
            {
                Verdict::Skipped
            }
            verdict => verdict.unwrap_or(Verdict::Undecided),
        };
    }
    verdicts
}

/// Those that occur in the program, and the function symbols that it shows.
fn predicates(program: &Program) -> BTreeSet<Signature> {
    let mut predicates = BTreeSet::new();
    for kind in program.sources.iter().map(|source| &source.statement.kind) {
        kind.walk_atoms(|atom, _| predicates.extend(atom.signatures()));
        match kind {
            Kind::Facts(signatures) => predicates.extend(signatures),
            Kind::Defined(named) => _ = predicates.insert(named.signature),
            Kind::ShowTerm { term, .. } => {
                let (term, negated) = match &term.kind {
                    TermKind::Unary(UnaryOp::Minus, inner) => (&**inner, true),
                    _ => (term, false),
                };
                if let TermKind::Function(name, arguments) = &term.kind {
                    predicates.insert(Signature { name: *name, arity: arguments.len() as u32, negated });
                }
            }
            _ => {}
        }
    }
    predicates
}

impl Judge<'_> {
    fn first(&self) -> Result<Option<Model>, Stopped> {
        self.models.as_ref().map(|(_, first)| first.clone()).map_err(|_| Stopped)
    }

    fn models(&self, count: u64) -> String {
        match count {
            0 => format!("no {}", self.noun),
            1 => format!("1 {}", self.noun),
            _ => format!("{} {}s", grouped(count), self.noun),
        }
    }

    fn count(&mut self, expected: u64) -> Result<Verdict, Stopped> {
        let mut last = self.first()?;
        let (count, is_exact) = match &mut self.models.as_mut().map_err(|_| Stopped)?.0 {
            _ if last.is_none() => (0, true),
            Models::Listed(models) => {
                last = models.last().cloned();
                (models.len() as u64, true)
            }
            Models::Searched(_) if expected == 0 => (1, false),
            Models::Searched(search) => {
                let listing = search
                    .list(Some(expected.saturating_add(OVERSHOOT)), Distinct::AnyAtom, |_| ControlFlow::Continue(()));
                (listing.count, listing.exhausted)
            }
        };
        if count <= expected && !is_exact {
            return Err(Stopped);
        }
        let found = match (count, is_exact) {
            _ if count == expected => return Ok(Verdict::Passed),
            (0, _) => "is none".into(),
            (1, true) => "is 1".into(),
            (1, false) => "is at least 1".into(),
            (_, true) => format!("are {}", grouped(count)),
            (_, false) => format!("are at least {}", grouped(count)),
        };
        let link = if count == 1 { ":" } else { ", such as" };
        let example = last.map_or_else(String::new, |model| format!("{link} {}", model_in_brief(self.ground, &model)));
        Ok(Verdict::Failed(format!("expected {}, but there {found}{example}", self.models(expected))))
    }

    fn cost(&self, expected: &[i64]) -> Result<Verdict, Stopped> {
        let is_objective = |source: &crate::program::Source| matches!(source.statement.kind, Kind::Optimize { .. });
        if !self.program.sources.iter().any(is_objective) {
            return Ok(Verdict::Invalid("`cost` needs a `#minimize`, a `#maximize` or a weak constraint".into()));
        }
        let spell = |costs: &[i64]| costs.iter().map(i64::to_string).collect::<Vec<_>>().join(" ");
        let start = format!("expected the cost {}, but", spell(expected));
        let Some(best) = self.first()? else {
            return Ok(Verdict::Failed(format!("{start} there is {}", self.models(0))));
        };
        // An objective without instances costs nothing.
        let costs = Some(best.costs(self.ground)).filter(|costs| !costs.is_empty()).unwrap_or(vec![0; expected.len()]);
        let remark = match costs
            .iter()
            .zip(expected)
            .all(|(&found, &wanted)| found < 0 && Some(wanted) == found.checked_neg())
        {
            _ if costs == expected => return Ok(Verdict::Passed),
            _ if costs.len() != expected.len() => "; there is one cost for each priority, highest first",
            true => "; as in clingo, what is maximised counts as a negative cost",
            false => "",
        };
        let best = model_in_brief(self.ground, &best);
        Ok(Verdict::Failed(format!("{start} the optimum is {}, in {best}{remark}", spell(&costs))))
    }

    /// When the atom holds, or else when the term is shown.
    fn condition(&self, symbol: Symbol) -> Option<Condition> {
        let ground = self.ground;
        let always = || Condition::new(&[[]]);
        let atom = ground.named_atoms().find(|&(_, own)| own == symbol);
        atom.map(|(atom, _)| Condition::One(Literal::new(atom, Sign::Positive)))
            .or_else(|| ground.facts.iter().any(|fact| fact.symbol == symbol).then(always))
            .or_else(|| ground.always_shown.contains(&symbol).then(always))
            .or_else(|| ground.shown.iter().find(|(term, _)| *term == symbol).map(|(_, condition)| condition.clone()))
    }

    fn unknown_predicate(&self, symbol: Symbol) -> Option<String> {
        let signature = self.symbols.signature(symbol).filter(|signature| !self.predicates.contains(signature))?;
        let distance = |other: &&Signature| strsim::damerau_levenshtein(&other.name, &signature.name);
        let meant = self.predicates.iter().min_by_key(distance).filter(|it| distance(it) <= signature.name.len() / 3);
        let guess = meant.map_or_else(String::new, |meant| format!("; did you mean {}?", code(meant)));
        Some(format!("the program has no predicate {}{guess}", code(signature)))
    }

    fn presence(&mut self, presence: Presence, atom: &WrittenAtom) -> Result<Verdict, Stopped> {
        let symbol = match atom.symbol(&self.constants, &mut self.symbols) {
            Ok(symbol) => symbol,
            Err(fault) => return Ok(Verdict::Invalid(fault)),
        };
        let condition = self.condition(symbol);
        if let Some(fault) = self.unknown_predicate(symbol).filter(|_| condition.is_none()) {
            return Ok(Verdict::Invalid(fault));
        }
        let amount = match presence {
            Presence::Always => "every",
            Presence::Sometimes => "some",
            Presence::Never => "no",
        };
        let start = format!("expected {} in {amount} {}, but", code(atom), self.noun);
        if self.first()?.is_none() {
            return Ok(Verdict::Failed(format!("{start} there is no model at all")));
        }
        let condition = condition.unwrap_or(Condition::Any(Box::default()));
        Ok(match (presence, self.witness(&condition, presence != Presence::Always)?) {
            (Presence::Sometimes, None) => Verdict::Failed(format!("{start} it is in none")),
            (Presence::Sometimes, Some(_)) | (_, None) => Verdict::Passed,
            (Presence::Always, Some(model)) => Verdict::Failed(format!("{start} {model} lacks it")),
            (Presence::Never, Some(model)) => Verdict::Failed(format!("{start} {model} has it")),
        })
    }

    /// Words for a model in which the condition has this value.
    fn witness(&mut self, condition: &Condition, value: bool) -> Result<Option<String>, Stopped> {
        let ground = self.ground;
        let (models, first) = self.models.as_mut().map_err(|_| Stopped)?;
        let is_witness = |model: &&Model| model.satisfies(condition) == value;
        let found = match (models, condition) {
            _ if first.iter().any(|first| is_witness(&first)) => first.clone(),
            (Models::Listed(models), _) => models.iter().find(is_witness).cloned(),
            (Models::Searched(search), Condition::One(literal)) => {
                let sign = if value { literal.sign() } else { literal.sign().negated() };
                search.model_with(vec![Literal::new(literal.atom(), sign)])?
            }
            (Models::Searched(search), _) => {
                let found = search.consequences(vec![condition.clone()], Reasoning::Both);
                let exists = found.complete.then(|| found.brave[0] != found.cautious[0]).ok_or(Stopped)?;
                return Ok(exists.then(|| "one of them".into()));
            }
        };
        Ok(found.map(|model| model_in_brief(ground, &model)))
    }
}
