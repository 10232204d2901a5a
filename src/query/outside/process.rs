//! A solver's process, which ends with its children when it is dropped or when pstable ends.

#[cfg_attr(unix, path = "process/unix.rs")]
#[cfg_attr(windows, path = "process/windows.rs")]
mod group;

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use group::Group;

/// Of a longer standard error, this many bytes are kept from its start and at least as many from its end.
const KEPT_ERRORS: usize = 1 << 18;

/// How long the end of standard error is awaited. A process that has left the group may hold it open.
const ERRORS_WAIT: Duration = Duration::from_millis(500);

pub struct Process {
    child: Child,
    group: Group,
    errors: Arc<Mutex<Vec<u8>>>,
    /// Disconnects at the end of standard error.
    errors_end: mpsc::Receiver<()>,
}

impl Process {
    /// Starts `command` with `input` on its standard input. `scratch` is an empty folder, which on Unix is removed if
    /// pstable is killed.
    pub fn start(mut command: Command, input: Arc<str>, scratch: &Path) -> io::Result<(Self, ChildStdout)> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (group, mut child) = Group::spawn(&mut command, scratch)?;
        let mut stdin = child.stdin.take().expect("it is piped");
        let stdout = child.stdout.take().expect("it is piped");
        let stderr = child.stderr.take().expect("it is piped");
        let (alive, errors_end) = mpsc::channel();
        let errors = Arc::<Mutex<Vec<u8>>>::default();
        let process = Self { child, group, errors: Arc::clone(&errors), errors_end };
        // A solver that stops reading says why on its other streams.
        std::thread::Builder::new().spawn(move || drop(stdin.write_all(input.as_bytes())))?;
        std::thread::Builder::new().spawn(move || {
            collect(stderr, &errors);
            drop(alive);
        })?;
        Ok((process, stdout))
    }

    /// `None` while it runs. Once it has ended, so have its children.
    pub fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten().inspect(|_| self.group.kill())
    }

    /// Ends the process, and gives what it wrote on standard error.
    pub fn finish(mut self) -> String {
        self.kill();
        let _ = self.errors_end.recv_timeout(ERRORS_WAIT);
        String::from_utf8_lossy(&self.errors.lock().unwrap_or_else(PoisonError::into_inner)).into_owned()
    }

    fn kill(&mut self) {
        self.group.kill();
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

fn collect(mut stream: impl Read, kept: &Mutex<Vec<u8>>) {
    let mut buffer = [0; 8192];
    while let Ok(count @ 1..) = stream.read(&mut buffer) {
        let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
        kept.extend_from_slice(&buffer[..count]);
        if kept.len() > 3 * KEPT_ERRORS {
            kept.splice(KEPT_ERRORS..2 * KEPT_ERRORS, *b"\n[...]\n");
        }
    }
}
