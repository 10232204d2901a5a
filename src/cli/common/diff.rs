//! What a command would change in a file, as a unified diff.

use std::io::Write;
use std::time::Duration;

use similar::TextDiff;

use crate::cli::output::stdout;
use crate::workspace::File;

/// After this long the diff is still right, but may not be the shortest.
const PATIENCE: Duration = Duration::from_secs(2);

pub fn print_diff(file: &File, new: &str) -> std::io::Result<()> {
    let old = file.text();
    let diff = TextDiff::configure().timeout(PATIENCE).diff_lines(&*old, new);
    write!(stdout(), "{}", diff.unified_diff().header(&file.name, &file.name))
}
