//! The programs in the editor's folders, open or not, and those among them that share a name.
//!
//! A document's own program does not show who includes it, so references and rename look further.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::files::Files;
use super::names::Entity;
use super::rename::rename;
use crate::cancel::Cancel;
use crate::span::{FileId, Location};
use crate::syntax::Name;
use crate::workspace::{
    Basis, Companions, Effort, Entry, File, Index, Layout, Mode, PROJECT_FILE, Scope, Snapshot, Workspace, guess,
};

/// The offer to extend a rename reads no more bytes of other files than this.
const MOST_GUESSED: u64 = 64 << 20;

/// A larger file is data. It is read only if a program names it.
const LARGEST_ROOT: u64 = 4 << 20;

/// What the editor has open.
pub struct Surroundings {
    /// The programs of the open documents, whose text wins over the disk.
    pub open: Vec<Arc<Snapshot>>,
    pub folders: Vec<PathBuf>,
    pub index: Arc<Index>,
}

/// The files that use a name, and that only a guess joins with the place where it is renamed.
pub struct Others {
    pub entity: Entity,
    pub names: Vec<String>,
    paths: Vec<PathBuf>,
    /// There may be more, which were too large to read.
    pub is_partial: bool,
}

/// It has file ids of its own.
pub struct Survey {
    index: Arc<Index>,
    workspace: Workspace,
    programs: Vec<Layout>,
    /// Our id for each of the editor's open documents.
    open: FxHashMap<FileId, FileId>,
}

impl Survey {
    pub fn of_all(surroundings: &Surroundings, cancel: &Cancel) -> Self {
        Self::new(surroundings, cancel, |_, _| true)
    }

    /// Leaves out the closed files that stand alone, which in a folder of instances are nearly all.
    pub fn of_joined(surroundings: &Surroundings, cancel: &Cancel) -> Self {
        let mut has_other_project = FxHashMap::default();
        Self::new(surroundings, cancel, |entry, known_projects| {
            let find = || {
                let project = entry.folder().ancestors().find(|folder| folder.join(PROJECT_FILE).is_file());
                project.is_some_and(|project: &Path| !known_projects.iter().any(|known| known == project))
            };
            *has_other_project.entry(entry.folder().to_owned()).or_insert_with(find) || entry.may_name_others()
        })
    }

    /// `is_root` also gets the folders of the open documents' `pstable.toml`.
    fn new(surroundings: &Surroundings, cancel: &Cancel, mut is_root: impl FnMut(&Entry, &[PathBuf]) -> bool) -> Self {
        let Surroundings { open, folders, index } = surroundings;
        let mut workspace = Workspace::new(Mode::Editor, folders.first().cloned().unwrap_or_default());
        workspace.editor_folders.clone_from(folders);
        let mut folders = folders.clone();
        let mut ids = FxHashMap::default();
        let mut projects = Vec::new();
        let mut roots = Vec::new();
        for snapshot in open {
            projects.extend(snapshot.layout.project.and_then(|id| Some(snapshot.file(id).folder()?.to_owned())));
            for file in snapshot.files() {
                let (Some(address), Some(version)) = (&file.address, file.version()) else { continue };
                ids.entry(file.id).or_insert_with(|| {
                    roots.push(workspace.open(address, file.path.clone(), &file.text(), version));
                    folders.extend(file.folder().map(PathBuf::from));
                    roots[roots.len() - 1]
                });
            }
        }
        folders.extend_from_slice(&projects);
        folders.sort();
        // A folder inside another is listed with that one.
        folders.dedup_by(|inner, outer| inner.starts_with(outer));
        index.refresh(0);
        let entries = folders.into_iter().flat_map(|folder| index.entries(&Scope::whole(folder)));
        let entries = entries.take_while(|_| cancel.check().is_ok());
        let entries = entries.filter(|entry| entry.is_program() && is_root(entry, &projects));
        roots.extend(entries.filter_map(|entry| workspace.load_regular(&entry.path, LARGEST_ROOT)));
        roots.sort_unstable();
        roots.dedup();
        let mut programs: Vec<_> =
            roots.iter().map(|&root| workspace.layout(&[root], Companions::Configured)).collect();
        // A file may be in several of the programs that `pstable.toml` names.
        projects.sort();
        projects.dedup();
        for folder in projects {
            workspace.folder = folder;
            programs
                .extend(workspace.program_names().iter().map(|name| workspace.layout(&[], Companions::Named(name))));
        }
        Self { index: Arc::clone(index), workspace, programs, open: ids }
    }

    pub fn file(&self, id: FileId) -> &File {
        self.workspace.file(id)
    }

    /// A place in one of the editor's open documents, by our file ids.
    pub fn own(&self, at: Location) -> Option<Location> {
        Some(Location { file: *self.open.get(&at.file)?, ..at })
    }

    pub fn all(&self) -> Files<'_> {
        self.files_of(self.programs.iter())
    }

    fn files_of<'a>(&'a self, programs: impl Iterator<Item = &'a Layout>) -> Files<'a> {
        Files::new(programs.flat_map(|program| &program.files).map(|&id| self.file(id)))
    }

    /// The files of the programs that hold `at`, and of those that share with them a file that uses the name there.
    /// With them come the constants that these programs set from outside.
    pub fn around(&self, at: Location) -> (Files<'_>, Vec<Name>) {
        let mut holders = FxHashMap::<FileId, Vec<usize>>::default();
        for (index, program) in self.programs.iter().enumerate() {
            program.files.iter().for_each(|&file| holders.entry(file).or_default().push(index));
        }
        let mut reached = holders.remove(&at.file).unwrap_or_default();
        let mut seen: FxHashSet<usize> = reached.iter().copied().collect();
        let name = self.files_of(reached.iter().map(|&index| &self.programs[index])).name_at(at);
        let entity = name.map(|name| name.entity).filter(|entity| !matches!(entity, Entity::Variable(..)));
        let mut next = 0;
        while let (Some(entity), Some(&program)) = (entity, reached.get(next)) {
            for &file in &self.programs[program].files {
                let others = holders.remove(&file).unwrap_or_default();
                if others.iter().any(|other| !seen.contains(other))
                    && !Files::new([self.file(file)]).uses(entity, at).is_empty()
                {
                    reached.extend(others.into_iter().filter(|&other| seen.insert(other)));
                }
            }
            next += 1;
        }
        let programs = || reached.iter().map(|&index| &self.programs[index]);
        let constants = programs().flat_map(|program| &program.settings.constants).map(|&(name, _)| name);
        (self.files_of(programs()), constants.collect())
    }

    /// The other instances of the encoding at `at`, and the other encodings of those, that use the name there. With them
    /// come the places to write `new` at, or why that is refused.
    pub fn others(
        &mut self,
        at: Location,
        new: &str,
        cancel: &Cancel,
    ) -> Option<(Others, Result<Vec<Location>, String>)> {
        let (files, _) = self.around(at);
        let entity = files.name_at(at)?.entity;
        if matches!(entity, Entity::Variable(..)) || &*entity.name() == new {
            return None;
        }
        let covered: FxHashSet<_> = files.files.iter().map(|file| file.id).collect();
        let is_partial = !self.add_guesses(at, entity, cancel);
        let (files, _) = self.around(at);
        let is_other = |file: &&File| !covered.contains(&file.id) && !Files::new([*file]).uses(entity, at).is_empty();
        let using: Vec<_> = files.files.iter().copied().filter(is_other).collect();
        if using.is_empty() {
            return None;
        }
        let names = using.iter().map(|file| file.name.clone()).collect();
        let paths = using.iter().filter_map(|file| file.path.clone()).collect();
        let outside = |places: Vec<Location>| places.into_iter().filter(|at| !covered.contains(&at.file)).collect();
        Some((Others { entity, names, paths, is_partial }, rename(&files, at, new, &[]).map(outside)))
    }

    /// Adds the best guesses for each file that uses the name. Says whether it read all that those name.
    fn add_guesses(&mut self, at: Location, entity: Entity, cancel: &Cancel) -> bool {
        self.workspace.compact_from = 0;
        let mut asked = FxHashSet::default();
        let mut kinds = FxHashSet::default();
        let mut read = FxHashSet::default();
        let mut bytes = 0;
        loop {
            let new = self.around(at).0.files.into_iter().filter(|file| asked.insert(file.id));
            let users: Vec<_> =
                new.filter(|file| !Files::new([*file]).uses(entity, at).is_empty()).map(|it| it.id).collect();
            if users.is_empty() {
                return true;
            }
            for user in users {
                let layout = self.workspace.layout(&[user], Companions::Configured);
                let Some(setting) = self.workspace.setting(user, &layout) else { continue };
                // Instances in one folder that define the same predicates belong to the same encodings.
                let kind =
                    self.index.entry(&setting.document).map(|it| (it.folder().to_owned(), it.outline().cloned()));
                if !kinds.insert(kind) {
                    continue;
                }
                let candidates = guess(&setting, &self.index, Effort::Thorough, cancel);
                let fewest = candidates.iter().map(|it| it.lacks.len()).min();
                for candidate in candidates.into_iter().filter(|it| Some(it.lacks.len()) == fewest) {
                    let unread = candidate.files.into_iter().filter(|path| read.insert(path.clone()));
                    bytes += unread.filter_map(|path| self.index.entry(&path)).map(|it| it.size).sum::<u64>();
                    if bytes > MOST_GUESSED || cancel.is_cancelled() {
                        return false;
                    }
                    self.programs.extend(self.workspace.selected_layout(user, &candidate.selection, Basis::Guessed));
                }
            }
        }
    }

    /// Where those files use the name now.
    pub fn uses_in(&mut self, others: &Others) -> Vec<Location> {
        self.workspace.compact_from = 0;
        let ids: Vec<_> = others.paths.iter().filter_map(|path| self.workspace.load_regular(path, u64::MAX)).collect();
        let Some(&first) = ids.first() else { return Vec::new() };
        let anywhere = self.file(first).locate(Default::default());
        let uses = Files::new(ids.iter().map(|&id| self.file(id))).uses(others.entity, anywhere);
        uses.into_iter().map(|(place, _)| place).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::{Surroundings, Survey};
    use crate::ide::fixture::Fixture;

    fn around(text: &str) -> String {
        let Fixture { context, span, folder, .. } = Fixture::new(text);
        let (open, folders) = (vec![context.snapshot.clone()], vec![folder.path().into()]);
        let survey = Survey::of_joined(&Surroundings { open, folders, index: context.index.clone() }, &context.cancel);
        let (files, _) = survey.around(survey.own(context.document().locate(span)).unwrap());
        let mut names: Vec<_> = files
            .files
            .iter()
            .map(|file| file.path.as_ref().unwrap().file_stem().unwrap().display().to_string())
            .collect();
        names.sort();
        names.join(" ")
    }

    #[test]
    fn follows_a_name_through_the_files_that_programs_share() {
        let others = "%- data.lp\ne(1).\n%- sub/other.lp\n%@ with ../data.lp\np :- e(2).\n%- apart.lp\ne(3). p.\n";
        assert_eq!(around(&format!("#include \"data.lp\".\np :- $0e(1).\n{others}")), "data main other");
        assert_eq!(around(&format!("#include \"data.lp\".\n$0p :- e(1).\n{others}")), "data main");
        assert_eq!(around("$0e(1).\n%- user.lp\n#include \"main.lp\".\n%- apart.lp\ne(2)."), "main user");
    }

    #[test]
    fn knows_every_program_of_the_project_file() {
        let project = "[programs.a]\nfiles = [\"main.lp\", \"a.lp\"]\n[programs.b]\nfiles = [\"main.lp\", \"b.txt\"]\n";
        assert_eq!(around(&format!(":- $0e.\n%- a.lp\ne.\n%- b.txt\ne.\n%- pstable.toml\n{project}")), "a b main");
        let below = "%- sub/c.lp\ne.\n%- sub/pstable.toml\n[[program]]\nfiles = [\"c.lp\", \"../main.lp\"]\n";
        assert_eq!(around(&format!(":- $0e.\n{below}")), "c main");
    }
}
