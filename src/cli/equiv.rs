//! `pstable equiv`

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use serde_json::{Value, json};

use super::common::{self, Format, Progress, ReadOptions, SemanticsOption};
use super::output::{stderr, stdout};
use super::{Failure, Outcome, Status};
use crate::cancel::Cancel;
use crate::equivalence::{
    Difference, Listing, Refusal, Scope, Setup, Verdict, compare, compare_models, constant_definitions, entailed_rules,
    equivalent_programs, objections,
};
use crate::ground::Options;
use crate::sat::Backend;
use crate::workspace::{Snapshot, parse_time_limit};

#[derive(clap::Args)]
pub struct Args {
    /// The first program, or `-` for standard input
    #[arg(value_name = "A")]
    first: PathBuf,
    /// The second program
    #[arg(value_name = "B", required_unless_present = "study", conflicts_with = "study")]
    second: Option<PathBuf>,
    /// What has to be the same
    #[arg(long, value_enum, default_value_t, conflicts_with = "study")]
    mode: Mode,
    /// List the rules that A entails and in which no atom occurs twice
    #[arg(long, group = "study")]
    entailed: bool,
    /// List the programs made of those rules that are strongly equivalent to A and have no rule to spare
    #[arg(long, group = "study")]
    equivalent_programs: bool,
    #[command(flatten)]
    query: Query,
    #[command(flatten)]
    options: ReadOptions,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Mode {
    /// The models, whatever rules are added to both programs
    #[default]
    Strong,
    /// The shown models of the programs as they stand
    Models,
}

/// The options that `equiv` and `minimize` share.
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Query {
    #[command(flatten)]
    pub semantics: SemanticsOption,
    /// The SAT solver [default: splr for single queries, and that of `solve` for searches]
    #[arg(long, value_enum)]
    sat: Option<Backend>,
    /// Give up after this long; 0 sets no limit
    #[arg(long, value_name = "SECONDS", value_parser = parse_time_limit)]
    time_limit: Option<Duration>,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

impl Query {
    /// With the settings of `snapshot` where there is one.
    pub fn setup(&self, snapshot: Option<&Snapshot>) -> Setup {
        let cancel = Cancel::default().with_timeout(self.time_limit.unwrap_or(Duration::MAX));
        let setup = Setup { backend: self.sat, cancel, ..Setup::default() };
        let Some(snapshot) = snapshot else { return setup };
        Setup { semantics: self.semantics.of(snapshot), limits: snapshot.settings().limits, ..setup }
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        if let Refusal::Input(message) = refusal { Self::Input(message) } else { Self::Limit(refusal.to_string()) }
    }
}

/// Refuses a program with errors, or with parts that have no meaning here.
pub(super) fn accepted(snapshot: Snapshot) -> Result<Snapshot, Failure> {
    let found = objections(snapshot.program());
    if found.is_empty() { Ok(snapshot) } else { Err(common::refuse(&snapshot, &found)) }
}

/// Prints programs one after another, each under a comment if there are several.
pub(super) fn print_programs(programs: &[Vec<String>]) -> std::io::Result<()> {
    let mut out = std::io::BufWriter::new(stdout());
    for (index, program) in programs.iter().enumerate() {
        if programs.len() > 1 {
            writeln!(out, "{}% Program {}", if index == 0 { "" } else { "\n" }, index + 1)?;
        }
        program.iter().try_for_each(|rule| writeln!(out, "{rule}"))?;
    }
    out.flush()
}

pub fn run(args: Args) -> Outcome {
    if args.second.as_ref().is_some_and(|second| second.as_os_str() == "-" && args.first == *second) {
        return Err(Failure::Input("only one of the programs can come from standard input".into()));
    }
    let first = accepted(args.options.load_alone(&args.first)?)?;
    let setup = args.query.setup(Some(&first));
    let Some(path) = &args.second else {
        return study(&args, &Listing::evaluated(first.program(), setup.limits)?, &setup);
    };
    let second = accepted(args.options.load_alone(path)?)?;
    let names = [&args.first, path].map(|path| path.display().to_string());
    let (names, label) = (names.each_ref().map(String::as_str), setup.semantics.label());
    let (text, mut data) = if args.mode == Mode::Models {
        let [a, b] = [&first, &second].map(|snapshot| common::ground(snapshot, Options::default(), &setup.cancel));
        let (programs, _progress) = ([a?, b?], Progress::start("comparing models"));
        match compare_models(programs, &setup).map_err(Refusal::from)? {
            None => (format!("The programs show the same {label} models.\n"), json!({ "equivalent": true })),
            Some(difference) => {
                let text = format!("The programs show different {label} models: {}.\n", difference.describe(names));
                (text, unequal("", &difference))
            }
        }
    } else {
        let _progress = Progress::start("comparing");
        let verdict = compare([first.program(), second.program()], &setup)?;
        let data = match &verdict {
            Verdict::Equivalent(Scope::Proof) => json!({ "equivalent": true, "proved": true }),
            Verdict::Equivalent(Scope::Domain { terms, caveat }) => {
                json!({ "equivalent": true, "proved": false, "domain": terms, "caveat": caveat })
            }
            Verdict::Different(witness) => unequal(&witness.text(), &witness.difference),
        };
        let mut text = verdict.describe(names, setup.semantics);
        let has_constants = [&first, &second].iter().any(|it| !constant_definitions(it.program()).is_empty());
        if has_constants && matches!(verdict, Verdict::Equivalent(_)) {
            text += "Each constant was replaced by its value, and other values may give another answer.\n";
        }
        (text, data)
    };
    data["witness"] = data["witness"].take();
    let printed = match args.query.format {
        Format::Text => write!(stdout(), "{text}"),
        Format::Json => writeln!(stdout(), "{data}"),
    };
    match printed {
        // `pstable equiv | head` must not hide the verdict.
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(if data["equivalent"] == true { Status::Answered } else { Status::Negative }),
    }
}

fn unequal(witness: &str, difference: &Difference) -> Value {
    let model_of = ["A", "B"].into_iter().zip(&difference.costs).filter(|(_, costs)| costs.is_some());
    let model_of = Vec::from_iter(model_of.map(|(name, _)| name));
    json!({ "equivalent": false, "witness": witness, "model": difference.shown, "modelOf": model_of })
}

fn study(args: &Args, listing: &Listing, setup: &Setup) -> Outcome {
    let (programs, is_complete) = if args.entailed {
        (vec![entailed_rules(listing, setup)?], true)
    } else {
        equivalent_programs(listing, setup)?
    };
    let (data, what, count) = match args.entailed {
        true => (json!({ "rules": programs[0] }), "Entailed rules", programs[0].len()),
        false => (json!({ "programs": programs, "complete": is_complete }), "Equivalent programs", programs.len()),
    };
    match args.query.format {
        Format::Text => print_programs(&programs)?,
        Format::Json => writeln!(stdout(), "{data}")?,
    }
    let more = if is_complete { "" } else { ", where the list was cut short" };
    let _ = writeln!(stderr(), "{what} under {} semantics: {count}{more}", setup.semantics.label());
    Ok(if is_complete { Status::Answered } else { Status::Limit })
}
