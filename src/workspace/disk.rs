//! Reading files within limits, and replacing them without risk to their text.

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::NamedTempFile;

use super::encoding::{Encoding, EncodingError, SAMPLE};
#[cfg(windows)]
pub use super::spelling::spelled;

/// Spans count bytes in 32 bits, and an edit needs room to grow the text.
const LONGEST_TEXT: u64 = 3 << 30;

/// Why a file could not be read or written, worded to follow "cannot read `name`: ".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FileError {
    #[error("there is no such file")]
    Missing,
    #[error("it is a directory")]
    Directory,
    #[error("it is a pipe or a device, not a file")]
    Special,
    #[error("it is larger than the limit of {0} bytes (`limits.fileSize`, `--max-file-size`)")]
    TooLarge(u64),
    #[error("it is read-only")]
    ReadOnly,
    #[error("it changed on disk since it was read")]
    Changed,
    #[error(transparent)]
    Encoding(#[from] EncodingError),
    #[error("{0}")]
    System(String),
}

impl From<io::Error> for FileError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => Self::Missing,
            // No file there has a name with `*` or `"` in it.
            ErrorKind::InvalidFilename if cfg!(windows) => Self::Missing,
            ErrorKind::IsADirectory => Self::Directory,
            ErrorKind::PermissionDenied => Self::System("permission denied".into()),
            _ => Self::System(error.to_string()),
        }
    }
}

/// Differs whenever the file may have changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    /// The inode and its change time, which tools that keep the modification time cannot keep.
    node: (u64, i64, i64),
}

impl Stamp {
    /// Only a regular file has one. Opening anything else might never return.
    pub fn of(path: &Path) -> Result<Self, FileError> {
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(if metadata.is_dir() { FileError::Directory } else { FileError::Special });
        }
        Ok(Self { length: metadata.len(), modified: metadata.modified().ok(), node: node(&metadata) })
    }

    pub fn length(self) -> u64 {
        self.length
    }
}

#[cfg(unix)]
fn node(metadata: &Metadata) -> (u64, i64, i64) {
    use std::os::unix::fs::MetadataExt;
    (metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
}

#[cfg(not(unix))]
fn node(_: &Metadata) -> (u64, i64, i64) {
    (0, 0, 0)
}

/// The same for all the paths of one file, even of one that is not saved yet.
pub fn identity(path: &Path) -> PathBuf {
    let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    spelled(path.canonicalize().ok().or_else(unsaved).unwrap_or_else(|| path.into()))
}

/// Only Windows needs a path respelled.
#[cfg(not(windows))]
pub fn spelled(path: PathBuf) -> PathBuf {
    path
}

/// Reads at most `limit` bytes. `length` is how many are expected, or 0.
pub fn read(mut source: impl Read, length: u64, limit: u64) -> Result<(String, Encoding), FileError> {
    let limit = limit.min(LONGEST_TEXT);
    if length > limit {
        return Err(FileError::TooLarge(limit));
    }
    let mut bytes = Vec::with_capacity(length as usize + 1);
    source.by_ref().take(SAMPLE as u64).read_to_end(&mut bytes)?;
    Encoding::detect(&bytes)?;
    // A terminal reports the end of its input only once.
    if bytes.len() == SAMPLE {
        source.take(limit.saturating_sub(SAMPLE as u64) + 1).read_to_end(&mut bytes)?;
    }
    if bytes.len() as u64 > limit {
        return Err(FileError::TooLarge(limit));
    }
    let (text, encoding) = Encoding::decode(bytes)?;
    if text.len() as u64 > LONGEST_TEXT { Err(FileError::TooLarge(LONGEST_TEXT)) } else { Ok((text, encoding)) }
}

/// Gives the file that `path` leads to new content. Its owner, permissions, ACLs and links stay as they are.
pub fn replace(path: &Path, bytes: &[u8], read_at: Stamp) -> Result<(), FileError> {
    let target = path.canonicalize()?;
    if fs::metadata(&target)?.permissions().readonly() {
        return Err(FileError::ReadOnly);
    }
    // To rename over a file needs no right to write it, so the system is asked by opening it.
    let mut file = fs::OpenOptions::new().read(true).write(true).open(&target)?;
    let folder = target.parent().ok_or(FileError::Directory)?;
    let unchanged = || if Stamp::of(&target)? == read_at { Ok(()) } else { Err(FileError::Changed) };
    if let Some(mut draft) = twin(&file, folder) {
        draft.write_all(bytes)?;
        draft.as_file().sync_all()?;
        unchanged()?;
        // A file that is mounted on its own cannot be renamed over.
        if draft.persist(&target).is_ok() {
            return Ok(());
        }
    }
    let mut old = Vec::new();
    file.read_to_end(&mut old)?;
    let mut backup = temporary().tempfile_in(folder).or_else(|_| temporary().tempfile())?;
    backup.write_all(&old)?;
    backup.as_file().sync_all()?;
    unchanged()?;
    let Err(error) = overwrite(&mut file, bytes) else { return Ok(()) };
    if overwrite(&mut file, &old).is_ok() {
        return Err(error.into());
    }
    let (_, kept) = backup.keep().map_err(|failure| failure.error)?;
    Err(FileError::System(format!("{error}; its old text is in `{}`", kept.display())))
}

fn temporary() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".pstable-");
    builder
}

/// The file is cut to length last, so that on a full disk the old text still has its space.
fn overwrite(file: &mut fs::File, bytes: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

/// An empty file in `folder` that can take the place of `file` in one step with nothing lost, if there can be one.
#[cfg(target_os = "linux")]
fn twin(file: &fs::File, folder: &Path) -> Option<NamedTempFile> {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{MetadataExt, fchown};
    // ACLs are among the extended attributes. A new file may inherit some from its folder.
    // SAFETY: the descriptor is open, and with a size of 0 the call writes nothing.
    let has_attributes = |file: &fs::File| unsafe { libc::flistxattr(file.as_raw_fd(), std::ptr::null_mut(), 0) } > 0;
    let metadata = file.metadata().ok().filter(|metadata| metadata.nlink() == 1 && !has_attributes(file))?;
    let draft = temporary().tempfile_in(folder).ok().filter(|draft| !has_attributes(draft.as_file()))?;
    fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid())).ok()?;
    draft.as_file().set_permissions(metadata.permissions()).ok()?;
    Some(draft)
}

/// Elsewhere there is no portable way to see whether a file has an ACL.
#[cfg(not(target_os = "linux"))]
fn twin(_: &fs::File, _: &Path) -> Option<NamedTempFile> {
    None
}
