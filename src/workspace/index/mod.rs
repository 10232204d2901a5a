//! What the editor knows of the files in its folders without having them open: names and outlines, never their text.

mod commands;
mod entry;
mod outline;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use dashmap::DashMap;
pub use entry::Entry;
pub use outline::Outline;

use super::disk::Stamp;
use super::file::File;
use super::nearby::{Role, walk};

/// A listing looks at no more files and folders than this, so that it ends in a home directory.
const MOST_LISTED: usize = 100_000;

/// A folder, and how many levels below it count.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scope {
    pub folder: PathBuf,
    pub depth: usize,
}

impl Scope {
    pub fn whole(folder: PathBuf) -> Self {
        Self { folder, depth: 16 }
    }
}

/// The entries of one scope.
struct Listing {
    entries: Arc<[Arc<Entry>]>,
    made: Instant,
    took: Duration,
    /// How many changes had been reported when the listing started.
    reports: u64,
}

#[derive(Default)]
pub struct Index {
    on_disk: DashMap<PathBuf, Arc<Entry>>,
    /// The open documents, which win over the disk.
    buffers: DashMap<PathBuf, Arc<Entry>>,
    /// Each is locked while it is made, so that a second thread waits for it and does not make it again.
    listings: DashMap<Scope, Arc<Mutex<Option<Listing>>>>,
    generation: AtomicU64,
    reports: AtomicU64,
}

impl Index {
    /// Grows whenever an entry may have changed.
    pub fn generation(&self) -> u64 {
        self.generation.load(Ordering::Acquire)
    }

    /// The program files in the scope, and the files that may say how those are run.
    pub fn entries(&self, scope: &Scope) -> Vec<Arc<Entry>> {
        let slot = Arc::clone(&self.listings.entry(scope.clone()).or_default());
        let mut listing = slot.lock().unwrap_or_else(PoisonError::into_inner);
        let listed = Arc::clone(&listing.get_or_insert_with(|| self.list(scope)).entries);
        drop(listing);
        let is_closed = |entry: &&Arc<Entry>| !self.buffers.contains_key(&entry.path);
        let open = self.buffers.iter().filter(|buffer| buffer.path.starts_with(&scope.folder));
        let mut entries: Vec<_> = open.map(|buffer| Arc::clone(&buffer)).collect();
        entries.extend(listed.iter().filter(is_closed).cloned());
        entries
    }

    /// The program file at `path`, whatever its ending and whether or not a scope holds it.
    pub fn entry(&self, path: &Path) -> Option<Arc<Entry>> {
        let buffer = self.buffers.get(path).map(|buffer| Arc::clone(&buffer));
        buffer.or_else(|| self.entry_on_disk(path, Role::Program))
    }

    /// Takes word that files have changed. The next refresh then lists every scope, however patient it is.
    pub fn report_change(&self) {
        self.reports.fetch_add(1, Ordering::AcqRel);
    }

    /// Lists a scope again once `patience` times as long has passed as its last listing took. That bounds the share of
    /// the time that goes into listing. Only the files that changed are read.
    pub fn refresh(&self, patience: u32) {
        let slots: Vec<_> = self.listings.iter().map(|slot| (slot.key().clone(), Arc::clone(&slot))).collect();
        for (scope, slot) in slots {
            let mut listing = slot.lock().unwrap_or_else(PoisonError::into_inner);
            let reports = self.reports.load(Ordering::Acquire);
            let is_due = |old: &mut Listing| old.reports < reports || old.made.elapsed() >= old.took * patience;
            let Some(old) = listing.take_if(is_due) else { continue };
            let new = listing.insert(self.list(&scope));
            if !new.entries.iter().map(Arc::as_ptr).eq(old.entries.iter().map(Arc::as_ptr)) {
                self.on_disk.retain(|path, _| !path.starts_with(&scope.folder) || path.exists());
                self.generation.fetch_add(1, Ordering::AcqRel);
            }
        }
    }

    /// Frees what is known of a folder that the editor has closed.
    pub fn forget(&self, folder: &Path) {
        self.listings.retain(|scope, _| !scope.folder.starts_with(folder));
        self.on_disk.retain(|path, _| !path.starts_with(folder));
        self.generation.fetch_add(1, Ordering::AcqRel);
    }

    /// Takes in the text of an open document.
    pub fn set_buffer(&self, file: &File) {
        let Some(entry) = Entry::of_buffer(file) else { return };
        if !self.entry(&entry.path).is_some_and(|old| old.says_the_same_as(&entry)) {
            self.buffers.insert(entry.path.clone(), Arc::new(entry));
            self.generation.fetch_add(1, Ordering::AcqRel);
        }
    }

    pub fn close_buffer(&self, path: &Path) {
        if self.buffers.remove(path).is_some() {
            self.generation.fetch_add(1, Ordering::AcqRel);
        }
    }

    fn list(&self, scope: &Scope) -> Listing {
        let reports = self.reports.load(Ordering::Acquire);
        let started = Instant::now();
        let files = walk(&scope.folder, scope.depth, MOST_LISTED);
        let walking = started.elapsed();
        let entries: Arc<[_]> = files.iter().filter_map(|(path, role)| self.entry_on_disk(path, *role)).collect();
        tracing::debug!(folder = ?scope.folder, files = entries.len(), took = ?started.elapsed(), "indexed");
        // Reading the files is left out, as the next listing only compares their stamps, which takes as long as the walk.
        Listing { entries, made: Instant::now(), took: 2 * walking, reports }
    }

    fn entry_on_disk(&self, path: &Path, role: Role) -> Option<Arc<Entry>> {
        let stamp = Stamp::of(path).ok()?;
        if let Some(known) = self.on_disk.get(path).filter(|known| known.stamp == Some(stamp)) {
            return Some(Arc::clone(&known));
        }
        let entry = Arc::new(Entry::read(path, stamp, role));
        self.on_disk.insert(path.into(), Arc::clone(&entry));
        Some(entry)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reported_change_is_listed_by_a_patient_refresh() {
        let folder = tempfile::tempdir().unwrap();
        let scope = Scope::whole(folder.path().into());
        let index = Index::default();
        assert_eq!(index.entries(&scope).len(), 0);
        std::fs::write(folder.path().join("new.lp"), "a.").unwrap();
        index.refresh(u32::MAX);
        assert_eq!(index.entries(&scope).len(), 0);
        index.report_change();
        index.refresh(u32::MAX);
        assert_eq!(index.entries(&scope).len(), 1);
    }
}
