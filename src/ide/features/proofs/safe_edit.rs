//! "Is my edit safe?": the buffer against the saved file.

use std::path::Path;
use std::time::Duration;

use serde_json::Value;

use crate::equivalence::{Setup, Verdict, compare, compare_models, objections};
use crate::ground::{Options, ground};
use crate::ide::analysis::Context;
use crate::ide::features::{Action, ActionKind, Call, Command, Effect, Feature, Reply};
use crate::program::Program;
use crate::span::Span;
use crate::workspace::{Companions, Mode, Snapshot, Workspace};

const COMPARE: &str = "pstable.compareWithSaved";
const NAMES: [&str; 2] = ["the saved file", "the buffer"];

/// For the second question, whether the models differ on the data at hand.
const MODELS_TIME: Duration = Duration::from_secs(2);

pub struct SafeEdit;

impl Feature for SafeEdit {
    fn actions(&self, context: &Context, _: Span) -> Vec<Action> {
        let ask = Effect::Command(Call::new(COMPARE, Value::Null));
        let action = Action::new("Is my edit safe? Compare with the saved file", ActionKind::Source, ask);
        Vec::from_iter(context.document().path.is_some().then_some(action))
    }

    fn commands(&self) -> &'static [Command] {
        &[Command { name: COMPARE, needs_solve: false, run }]
    }
}

/// The file as it is on disk, with what it includes.
fn saved(context: &Context) -> Result<Snapshot, String> {
    let file = context.document();
    let (Some(path), Some(folder)) = (&file.path, file.folder()) else {
        return Err("This document has never been saved, so there is nothing to compare it with.".into());
    };
    let mut workspace = Workspace::new(Mode::Batch, folder.into());
    workspace.defaults = context.snapshot.settings().clone();
    let name = path.strip_prefix(folder).unwrap_or(path);
    // A name such as `-` must not be taken for standard input.
    let name = if name == Path::new("-") { path } else { name };
    let root = workspace.load(name).map_err(|error| format!("Cannot read the saved `{}`: {error}.", file.name))?;
    let layout = workspace.layout(&[root], Companions::None);
    Ok(workspace.snapshot(layout))
}

fn run(context: &Context, _: &Value) -> Result<Reply, String> {
    let (snapshot, saved) = (&*context.snapshot, saved(context)?);
    let own_files = snapshot.layout.included_by(&[context.file]);
    let Program { sources, constants, .. } = snapshot.program();
    let (own, instance): (Vec<_>, Vec<_>) =
        sources.iter().cloned().partition(|source| own_files.contains(&source.file));
    let programs = [saved.program().sources.clone(), own].map(|sources| Program {
        sources,
        constants: constants.clone(),
        ..Program::default()
    });
    for ((program, snapshot), name) in programs.iter().zip([&saved, snapshot]).zip(NAMES) {
        let unread = snapshot.load_diagnostics().into_iter().filter(|found| found.is_error());
        if let Some(found) = unread.chain(objections(program)).next() {
            return Err(format!("Cannot compare: in {name}, {}: {}.", snapshot.place(found.at), found.message));
        }
    }
    let setup = super::setup(context);
    let verdict = compare(programs.each_ref(), &setup).map_err(|refusal| format!("Cannot compare: {refusal}."))?;
    let mut text = verdict.describe(NAMES, setup.semantics);
    let Verdict::Different(witness) = verdict else { return Ok(Reply::Message(text.trim_end().replace('\n', " "))) };
    if !witness.rules.is_empty() || !instance.is_empty() {
        let setup = Setup { cancel: context.cancel.with_timeout(MODELS_TIME), ..setup };
        let [a, b] = programs.map(|mut program| {
            program.sources.extend_from_slice(&instance);
            ground(&program, &Options { limits: setup.limits, ..Options::default() }, &setup.cancel).ok()
        });
        text += &match a.zip(b).and_then(|(a, b)| compare_models([a, b], &setup).ok()) {
            Some(None) => "\nOn the data at hand, the shown models are the same.\n".into(),
            Some(Some(difference)) => format!("\nOn the data at hand, {}.\n", difference.describe(NAMES)),
            None => "\nThe models on the data at hand were too many or too hard to compare.\n".to_owned(),
        };
    }
    Ok(Reply::Document { title: "comparison.md".into(), text: crate::markdown::report(&text) })
}
