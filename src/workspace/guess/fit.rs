//! Whether two files can be parts of one program.

use std::sync::Arc;

use super::Distance;
use super::draft::{Bundle, Draft, is_data};
use crate::workspace::index::{Entry, Outline};

/// Whether the two cannot be parts of one program: they define the same predicate by rules, give one constant two
/// values, are two instances, or are two lists of files that have one in common.
pub(super) fn are_rivals(draft: &Draft, bundle: &Bundle) -> bool {
    let data = bundle.members.iter().filter_map(|member| member.outline()).filter(|it| is_data(it));
    // An instance may have constraints of its own, and an encoding a few facts that its instances add to.
    let shared = bundle.outline.given.intersection(&draft.outline.given).count();
    let is_first_state = |it: &_| draft.outline.changed.contains(it) != bundle.outline.changed.contains(it);
    // Folders side by side that each hold a file of one name hold one instance each.
    let is_twin = |member: &Arc<Entry>| {
        let (own, added) = (&member.path, &bundle.root.path);
        own.file_name() == added.file_name() && member.folder().parent() == bundle.root.folder().parent()
    };
    let is_contradicted = |(name, value)| draft.outline.constants.get(name).is_some_and(|own| own != value);
    let is_open = |it: &_| draft.outline.external.contains(it) || bundle.outline.external.contains(it);
    draft.members.iter().any(is_twin)
        || bundle.overlaps && is_list(&bundle.root) && draft.roots.iter().any(is_list)
        || shared > 1 && 2 * shared > bundle.outline.given.len()
        || !draft.outline.derived.intersection(&bundle.outline.derived).all(|it| is_first_state(it) || is_open(it))
        || bundle.outline.constants.iter().any(is_contradicted)
        || data.flat_map(|outline| &outline.given).any(|given| draft.instance.contains(given))
}

/// Whether the file only puts a program together from other files.
fn is_list(entry: &Arc<Entry>) -> bool {
    entry.outline().is_some_and(|own| !own.includes.is_empty() && own.defined().next().is_none() && !own.has_goal)
}

/// Whether a file solves a problem of its own, and only happens to define something that the draft needs.
pub(super) fn has_own_purpose(draft: &Draft, added: &Outline) -> bool {
    let read = &draft.outline.read;
    if added.chosen.is_empty() {
        !is_data(added) && added.derived.is_disjoint(read)
    } else {
        added.chosen.is_disjoint(read)
    }
}

/// The percentage of what `data` defines that `reader` reads.
pub(super) fn share_read(data: &Outline, reader: &Outline) -> usize {
    let is_used = |it: &&_| reader.read.contains(it);
    let outputs = data.defined().filter(|it| is_used(it) || !data.read.contains(it)).count();
    (100 * data.defined().filter(is_used).count()).checked_div(outputs).unwrap_or(100)
}

/// Whether `data` is meant for `reader`. Common names such as `node/1` also meet by chance, the more so the further
/// apart two files are.
pub(super) fn suits(data: &Outline, reader: &Outline, distance: Distance) -> bool {
    let least = match distance.up {
        0 | 1 => 25,
        _ => 50,
    };
    !is_data(data) || share_read(data, reader) >= least
}
