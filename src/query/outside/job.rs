//! One run of an outside solver, from its start to its last word.

use std::ops::ControlFlow;
use std::process::{ChildStdout, ExitStatus};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::launch::{Folders, Launch, absence, launches};
use super::messages::{Messages, quoted};
use super::need::{Control, Plan, refusal};
use super::output::{self, Conclusion, Event, Report};
use super::process::Process;
use super::solver::Solver;
use super::terms::Terms;
use super::text::Text;
use super::visibility::{Sight, Visibility};
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::program::{Program, check_statement};
use crate::query::Assumption;

/// How often the wait for the solver looks whether it is cancelled.
const TICK: Duration = Duration::from_millis(10);
/// How long a solver has to exit once its output has ended.
const EXIT_WAIT: Duration = Duration::from_secs(1);
/// The solver is held up when it is this many events ahead.
const EVENTS_AHEAD: usize = 64;

/// clingo's exit status adds 10 for a model, 20 for an exhausted search and 1 for an interruption.
const ANSWERED: [i32; 4] = [0, 10, 20, 30];
/// The exit status of a shell, and so of a version manager's shim, that has not found its command.
const NOT_FOUND: i32 = 127;

/// A program that is ready for its solver.
pub struct Job<'a> {
    pub program: &'a Program,
    pub plan: Plan,
    text: Text<'a>,
    folders: Folders,
}

/// What the solver is asked.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// clingo's options. They must hold no text from a project, since `ssh` gives them to a shell.
    pub options: Vec<String>,
    pub assumptions: Vec<Assumption>,
}

#[derive(Debug)]
pub struct Ending {
    /// `None` if the solver was stopped before it had said this.
    pub report: Option<Report>,
    pub remarks: Vec<Diagnostic>,
    /// What a script printed.
    pub printed: String,
}

/// Why the solver gave no answer. Never empty.
pub type Faults = Vec<Diagnostic>;

/// How the output of a process ended.
enum Output {
    Stopped,
    Ended(serde_json::Result<Report>, Option<ExitStatus>),
}

impl<'a> Job<'a> {
    /// Refuses a program in which pstable finds errors itself, since it has the better words for them.
    pub fn new(program: &'a Program, plan: Plan, folders: Folders) -> Result<Self, Faults> {
        let mut errors = Vec::new();
        for source in &program.sources {
            let found = source.statement.diagnostics.iter().cloned().chain(check_statement(&source.statement));
            errors.extend(found.filter(Diagnostic::is_error).map(|error| error.placed(source.file, source.offset)));
        }
        if errors.is_empty() {
            Ok(Self { program, text: Text::new(program, &plan), plan, folders })
        } else {
            Err(errors)
        }
    }

    /// Gives `listen` each event as it comes. The solver is stopped once `listen` breaks or `cancel` says so.
    pub fn run(
        &self,
        request: &Request,
        cancel: &Cancel,
        listen: &mut dyn FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Ending, Faults> {
        let input = self.input(request).map_err(|refusal| vec![*refusal])?;
        let cannot_start = |error: std::io::Error| self.fault(&format!("could not be started: {error}"));
        let scratch = tempfile::Builder::new().prefix("pstable-").tempdir().map_err(cannot_start)?;
        for Launch { mut command, module } in launches(&self.plan, &self.folders, scratch.path()) {
            command.arg("--outf=2").args(&request.options).args(self.own_time_limit(cancel));
            tracing::info!(?command, "starting an outside solver");
            let (mut process, stdout) =
                Process::start(command, Arc::clone(&input), scratch.path()).map_err(cannot_start)?;
            let mut has_model = false;
            let output = follow(&mut process, stdout, cancel, &mut |event| {
                has_model |= matches!(event, Event::Model(_));
                listen(event)
            });
            let output = output.map_err(cannot_start)?;
            let stderr = process.finish();
            if !self.is_absent(&output, module, &stderr) {
                return self.conclude(output, &stderr).and_then(|ending| self.require_model(ending, has_model));
            }
        }
        Err(vec![*refusal(self.plan.at, &absence(&self.plan))])
    }

    fn input(&self, request: &Request) -> Result<Arc<str>, Box<Diagnostic>> {
        let mut constraints = String::new();
        for Assumption { atom, value } in &request.assumptions {
            if self.plan.control != Control::Once {
                let why = format!("{} solves it in several calls, and cannot be given assumptions", self.plan.solver);
                return Err(refusal(self.plan.at, &why));
            }
            let mut terms = Terms::default();
            let visibility = Visibility::new(self.program, Control::Once, &terms);
            let signature = terms.read(atom).and_then(|symbol| terms.symbols.signature(symbol));
            if !signature.is_some_and(|it| matches!(visibility.of(it), Sight::Shown | Sight::Hidden)) {
                let why = format!("{} can assume only atoms of the rules, and `{atom}` is none", self.plan.solver);
                return Err(refusal(self.plan.at, &why));
            }
            constraints += &format!("#program base.\n:- {}{atom}.\n", if *value { "not " } else { "" });
        }
        self.text.release(&constraints, &self.plan).map(Arc::from)
    }

    /// A command may run the solver on another machine, where no signal of ours reaches it.
    fn own_time_limit(&self, cancel: &Cancel) -> Option<String> {
        let Solver::Command(words) = &self.plan.solver else { return None };
        let seconds = i32::try_from(cancel.time_left()?.as_secs()).ok()?.checked_add(2)?;
        (!words.iter().any(|word| word.contains("--time-limit"))).then(|| format!("--time-limit={seconds}"))
    }

    fn is_absent(&self, output: &Output, module: Option<&str>, stderr: &str) -> bool {
        let Output::Ended(Err(_), Some(status)) = output else { return false };
        let lacks = |module| stderr.trim_end().ends_with(&format!("No module named {module}"));
        matches!(self.plan.solver, Solver::Known(_)) && status.code() == Some(NOT_FOUND) || module.is_some_and(lacks)
    }

    fn conclude(&self, output: Output, stderr: &str) -> Result<Ending, Faults> {
        let solver = self.plan.solver.to_string();
        let messages = Messages { text: &self.text, stderr, solver: &solver };
        let ending = |report| Ending { report, remarks: messages.remarks(), printed: messages.printed() };
        let Output::Ended(report, status) = output else { return Ok(ending(None)) };
        let is_interrupted = report.as_ref().is_ok_and(|report| report.is_interrupted);
        let is_answered = |code: i32| ANSWERED.contains(&code) || is_interrupted && ANSWERED.contains(&(code - 1));
        let failure = status.filter(|status| !status.code().is_some_and(is_answered));
        let what = match (report, failure) {
            (Ok(report), None) if is_interrupted || !messages.has_fatal_error() => return Ok(ending(Some(report))),
            (Ok(_), None) => "failed".into(),
            (_, Some(status)) => format!("failed ({status})"),
            (Err(error), None) if error.is_eof() => "ended before its answer was complete".into(),
            (Err(error), None) => {
                format!("printed something other than clingo's JSON ({})", quoted(&error.to_string()))
            }
        };
        let errors = messages.errors();
        if !errors.is_empty() {
            return Err(errors);
        }
        Err(self.fault(&messages.cause().map_or(what.clone(), |cause| format!("{what}: {}", quoted(cause)))))
    }

    fn require_model(&self, ending: Ending, has_model: bool) -> Result<Ending, Faults> {
        match ending.report.as_ref().map(|report| (report.conclusion, report.is_interrupted)) {
            Some((Conclusion::Satisfiable | Conclusion::Optimum, _)) if !has_model => {
                Err(self.fault("says that there is a model, but printed none"))
            }
            _ => Ok(ending),
        }
    }

    /// An error about the solver, of which `what` is said.
    pub(super) fn fault(&self, what: &str) -> Faults {
        vec![Diagnostic::new(Code::Solver, Severity::Error, self.plan.at, format!("{} {what}", self.plan.solver))]
    }
}

/// Passes on the events of the process until its output ends or it is to stop.
fn follow(
    process: &mut Process,
    stdout: ChildStdout,
    cancel: &Cancel,
    listen: &mut dyn FnMut(Event) -> ControlFlow<()>,
) -> std::io::Result<Output> {
    let (sender, events) = mpsc::sync_channel(EVENTS_AHEAD);
    let reader = std::thread::Builder::new().spawn(move || {
        let mut stdout = stdout;
        let report = output::read(&mut stdout, &|event| sender.send(event).is_ok());
        // The pipe stays open, so that the exit status is the solver's own and not that of a broken pipe.
        (report, stdout)
    })?;
    loop {
        let event = match events.recv_timeout(TICK) {
            Ok(event) => event,
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => {
                // If the solver has ended, this ends any child that still holds its output open.
                process.status();
                Event::Idle
            }
        };
        if listen(event).is_break() || cancel.check().is_err() {
            return Ok(Output::Stopped);
        }
    }
    let (report, _stdout) = reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    let ended = Instant::now();
    while process.status().is_none() && ended.elapsed() < EXIT_WAIT && !cancel.is_cancelled() {
        std::thread::sleep(TICK / 5);
    }
    Ok(Output::Ended(report, process.status()))
}
