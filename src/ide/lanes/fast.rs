//! The fast lane: the diagnostics that need no grounding, brought up to date at each keystroke.

use crate::diagnostic::{Code, Diagnostic};
use crate::ide::analysis::changes::{Marks, synchronise};
use crate::lint::Linter;
use crate::program::{Program, check_program, check_statement, describes_picture, extension, part_lines};
use crate::query::outside::{Plan, Settings};
use crate::span::FileId;
use crate::syntax::Statement;
use crate::syntax::ast::Kind;
use crate::workspace::{File, Layout};

#[derive(Default)]
pub struct Checker {
    program: Program,
    /// Syntax errors and unsafe variables, local to their statements.
    local: Marks<Vec<Diagnostic>>,
    /// The statements that [`check_program`] looks at.
    global: Marks<()>,
    linter: Linter,
}

impl Checker {
    /// The program as of the last check.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The diagnostics in all the files of the program, in no particular order.
    pub fn check<'a>(&mut self, layout: &Layout, file: impl Fn(FileId) -> &'a File) -> Vec<Diagnostic> {
        let segments: Vec<_> = layout.segments.iter().map(|segment| (segment, file(segment.file))).collect();
        let change = synchronise(&mut self.program.sources, &segments);
        self.program.constants.clone_from(&layout.settings.constants);
        let program = &self.program;
        self.local.update(program, &change, |source| {
            let found: Vec<_> =
                source.statement.diagnostics.iter().cloned().chain(check_statement(&source.statement)).collect();
            (!found.is_empty()).then_some(found)
        });
        self.global.update(program, &change, |source| bears_on_program(&source.statement).then_some(()));

        let mut found = layout.diagnostics.clone();
        found.extend(layout.files.iter().flat_map(|&id| file(id).notes()));
        for (source, local) in self.local.iter(program) {
            found.extend(local.iter().map(|diagnostic| diagnostic.clone().placed(source.file, source.offset)));
        }
        let sources: Vec<_> = self.global.iter(program).map(|(source, ())| source.clone()).collect();
        let schedule = layout.settings.schedule(&sources);
        let global = Program { sources, constants: program.constants.clone(), schedule };
        found.extend(program_notes(&global, &layout.settings.outside));
        self.program.schedule = global.schedule;
        found.extend(self.linter.lint(&self.program, &layout.lint_settings()));
        found
    }
}

/// What pstable says of what it cannot solve or leaves out does not hold if another solver gets the program.
fn program_notes(program: &Program, settings: &Settings) -> Vec<Diagnostic> {
    let mut notes = check_program(program);
    let Some(plan) = Plan::new(program, settings).transpose() else { return notes };
    let leaves_out = plan.as_ref().is_ok_and(|plan| program.other_parts().any(|part| !plan.grounds(part)));
    notes.retain(|note| {
        note.is_error() || note.code != Code::Unsupported && (note.code != Code::ProgramPart || leaves_out)
    });
    notes.extend(plan.err().map(|refusal| *refusal));
    notes
}

fn bears_on_program(statement: &Statement) -> bool {
    matches!(statement.kind, Kind::Theory | Kind::Const { .. } | Kind::Program { .. } | Kind::Include { .. })
        || extension(statement).is_some()
        || part_lines(statement).next().is_some()
        || describes_picture(statement)
}
