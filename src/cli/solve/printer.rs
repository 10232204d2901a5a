//! Prints models as they come and a summary at the end, in the shapes of clingo's text and `--outf=2`.

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use serde_json::json;

use super::stability::Stability;
use super::terms::Terms;
use super::{Args, EnumMode, Printed};
use crate::cancel::Cancel;
use crate::cli::common::{Format, Progress};
use crate::cli::output::stdout;
use crate::ground::GroundProgram;
use crate::solve::{Consequences, Model, Statistics};

/// Models that follow each other closely are written together, once they are this old or this many bytes.
const BATCH_AGE: Duration = Duration::from_millis(50);
const BATCH_SIZE: usize = 1 << 16;
/// Until there are this many, each model is written at once.
const FEW: u64 = 100;

pub struct Summary {
    pub start: Instant,
    /// Those of the last call, and those of the calls before it.
    pub models: u64,
    earlier_models: u64,
    /// In incremental mode, how many steps were begun.
    calls: Option<u64>,
    /// The outside solver that found them.
    pub solver: Option<String>,
    pub exhausted: bool,
    pub stopped: bool,
    pub out_of_time: bool,
    pub interrupted: bool,
    /// Those of the best model.
    pub costs: Option<Vec<i64>>,
    /// How many of the models are proved to be optimal.
    pub optimal: u64,
    pub consequences: Option<Tally>,
    pub stability: Stability,
    pub counts: Vec<(&'static str, u64)>,
    phases: Vec<(&'static str, Duration)>,
}

#[derive(Clone, Copy)]
pub struct Tally {
    name: &'static str,
    proved: usize,
    open: usize,
}

impl Tally {
    pub(super) fn proved(mode: EnumMode, count: usize) -> Self {
        Self { name: if mode == EnumMode::Brave { "Brave" } else { "Cautious" }, proved: count, open: 0 }
    }
}

impl Summary {
    pub fn new(start: Instant) -> Self {
        let (costs, consequences, counts, phases) = Default::default();
        let [exhausted, stopped, out_of_time, interrupted] = [false; 4];
        Self {
            start,
            models: 0,
            earlier_models: 0,
            calls: None,
            solver: None,
            stability: Stability::default(),
            exhausted,
            stopped,
            out_of_time,
            interrupted,
            costs,
            optimal: 0,
            consequences,
            counts,
            phases,
        }
    }

    /// Forgets all about the last step but the number of its models.
    pub fn start_call(&mut self) {
        let mut next = Self::new(self.start);
        next.earlier_models = self.earlier_models + self.models;
        next.solver = self.solver.take();
        next.calls = Some(self.calls.unwrap_or(0) + 1);
        next.phases.extend(self.phases.first());
        *self = next;
    }

    /// The steps are grounded, translated and solved in turns, so they count as one phase.
    pub fn end_steps(&mut self, statistics: Statistics) {
        self.calls.get_or_insert(0);
        self.phases.truncate(1);
        self.end_phase("Solving");
        self.counts.clear();
        self.count(statistics);
    }

    pub fn note_stop(&mut self, cancel: &Cancel) {
        self.out_of_time = self.stopped && !cancel.is_cancelled();
        self.interrupted = self.stopped && cancel.is_cancelled();
    }

    pub fn end_phase(&mut self, name: &'static str) {
        let earlier: Duration = self.phases.iter().map(|phase| phase.1).sum();
        self.phases.push((name, self.start.elapsed() - earlier));
    }

    pub fn count(&mut self, statistics: Statistics) {
        self.counts.extend([
            ("LoopAtoms", statistics.loop_atoms as u64),
            ("HardParts", statistics.hard_components as u64),
            ("Variables", statistics.variables as u64),
            ("Clauses", statistics.clauses as u64),
            ("Conflicts", statistics.conflicts),
            ("Refuted", statistics.refuted),
        ]);
    }

    fn result(&self) -> &'static str {
        match (self.models, self.optimal) {
            (0, _) if self.exhausted => "UNSATISFIABLE",
            (0, _) => "UNKNOWN",
            (_, 0) => "SATISFIABLE",
            _ => "OPTIMUM FOUND",
        }
    }

    fn stop(&self) -> Option<&'static str> {
        self.out_of_time.then_some("TIME LIMIT").or(self.interrupted.then_some("INTERRUPTED"))
    }

    fn text(&self, out: &mut impl Write, with_stats: bool) -> io::Result<()> {
        writeln!(out, "{}\n", self.result())?;
        let mut row = |name: &str, value: &dyn std::fmt::Display| writeln!(out, "{name:<13}: {value}");
        self.stop().map_or(Ok(()), |stop| row(stop, &1))?;
        row("Models", &format!("{}{}", self.earlier_models + self.models, if self.exhausted { "" } else { "+" }))?;
        if let Some(Tally { name, proved, open }) = self.consequences {
            row(&format!("  {name}"), &if self.exhausted { "yes" } else { "unknown" })?;
            row(
                "Consequences",
                &if open == 0 { proved.to_string() } else { format!("{proved} to {}", proved + open) },
            )?;
        }
        if let Some(costs) = &self.costs {
            row("  Optimum", &if self.optimal > 0 { "yes" } else { "unknown" })?;
            if self.optimal > 1 {
                row("  Optimal", &self.optimal)?;
            }
            row("Optimization", &joined(costs, " "))?;
        }
        self.calls.map_or(Ok(()), |calls| row("Calls", &calls))?;
        self.solver.as_ref().map_or(Ok(()), |solver| row("Solver", solver))?;
        if with_stats {
            self.counts.iter().try_for_each(|(name, count)| row(name, count))?;
            for (name, time) in self.phases.iter().chain([&("Time", self.start.elapsed())]) {
                row(name, &format!("{:.3}s", time.as_secs_f64()))?;
            }
        }
        Ok(())
    }

    fn json(&self, out: &mut impl Write, with_stats: bool) -> io::Result<()> {
        let yes = |value: bool| if value { "yes" } else { "no" };
        writeln!(out, "  \"Result\": \"{}\",", self.result())?;
        self.stop().map_or(Ok(()), |stop| writeln!(out, "  \"{stop}\": 1,"))?;
        write!(
            out,
            "  \"Models\": {{\"Number\": {}, \"More\": \"{}\"",
            self.earlier_models + self.models,
            yes(!self.exhausted)
        )?;
        if let Some(Tally { name, proved, open }) = self.consequences {
            let state = if self.exhausted { "yes" } else { "unknown" };
            write!(out, r#", "{name}": "{state}", "Consequences": {{"True": {proved}, "Open": {open}}}"#)?;
        }
        if let Some(costs) = &self.costs {
            let (state, costs) = (if self.optimal > 0 { "yes" } else { "unknown" }, joined(costs, ", "));
            write!(out, r#", "Optimum": "{state}", "Optimal": {}, "Costs": [{costs}]"#, self.optimal)?;
        }
        write!(
            out,
            "}},\n  \"Calls\": {},\n  \"Time\": {{\"Total\": {:.3}",
            self.calls.unwrap_or(1),
            self.start.elapsed().as_secs_f64()
        )?;
        let solving = self.phases.iter().find(|phase| phase.0 == "Solving").map_or(Duration::ZERO, |phase| phase.1);
        write!(out, ", \"Solve\": {:.3}}}", solving.as_secs_f64())?;
        if with_stats {
            let counts = self.counts.iter().map(|(name, count)| format!("\"{name}\": {count}"));
            let times = self.phases.iter().map(|(name, time)| format!("\"{name}\": {:.6}", time.as_secs_f64()));
            write!(out, ",\n  \"Stats\": {{{}}}", counts.chain(times).collect::<Vec<_>>().join(", "))?;
        }
        writeln!(out, "\n}}")
    }
}

fn joined(costs: &[i64], separator: &str) -> String {
    costs.iter().map(i64::to_string).collect::<Vec<_>>().join(separator)
}

pub struct Printer<'a> {
    args: &'a Args,
    progress: Progress,
    /// Made for the second model. Most runs print one, which shows few of the terms.
    terms: Option<Terms>,
    /// The models of the call in progress.
    count: u64,
    /// The step of incremental mode that is being solved.
    step: Option<u32>,
    has_written: bool,
    batch: Vec<u8>,
    /// The latest model, if only the last is printed.
    last: Vec<u8>,
    start: Instant,
    written: Instant,
    is_terminal: bool,
    failure: Option<io::Error>,
}

impl<'a> Printer<'a> {
    pub fn start(args: &'a Args, files: &[String], start: Instant) -> io::Result<Self> {
        Ok(Self::start_as(concat!("pstable version ", env!("CARGO_PKG_VERSION")), args, files, start))
    }

    pub fn start_as(solver: &str, args: &'a Args, files: &[String], start: Instant) -> Self {
        let mut batch = Vec::new();
        if args.format == Format::Json {
            let names = format!("\"Solver\": {},\n  \"Input\": {}", json!(solver), json!(files));
            batch = format!("{{\n  {names},\n  \"Call\": [{{\"Witnesses\": [").into();
        }
        let (progress, is_terminal) = (Progress::start("solving"), io::stdout().is_terminal());
        Self {
            args,
            progress,
            terms: None,
            count: 0,
            step: None,
            has_written: false,
            batch,
            last: Vec::new(),
            start,
            written: start,
            is_terminal,
            failure: None,
        }
    }

    pub fn start_call(&mut self, step: u32) {
        self.batch.append(&mut self.last);
        if self.step.replace(step).is_some() && self.args.format == Format::Json {
            self.batch.extend_from_slice(b"\n  ]}, {\"Witnesses\": [");
        }
        self.count = 0;
        self.terms = None;
        self.progress.set_message(|| format!("solving step {step}"));
    }

    /// Runs `print`, which writes to standard error, with the progress bar out of the way.
    pub fn aside(&self, print: impl FnOnce()) {
        self.progress.suspend(print);
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    pub fn has_written(&self) -> bool {
        self.has_written
    }

    /// Breaks if the output has failed. `is_urgent` writes the model at once.
    pub fn model(&mut self, program: &GroundProgram, model: &Model, is_urgent: bool) -> ControlFlow<()> {
        let costs = model.costs(program);
        self.count += 1;
        let now = Instant::now();
        if self.args.quiet != Printed::None {
            let added = self.witness(
                program,
                |index| model.satisfies(&program.shown[index].1),
                &model.spelled_values(program),
                &costs,
                now,
            );
            added.expect("a vector takes any bytes");
        }
        self.write_if_due(&costs, now, is_urgent)
    }

    /// A model as an outside solver has spelled it.
    pub fn terms(&mut self, terms: &[String], costs: &[i64]) -> ControlFlow<()> {
        self.count += 1;
        let now = Instant::now();
        if self.args.quiet != Printed::None {
            self.witness(&GroundProgram::default(), |_| true, terms, costs, now).expect("a vector takes any bytes");
        }
        self.write_if_due(costs, now, false)
    }

    /// Writes the models that have waited for others to join them.
    pub fn catch_up(&mut self) -> ControlFlow<()> {
        if self.count > FEW && !self.batch.is_empty() {
            self.failure = self.flush().err();
        }
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn write_if_due(&mut self, costs: &[i64], now: Instant, is_urgent: bool) -> ControlFlow<()> {
        let is_due = self.batch.len() >= BATCH_SIZE || now - self.written >= BATCH_AGE;
        if is_urgent || is_due || self.count <= FEW || self.is_terminal && self.args.quiet == Printed::All {
            self.progress.set_message(|| match costs {
                [] => format!("solving: {} found", self.count),
                _ => format!("solving: best so far {}", joined(costs, " ")),
            });
            self.written = now;
            self.failure = self.flush().err();
        }
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// If the search was cut short, what is printed is still proved: for cautious reasoning, that is only the facts.
    pub fn consequences(
        &mut self,
        program: &GroundProgram,
        found: &Consequences,
        is_brave: bool,
        costs: Option<&[i64]>,
    ) -> Tally {
        let is_proved =
            |index: usize| if is_brave { found.brave[index] } else { found.complete && found.cautious[index] };
        let is_open =
            |&index: &usize| !found.complete && if is_brave { !found.brave[index] } else { found.cautious[index] };
        self.count += 1;
        self.witness(program, is_proved, &[], costs.unwrap_or_default(), Instant::now())
            .expect("a vector takes any bytes");
        let indices = || 0..found.brave.len();
        Tally {
            name: if is_brave { "Brave" } else { "Cautious" },
            proved: program.always_shown.len() + indices().filter(|&index| is_proved(index)).count(),
            open: indices().filter(is_open).count(),
        }
    }

    fn witness(
        &mut self,
        program: &GroundProgram,
        is_shown: impl Fn(usize) -> bool,
        values: &[String],
        costs: &[i64],
        now: Instant,
    ) -> io::Result<()> {
        self.last.clear();
        let (format, is_alone) = (self.args.format, self.args.quiet == Printed::Last);
        let (out, opens_call) = (if is_alone { &mut self.last } else { &mut self.batch }, is_alone || self.count == 1);
        match format {
            Format::Text if self.args.verbose == 0 => {}
            Format::Text => {
                self.step.filter(|_| opens_call).map_or(Ok(()), |step| writeln!(out, "Step: {step}"))?;
                writeln!(out, "Answer: {}", self.count)?;
            }
            Format::Json => {
                let (separator, time) = (if opens_call { "" } else { "," }, now - self.start);
                write!(
                    out,
                    "{separator}\n    {{\"Time\": {}.{:03}, \"Value\": [",
                    time.as_secs(),
                    time.subsec_millis()
                )?;
            }
        }
        let line_start = out.len();
        match self.count {
            1 => Terms::new(program, format, is_shown).append(out, |_| true),
            _ => self.terms.get_or_insert_with(|| Terms::new(program, format, |_| true)).append(out, is_shown),
        }
        for value in values {
            let is_first = out.len() == line_start;
            match format {
                Format::Text => write!(out, "{}{value}", if is_first { "" } else { " " })?,
                Format::Json => write!(out, "{}{}", if is_first { "" } else { ", " }, serde_json::to_string(value)?)?,
            }
        }
        match (format, costs) {
            (Format::Text, []) => writeln!(out),
            (Format::Text, _) => writeln!(out, "\nOptimization: {}", joined(costs, " ")),
            (Format::Json, []) => write!(out, "]}}"),
            (Format::Json, _) => write!(out, "], \"Costs\": [{}]}}", joined(costs, ", ")),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        let mut out = stdout();
        self.progress.suspend(|| out.write_all(&self.batch).and_then(|()| out.flush()))?;
        self.batch.clear();
        self.has_written = true;
        Ok(())
    }

    pub fn finish(mut self, summary: &Summary) -> io::Result<()> {
        if let Some(failure) = self.failure {
            return Err(failure);
        }
        self.batch.append(&mut self.last);
        match self.args.format {
            Format::Text if self.args.verbose == 0 && !self.args.stats => writeln!(self.batch, "{}", summary.result())?,
            Format::Text => summary.text(&mut self.batch, self.args.stats)?,
            Format::Json => {
                writeln!(self.batch, "\n  ]}}],")?;
                summary.json(&mut self.batch, self.args.stats)?;
            }
        }
        self.flush()
    }
}
