//! The programs that the user has picked, kept in the user's own folder for state and never in the project.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::guess::Selection;

/// One file for each document, so that two editors do not overwrite each other's choices.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    /// Without one, nothing is remembered.
    folder: Option<PathBuf>,
}

/// Stored as JSON. What is stored today must stay readable.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Choice {
    pub document: PathBuf,
    pub selection: Selection,
    /// What the document declared when the choice was made. A later declaration wins over the choice.
    pub declared: Option<String>,
}

impl Choices {
    pub fn in_folder(folder: PathBuf) -> Self {
        Self { folder: Some(folder) }
    }

    pub fn of_user() -> Self {
        let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
        let home = || variable("HOME").map(|home| home.join(".local/state"));
        let state = variable("XDG_STATE_HOME").or_else(|| variable("LOCALAPPDATA")).or_else(home);
        state.map_or_else(Self::default, |state| Self::in_folder(state.join("pstable").join("choices")))
    }

    fn path(&self, document: &Path) -> Option<PathBuf> {
        let name = format!("{:032x}.json", xxh3_128(document.as_os_str().as_encoded_bytes()));
        Some(self.folder.as_ref()?.join(name))
    }

    pub fn read(&self, document: &Path) -> Option<Choice> {
        let stored = std::fs::read(self.path(document)?).ok()?;
        serde_json::from_slice(&stored).ok().filter(|choice: &Choice| choice.document == document)
    }

    pub fn write(&self, choice: &Choice) -> std::io::Result<()> {
        let (Some(folder), Some(path)) = (&self.folder, self.path(&choice.document)) else { return Ok(()) };
        std::fs::create_dir_all(folder)?;
        let file = tempfile::NamedTempFile::new_in(folder)?;
        serde_json::to_writer(&file, choice)?;
        file.persist(path)?;
        Ok(())
    }

    pub fn forget(&self, document: &Path) -> std::io::Result<()> {
        self.path(document).filter(|path| path.exists()).map_or(Ok(()), std::fs::remove_file)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stored_form_is_read() {
        let read = |text| serde_json::from_str::<Choice>(text).unwrap();
        let named = read(r#"{"document":"/p/a.lp","selection":{"named":"large"},"declared":"small"}"#);
        assert_eq!((named.selection, named.declared), (Selection::Named("large".into()), Some("small".into())));
        let files =
            r#"{"document":"/p/a.lp","selection":{"files":{"roots":["/p/a.lp"],"constants":["n=1"]}},"declared":null}"#;
        let expected = Selection::Files { roots: vec!["/p/a.lp".into()], constants: vec!["n=1".into()] };
        assert_eq!(read(files).selection, expected);
    }
}
