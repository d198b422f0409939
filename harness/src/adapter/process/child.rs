//! A child process that is killed when it is no longer needed, and the limits that it runs under.

use std::io;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use super::interrupt;
use super::scratch_folder::ScratchFolder;
use super::tree::ProcessTree;
use crate::adapter::{Answer, Outcome};

/// How often the limits are checked while waiting.
pub(super) const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Dropping this kills the process, and every process that it started.
pub(super) struct ChildProcess(pub(super) ProcessTree);

impl ChildProcess {
    pub(super) fn spawn(command: Command) -> io::Result<Self> {
        interrupt::register(|| ProcessTree::spawn(command)).map(Self)
    }

    /// Waits for the process to end. If `check_limits` fails first, its error is the answer.
    pub(super) fn wait(&mut self, check_limits: impl Fn() -> Result<(), Answer>) -> Result<ExitStatus, Answer> {
        let started = Instant::now();
        loop {
            if let Some(status) = self.0.try_wait().map_err(harness_fault_answer)? {
                return Ok(status);
            }
            check_limits()?;
            // Most commands end within milliseconds, so the first waits are short.
            std::thread::sleep((started.elapsed() / 8).clamp(Duration::from_micros(200), POLL_INTERVAL));
        }
    }
}

impl Drop for ChildProcess {
    fn drop(&mut self) {
        self.0.kill();
        interrupt::unregister(&self.0);
    }
}

/// Returns a function that fails once `timeout` has passed from now, or a file in the folders is too large.
pub(super) fn limit_check(timeout: Duration, folders: &[&ScratchFolder]) -> impl Fn() -> Result<(), Answer> {
    let started = Instant::now();
    move || {
        folders.iter().try_for_each(|scratch| scratch.check_sizes())?;
        if started.elapsed() > timeout { Err(Answer::timed_out(timeout)) } else { Ok(()) }
    }
}

pub(super) fn crash_answer(status: ExitStatus) -> Answer {
    match status.code() {
        // Only Windows has negative statuses. They stand for exceptions, which are known by their hexadecimal codes.
        Some(code @ ..0) => Answer::crashed(format!("exit status {code:#X}")),
        Some(code) => Answer::crashed(format!("exit status {code}")),
        // Whether a core was dumped depends on the machine, not on the implementation.
        None => Answer::crashed(status.to_string().replace("signal:", "signal").replace(" (core dumped)", "")),
    }
}

pub(super) fn harness_fault_answer(error: io::Error) -> Answer {
    Answer::new(Outcome::NotRun, format!("the harness failed: {error}"))
}
