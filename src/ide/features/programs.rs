//! Which program a document is solved as: the list to pick from, the switch, and the lines that write a choice down.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::{Action, ActionKind, Call, Command, Effect, Feature, Reply};
use crate::diagnostic::Edit;
use crate::ide::analysis::Context;
use crate::lint::Input;
use crate::markdown::{inline, listing};
use crate::span::Span;
use crate::workspace::{Arguments, Basis, Candidate, Effort, Selection, guess};

pub const SELECT_PROGRAM: &str = "pstable.selectProgram";

/// A picker is searched by typing, and a menu of actions is read line by line.
const MOST_LISTED: usize = 500;
const MOST_ACTIONS: usize = 8;

/// What the action that sets a constant gives it, for the user to change.
const FIRST_VALUE: u32 = 5;

/// An entry of the picker.
#[derive(Clone, Debug)]
pub struct Program {
    pub name: String,
    pub files: Vec<PathBuf>,
    pub is_active: bool,
    /// `None` for the program that the document declares.
    selection: Option<Selection>,
}

/// The programs that the document can be solved as, best first.
pub fn programs(context: &Context, effort: Effort) -> Vec<Program> {
    let (Some(found), Some(document)) = (&context.programs, &context.document().path) else { return Vec::new() };
    let files = |context: &Context| context.snapshot.files().filter_map(|file| file.path.clone()).collect();
    let entry = |selection: Selection, files| Program {
        name: selection.name(document),
        files,
        is_active: false,
        selection: Some(selection),
    };
    let declared = context.declared();
    let layout = &declared.snapshot.layout;
    let mut all = Vec::new();
    if let Some(name) = layout.name.clone().filter(|_| layout.is_declared && layout.basis == Basis::Declared) {
        all.push(Program { name, files: files(declared), is_active: false, selection: None });
    }
    let named = found.setting.named.iter().filter(|(_, files)| files.contains(document));
    all.extend(named.map(|(name, files)| entry(Selection::Named(name.clone()), files.clone())));
    let more = (effort == Effort::Thorough).then(|| guess(&found.setting, &context.index, effort, &context.cancel));
    let candidates = found.candidates.iter().chain(more.iter().flatten()).take(MOST_LISTED);
    all.extend(candidates.map(|it| entry(it.selection.clone(), it.files.clone())));
    let shown = &context.snapshot.layout;
    all.extend(shown.selection.clone().map(|selection| entry(selection, files(context))));
    // An encoding alone only asks for its input, so that is worth listing only while it is what the user sees.
    let is_alone = shown.selection.is_none() && !shown.is_declared;
    if is_alone || !layout.is_declared && !declared.snapshot.inputs().are_needed {
        all.push(entry(Selection::alone(document), files(declared)));
    }
    let active = shown.name.clone().filter(|_| !is_alone).unwrap_or_else(|| Selection::alone(document).name(document));
    let mut seen = rustc_hash::FxHashSet::default();
    all.retain(|program| seen.insert(program.name.clone()));
    all.iter_mut().for_each(|program| program.is_active = program.name == active);
    all
}

pub struct Programs;

impl Feature for Programs {
    fn is_about_models(&self) -> bool {
        true
    }

    fn actions(&self, context: &Context, _: Span) -> Vec<Action> {
        let mut actions = Vec::from_iter(pin(context));
        actions.extend(set_constants(context));
        actions.extend(add_with(context));
        let has_choice = context.programs.as_ref().is_some_and(|it| !it.candidates.is_empty());
        let others = if has_choice { programs(context, Effort::Quick) } else { Vec::new() };
        actions.extend(others.into_iter().filter(|it| !it.is_active).take(MOST_ACTIONS).map(|program| {
            let title = match &program.selection {
                Some(Selection::Named(name)) => format!("Solve as the program {name}"),
                Some(files) if context.document().path.as_deref().is_some_and(|it| *files == Selection::alone(it)) => {
                    "Solve this file alone".into()
                }
                _ => format!("Solve with {}", program.name),
            };
            Action::new(
                title,
                ActionKind::Source,
                Effect::Command(Call::new(SELECT_PROGRAM, json!({ "name": program.name }))),
            )
        }));
        actions
    }

    fn commands(&self) -> &'static [Command] {
        &[Command { name: SELECT_PROGRAM, needs_solve: false, run: select }]
    }

    fn summary(&self, context: &Context) -> Option<String> {
        let layout = &context.snapshot.layout;
        let names: Vec<_> = context.snapshot.files().map(|file| inline(&file.name)).collect();
        let files = listing(names.iter(), 12);
        match layout.basis {
            Basis::Declared => None,
            Basis::Chosen => Some(format!("You chose this program: {files}.")),
            Basis::Guessed => Some(format!(
                "This program is a guess: {files}. No warning or fix rests on it. A code action pins it or picks another."
            )),
        }
    }
}

/// Takes `{"name": …}`. With `null` for the name, the server chooses again.
fn select(context: &Context, arguments: &Value) -> Result<Reply, String> {
    let name = match arguments.get("name") {
        Some(Value::Null) => return Ok(Reply::Select(None)),
        name => name.and_then(Value::as_str).ok_or("`name` must be one that `pstable/programs` lists, or null.")?,
    };
    let find = |effort| programs(context, effort).into_iter().find(|program| program.name == name);
    match find(Effort::Quick).or_else(|| find(Effort::Thorough)) {
        Some(program) => Ok(Reply::Select(program.selection)),
        None => Err(format!("There is no program `{name}` for {}.", context.document().name)),
    }
}

fn with_line(context: &Context, arguments: &Arguments, title: impl Fn(&str) -> String) -> Action {
    let line = format!("%@ with {arguments}");
    let edit = Edit { span: Span::at(context.document().start_of_code()), text: format!("{line}\n") };
    Action::new(title(&line), ActionKind::QuickFix, Effect::edit(context.file, vec![edit]))
}

/// The document's path, unless it declares its companions already.
fn undeclared(context: &Context) -> Option<&Path> {
    context.document().path.as_deref().filter(|_| !context.declared().snapshot.layout.is_declared)
}

fn pin(context: &Context) -> Option<Action> {
    let layout = &context.snapshot.layout;
    let arguments =
        layout.selection.as_ref()?.arguments(undeclared(context)?).filter(|it| *it != Arguments::default())?;
    let what = if layout.basis == Basis::Guessed { "guess" } else { "choice" };
    Some(with_line(context, &arguments, |line| format!("Pin the {what}: add `{line}`")))
}

fn missing(context: &Context) -> Vec<Input> {
    context.analysis.as_ref().map_or_else(|| context.snapshot.inputs().missing, |it| it.inputs.missing.clone())
}

fn set_constants(context: &Context) -> Vec<Action> {
    let action = |input| {
        let Input::Constant(name) = input else { return None };
        let arguments = Arguments { paths: Vec::new(), constants: vec![format!("{name}={FIRST_VALUE}")] };
        Some(with_line(context, &arguments, |line| format!("Set the constant `{name}`: add `{line}`")))
    };
    missing(context).into_iter().filter_map(action).collect()
}

/// A line for each other candidate that supplies some input of the program that the document declares.
fn add_with(context: &Context) -> Vec<Action> {
    let shown = &context.snapshot.layout.selection;
    let candidates = context.programs.iter().flat_map(|found| &found.candidates);
    let mut others = candidates.filter(|candidate| shown.as_ref() != Some(&candidate.selection)).peekable();
    if others.peek().is_none() {
        return Vec::new();
    }
    let missing = missing(context.declared());
    let action = |candidate: &Candidate| {
        let arguments = candidate.selection.arguments(context.document().path.as_deref()?)?;
        let given: Vec<_> = missing.iter().filter(|input| !candidate.lacks.contains(input)).collect();
        let title = |line: &str| format!("Add `{line}`, which defines {}", listing(given.iter(), 4));
        (!given.is_empty()).then(|| with_line(context, &arguments, title))
    };
    // Beside a guess, the actions that switch to them list the rest.
    others.filter_map(action).take(if shown.is_some() { MOST_ACTIONS / 2 } else { MOST_ACTIONS }).collect()
}
