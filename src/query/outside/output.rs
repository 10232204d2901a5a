//! Reads the JSON of `clingo --outf=2` while it is being written.

use std::fmt;
use std::io::{BufReader, Read};

use serde::Deserialize;
use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::need::Control;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// How the solver calls itself, such as `clingo version 5.8.0`.
    Named(String),
    /// A solve call begins.
    Call,
    Model(Witness),
    /// The solver has printed nothing for a moment.
    Idle,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub struct Witness {
    #[serde(rename = "Value")]
    pub terms: Vec<String>,
    #[serde(rename = "Costs", default)]
    pub costs: Vec<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Conclusion {
    Satisfiable,
    Unsatisfiable,
    #[serde(rename = "OPTIMUM FOUND")]
    Optimum,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum YesOrNo {
    Yes,
    No,
    Unknown,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Counts {
    /// The models of all calls.
    pub number: Option<u64>,
    /// How many of the last models are proved optimal.
    pub optimal: u64,
    more: Option<YesOrNo>,
    brave: Option<YesOrNo>,
    cautious: Option<YesOrNo>,
}

/// What the solver says of its last call.
#[derive(Clone, Debug)]
pub struct Report {
    pub conclusion: Conclusion,
    pub counts: Counts,
    /// A signal or the solver's own time limit ended it.
    pub is_interrupted: bool,
}

impl Report {
    pub fn is_exhausted(&self) -> bool {
        self.conclusion == Conclusion::Unsatisfiable || self.counts.more == Some(YesOrNo::No) && !self.is_interrupted
    }

    /// Whether the witnesses are consequences, and not models.
    pub fn has_consequences(&self) -> bool {
        self.counts.brave.or(self.counts.cautious).is_some()
    }
}

/// Whether the term is one that telingo or flingo hides in its text, though not in its JSON. `name` is the one that the
/// solver gives itself.
pub fn is_solvers_own(term: &str, name: Option<&str>, control: Control) -> bool {
    let is_flingo = name.is_some_and(|name| name.split(' ').next() == Some("flingo"));
    term.starts_with("__") && (control == Control::Temporal || is_flingo && !term.starts_with("__val("))
}

/// Passes on each event at once, and stops if `send` says that nobody listens.
pub fn read(stream: impl Read, send: &dyn Fn(Event) -> bool) -> serde_json::Result<Report> {
    serde_json::Deserializer::from_reader(BufReader::new(stream)).deserialize_map(Document(Sender(send)))
}

#[derive(Clone, Copy)]
struct Sender<'a>(&'a dyn Fn(Event) -> bool);

impl Sender<'_> {
    fn send<E: Error>(self, event: Event) -> Result<(), E> {
        if self.0(event) { Ok(()) } else { Err(E::custom("stopped")) }
    }
}

struct Document<'a>(Sender<'a>);

impl<'de> Visitor<'de> for Document<'_> {
    type Value = Report;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Report, A::Error> {
        let mut conclusion = None;
        let mut counts = Counts::default();
        let mut is_interrupted = false;
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                "Solver" => self.0.send(Event::Named(map.next_value()?))?,
                "Call" => map.next_value_seed(Nested(Level::Calls, self.0))?,
                "Result" => conclusion = Some(map.next_value()?),
                "Models" => counts = map.next_value()?,
                other => {
                    is_interrupted |= matches!(other, "TIME LIMIT" | "INTERRUPTED");
                    map.next_value::<IgnoredAny>()?;
                }
            }
        }
        Ok(Report { conclusion: conclusion.ok_or_else(|| Error::missing_field("Result"))?, counts, is_interrupted })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Calls,
    Call,
    Witnesses,
}

/// The value of `Call`, or something inside it.
struct Nested<'a>(Level, Sender<'a>);

impl<'de> DeserializeSeed<'de> for Nested<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        if self.0 == Level::Call { from.deserialize_map(self) } else { from.deserialize_seq(self) }
    }
}

impl<'de> Visitor<'de> for Nested<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if self.0 == Level::Call { "an object" } else { "a list" })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        if self.0 == Level::Calls {
            while items.next_element_seed(Nested(Level::Call, self.1))?.is_some() {}
        } else {
            while let Some(witness) = items.next_element()? {
                self.1.send(Event::Model(witness))?;
            }
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut call: A) -> Result<(), A::Error> {
        self.1.send(Event::Call)?;
        while let Some(key) = call.next_key::<String>()? {
            if key == "Witnesses" {
                call.next_value_seed(Nested(Level::Witnesses, self.1))?;
            } else {
                call.next_value::<IgnoredAny>()?;
            }
        }
        Ok(())
    }
}
