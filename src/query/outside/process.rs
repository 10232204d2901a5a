//! A solver's process, which ends with its children when it is dropped or when pstable ends.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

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
    /// Starts `command` with `input` on its standard input. `scratch` is an empty folder, which is removed if pstable
    /// is killed.
    pub fn start(mut command: Command, input: Arc<str>, scratch: &Path) -> io::Result<(Self, ChildStdout)> {
        let group = Group::around(&mut command, scratch)?;
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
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
        #[cfg(windows)]
        if matches!(self.child.try_wait(), Ok(None)) {
            let _ = Command::new("taskkill").args(["/T", "/F", "/PID", &self.child.id().to_string()]).output();
        }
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

/// A process group. Its leader is a shell that waits on a pipe from pstable and then kills the group. The system
/// closes that pipe however pstable ends, even by `kill -9`.
#[cfg(unix)]
struct Group(Child);

#[cfg(unix)]
impl Group {
    fn around(command: &mut Command, scratch: &Path) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;

        let mut watch = Command::new("/bin/sh");
        watch.args(["-c", r#"trap '' HUP INT TERM; read -r line; command -p rmdir -- "$0"; kill -s KILL 0"#]);
        watch.arg(scratch).env_clear().current_dir("/").process_group(0);
        let leader = watch.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        command.process_group(leader.id() as i32);
        Ok(Self(leader))
    }

    fn kill(&self) {
        // SAFETY: this only sends a signal. The leader is not reaped before `drop`, so the id is still this group's.
        unsafe { libc::kill(-(self.0.id() as i32), libc::SIGKILL) };
    }
}

#[cfg(unix)]
impl Drop for Group {
    fn drop(&mut self) {
        self.kill();
        let _ = self.0.wait();
    }
}

#[cfg(not(unix))]
struct Group;

#[cfg(not(unix))]
impl Group {
    fn around(_: &mut Command, _: &Path) -> io::Result<Self> {
        Ok(Self)
    }

    fn kill(&self) {}
}
