//! `pstable translate`

use std::io::{BufWriter, Write};

use super::common::{self, Input, SemanticsOption};
use super::output::stdout;
use super::{Failure, Outcome, Status};
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::ground::{Options, grouped, write_text};
use crate::program::{check_program, check_statement, extension_note};
use crate::translate::{TooLarge, is_normal, translate_ground, translate_text};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    // The input is read under stable semantics, and the output under p-stable.
    #[command(flatten)]
    _semantics: SemanticsOption,
    /// The semantics under which the output has the input's stable models
    #[arg(long = "to", value_name = "SEMANTICS", value_enum)]
    _target: Target,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    #[value(alias = "p-stable")]
    Pstable,
}

pub fn run(args: Args) -> Outcome {
    let snapshot = args.input.load()?;
    common::refuse_syntax_errors(&snapshot)?;
    let program = snapshot.program();
    let mut notes = check_program(program);
    notes.extend(extension_note(program, "is not translated"));
    for source in program.sources.iter().filter(|source| source.part.is_base()) {
        let errors = check_statement(&source.statement).into_iter().filter(Diagnostic::is_error);
        notes.extend(errors.map(|error| error.placed(source.file, source.offset)));
    }
    if let Some(driver) = program.schedule.driver.and_then(|driver| program.source(driver.source())) {
        let message = "only the `base` part and the chosen parts are translated, and not the steps of incremental mode";
        notes.push(Diagnostic::new(Code::ProgramPart, Severity::Info, driver.location(), message));
    }
    if notes.iter().any(|note| note.is_error() || note.code == Code::Unsupported) {
        return Err(common::refuse(&snapshot, &notes));
    }
    common::report(&snapshot, &notes);
    let mut out = BufWriter::with_capacity(1 << 16, stdout());
    // The text of a file in an older dialect is not clingo 5, but its ground program is.
    let is_older = snapshot.files().any(|file| file.older().is_some());
    let has_parts = program.other_parts().any(|part| program.schedule.is_chosen(part));
    if is_normal(program) && !is_older && !has_parts {
        out.write_all(translate_text(program).as_bytes())?;
    } else {
        let ground = common::ground(&snapshot, Options::default(), &Cancel::default())?;
        let limit = snapshot.settings().limits.ground_size;
        let normal = translate_ground(&ground, limit).map_err(|TooLarge| {
            let limit = grouped(limit as u64);
            Failure::Limit(format!("the translation passed the limit of {limit} rules (`--max-ground-size` raises it)"))
        })?;
        write_text(&normal, &mut out)?;
    }
    out.flush()?;
    Ok(Status::Answered)
}
