//! `redundant`: a rule that the others entail, or a body literal that can go.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use crate::cancel::{Cancel, Stopped};
use crate::diagnostic::Diagnostic;
use crate::equivalence::{Known, Redundancy, Setup, Surroundings, mentions, redundant};
use crate::explain::series;
use crate::ide::analysis::Analysis;
use crate::ide::features::{Feature, Findings};
use crate::lint::{self, Deletes, Entailed};
use crate::program::{Program, extension};
use crate::span::FileId;
use crate::syntax::ast::Kind;
use crate::syntax::print::Printer;
use crate::workspace::{Columns, Snapshot};

/// The message names no more rules than this. The related places list them all.
const MOST_NAMED: usize = 5;

pub struct Redundant;

impl Feature for Redundant {
    fn findings(&self, snapshot: &Snapshot, _: &Analysis, cancel: &Cancel, findings: &mut Findings) {
        let setup = Setup { semantics: snapshot.settings().semantics, cancel: cancel.clone(), ..Setup::default() };
        let program = snapshot.program();
        let mut all = Vec::new();
        let mut by_file = FxHashMap::<FileId, Vec<usize>>::default();
        for (index, source) in program.sources.iter().enumerate() {
            let statement = &source.statement;
            let is_data = matches!(&statement.kind, Kind::Rule(rule) if rule.fact().is_some());
            let is_rule = matches!(statement.kind, Kind::Rule(_) | Kind::External { .. });
            let is_wanted = is_rule && source.part.is_base() && !(is_data && mentions(&statement.kind, |_| true));
            if is_wanted && !statement.has_errors() && extension(statement).is_none() {
                by_file.entry(source.file).or_default().push(all.len());
                all.push(index);
            }
        }
        let surroundings =
            Surroundings::of(all.iter().map(|&index| &program.sources[index].statement.kind), setup.semantics);
        let mut search = Search { snapshot, setup, surroundings, all, known: None };
        let includes = snapshot.layout.includes();
        for file in snapshot.files().filter(|file| by_file.contains_key(&file.id)) {
            // A finding rests only on the file and what it includes, since any other file is one companion of many.
            let relied_on = includes.reached_from(&[file.id]);
            let mut ranks = Vec::from_iter(relied_on.iter().filter_map(|file| by_file.get(file)).flatten().copied());
            ranks.sort_unstable();
            if search.run(file.id, &ranks, &mut findings.diagnostics).is_err() {
                return findings.cut_short.push("the search for redundant rules".into());
            }
        }
    }
}

struct Search<'a> {
    snapshot: &'a Snapshot,
    setup: Setup,
    surroundings: Surroundings,
    /// The sources that take part.
    all: Vec<usize>,
    /// What the linter says of each. It is asked only once there is a finding, which most programs do not have.
    known: Option<Vec<Known>>,
}

impl Search<'_> {
    /// Judges the rules of `file` by the sources at `ranks` in [`all`](Self::all).
    fn run(&mut self, file: FileId, ranks: &[usize], output: &mut Vec<Diagnostic>) -> Result<(), Stopped> {
        let sources = &self.snapshot.program().sources;
        loop {
            let rules = Vec::from_iter(ranks.iter().map(|&rank| {
                let source = &sources[self.all[rank]];
                let known = self.known.as_ref().map_or_else(Known::default, |all| all[rank]);
                (&source.statement.kind, Known { is_context: source.file != file, ..known })
            }));
            let mut needs_linter = false;
            redundant(&rules, &self.surroundings, &self.setup, &mut |finding| {
                needs_linter = self.known.is_none();
                output.extend((!needs_linter).then(|| self.diagnostic(&finding, ranks)).flatten());
                if needs_linter { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })?;
            if !needs_linter {
                return Ok(());
            }
            self.known = Some(self.ask_linter());
        }
    }

    /// What the strong transformations find, which is not to be said again.
    fn ask_linter(&self) -> Vec<Known> {
        let sources = self.all.iter().map(|&index| self.snapshot.program().sources[index].clone()).collect();
        let program = Program { sources, ..Program::default() };
        let known = |deletes| Known {
            is_absent: deletes == Some(Deletes::Rule),
            has_idle_literal: deletes == Some(Deletes::Literal),
            is_context: false,
        };
        lint::strong_deletions(&program, self.setup.semantics).into_iter().map(known).collect()
    }

    fn diagnostic(&self, finding: &Redundancy, ranks: &[usize]) -> Option<Diagnostic> {
        let program = self.snapshot.program();
        let index = self.all[ranks[finding.rule]];
        let source = &program.sources[index];
        let Kind::Rule(rule) = &source.statement.kind else { return None };
        let reasons =
            Vec::from_iter(finding.reasons.iter().map(|&reason| program.sources[self.all[ranks[reason]]].location()));
        let is_local = reasons.iter().all(|at| at.file == source.file);
        let mut lines = Vec::from_iter(reasons.iter().map(|at| {
            let file = self.snapshot.file(at.file);
            let line = file.position(at.span.start, Columns::Bytes).line + 1;
            if is_local { line.to_string() } else { format!("{}:{line}", file.name) }
        }));
        lines.dedup();
        let rules = if reasons.len() == 1 { "rule" } else { "rules" };
        let link = match lines.len() {
            _ if !is_local => "at",
            1 => "on line",
            _ => "on lines",
        };
        let named =
            (!lines.is_empty()).then(|| format!("the {rules} {link} {}", series(lines.into_iter(), MOST_NAMED)));
        let item = finding.item.map(|item| (item, Printer::plain().item(&rule.body[item])));
        let only_under = (!finding.holds_in_both).then_some(self.setup.semantics);
        let entailed =
            Entailed { position: index, item, reasons: named, body_never_holds: finding.body_never_holds, only_under };
        let related = reasons.into_iter().map(|at| (at, "the proof uses this rule".into())).collect();
        Some(Diagnostic { related, ..entailed.diagnostic(program, rule) })
    }
}
