//! The settings, and how `pstable.toml`, the editor and the command line change them.

use std::time::Duration;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::reading::Dialect;
use crate::diagnostic::Code;
use crate::limits::Limits;
use crate::lint::{Level, Levels, Singletons};
use crate::program::{Schedule, Source, Undriven, parse_part};
use crate::query::outside::{self, Choice, Scripts};
use crate::semantics::Semantics;
use crate::syntax::ast::{Term, TermKind};
use crate::syntax::{Name, parse_term};

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub semantics: Semantics,
    pub dialect: Dialect,
    /// How many models the editor lists.
    pub models: usize,
    /// Whether the editor looks for the program of a file that declares none.
    pub guess: bool,
    /// How long the editor and `check` work on a program, if not for their own default time.
    pub time_limit: Option<Duration>,
    pub constants: Vec<(Name, Term)>,
    /// The `#program` parts to ground beside `base`.
    pub parts: Vec<Term>,
    /// No key sets it: only the editor takes the steps of a program that has no driver.
    pub undriven: Undriven,
    pub limits: Limits,
    pub levels: Levels,
    pub outside: outside::Settings,
    pub singletons: Singletons,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            semantics: Semantics::default(),
            dialect: Dialect::default(),
            models: 20,
            guess: true,
            time_limit: None,
            constants: Vec::new(),
            parts: Vec::new(),
            undriven: Undriven::default(),
            limits: Limits::default(),
            levels: Levels::default(),
            outside: outside::Settings::default(),
            singletons: Singletons::default(),
        }
    }
}

/// A setting that was not taken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// The innermost key, as it was written.
    pub key: String,
    pub message: String,
    /// The key is unknown, as opposed to its value being wrong.
    pub is_unknown: bool,
}

type Setter<T> = fn(&mut T, &Value, &mut Vec<Problem>) -> Result<(), String>;

const KEYS: &[(&str, Setter<Settings>)] = &[
    ("semantics", |to, value, _| named(value).map(|semantics| to.semantics = semantics)),
    ("dialect", |to, value, _| named(value).map(|dialect| to.dialect = dialect)),
    ("models", |to, value, _| {
        let count = value.as_u64().ok_or("expected a whole number, or 0 for all")?;
        to.models = usize::try_from(count).ok().filter(|&count| count > 0).unwrap_or(usize::MAX);
        Ok(())
    }),
    ("guess", |to, value, _| value.as_bool().map(|guess| to.guess = guess).ok_or("expected true or false".into())),
    ("solver", |to, value, _| Choice::of_setting(value).map(|solver| to.outside.solver = solver)),
    ("allowScripts", |to, value, _| {
        let is_allowed = value.as_bool().ok_or("expected true or false")?;
        to.outside.scripts = if is_allowed { Scripts::Allowed } else { Scripts::Forbidden };
        Ok(())
    }),
    ("timeLimit", |to, value, _| parse_time_limit(&value.to_string()).map(|limit| to.time_limit = Some(limit))),
    ("constants", |to, value, problems| {
        for (name, value) in value.as_object().ok_or("expected a table such as `{ n = 5 }`")? {
            let text = value.as_str().map_or_else(|| value.to_string(), String::from);
            match parse_constant(&format!("{name}={text}")) {
                Ok(constant) => to.set_constant(constant),
                Err(message) => problems.push(Problem { key: name.clone(), message, is_unknown: false }),
            }
        }
        Ok(())
    }),
    ("parts", |to, value, _| {
        let texts: Vec<String> =
            serde_json::from_value(value.clone()).map_err(|_| "expected a list such as `[\"step(1..3)\"]`")?;
        to.parts = texts.iter().map(|text| parse_part(text)).collect::<Result<_, _>>()?;
        Ok(())
    }),
    ("levels", |to, value, problems| {
        for (key, value) in value.as_object().ok_or("expected a table such as `{ taut = \"off\" }`")? {
            let (message, is_unknown) = match (Code::from_name(key), Level::deserialize(value)) {
                (Some(code), Ok(level)) => {
                    to.levels.set(code, level);
                    continue;
                }
                (Some(_), _) => {
                    (format!("`{key}` cannot be {value}: expected off, hint, info, warning or error"), false)
                }
                (None, _) => (format!("there is no diagnostic `{key}`"), true),
            };
            problems.push(Problem { key: key.clone(), message, is_unknown });
        }
        Ok(())
    }),
    ("singletonVariables", |to, value, _| named(value).map(|singletons| to.singletons = singletons)),
    ("limits", |to, value, problems| apply_table(&mut to.limits, LIMITS, value, problems)),
];

const LIMITS: &[(&str, Setter<Limits>)] = &[
    ("fileSize", |to, value, _| size(value).map(|size| to.file_size = size)),
    ("includeDepth", |to, value, _| size(value).map(|size| to.include_depth = size)),
    ("groundSize", |to, value, _| size(value).map(|size| to.ground_size = size)),
    ("termSize", |to, value, _| size(value).map(|size| to.term_size = size)),
    ("memory", |to, value, _| size(value).map(|size| to.memory = size)),
    ("fruitlessSteps", |to, value, _| size(value).map(|size| to.fruitless_steps = size)),
];

impl Settings {
    pub fn schedule(&self, sources: &[Source]) -> Schedule {
        Schedule::new(sources, &self.parts, self.undriven)
    }

    /// Takes what is valid in a table of settings. `null` leaves a setting as it is.
    pub fn apply(&mut self, table: &Value) -> Vec<Problem> {
        let mut problems = Vec::new();
        if let (false, Err(message)) = (table.is_null(), apply_table(self, KEYS, table, &mut problems)) {
            problems.push(Problem { key: String::new(), message, is_unknown: false });
        }
        problems
    }

    pub fn set_constant(&mut self, constant: (Name, Term)) {
        self.constants.retain(|(name, _)| *name != constant.0);
        self.constants.push(constant);
    }
}

fn apply_table<T>(
    target: &mut T,
    keys: &[(&str, Setter<T>)],
    table: &Value,
    problems: &mut Vec<Problem>,
) -> Result<(), String> {
    for (key, value) in table.as_object().ok_or("expected a table of settings")? {
        // `time-limit` and `time_limit` are what people expect of TOML.
        let plain = key.replace(['-', '_'], "").to_lowercase();
        let (message, is_unknown) = match keys.iter().find(|(name, _)| name.eq_ignore_ascii_case(&plain)) {
            Some(_) if value.is_null() => continue,
            Some((_, set)) => match set(target, value, problems) {
                Ok(()) => continue,
                Err(message) => (format!("`{key}` cannot be {value}: {message}"), false),
            },
            None => {
                let names = keys.iter().map(|&(name, _)| name);
                let near = names.clone().find(|name| strsim::osa_distance(&name.to_lowercase(), &plain) <= 2);
                let all = || format!("the settings here are {}", names.collect::<Vec<_>>().join(", "));
                let help = near.map_or_else(all, |name| format!("did you mean `{name}`?"));
                (format!("there is no setting `{key}`; {help}"), true)
            }
        };
        problems.push(Problem { key: key.clone(), message, is_unknown });
    }
    Ok(())
}

fn named<T: DeserializeOwned + clap::ValueEnum>(value: &Value) -> Result<T, String> {
    T::deserialize(value).map_err(|_| {
        let names = T::value_variants().iter().filter_map(T::to_possible_value);
        format!("expected {}", names.map(|name| format!("\"{}\"", name.get_name())).collect::<Vec<_>>().join(" or "))
    })
}

fn size<T: TryFrom<u64>>(value: &Value) -> Result<T, String> {
    let size = parse_size(&value.as_str().map_or_else(|| value.to_string(), String::from))?;
    T::try_from(size).map_err(|_| "that is too large".into())
}

/// Seconds. 0 stands for no limit.
pub fn parse_time_limit(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds: &f64| *seconds >= 0.0);
    let seconds = seconds.ok_or("expected seconds, such as 2.5, or 0 for no limit")?;
    Ok(Duration::try_from_secs_f64(seconds).ok().filter(|_| seconds > 0.0).unwrap_or(Duration::MAX))
}

/// A positive count, such as `5000`, `20M` or `2GiB`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let text = text.replace(['_', ' '], "").to_lowercase();
    let (digits, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let unit: Option<u64> = match unit.strip_suffix('b').unwrap_or(unit) {
        "" => Some(1),
        "k" => Some(1_000),
        "m" => Some(1_000_000),
        "g" => Some(1_000_000_000),
        "ki" => Some(1 << 10),
        "mi" => Some(1 << 20),
        "gi" => Some(1 << 30),
        _ => None,
    };
    let size = digits.parse::<f64>().ok().zip(unit).map(|(number, unit)| (number * unit as f64) as u64);
    size.filter(|&size| size > 0).ok_or_else(|| "expected a positive number, such as 5000, 20M or 2G".into())
}

/// `NAME=TERM`
pub fn parse_constant(text: &str) -> Result<(Name, Term), String> {
    let (name, value) = text.split_once('=').ok_or("a constant is given as NAME=TERM, such as `n=5`")?;
    let name = match parse_term(name).map(|term| term.kind) {
        Ok(TermKind::Function(name, arguments)) if arguments.is_empty() && !name.is_empty() => name,
        _ => return Err(format!("`{name}` cannot name a constant, whose name starts with a lower-case letter")),
    };
    let term = parse_term(value).map_err(|error| format!("the value of `{name}` is not a term: {error}"))?;
    use TermKind::{Anonymous, Interval, Pool, Variable};
    if term.any(&|kind| matches!(kind, Variable(_) | Anonymous | Interval(_) | Pool(_))) {
        return Err(format!("`{name}` has one value, so it cannot hold a variable, interval or pool"));
    }
    Ok((name, term))
}
