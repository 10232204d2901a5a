//! One spelling for each path on Windows, where `c:/WORK/a.lp` and `\\?\C:\work\A.lp` are one file.

use std::ffi::OsString;
use std::os::windows::ffi::{OsStrExt, OsStringExt};
use std::path::{Component, Path, PathBuf, Prefix, PrefixComponent};

use windows_sys::Win32::Foundation::INVALID_HANDLE_VALUE;
use windows_sys::Win32::Storage::FileSystem::{FindClose, FindFirstFileW, WIN32_FIND_DATAW};

/// `path` with backslashes, a plain prefix, and each name in the letter case that its folder has. Links, mapped drives
/// and short names stay, since the editor knows the file by them.
pub fn spelled(path: PathBuf) -> PathBuf {
    let mut spelled = PathBuf::new();
    for component in path.components() {
        match component {
            Component::Prefix(prefix) => spelled.push(plain(prefix, &path)),
            Component::Normal(name) => {
                let same = |listed: &OsString| {
                    listed.to_string_lossy().to_lowercase() == name.to_string_lossy().to_lowercase()
                };
                spelled.push(listed_name(&spelled.join(name)).filter(same).as_deref().unwrap_or(name));
            }
            _ => spelled.push(component),
        }
    }
    spelled
}

fn plain(prefix: PrefixComponent, path: &Path) -> OsString {
    // Without `\\?\`, Windows drops a dot or a space at the end of a name.
    let needs_prefix = || path.iter().any(|name| matches!(name.as_encoded_bytes().last(), Some(b'.' | b' ')));
    match prefix.kind() {
        kind if kind.is_verbatim() && needs_prefix() => prefix.as_os_str().into(),
        Prefix::Disk(letter) | Prefix::VerbatimDisk(letter) => format!("{}:", char::from(letter)).into(),
        Prefix::UNC(server, share) | Prefix::VerbatimUNC(server, share) => {
            [r"\\".as_ref(), &*server.to_ascii_lowercase(), r"\".as_ref(), share].into_iter().collect()
        }
        Prefix::Verbatim(_) | Prefix::DeviceNS(_) => prefix.as_os_str().into(),
    }
}

/// The last name in `path`, as a listing of its folder gives it.
fn listed_name(path: &Path) -> Option<OsString> {
    let wide: Vec<u16> = path.as_os_str().encode_wide().chain([0]).collect();
    let mut found = WIN32_FIND_DATAW::default();
    // SAFETY: the path ends in a zero, both buffers outlive the call, and only a valid handle is closed.
    unsafe {
        let search = FindFirstFileW(wide.as_ptr(), &mut found);
        if search == INVALID_HANDLE_VALUE {
            return None;
        }
        FindClose(search);
    }
    found.cFileName.split(|&unit| unit == 0).next().map(OsString::from_wide)
}
