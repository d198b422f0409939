//! A running process that cannot outlive its use.

use std::io;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use super::workspace::Workspace;
use super::{interrupt, tree};
use crate::adapter::{Answer, Outcome};

/// How often the limits are checked while waiting.
pub(super) const TICK: Duration = Duration::from_millis(10);

/// Dropping it ends the process and all that it started.
pub(super) struct Child(pub(super) std::process::Child);

impl Child {
    pub(super) fn spawn(command: &mut Command) -> io::Result<Self> {
        tree::isolate(command);
        interrupt::register(|| command.spawn()).map(Self)
    }

    /// Waits for the process to end, or for `watch` to give the answer that takes its place.
    pub(super) fn wait(&mut self, watch: impl Fn() -> Result<(), Answer>) -> Result<ExitStatus, Answer> {
        let started = Instant::now();
        loop {
            if let Some(status) = self.0.try_wait().map_err(harness_fault)? {
                return Ok(status);
            }
            watch()?;
            // Most commands end within milliseconds, so the first waits are short.
            std::thread::sleep((started.elapsed() / 8).clamp(Duration::from_micros(200), TICK));
        }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if matches!(self.0.try_wait(), Ok(None)) {
            tree::kill_descendants(self.0.id());
        }
        tree::kill_group(self.0.id());
        interrupt::unregister(self.0.id());
        // Both fail only if the process is gone already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A check of the limits of time and size, counted from now.
pub(super) fn limits(timeout: Duration, workspaces: &[&Workspace]) -> impl Fn() -> Result<(), Answer> {
    let started = Instant::now();
    move || {
        workspaces.iter().try_for_each(|workspace| workspace.check_sizes())?;
        if started.elapsed() > timeout { Err(Answer::timed_out(timeout)) } else { Ok(()) }
    }
}

pub(super) fn crash(status: ExitStatus) -> Answer {
    match status.code() {
        Some(code) => Answer::crashed(format!("exit status {code}")),
        // Whether a core was dumped depends on the machine, not on the implementation.
        None => Answer::crashed(status.to_string().replace("signal:", "signal").replace(" (core dumped)", "")),
    }
}

pub(super) fn harness_fault(error: io::Error) -> Answer {
    Answer::new(Outcome::NotRun, format!("the harness failed: {error}"))
}
