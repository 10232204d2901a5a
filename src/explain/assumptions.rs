//! Which assumptions leave no model, or force an atom.

use super::WrittenAtom;
use super::conflict::{Conflict, core};
use super::explainer::Settings;
use super::prose::{Line, code, series};
use crate::cancel::{Cancel, Stopped};
use crate::ground::{Condition, Literal};
use crate::program::{Program, Symbols, constants};
use crate::query::{Assumption, Grounding, Method, Objective, Prepared};
use crate::solve::Requirement;

const MOST_NAMED: usize = 12;

/// Evaluates the atom's constants and arithmetic.
pub fn assumption(atom: &WrittenAtom, value: bool, program: &Program) -> Result<Assumption, String> {
    let mut symbols = Symbols::default();
    let symbol = atom.symbol(&constants(program, &mut symbols).0, &mut symbols)?;
    Ok(Assumption { atom: symbols.display(symbol).to_string(), value })
}

/// Assumptions that no model agrees with.
pub struct Culprits {
    /// Without any one of them there is a model, unless the time ran out.
    pub assumptions: Vec<Assumption>,
    pub is_minimal: bool,
    /// The constraints that stand against them.
    pub conflict: Conflict,
    is_settled: bool,
}

/// The fewest of `assumptions` that leave no model together with the `given` ones. `None` if all of them leave one, or
/// if it takes none of them.
pub fn culprits(
    program: &Program,
    ground: &Grounding,
    assumptions: &[Assumption],
    given: &[Assumption],
    settings: Settings,
    cancel: &Cancel,
) -> Result<Option<Culprits>, Stopped> {
    if assumptions.is_empty() {
        return Ok(None);
    }
    let prepared =
        Prepared::new(ground.shared(), Method { objective: Objective::Ignore, ..settings.semantics.into() }, cancel);
    let mut search = prepared.search(cancel);
    let mut has_model = |assumed: &[Assumption]| {
        search.assume(&[assumed, given].concat());
        search.best().map(|model| model.is_some())
    };
    if has_model(assumptions)? || !has_model(&[])? {
        return Ok(None);
    }
    let mut blamed = assumptions.to_vec();
    let mut is_minimal = true;
    // The latest assumption is the one that the user is thinking of, so the earlier ones are dropped first.
    for candidate in assumptions {
        let rest: Vec<_> = blamed.iter().filter(|other| *other != candidate).cloned().collect();
        match has_model(&rest) {
            Ok(true) => {}
            Ok(false) => blamed = rest,
            Err(Stopped) => is_minimal = false,
        }
    }
    let requirements: Vec<_> = blamed.iter().chain(given).map(|it| it.requirement(ground)).collect();
    let literal = |requirement: &Requirement| match *requirement {
        Requirement::Value(Condition::One(literal), true) => Some(literal),
        Requirement::Value(Condition::One(literal), false) => {
            Some(Literal::new(literal.atom(), literal.sign().negated()))
        }
        _ => None,
    };
    let conflict = match requirements.iter().map(literal).collect::<Option<Vec<_>>>() {
        Some(assumed) => Conflict::of(program, core(ground, settings.semantics, &assumed, cancel)),
        None => Conflict::default(),
    };
    let is_settled = requirements.contains(&Requirement::Settled(false));
    Ok(Some(Culprits { assumptions: blamed, is_minimal, conflict, is_settled }))
}

impl Culprits {
    fn named(&self) -> String {
        let names = series(self.assumptions.iter().map(code), MOST_NAMED);
        format!("the assumption{} {names}", if self.assumptions.len() == 1 { "" } else { "s" })
    }

    fn report(&self, mut heading: String) -> Vec<Line> {
        if !self.is_minimal {
            heading += " The time limit cut short the search for fewer assumptions.";
        }
        heading += match self.conflict.members.len() {
            0 => "",
            1 => " This takes part:",
            _ => " These take part:",
        };
        self.conflict.report(heading)
    }

    /// Why there is no model.
    pub fn lines(&self, settings: Settings) -> Vec<Line> {
        let reason = match &self.assumptions[..] {
            [Assumption { atom, value: true }] if self.is_settled => {
                format!(", since nothing can derive {}", code(atom))
            }
            [Assumption { atom, value: false }] if self.is_settled => {
                format!(", since {} follows from the facts", code(atom))
            }
            _ => String::new(),
        };
        self.report(format!("There is no {} model under {}{reason}.", settings.semantics.label(), self.named()))
    }

    /// Why the opposite of the one `given` assumption holds in all models.
    pub fn forcing(&self, given: &Assumption) -> Vec<Line> {
        let state = if given.value { "impossible" } else { "forced" };
        self.report(format!("{} is {state} under {}.", code(&given.atom), self.named()))
    }
}

/// What to say before the reasons for `atom` in one model, if the assumptions settle its `value` there.
pub fn forced_by(
    program: &Program,
    ground: &Grounding,
    assumptions: &[Assumption],
    value: Assumption,
    settings: Settings,
    cancel: &Cancel,
) -> Result<Vec<Line>, Stopped> {
    if assumptions.contains(&value) {
        let verb = if value.value { "assumed" } else { "forbidden" };
        return Ok(vec![Line::paragraph(format!("{} is {verb}.", code(&value.atom)))]);
    }
    let opposite = [Assumption { value: !value.value, ..value }];
    let found = culprits(program, ground, assumptions, &opposite, settings, cancel)?;
    Ok(found.map_or_else(Vec::new, |culprits| culprits.forcing(&opposite[0])))
}
