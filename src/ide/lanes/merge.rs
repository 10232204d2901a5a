//! Where the diagnostics of the two lanes meet. Levels and `%@ allow` are applied here, and nowhere else in the editor.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Code, Diagnostic};
use crate::program::Program;
use crate::span::FileId;
use crate::workspace::{File, Layout, Snapshot};

/// The diagnostics that the user sees for one version of a program, in reading order.
#[derive(Default)]
pub struct Merged {
    fast: Arc<[Diagnostic]>,
    all: Arc<[Diagnostic]>,
}

impl Merged {
    pub fn of_fast_lane<'a>(
        mut found: Vec<Diagnostic>,
        program: &Program,
        layout: &Layout,
        file: impl Fn(FileId) -> &'a File,
    ) -> Self {
        keep_wanted(&mut found, program, layout, file);
        let fast = in_reading_order(found, layout);
        Self { all: Arc::clone(&fast), fast }
    }

    pub fn set_slow_lane(&mut self, found: &[Diagnostic], snapshot: &Snapshot) {
        if found.is_empty() {
            self.all = Arc::clone(&self.fast);
            return;
        }
        // The grounder repeats the errors that made it refuse the program.
        let known: FxHashSet<_> = self.fast.iter().map(|it| (it.code, it.at)).collect();
        let mut slow = found.iter().filter(|it| !known.contains(&(it.code, it.at))).cloned().collect();
        keep_wanted(&mut slow, snapshot.program(), &snapshot.layout, |id| snapshot.file(id));
        self.all = in_reading_order(self.fast.iter().cloned().chain(slow).collect(), &snapshot.layout);
    }

    pub fn all(&self) -> &Arc<[Diagnostic]> {
        &self.all
    }
}

fn keep_wanted<'a>(found: &mut Vec<Diagnostic>, program: &Program, layout: &Layout, file: impl Fn(FileId) -> &'a File) {
    layout.settings.levels.apply(program, found);
    if layout.is_superseded {
        found.retain(|found| !takes_program_as_whole(found.code));
    }
    if layout.files.iter().any(|&id| file(id).older().is_some()) {
        found.retain_mut(|found| file(found.at.file).older().is_none() || suits_older_dialect(found));
    }
}

/// Whether more files can make such a finding untrue.
fn takes_program_as_whole(code: Code) -> bool {
    crate::lint::transformation(code).is_some_and(|it| !it.is_strong())
        || matches!(code, Code::NeverFires | Code::NoModel | Code::Expect)
}

/// Findings on rules and their fixes are written for clingo 5 syntax, so a file in an older dialect gets neither.
fn suits_older_dialect(found: &mut Diagnostic) -> bool {
    if matches!(found.code, Code::LegacySyntax | Code::Syntax) {
        return true;
    }
    found.fixes.clear();
    crate::lint::entry(found.code).suits_older_dialects()
}

fn in_reading_order(mut found: Vec<Diagnostic>, layout: &Layout) -> Arc<[Diagnostic]> {
    let ranks: FxHashMap<_, _> = layout.files.iter().zip(0..).collect();
    found.sort_by_cached_key(|it| (ranks.get(&it.at.file), it.at, it.severity, it.code));
    found.into()
}
