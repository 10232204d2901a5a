//! Adds to a draft the files that it lacks, one after another.

use super::draft::Draft;
use super::{Distance, Effort, Finder};
use crate::lint::Input;
use crate::workspace::index::Outline;

/// A chain of files that supply each other's inputs is followed this far.
const MOST_JOINED: usize = 12;

/// A chain that leaves some input open is begun again at most this often.
const MOST_RETRIES: usize = 2;

/// This many files that fit are compared for each link of that chain.
const MOST_COMPARED: usize = 6;

impl Finder<'_> {
    /// Adds all that the draft lacks, as far as the project has it.
    pub(super) fn completed(&mut self, draft: Draft) -> Draft {
        let draft = self.with_inputs(draft);
        let draft = self.with_demands_met(draft);
        self.with_script(draft)
    }

    /// Adds what supplies the draft's inputs, and their own inputs in turn.
    fn with_inputs(&mut self, draft: Draft) -> Draft {
        let mut urgent = Vec::new();
        let mut best = self.greedily_completed(draft.clone(), &urgent);
        let mut left = best.missing();
        // A file that was taken for one input may be a rival of all that supply another. That one then goes first.
        for _ in 0..MOST_RETRIES {
            left.retain(|input| !self.unsupplied.contains(input) && !urgent.contains(input));
            if left.is_empty() || best.roots.len() == draft.roots.len() {
                break;
            }
            urgent.append(&mut left);
            let retried = self.greedily_completed(draft.clone(), &urgent);
            left = retried.missing();
            best = std::cmp::min_by_key(best, retried, Draft::flaws);
        }
        best
    }

    /// Takes the best supplier again and again, and one of the `urgent` inputs before any other.
    fn greedily_completed(&mut self, mut draft: Draft, urgent: &[Input]) -> Draft {
        for _ in 0..MOST_JOINED {
            let missing = draft.missing();
            let first: Vec<_> = missing.iter().copied().filter(|input| urgent.contains(input)).collect();
            let has_others = first.len() < missing.len();
            let mut suppliers = self.suppliers(&draft, first, MOST_COMPARED, Effort::Quick);
            if suppliers.is_empty() && has_others {
                suppliers = self.suppliers(&draft, missing, MOST_COMPARED, Effort::Quick);
            }
            let folder = draft.roots.last().map(|root| root.folder().to_owned()).unwrap_or_default();
            let rank = |it: &Draft| {
                let distance = it.roots.last().map(|it| Distance::of(&folder, it.folder()));
                let mut it = it.clone();
                self.borrow_constants(&mut it);
                (it.flaws(), distance)
            };
            let Some(best) = suppliers.iter().map(|it| draft.clone().joined(it)).min_by_key(rank) else { break };
            draft = best;
        }
        self.borrow_constants(&mut draft);
        draft
    }

    /// Adds a file from the document's folder that defines what the document's constraints ask for, if that brings no
    /// flaw. A file that is a program by itself gets none, since it may well mean the predicate to be false.
    fn with_demands_met(&mut self, draft: Draft) -> Draft {
        let wanted =
            if draft.roots.len() > 1 && draft.missing().is_empty() { draft.unmet_demands() } else { Vec::new() };
        let mut suppliers = self.suppliers(&draft, wanted, MOST_COMPARED, Effort::Quick);
        suppliers.retain(|it| Some(it.root.folder()) == self.setting.document.parent());
        let mut joined = suppliers.iter().map(|it| draft.clone().joined(it));
        joined.find(|it| it.flaws() <= draft.flaws()).unwrap_or(draft)
    }

    /// Adds the nearest file without rules whose script defines all the functions that the draft calls.
    fn with_script(&mut self, draft: Draft) -> Draft {
        let Some(folder) = self.setting.document.parent().filter(|_| draft.outline.lacks_script()) else {
            return draft;
        };
        let supplies = |own: &Outline| own.defined().next().is_none() && draft.outline.calls.is_subset(&own.functions);
        let entries = self.nearest_first(folder);
        let near = entries.iter().take_while(|entry| Distance::of(folder, entry.folder()).up <= 1);
        let mut scripts = near.filter(|entry| entry.references.has_script && entry.outline().is_some_and(supplies));
        match scripts.find_map(|entry| self.bundle(entry, &draft)) {
            Some(script) => draft.joined(&script),
            None => draft,
        }
    }
}
