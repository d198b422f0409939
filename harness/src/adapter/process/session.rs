//! Exchanges lines of JSON with one process. Helper threads do the reading and writing, so the caller never blocks.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::thread;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::child::{ChildProcess, POLL_INTERVAL, crash_answer, limit_check};
use super::scratch_folder::ScratchFolder;
use crate::adapter::{Answer, Outcome};
use crate::text::shortened;

const LINE_LIMIT: u64 = 1 << 20;
/// How long a process may take to tidy up after the end of its input.
const EXIT_TIMEOUT: Duration = Duration::from_secs(2);

pub(super) struct JsonLinesSession {
    child: ChildProcess,
    requests: Sender<String>,
    lines: Receiver<Vec<u8>>,
    /// Holds what the process prints to standard error.
    scratch: ScratchFolder,
    requests_sent: u64,
}

impl JsonLinesSession {
    pub(super) fn spawn(mut command: Command) -> io::Result<Self> {
        let scratch = ScratchFolder::new()?;
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(scratch.open_log()?);
        let mut child = ChildProcess::spawn(command)?;
        let (mut stdin, stdout) = child.0.take_pipes().ok_or(io::ErrorKind::BrokenPipe)?;
        let (requests, to_write) = mpsc::channel::<String>();
        let (have_read, lines) = mpsc::sync_channel(1);
        thread::Builder::new().spawn(move || to_write.iter().try_for_each(|line| stdin.write_all(line.as_bytes())))?;
        thread::Builder::new().spawn(move || lines_of(stdout).try_for_each(|line| have_read.send(line)))?;
        Ok(Self { child, requests, lines, scratch, requests_sent: 0 })
    }

    /// False if the process has ended, or has printed a line unasked. The next input must not be blamed for either.
    pub(super) fn is_ready(&mut self) -> bool {
        self.lines.try_recv() == Err(TryRecvError::Empty) && matches!(self.child.0.try_wait(), Ok(None))
    }

    /// Builds a request with a new id, sends it, and returns the id.
    pub(super) fn send<T: Serialize>(&mut self, request: impl FnOnce(u64) -> T) -> u64 {
        self.requests_sent += 1;
        self.scratch.take_log();
        // If the process has stopped reading, `receive` says why.
        let _ = self.requests.send(format!("{}\n", serde_json::json!(request(self.requests_sent))));
        self.requests_sent
    }

    pub(super) fn receive<T: DeserializeOwned>(
        &mut self,
        check_limits: &dyn Fn() -> Result<(), Answer>,
    ) -> Result<T, Answer> {
        let check_limits = || self.scratch.check_sizes().and_then(|()| check_limits());
        let mut ended = None;
        loop {
            match self.lines.recv_timeout(POLL_INTERVAL) {
                Ok(line) if line.trim_ascii().is_empty() => {}
                Ok(line) => return self.scratch.check_sizes().and_then(|()| parse(&line)),
                Err(RecvTimeoutError::Disconnected) => return Err(crash_answer(self.child.wait(check_limits)?)),
                // A grandchild may keep the pipe open after the process has ended. One more wait lets a last line
                // arrive.
                Err(RecvTimeoutError::Timeout) => match ended {
                    Some(status) => return Err(crash_answer(status)),
                    None => ended = self.child.0.try_wait().ok().flatten(),
                },
            }
            check_limits()?;
        }
    }

    pub(super) fn take_log(&self) -> String {
        self.scratch.take_log()
    }

    /// Closes the process's input, and gives it a short time to exit before it is killed.
    pub(super) fn close(self) {
        let Self { mut child, requests, .. } = self;
        drop(requests);
        let _ = child.wait(limit_check(EXIT_TIMEOUT, &[]));
    }
}

fn lines_of(stream: impl Read) -> impl Iterator<Item = Vec<u8>> {
    let mut reader = BufReader::new(stream);
    std::iter::from_fn(move || {
        let mut line = Vec::new();
        let length = reader.by_ref().take(LINE_LIMIT).read_until(b'\n', &mut line).ok()?;
        (length > 0).then_some(line)
    })
}

fn parse<T: DeserializeOwned>(line: &[u8]) -> Result<T, Answer> {
    if line.len() as u64 >= LINE_LIMIT {
        return Err(Answer::new(Outcome::Flooded, "replied with a line of more than 1 MiB"));
    }
    serde_json::from_slice(line).map_err(|error| {
        let line = String::from_utf8_lossy(line);
        Answer::new(Outcome::Garbled, format!("{error} in `{}`", shortened(line.trim_end(), 200)))
    })
}
