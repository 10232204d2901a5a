//! Joins files by what they define and need: an encoding with its data, and an instance with its encoding.

use std::cmp::Reverse;

use super::draft::{Bundle, Draft, is_data};
use super::fit::{are_rivals, has_own_purpose, share_read, suits};
use super::{Distance, Effort, Finder};
use crate::lint::Input;
use crate::workspace::index::{Entry, Outline};

/// A larger file of data is searched for the names that are wanted before it is outlined.
const SMALL: u64 = 4 << 10;

/// One search outlines no more bytes than this that were not outlined before.
const MOST_OUTLINED: u64 = 128 << 20;

/// A program that still lacks input is worth showing only if it is from around the file, or answers most of its needs.
fn is_convincing(draft: &Draft, alone: &Draft) -> bool {
    let (needs, lacks) = (alone.missing(), draft.missing());
    let unanswered = needs.iter().filter(|input| lacks.contains(input)).count();
    let is_near = draft.reach(alone.roots[0].folder()).up == 0;
    !draft.lacks_predicate() || is_near || 2 * unanswered <= needs.len()
}

fn as_written(input: &Input) -> String {
    match input {
        Input::Predicate(signature) => signature.name.to_string(),
        Input::Constant(_) => "#const".into(),
    }
}

impl Finder<'_> {
    /// A draft for each file that supplies some input of `alone`, completed, best first.
    pub(super) fn with_suppliers(&mut self, alone: &Draft, effort: Effort) -> Vec<Draft> {
        let suppliers = self.suppliers(alone, alone.missing(), effort.most_candidates(), effort);
        let mut drafts: Vec<_> = suppliers.iter().map(|it| self.completed(alone.clone().joined(it))).collect();
        // The nearest files may each supply only a little, and leave no room for the one that supplies it all.
        let greedy = self.completed(alone.clone());
        drafts
            .extend((greedy.roots.len() > alone.roots.len() || greedy.missing() != alone.missing()).then_some(greedy));
        let folder = alone.roots[0].folder();
        drafts.retain(|draft| is_convincing(draft, alone));
        drafts.sort_by_cached_key(|it| {
            let reach = it.reach(folder);
            (it.flaws(), reach.up, it.strays(folder), it.roots.len(), reach, it.size())
        });
        drafts
    }

    /// A draft for each encoding that needs something that `instance` defines, completed, best first.
    pub(super) fn with_encodings(&mut self, instance: &Draft, effort: Effort) -> Vec<Draft> {
        let folder = instance.roots[0].folder();
        let mut ranked = Vec::new();
        let mut nearest = None;
        let mut bytes = 0;
        for entry in self.nearest_first(folder).iter().filter(|entry| entry.references.has_rules || is_hub(entry)) {
            let distance = Distance::of(folder, entry.folder());
            bytes += entry.size;
            let has_enough = effort == Effort::Quick && nearest.is_some_and(|up| distance.up > up);
            if has_enough || bytes > MOST_OUTLINED || self.cancel.is_cancelled() {
                break;
            }
            let Some(bundle) = self.bundle(entry, instance).filter(|it| !are_rivals(instance, it)) else { continue };
            let supplied = bundle.outline.needs.iter().filter(|&&input| instance.outline.defines(input)).count();
            let share = share_read(&instance.outline, &bundle.outline);
            // A file with rules may be a whole program, unless the other one reads most of what it derives.
            let is_whole = !instance.outline.derived.is_empty() && share <= 50;
            if supplied == 0 || is_whole || !suits(&instance.outline, &bundle.outline, distance) {
                continue;
            }
            let draft = self.completed(instance.clone().joined(&bundle));
            let lacks = draft.missing().len();
            if lacks > supplied || lacks > 0 && !instance.outline.derived.is_empty() {
                continue;
            }
            nearest = nearest.or((lacks == 0 && !draft.is_data()).then_some(distance.up));
            let is_part = self.includers(entry).next().is_some();
            let share = Reverse(share_read(&instance.outline, &draft.outline));
            let chooses = Reverse(!draft.outline.chosen.is_empty());
            ranked.push(((lacks, draft.is_data(), distance.up, share, chooses, is_part, draft.roots.len()), draft));
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().map(|(_, draft)| draft).collect()
    }

    /// The files that fit the draft and supply some `wanted` input, from the nearest and smallest on. Of those that
    /// leave some input open only a few are taken, so that they do not crowd out one that supplies all.
    pub(super) fn suppliers(
        &mut self,
        draft: &Draft,
        mut wanted: Vec<Input>,
        most: usize,
        effort: Effort,
    ) -> Vec<Bundle> {
        wanted.retain(|input| !self.unsupplied.contains(input));
        let Some(folder) = draft.roots.last().map(|root| root.folder()).filter(|_| !wanted.is_empty()) else {
            return Vec::new();
        };
        let texts: Vec<_> = wanted.iter().map(as_written).collect();
        let mut unseen = wanted.clone();
        let mut found = Vec::new();
        let mut whole = 0;
        let mut outlined = 0;
        let mut bytes_after_first = 0;
        for entry in self.nearest_first(folder).iter().filter(|entry| !draft.has(&entry.path)) {
            bytes_after_first += if found.is_empty() { 0 } else { entry.size };
            let has_enough = whole >= most || bytes_after_first > effort.bytes_for_more();
            if has_enough || outlined > MOST_OUTLINED || self.cancel.is_cancelled() {
                return found;
            }
            if !entry.is_outlined() {
                if entry.size > SMALL && !is_hub(entry) && !entry.holds_any(&texts) {
                    continue;
                }
                outlined += entry.size;
            }
            let defines = |outline: &Outline| wanted.iter().filter(|&&input| outline.defines(input)).count();
            if !entry.outline().is_some_and(|outline| defines(outline) > 0 || !outline.includes.is_empty()) {
                continue;
            }
            let Some(bundle) = self.bundle(entry, draft).filter(|bundle| defines(&bundle.outline) > 0) else {
                continue;
            };
            unseen.retain(|&input| !bundle.outline.defines(input));
            let distance = Distance::of(folder, entry.folder());
            let gives_only_constants = !bundle.outline.defined().any(|it| wanted.contains(&Input::Predicate(*it)));
            let is_stray_constant = gives_only_constants && (distance.up > 1 || !is_data(&bundle.outline));
            let fits = !are_rivals(draft, &bundle)
                && !has_own_purpose(draft, &bundle.outline)
                && suits(&bundle.outline, &draft.outline, distance)
                && !is_stray_constant;
            let is_whole = defines(&bundle.outline) == wanted.len();
            if fits && (is_whole || found.len() - whole < most) {
                whole += usize::from(is_whole);
                found.push(bundle);
            }
        }
        self.unsupplied.extend(unseen);
        found
    }
}

/// Whether the file may stand for more than its own text.
fn is_hub(entry: &Entry) -> bool {
    !entry.references.includes.is_empty()
}
