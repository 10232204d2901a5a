//! Which parts of a program are grounded: `base`, those that the user chooses, and the steps of incremental mode.

use rustc_hash::FxHashSet;

use super::lower::evaluate;
use super::{Constants, Program, ProgramPart, Source, SourceId, Symbol, Symbols, Value};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::span::{Location, Span};
use crate::syntax::ast::{Kind, Signature, Term, TermKind};
use crate::syntax::print::Printer;
use crate::syntax::{Name, Statement, parse_term};

/// How many instances the chosen parts may come to.
const MOST_INSTANCES: usize = 1_000_000;

/// What a program with `step` and `check` parts is taken for, if nothing says how to ground them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Undriven {
    #[default]
    BaseOnly,
    Incremental,
}

/// What grounds `check(0)`, `step(1)`, `check(1)` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Driver {
    /// This `#include <incmode>.`
    Declared(SourceId),
    /// Nothing does, and the editor takes the place of it. This is the `#program check(t).`
    Implied(SourceId),
}

impl Driver {
    /// `query/1`, which a driver defines.
    pub fn query() -> Signature {
        Signature { name: Name::new("query"), arity: 1, negated: false }
    }

    pub fn source(self) -> SourceId {
        let (Self::Declared(source) | Self::Implied(source)) = self;
        source
    }
}

#[derive(Clone, Debug, Default)]
pub struct Schedule {
    /// The parts to ground beside `base`, such as `step(1..3)`. Each has the place of its `%@ part` line, if any.
    chosen: Vec<(Term, Option<Location>)>,
    /// The `%@ part` lines that cannot be read.
    errors: Vec<Diagnostic>,
    pub driver: Option<Driver>,
}

/// A part with values for its parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PartInstance {
    pub name: Name,
    pub arguments: Vec<Symbol>,
}

impl PartInstance {
    pub fn base() -> Self {
        Self { name: Name::new("base"), arguments: Vec::new() }
    }

    pub fn is_of(&self, part: ProgramPart) -> bool {
        part.is_called(&self.name, self.arguments.len())
    }
}

/// The value of `--part`.
pub fn parse_part(text: &str) -> Result<Term, String> {
    let term = parse_term(text)?;
    let is_part = |term: &Term| matches!(&term.kind, TermKind::Function(name, _) if !name.is_empty());
    let is_open = |kind: &TermKind| matches!(kind, TermKind::Variable(_) | TermKind::Anonymous | TermKind::Call(..));
    if alternatives(&term).iter().all(is_part) && !term.any(&is_open) {
        Ok(term)
    } else {
        Err("expected the name of a part with its arguments, such as `step(1..3)`".into())
    }
}

fn alternatives(term: &Term) -> &[Term] {
    if let TermKind::Pool(alternatives) = &term.kind { alternatives } else { std::slice::from_ref(term) }
}

fn signature(part: &Term) -> Option<Signature> {
    let TermKind::Function(name, arguments) = &part.kind else { return None };
    Some(Signature { name: *name, arity: arguments.len() as u32, negated: false })
}

/// What follows `%@ part` in each such line of the statement.
pub fn part_lines(statement: &Statement) -> impl Iterator<Item = (Span, &str)> {
    statement.annotations().filter_map(|(span, text)| {
        let rest = text.strip_prefix("part").filter(|rest| rest.is_empty() || rest.starts_with(char::is_whitespace))?;
        Some((span, rest.trim().trim_end_matches('.')))
    })
}

impl Schedule {
    /// Parts that are chosen from `outside` take the place of the `%@ part` lines.
    pub fn new(sources: &[Source], outside: &[Term], undriven: Undriven) -> Self {
        let mut schedule =
            Self { chosen: outside.iter().map(|term| (term.clone(), None)).collect(), ..Self::default() };
        let (mut step, mut check, mut script) = (None, None, None);
        for (id, source) in (0..).map(SourceId).zip(sources) {
            match &source.statement.kind {
                Kind::Include { path, library: true, .. } if path == "incmode" => {
                    schedule.driver.get_or_insert(Driver::Declared(id));
                }
                Kind::Program { .. } if source.part.is_called("step", 1) => step = Some(id),
                Kind::Program { .. } if source.part.is_called("check", 1) => check = check.or(Some(id)),
                Kind::Script => script = Some(id),
                _ => {}
            }
            for (span, text) in part_lines(&source.statement).filter(|_| outside.is_empty()) {
                let at = source.locate(span);
                match parse_part(text) {
                    Ok(term) => schedule.chosen.push((term, Some(at))),
                    Err(why) => schedule.errors.push(Diagnostic::new(Code::ProgramPart, Severity::Error, at, why)),
                }
            }
        }
        if undriven == Undriven::Incremental && schedule.chosen.is_empty() && script.is_none() {
            schedule.driver = schedule.driver.or(step.and(check).map(Driver::Implied));
        }
        schedule
    }

    fn signatures(&self) -> impl Iterator<Item = (Signature, Option<Location>)> {
        self.chosen
            .iter()
            .flat_map(|(term, at)| alternatives(term).iter().filter_map(|part| Some((signature(part)?, *at))))
    }

    pub fn is_chosen(&self, part: ProgramPart) -> bool {
        self.signatures().any(|(chosen, _)| part.is_called(&chosen.name, chosen.arity as usize))
    }

    pub fn grounds(&self, part: ProgramPart) -> bool {
        let is_stepped = || part.is_called("step", 1) || part.is_called("check", 1);
        part.is_base() || self.driver.is_some() && is_stepped() || self.is_chosen(part)
    }

    /// The parts that are grounded, as a user would name them. `last_step` is that of incremental mode.
    pub fn spelled(&self, last_step: Option<u32>) -> Vec<String> {
        let mut parts = vec!["base".to_owned()];
        parts.extend(self.chosen.iter().map(|(term, _)| Printer::plain().term(term)).filter(|part| part != "base"));
        parts.extend(last_step.filter(|&last| last > 0).map(|last| format!("step(1..{last})")));
        parts.extend(last_step.map(|last| format!("check(0..{last})")));
        parts
    }

    /// Equal for schedules that ground the same.
    pub(super) fn fingerprint(&self) -> String {
        format!("{:?}", (self.chosen.iter().map(|(term, _)| term).collect::<Vec<_>>(), &self.errors, self.driver))
    }
}

impl Program {
    /// `base` and the chosen parts, which are grounded together, and what is wrong with the choice.
    pub fn first_parts(&self, constants: &Constants, symbols: &mut Symbols) -> (Vec<PartInstance>, Vec<Diagnostic>) {
        let mut errors = self.schedule.errors.clone();
        let mut fail = |at: Option<Location>, message: String| {
            let at = at.or(self.sources.first().map(Source::location)).unwrap_or_default();
            errors.push(Diagnostic::new(Code::ProgramPart, Severity::Error, at, message));
        };
        let mut instances = vec![PartInstance::base()];
        for (chosen, at) in &self.schedule.chosen {
            for part in alternatives(chosen) {
                let Some(called) = signature(part) else { continue };
                let is_it = |part: ProgramPart| part.is_called(&called.name, called.arity as usize);
                if !is_it(ProgramPart::BASE) && !self.sources.iter().any(|source| is_it(source.part)) {
                    fail(*at, format!("there is no part `{called}`; {}", self.known_parts()));
                    continue;
                }
                let room = MOST_INSTANCES.saturating_sub(instances.len());
                match argument_lists(part.children(), constants, symbols, room) {
                    Ok(lists) => instances
                        .extend(lists.into_iter().map(|arguments| PartInstance { name: called.name, arguments })),
                    Err(why) => fail(*at, format!("the part `{called}` cannot be grounded: {why}")),
                }
            }
        }
        let mut seen = FxHashSet::default();
        instances.retain(|instance| seen.insert(instance.clone()));
        (instances, errors)
    }

    fn known_parts(&self) -> String {
        let parts: Vec<String> = self.other_parts().map(|part| format!("`{part}`")).collect();
        if parts.is_empty() {
            "the program has only `base`".into()
        } else {
            format!("the program has {}", parts.join(", "))
        }
    }

    /// The parts besides `base`, each once.
    pub fn other_parts(&self) -> impl Iterator<Item = ProgramPart> {
        let openers = self.sources.iter().filter(|source| matches!(source.statement.kind, Kind::Program { .. }));
        let mut seen = FxHashSet::default();
        openers.map(|source| source.part).filter(move |&part| !part.is_base() && seen.insert(part))
    }
}

/// Each combination of the values of the `arguments`, if there is `room` for that many.
fn argument_lists(
    arguments: &[Term],
    constants: &Constants,
    symbols: &mut Symbols,
    room: usize,
) -> Result<Vec<Vec<Symbol>>, &'static str> {
    const TOO_MANY: &str = "it has more than 1,000,000 instances";
    let mut lists = vec![Vec::new()];
    for argument in arguments {
        let mut values = Vec::new();
        for term in alternatives(argument) {
            let mut value = |term| {
                evaluate(term, constants, symbols)
                    .map_err(|_| "an argument has no value, or has an interval or a pool inside it")
            };
            let TermKind::Interval(ends) = &term.kind else {
                values.push(value(term)?);
                continue;
            };
            let ends = [value(&ends[0])?, value(&ends[1])?].map(|end| symbols.as_number(end));
            let [Some(low), Some(high)] = ends else { return Err("an end of an interval is no integer") };
            let numbers = (low..=high).take((room + 1).saturating_sub(values.len()));
            values.extend(numbers.map(|number| symbols.number(number)));
        }
        if lists.len().saturating_mul(values.len()) > room {
            return Err(TOO_MANY);
        }
        lists = lists.iter().flat_map(|list| values.iter().map(move |&value| [list, &[value][..]].concat())).collect();
    }
    Ok(lists)
}

/// When incremental mode stops, as the constants `imin`, `imax` and `istop` say.
#[derive(Clone, Copy, Debug)]
pub struct Stopping {
    /// The fewest and the most steps, with step 0.
    least: i64,
    most: i64,
    /// It stops once having a model has this value.
    stop: Option<bool>,
}

impl Stopping {
    pub fn new(constants: &Constants, symbols: &Symbols) -> Self {
        let value = |name| constants.get(&Name::new(name)).copied().flatten();
        let number = |name| value(name).and_then(|value| symbols.as_number(value));
        let stop = match value("istop").map(|value| symbols.value(value)) {
            Some(Value::String(name) | Value::Function(Signature { name, .. }, [])) => name.as_str(),
            _ => "SAT",
        };
        let stop = ["SAT", "UNSAT"].contains(&stop).then_some(stop == "SAT");
        Self { least: number("imin").unwrap_or(0), most: number("imax").unwrap_or(i64::MAX), stop }
    }

    pub fn has_steps(self) -> bool {
        self.most > 0
    }

    pub fn ends_after(self, step: u32, has_model: bool) -> bool {
        let done = i64::from(step) + 1;
        done >= self.most || done >= self.least && self.stop == Some(has_model)
    }
}
