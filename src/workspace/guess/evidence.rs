//! The programs that the project itself spells out: in `pstable.toml`, command lines, `%@ with` and `#include`.

use std::cmp::Reverse;
use std::path::Path;
use std::sync::Arc;

use super::draft::{Draft, is_data};
use super::{Distance, Effort, Finder};
use crate::lint::Input;
use crate::workspace::arguments::Arguments;
use crate::workspace::index::Entry;
use crate::workspace::nearby::{folded, is_glob, matching_files};
use crate::workspace::tidy;

/// Files that some line puts together, and its constants.
struct Mention {
    files: Vec<Arc<Entry>>,
    /// The line, which may also name files that are not there.
    written: Arguments,
}

/// Whether a path or pattern, as it is written, may lead to `target`. That saves asking the disk about the others.
fn may_name(written: &str, target: &Entry) -> bool {
    let last = written.rsplit(['/', '\\']).next().unwrap_or(written);
    let name = target.path.file_name().unwrap_or_default().to_string_lossy();
    let (last, name) = (folded(last), folded(&name));
    last == name || is_glob(&last) && glob::Pattern::new(&last).is_ok_and(|it| it.matches(&name))
}

impl Finder<'_> {
    /// The programs that name the document or a file that includes it, each completed, best first.
    pub(super) fn named_drafts(&mut self, alone: &Draft, effort: Effort) -> Vec<Draft> {
        let document = &alone.roots[0];
        let holders = self.holders(document);
        let mut ranked = Vec::new();
        for (name, paths) in &self.setting.named {
            let files = paths.iter().filter_map(|path| self.index.entry(path)).collect();
            let draft =
                self.draft_of(&Mention { files, written: Arguments::default() }).filter(|it| it.has(&document.path));
            ranked.extend(draft.map(|draft| (0, Draft { name: Some(name.clone()), ..draft })));
        }
        let mut mentions = Vec::new();
        for (holder, is_outermost) in &holders {
            mentions.extend(self.commands_with(holder).into_iter().map(|mention| (1, mention)));
            mentions.extend(self.with_lines_with(holder).into_iter().map(|mention| (2, mention)));
            if holder.path != document.path {
                let mention = self.with_line_of(holder);
                mentions.push((if *is_outermost { 2 } else { 3 }, mention));
            }
        }
        let folder = document.folder();
        let size = |mention: &Mention| mention.files.iter().map(|file| file.size).sum::<u64>();
        let reach = |mention: &Mention| mention.files.iter().map(|file| Distance::of(folder, file.folder())).max();
        mentions.sort_by_key(|(rank, mention)| (*rank, reach(mention), size(mention)));
        for (rank, mention) in mentions.iter().take(2 * effort.most_candidates()) {
            let Some(draft) = self.draft_of(mention).filter(|draft| draft.has(&document.path)) else { continue };
            let draft = self.completed(draft);
            if draft.members.len() > alone.members.len() || draft.missing().len() < alone.missing().len() {
                ranked.push((*rank, draft));
            } else if alone.missing().is_empty() && !alone.is_data() {
                // The project runs the file alone. What the command adds would only override a `#const`.
                ranked.push((*rank, alone.clone()));
            }
        }
        ranked.sort_by_cached_key(|(rank, draft)| (*rank, draft.flaws(), draft.reach(folder), draft.size()));
        ranked.into_iter().map(|(_, draft)| draft).collect()
    }

    /// The document and the files that include it, directly or not, each with whether nothing includes it in turn.
    fn holders(&self, document: &Arc<Entry>) -> Vec<(Arc<Entry>, bool)> {
        let mut holders = vec![(Arc::clone(document), true)];
        let mut next = 0;
        while let Some((held, _)) = holders.get(next).cloned().filter(|_| !self.cancel.is_cancelled()) {
            for entry in self.includers(&held) {
                holders[next].1 = false;
                if holders.iter().all(|(known, _)| known.path != entry.path) {
                    holders.push((Arc::clone(entry), true));
                }
            }
            next += 1;
        }
        holders
    }

    pub(super) fn includers(&self, target: &Entry) -> impl Iterator<Item = &Arc<Entry>> {
        self.entries.iter().filter(move |entry| {
            let mut paths = entry.references.includes.iter().filter(|path| may_name(path, target));
            paths.any(|path| self.included(path, entry, entry).is_some_and(|it| it.path == target.path))
        })
    }

    /// The command lines that name `target`.
    fn commands_with(&self, target: &Entry) -> Vec<Mention> {
        let mut found = Vec::new();
        for entry in &self.entries {
            let commands = entry.references.commands.iter();
            for command in commands.filter(|command| command.paths.iter().any(|path| may_name(path, target))) {
                // A command is run from the folder of the file that holds it, or from one above that.
                let folders = entry.folder().ancestors().take_while(|it| it.starts_with(&self.setting.scope.folder));
                let mut readings = folders.map(|folder| self.mention(command, folder));
                found.extend(readings.find(|mention| mention.files.iter().any(|file| file.path == target.path)));
            }
        }
        found
    }

    /// The programs of other files whose `%@ with` lines name `target`.
    fn with_lines_with(&self, target: &Entry) -> Vec<Mention> {
        let others = self.entries.iter().filter(|entry| entry.path != self.setting.document);
        let naming = others.filter(|entry| entry.references.with.paths.iter().any(|path| may_name(path, target)));
        let mentions = naming.map(|entry| self.with_line_of(entry));
        mentions.filter(|mention| mention.files.iter().any(|file| file.path == target.path)).collect()
    }

    fn with_line_of(&self, entry: &Arc<Entry>) -> Mention {
        let mut mention = self.mention(&entry.references.with, entry.folder());
        mention.files.insert(0, Arc::clone(entry));
        mention
    }

    /// A file that does not exist, such as `instance.lp` in a line on usage, is left out.
    fn mention(&self, arguments: &Arguments, folder: &Path) -> Mention {
        let paths = arguments.paths.iter().flat_map(|pattern| matching_files(folder, pattern));
        let files = paths.filter_map(|path| self.index.entry(&tidy(&path))).collect();
        Mention { files, written: arguments.clone() }
    }

    fn draft_of(&self, mention: &Mention) -> Option<Draft> {
        let mut draft = self.empty_draft();
        draft.set_constants(&mention.written.constants, |_| true);
        for file in &mention.files {
            if !draft.has(&file.path) {
                let bundle = self.bundle(file, &draft)?;
                draft = draft.joined(&bundle);
            }
        }
        Some(draft)
    }

    /// Gives the missing constants the values that the project's lines give them for any of the draft's files. Those
    /// for the instance come first, since a horizon or a size goes with the instance, and of those the one that names
    /// the most of its files.
    pub(super) fn borrow_constants(&self, draft: &mut Draft) {
        let mut members = draft.members.clone();
        members.sort_by_key(|member| !member.outline().is_some_and(is_data));
        for member in members {
            let missing = draft.missing();
            if !missing.iter().any(|input| matches!(input, Input::Constant(_))) {
                return;
            }
            let naming = self.commands_with(&member);
            let own = [&member.references.with].into_iter().chain(&member.references.commands);
            let mut lines: Vec<_> = own.chain(naming.iter().map(|mention| &mention.written)).collect();
            let is_member = |path: &&String| draft.members.iter().any(|member| may_name(path, member));
            lines.sort_by_cached_key(|line| Reverse(line.paths.iter().filter(is_member).count()));
            for line in lines {
                draft.set_constants(&line.constants, |name| missing.contains(&Input::Constant(name)));
            }
        }
    }
}
