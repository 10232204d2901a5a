//! The outside solvers that pstable knows by name, and the user's choice among them.

use std::fmt;

use serde_json::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known {
    Clingo,
    ClingoDl,
    Clingcon,
    Telingo,
    Flingo,
}

impl Known {
    const ALL: [Self; 5] = [Self::Clingo, Self::ClingoDl, Self::Clingcon, Self::Telingo, Self::Flingo];

    /// That of its executable and of its package.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clingo => "clingo",
            Self::ClingoDl => "clingo-dl",
            Self::Clingcon => "clingcon",
            Self::Telingo => "telingo",
            Self::Flingo => "flingo",
        }
    }

    pub(super) fn python_module(self) -> &'static str {
        if self == Self::ClingoDl { "clingodl" } else { self.name() }
    }

    pub(super) fn installation(self) -> String {
        match self {
            Self::Clingo => "conda install -c conda-forge clingo".into(),
            _ => format!("python3 -m pip install {}", self.name()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Solver {
    Known(Known),
    /// A program and its first arguments. Never empty.
    Command(Vec<String>),
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Known(known) => f.write_str(known.name()),
            Self::Command(words) => write!(f, "`{}`", words.join(" ")),
        }
    }
}

/// The setting `solver`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Choice {
    /// pstable itself, unless the program needs another solver.
    #[default]
    Auto,
    Own,
    Outside(Solver),
}

impl Choice {
    /// A name, a command line, or the list of a command's words.
    pub fn of_setting(value: &Value) -> Result<Self, String> {
        match value {
            Value::String(text) => Self::parse(text),
            _ => Self::of_words(serde_json::from_value(value.clone()).map_err(|_| expected())?),
        }
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        Self::of_words(words(text)?)
    }

    fn of_words(words: Vec<String>) -> Result<Self, String> {
        let known = |name: &str| Known::ALL.into_iter().find(|it| it.name() == name || it.python_module() == name);
        Ok(match &words[..] {
            [] => Self::Auto,
            [name] if name == "auto" => Self::Auto,
            [name] if name == "pstable" => Self::Own,
            [name, ..] if name.is_empty() => return Err(expected()),
            [name] => Self::Outside(known(name).map_or(Solver::Command(words), Solver::Known)),
            _ => Self::Outside(Solver::Command(words)),
        })
    }

    /// The names that a project may give, for a message.
    pub fn names() -> String {
        format!("auto, pstable, {}", Known::ALL.map(Known::name).join(", "))
    }
}

fn expected() -> String {
    format!("expected one of {}, or a command", Choice::names())
}

/// Splits at white space outside quotes. A backslash is an ordinary character, as in a Windows path.
fn words(text: &str) -> Result<Vec<String>, String> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut quote = None;
    for character in text.chars() {
        match (quote, character) {
            (Some(open), _) if open == character => quote = None,
            (None, '"' | '\'') => {
                quote = Some(character);
                word.get_or_insert_default();
            }
            (None, _) if character.is_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    quote.map_or(Ok(words), |quote| Err(format!("the command lacks a closing {quote}")))
}

/// Whether the user lets a solver run the `#script` blocks of programs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scripts {
    #[default]
    Forbidden,
    Allowed,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub solver: Choice,
    pub scripts: Scripts,
}

impl Settings {
    /// Whether these settings let code run that is not a known solver's. Only the user may set such.
    pub fn needs_consent(&self) -> bool {
        self.scripts == Scripts::Allowed || matches!(self.solver, Choice::Outside(Solver::Command(_)))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_choice_is_a_name_or_a_command() {
        let command =
            |words: &[&str]| Ok(Choice::Outside(Solver::Command(words.iter().map(|&it| it.into()).collect())));
        assert_eq!(Choice::parse(" clingodl "), Ok(Choice::Outside(Solver::Known(Known::ClingoDl))));
        assert_eq!(Choice::parse(""), Ok(Choice::Auto));
        assert_eq!(Choice::parse("pstable"), Ok(Choice::Own));
        assert_eq!(Choice::parse("clingo -t 4"), command(&["clingo", "-t", "4"]));
        assert_eq!(Choice::parse(r#""C:\a b\c" x'"'y ''"#), command(&[r"C:\a b\c", "x\"y", ""]));
        assert_eq!(Choice::of_setting(&json!(["a b", "c"])), command(&["a b", "c"]));
        assert!(Choice::parse("a 'b").is_err() && Choice::of_setting(&json!(3)).is_err());
    }
}
