//! Ctrl-C ends the search and not the process, so that what was found is printed whole.

use std::sync::OnceLock;

use crate::cancel::Cancel;

static CANCEL: OnceLock<Cancel> = OnceLock::new();

/// A second signal of the same kind ends the process as usual.
pub fn cancel_on_signal(cancel: &Cancel) {
    CANCEL.get_or_init(|| cancel.clone());
    install_handler();
}

#[cfg(unix)]
fn install_handler() {
    extern "C" fn handle(signal: libc::c_int) {
        if let Some(cancel) = CANCEL.get() {
            cancel.cancel();
        }
        // SAFETY: `signal` may be called from a handler.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
    }

    for signal in [libc::SIGINT, libc::SIGTERM] {
        // SAFETY: the handler only reads and writes atomics. A signal that the shell has us ignore stays ignored.
        unsafe {
            if libc::signal(signal, handle as extern "C" fn(libc::c_int) as libc::sighandler_t) == libc::SIG_IGN {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
    }
}

#[cfg(windows)]
fn install_handler() {
    use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};

    /// An event for which this gives 0 ends the process.
    extern "system" fn handle(event: u32) -> i32 {
        let is_key = matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT);
        CANCEL.get().filter(|cancel| is_key && !cancel.is_cancelled()).map(Cancel::cancel).is_some().into()
    }

    // SAFETY: the handler only reads and writes atomics.
    unsafe { SetConsoleCtrlHandler(Some(handle), 1) };
}
