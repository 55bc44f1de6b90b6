//! Ends a child process and whatever it has started.
//!
//! On Unix the child leads a process group, which is killed as one. On Linux this process also
//! adopts the descendants that have left the group, and kills those too. Elsewhere only the child
//! itself is killed.

use std::io;
use std::process::{Child, Command};

/// A running child. Dropping it kills the child and its descendants, and waits for them.
pub(super) struct Family {
    pub child: Child,
    #[cfg(target_os = "linux")]
    adopts: bool,
}

impl Family {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        Ok(Self {
            // A shell can hand children on, as in `pnk … > >(tee log)`. They must live, and their
            // orphans could not be told from the implementation's.
            #[cfg(target_os = "linux")]
            adopts: children().is_empty() && nix::sys::prctl::set_child_subreaper(true).is_ok(),
            child: command.spawn()?,
        })
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        // Each of these fails only if there is nothing left to kill.
        #[cfg(unix)]
        let _ = nix::sys::signal::killpg(
            nix::unistd::Pid::from_raw(self.child.id().cast_signed()),
            nix::sys::signal::SIGKILL,
        );
        if self.child.kill().is_ok() {
            let _ = self.child.wait();
        }
        #[cfg(target_os = "linux")]
        while self.adopts && children().into_iter().filter(|orphan| bury(*orphan)).count() > 0 {}
    }
}

/// Kills a child and waits for it, upon which its own children become ours.
#[cfg(target_os = "linux")]
fn bury(child: nix::unistd::Pid) -> bool {
    nix::sys::signal::kill(child, nix::sys::signal::SIGKILL).is_ok()
        && nix::sys::wait::waitpid(child, None).is_ok()
}

/// The processes whose parent is this one.
#[cfg(target_os = "linux")]
fn children() -> Vec<nix::unistd::Pid> {
    use nix::sys::wait::{Id, WaitPidFlag, waitid};
    let peek = WaitPidFlag::WEXITED | WaitPidFlag::WNOHANG | WaitPidFlag::WNOWAIT;
    if waitid(Id::All, peek) == Err(nix::errno::Errno::ECHILD) {
        return Vec::new();
    }
    let ours = |entry: std::fs::DirEntry| {
        let pid = nix::unistd::Pid::from_raw(entry.file_name().to_str()?.parse().ok()?);
        waitid(Id::Pid(pid), peek).is_ok().then_some(pid)
    };
    std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(ours).collect()
}

/// Keeps hangups ignored if the process was started so, as by `nohup`. Call it before a handler is
/// set for them, and before any thread starts. Only Linux tells which signals are ignored.
pub(super) fn respect_nohup() {
    #[cfg(target_os = "linux")]
    {
        use nix::sys::signal::{SigSet, Signal};
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        let ignored = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
        if ignored.is_some_and(|mask| mask >> (Signal::SIGHUP as u32 - 1) & 1 == 1) {
            // If this fails, a hangup still ends the run in good order.
            let _ = SigSet::from(Signal::SIGHUP).thread_block();
        }
    }
}
