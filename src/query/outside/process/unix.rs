//! A process group. Its leader is a shell that waits on a pipe from pstable and then kills the group. The system
//! closes that pipe however pstable ends, even by `kill -9`.

use std::io;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

pub struct Group(Child);

impl Group {
    /// Starts `command` in a new group. The leader removes the empty folder `scratch` if pstable is killed.
    pub fn spawn(command: &mut Command, scratch: &Path) -> io::Result<(Self, Child)> {
        let mut watch = Command::new("/bin/sh");
        watch.args(["-c", r#"trap '' HUP INT TERM; read -r line; command -p rmdir -- "$0"; kill -s KILL 0"#]);
        watch.arg(scratch).env_clear().current_dir("/").process_group(0);
        let group = Self(watch.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?);
        let child = command.process_group(group.0.id() as i32).spawn()?;
        Ok((group, child))
    }

    pub fn kill(&self) {
        // SAFETY: this only sends a signal. The leader is not reaped before `drop`, so the id is still this group's.
        unsafe { libc::kill(-(self.0.id() as i32), libc::SIGKILL) };
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.kill();
        let _ = self.0.wait();
    }
}
