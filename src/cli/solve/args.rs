//! The options of `pstable solve`, in our spellings and in clingo's.

use std::io::IsTerminal;
use std::time::Duration;

use clap::builder::TypedValueParser;
use clap::{ValueEnum, value_parser};

use crate::cli::Failure;
use crate::cli::assume::Assume;
use crate::cli::common::{Format, Input};
use crate::cli::outside::SolverOptions;
use crate::diagnostic::Code;
use crate::query::{Method, Objective, Simplification};
use crate::solve::{Backend, Engine, ModelKind, Options};
use crate::workspace::{Snapshot, parse_time_limit};

const CLINGO: &str = "As in clingo";

#[derive(clap::Args)]
#[command(mut_arg("files", |arg| arg.required_unless_present(clap::builder::Resettable::Reset).help(
    "The files that together form the program, and perhaps how many models to print [default: standard input]"
)))]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// How many models to print, or 0 for all [default: 1, or up to the optimum if there is an objective]
    #[arg(short = 'n', long, value_name = "N")]
    pub models: Option<u64>,
    /// Which models count [default: pstable, or as in pstable.toml]
    #[arg(long, value_enum)]
    pub semantics: Option<ModelKind>,
    #[command(flatten)]
    pub assume: Assume,
    /// With an objective, `opt` prints ever better models up to an optimal one, and `optN` then the optimal ones.
    /// `enum` prints any models with their costs, and `ignore` without. Bounds may follow, as in `enum,10`
    #[arg(long, value_name = "MODE[,BOUND…]", value_parser = optimization, default_value = "opt")]
    pub opt_mode: Optimization,
    /// Print what holds in some model or in all, among the optimal ones if there is an objective
    #[arg(short = 'e', long = "enum-mode", value_name = "ENUM_MODE", value_enum)]
    enumeration: Option<Enumeration>,
    /// Print one model for each choice of the `#project` atoms, or of the shown atoms if there are none
    #[arg(long, value_enum, num_args = 0..=1, require_equals = true, default_missing_value = "auto")]
    pub project: Option<Projection>,
    /// Stop after this long, and print what was found; 0 sets no limit
    #[arg(long, value_name = "SECONDS", value_parser = parse_time_limit)]
    pub time_limit: Option<Duration>,
    /// The SAT solver
    #[arg(long, value_enum, default_value_t)]
    sat: Backend,
    /// The algorithm
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Searches that race for one model or the optimum; with 1, every run prints the same [default: one for each
    /// core, up to 8]
    #[arg(short, long, aliases = ["parallel-mode", "parallel"], value_name = "N", value_parser = threads)]
    threads: Option<u8>,
    /// Solve the ground program as it is, without the transformations of `simplify`
    #[arg(long)]
    no_simplify: bool,
    /// Print sizes, counts and the time of each phase
    #[arg(short, long, value_name = "LEVEL", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    #[arg(default_value = "0", hide_default_value = true, value_parser = value_parser!(u8).map(|level| level > 0))]
    #[arg(action = clap::ArgAction::Set)]
    pub stats: bool,
    /// Count the models without printing them; `-q1` prints the last
    #[arg(short, long, value_name = "LEVEL", num_args = 0..=1, require_equals = true, default_missing_value = "2")]
    #[arg(default_value = "0", hide_default_value = true, value_parser = printed)]
    pub quiet: Printed,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// 0 for text, 2 for JSON
    #[arg(long, value_name = "N", value_parser = output_format, conflicts_with = "format", help_heading = CLINGO)]
    outf: Option<Format>,
    /// `-V0` prints only the models, their costs and the result
    #[arg(short = 'V', long, value_name = "LEVEL", num_args = 0..=1, require_equals = true, help_heading = CLINGO)]
    #[arg(default_value = "1", default_missing_value = "1", hide_default_value = true)]
    pub verbose: u8,
    /// `none` turns the remarks on the program off, and `no-atom-undefined` and the like turn one kind off
    #[arg(short = 'W', long, value_name = "WARNING", value_parser = warnings, help_heading = CLINGO)]
    warn: Vec<(&'static [Code], bool)>,
    /// Has no effect, since the search takes no chances that a seed could change
    #[arg(long, value_name = "N", help_heading = CLINGO)]
    seed: Option<u64>,
    #[command(flatten)]
    pub solver: SolverOptions,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OptMode {
    Opt,
    OptN,
    Enum,
    Ignore,
}

#[derive(Clone)]
pub struct Optimization {
    pub mode: OptMode,
    /// The highest costs allowed, which compare as costs do. The priorities after the last are free.
    pub bounds: Vec<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EnumMode {
    Brave,
    Cautious,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Enumeration {
    Brave,
    Cautious,
    /// List models
    #[value(aliases = ["bt", "record"])]
    Auto,
    #[value(name = "domRec", alias = "domrec", hide = true)]
    DomRec,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Projection {
    Auto,
    /// The shown atoms, whatever `#project` says
    Show,
    /// The `#project` atoms, even if there are none
    Project,
    #[value(hide = true)]
    No,
}

/// Which models are printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Printed {
    All,
    Last,
    None,
}

fn optimization(text: &str) -> Result<Optimization, String> {
    let mut parts = text.split(',');
    let mode = match &*parts.next().unwrap_or_default().to_ascii_lowercase() {
        "opt" => OptMode::Opt,
        "optn" => OptMode::OptN,
        "enum" => OptMode::Enum,
        "ignore" => OptMode::Ignore,
        _ => return Err("expected `opt`, `optN`, `enum` or `ignore`".into()),
    };
    let bounds = parts.map(|bound| bound.trim().parse().map_err(|_| format!("the bound `{bound}` is no integer")));
    let bounds: Vec<i64> = bounds.collect::<Result<_, _>>()?;
    Ok(Optimization { mode, bounds: if mode == OptMode::Ignore { Vec::new() } else { bounds } })
}

fn threads(text: &str) -> Result<u8, &'static str> {
    let count = [",compete", ",split"].iter().find_map(|mode| text.strip_suffix(mode)).unwrap_or(text);
    count.parse().ok().filter(|count| (1..=64).contains(count)).ok_or("expected a number from 1 to 64")
}

/// clingo's further levels are for costs and calls, which here go with the models.
fn printed(text: &str) -> Result<Printed, &'static str> {
    let level =
        |level| [("0", Printed::All), ("1", Printed::Last), ("2", Printed::None)].into_iter().find(|it| it.0 == level);
    let levels: Option<Vec<_>> = text.split(',').map(level).collect();
    levels.map(|levels| levels[0].1).ok_or("expected 0 for all models, 1 for the last, or 2 for none")
}

fn output_format(text: &str) -> Result<Format, &'static str> {
    match text {
        "0" => Ok(Format::Text),
        "2" => Ok(Format::Json),
        _ => Err("pstable prints text with 0, and JSON with 2"),
    }
}

/// The codes that one of clingo's warnings stands for, and whether they are wanted.
fn warnings(text: &str) -> Result<(&'static [Code], bool), &'static str> {
    use Code::*;
    const ALL: &[Code] =
        &[UndefinedPredicate, NoSuchAtom, UndefinedOperation, IgnoredTuple, GlobalInAggregate, EqualTuples, Constant];
    let codes = match text.strip_prefix("no-").unwrap_or(text) {
        "all" | "none" => ALL,
        "atom-undefined" => &ALL[..2],
        "operation-undefined" => &ALL[2..4],
        "global-variable" => &ALL[4..5],
        "other" => &ALL[5..],
        "file-included" => &[],
        _ => return Err("expected `none`, `all`, or one of clingo's warnings, such as `no-atom-undefined`"),
    };
    Ok((codes, text != "none" && !text.starts_with("no-")))
}

impl Args {
    /// Puts clingo's spellings into ours, and refuses options that do not go together.
    pub fn settle(&mut self) -> Result<(), Failure> {
        let refuse = |message: &str| Err(Failure::Input(message.into()));
        let count = |path: &std::path::Path| path.to_str()?.parse::<u64>().ok().filter(|_| !path.exists());
        for path in self.input.files.extract_if(.., |path| count(path).is_some()) {
            if let Some(other) = std::mem::replace(&mut self.models, count(&path)).filter(|&it| Some(it) != self.models)
            {
                return refuse(&format!("the number of models is given as {other} and as {}", path.display()));
            }
        }
        self.format = self.outf.unwrap_or(self.format);
        self.project.take_if(|projection| *projection == Projection::No);
        if self.enumeration == Some(Enumeration::DomRec) {
            return refuse("`--enum-mode=domRec` needs clingo's `#heuristic`, which pstable does not follow");
        }
        if self.enum_mode().is_some() && (self.project.is_some() || self.quiet == Printed::None) {
            return refuse(
                "`--enum-mode` prints one answer for all models, so it goes with neither `--project` nor `--quiet`",
            );
        }
        Ok(())
    }

    /// Reads the program, from standard input if no file is named.
    pub fn load(&mut self) -> Result<Snapshot, Failure> {
        const NO_PROGRAM: &str = "there is no program to solve: name its files, or pipe it in";
        let is_piped = self.input.files.is_empty() && self.input.program.is_none();
        if is_piped && std::io::stdin().is_terminal() {
            return Err(Failure::Input(NO_PROGRAM.into()));
        }
        self.input.files.extend(is_piped.then(|| "-".into()));
        for &(codes, is_wanted) in &self.warn {
            self.input.options.silenced.retain(|code| !codes.contains(code));
            self.input.options.silenced.extend(codes.iter().filter(|_| !is_wanted));
        }
        let snapshot = self.input.load()?;
        let is_empty = is_piped && snapshot.files().all(|file| file.span().end == 0);
        if is_empty { Err(Failure::Input(NO_PROGRAM.into())) } else { Ok(snapshot) }
    }

    pub fn enum_mode(&self) -> Option<EnumMode> {
        match self.enumeration? {
            Enumeration::Brave => Some(EnumMode::Brave),
            Enumeration::Cautious => Some(EnumMode::Cautious),
            Enumeration::Auto | Enumeration::DomRec => None,
        }
    }

    pub fn method(&self, kind: ModelKind) -> Method {
        Method {
            options: Options { kind, backend: self.sat, engine: self.engine },
            threads: self.threads,
            simplification: if self.no_simplify { Simplification::Skip } else { Simplification::Apply },
            objective: if self.opt_mode.mode == OptMode::Ignore { Objective::Ignore } else { Objective::Minimize },
        }
    }
}
