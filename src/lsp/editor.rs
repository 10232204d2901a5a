//! The editor's process, which the server must not outlive.

#[cfg(windows)]
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};

#[cfg(windows)]
use windows_sys::Win32::System::Threading::{INFINITE, OpenProcess, PROCESS_SYNCHRONIZE, WaitForSingleObject};

#[cfg(unix)]
pub struct Process(i32);

#[cfg(unix)]
impl Process {
    /// `None` for one that cannot be seen from here, as from inside a container.
    pub fn find(id: u32) -> Option<Self> {
        i32::try_from(id).ok().filter(|&id| id > 0).map(Self).filter(Self::is_alive)
    }

    pub fn wait(self) {
        while self.is_alive() {
            std::thread::sleep(std::time::Duration::from_millis(500));
        }
    }

    fn is_alive(&self) -> bool {
        // SAFETY: signal 0 is not sent; the call only asks whether the process exists.
        let exists = unsafe { libc::kill(self.0, 0) } == 0
            || std::io::Error::last_os_error().raw_os_error() == Some(libc::EPERM);
        // A process that died still exists until its parent has collected it.
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.0)).unwrap_or_default();
        exists && !status.contains("State:\tZ")
    }
}

#[cfg(windows)]
pub struct Process(OwnedHandle);

#[cfg(windows)]
impl Process {
    /// `None` for one that cannot be seen from here, as from inside a container.
    pub fn find(id: u32) -> Option<Self> {
        // SAFETY: a handle that is not null is open, and nothing else owns it.
        unsafe {
            let handle = OpenProcess(PROCESS_SYNCHRONIZE, 0, id);
            (!handle.is_null()).then(|| Self(OwnedHandle::from_raw_handle(handle)))
        }
    }

    pub fn wait(self) {
        // SAFETY: the handle is open.
        unsafe { WaitForSingleObject(self.0.as_raw_handle(), INFINITE) };
    }
}
