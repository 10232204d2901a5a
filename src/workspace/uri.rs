//! Between paths and `file:` URIs.

use std::fmt::Write;
use std::path::{Path, PathBuf};

/// The URI of an absolute path.
pub fn file_uri(path: &Path) -> String {
    let path = path.to_string_lossy();
    if cfg!(windows) { windows_uri(&path) } else { format!("file://{}", escaped(&path)) }
}

/// The path of a `file:` URI with these decoded parts, if it is absolute. Only Windows can reach another host's files.
pub fn uri_path(authority: &str, path: &str) -> Option<PathBuf> {
    let path = PathBuf::from(if cfg!(windows) { windows_path(authority, path) } else { path.into() });
    path.is_absolute().then(|| super::disk::spelled(path))
}

fn windows_uri(path: &str) -> String {
    let path = path.replace('\\', "/");
    let path = path.strip_prefix("//?/UNC/").map_or_else(|| path.replacen("//?/", "", 1), |rest| format!("//{rest}"));
    if starts_with_drive(&path) {
        format!("file:///{}{}", &path[..2], escaped(&path[2..]))
    } else {
        format!("file:{}", escaped(&path))
    }
}

fn windows_path(authority: &str, path: &str) -> String {
    let local = path.strip_prefix('/').filter(|rest| starts_with_drive(rest));
    match local {
        Some(local) if authority.is_empty() || authority.eq_ignore_ascii_case("localhost") => local.into(),
        // Some clients write `file://C:/a.lp`, or `file:////server/share/a.lp`.
        _ if authority.is_empty() || starts_with_drive(authority) => format!("{authority}{path}"),
        _ => format!("//{authority}{path}"),
    }
    .replace('/', "\\")
}

fn starts_with_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic())
}

fn escaped(path: &str) -> String {
    let mut escaped = String::with_capacity(path.len());
    for byte in path.bytes() {
        match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            true => escaped.push(byte.into()),
            false => _ = write!(escaped, "%{byte:02X}"),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_windows_path_names_its_drive_or_its_server() {
        assert_eq!(windows_uri(r"C:\my work\é#1.lp"), "file:///C:/my%20work/%C3%A9%231.lp");
        assert_eq!(windows_uri(r"\\?\C:\a.lp"), "file:///C:/a.lp");
        assert_eq!(windows_uri(r"\\wsl$\Debian\a.lp"), "file://wsl%24/Debian/a.lp");
        assert_eq!(windows_uri(r"\\?\UNC\server\share\a.lp"), "file://server/share/a.lp");
    }

    #[test]
    fn every_form_of_a_windows_uri_is_read() {
        for (authority, path) in [("", "/c:/d/a.lp"), ("LocalHost", "/c:/d/a.lp"), ("c:", "/d/a.lp")] {
            assert_eq!(windows_path(authority, path), r"c:\d\a.lp");
        }
        for (authority, path) in [("server", "/share/a.lp"), ("", "//server/share/a.lp")] {
            assert_eq!(windows_path(authority, path), r"\\server\share\a.lp");
        }
        assert_eq!(windows_path("localhost", "/c$/a.lp"), r"\\localhost\c$\a.lp");
    }
}
