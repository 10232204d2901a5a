//! The action that joins an encoding with a nearby instance.

use std::cmp::Reverse;
use std::path::Path;
use std::time::Duration;

use super::{Action, ActionKind, Effect, Feature};
use crate::diagnostic::Edit;
use crate::ide::analysis::Context;
use crate::markdown::listing;
use crate::span::Span;
use crate::workspace::program_files;

const MOST_OFFERED: usize = 12;

/// The files that are not read by then are read at the next request.
const SURVEY_TIME: Duration = Duration::from_secs(1);

pub struct AddWith;

impl Feature for AddWith {
    fn actions(&self, context: &Context, _: Span) -> Vec<Action> {
        let known = context.analysis.as_ref().map(|analysis| analysis.inputs.clone());
        let missing = known.unwrap_or_else(|| context.snapshot.inputs()).missing;
        let Some(folder) = context.document().folder().filter(|_| !missing.is_empty()) else { return Vec::new() };
        let cancel = context.cancel.with_timeout(SURVEY_TIME);
        let offers_in = |base: &Path, prefix: &str, depth| {
            let paths = program_files(base, depth).into_iter().take_while(|_| cancel.check().is_ok());
            let paths = paths.filter(|path| context.snapshot.files().all(|file| file.path.as_ref() != Some(path)));
            let offer = |path: std::path::PathBuf| {
                let defined = context.index.defined_in(&path)?;
                let given: Vec<_> = missing.iter().filter(|input| defined.binary_search(input).is_ok()).collect();
                let name = path.strip_prefix(base).ok()?.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
                (!given.is_empty()).then(|| (format!("{prefix}{name}"), given))
            };
            paths.filter_map(offer).collect::<Vec<_>>()
        };
        let mut offers = offers_in(folder, "", 2);
        // Many projects keep `encodings/` beside `instances/`. What lies outside the editor's folder is another's.
        let name = Path::new(&context.document().name);
        let is_below_root = name.is_relative() && name.components().count() > 1;
        if let Some(parent) = folder.parent().filter(|_| offers.is_empty() && is_below_root) {
            offers = offers_in(parent, "../", 1);
        }
        offers.sort_by_key(|(_, given)| Reverse(given.len()));
        let file = context.document();
        let start = Span::at(file.start_of_code());
        let action = |(name, given): (String, Vec<_>)| {
            let is_plain = name.chars().all(|character| character.is_alphanumeric() || "._-/+".contains(character));
            let line = if is_plain { format!("%@ with {name}") } else { format!("%@ with \"{name}\"") };
            let title = format!("Add `{line}`, which defines {}", listing(given.into_iter(), 4));
            let edit = Edit { span: start, text: line + "\n" };
            Action::new(title, ActionKind::QuickFix, Effect::edit(file.id, vec![edit]))
        };
        offers.into_iter().take(MOST_OFFERED).map(action).collect()
    }
}
