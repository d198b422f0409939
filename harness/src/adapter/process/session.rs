//! Lines of JSON to and from one process, with no read or write that can block the caller.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::thread;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::child::{Child, TICK, crash, limits};
use super::workspace::Workspace;
use crate::adapter::{Answer, Outcome};
use crate::text::shortened;

const LINE_LIMIT: u64 = 1 << 20;
/// How long a process may take to tidy up after the end of its input.
const CLOSING_TIME: Duration = Duration::from_secs(2);

pub(super) struct Session {
    child: Child,
    requests: Sender<String>,
    lines: Receiver<Vec<u8>>,
    /// Holds what the process prints to standard error.
    workspace: Workspace,
    requests_sent: u64,
}

impl Session {
    pub(super) fn spawn(mut command: Command) -> io::Result<Self> {
        let workspace = Workspace::new()?;
        let mut child =
            Child::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(workspace.open_log()?))?;
        let (mut stdin, stdout) = child.0.stdin.take().zip(child.0.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        let (requests, to_write) = mpsc::channel::<String>();
        let (have_read, lines) = mpsc::sync_channel(1);
        thread::Builder::new().spawn(move || to_write.iter().try_for_each(|line| stdin.write_all(line.as_bytes())))?;
        thread::Builder::new().spawn(move || lines_of(stdout).try_for_each(|line| have_read.send(line)))?;
        Ok(Self { child, requests, lines, workspace, requests_sent: 0 })
    }

    /// False if it has ended or spoken out of turn, for which the next input must not be blamed.
    pub(super) fn is_ready(&mut self) -> bool {
        self.lines.try_recv() == Err(TryRecvError::Empty) && matches!(self.child.0.try_wait(), Ok(None))
    }

    /// Sends the request that is made from a new id, and returns the id.
    pub(super) fn send<T: Serialize>(&mut self, request: impl FnOnce(u64) -> T) -> u64 {
        self.requests_sent += 1;
        self.workspace.take_log();
        // If the process has stopped reading, `receive` says why.
        let _ = self.requests.send(format!("{}\n", serde_json::json!(request(self.requests_sent))));
        self.requests_sent
    }

    pub(super) fn receive<T: DeserializeOwned>(&mut self, watch: &dyn Fn() -> Result<(), Answer>) -> Result<T, Answer> {
        let watch = || self.workspace.check_sizes().and_then(|()| watch());
        let mut ended = None;
        loop {
            match self.lines.recv_timeout(TICK) {
                Ok(line) if line.trim_ascii().is_empty() => {}
                Ok(line) => return self.workspace.check_sizes().and_then(|()| parse(&line)),
                Err(RecvTimeoutError::Disconnected) => return Err(crash(self.child.wait(watch)?)),
                // A grandchild may keep the pipe open. The extra tick lets a last line arrive.
                Err(RecvTimeoutError::Timeout) => match ended {
                    Some(status) => return Err(crash(status)),
                    None => ended = self.child.0.try_wait().ok().flatten(),
                },
            }
            watch()?;
        }
    }

    pub(super) fn take_log(&self) -> String {
        self.workspace.take_log()
    }

    /// Closes the process's input and lets it end by itself, if it is quick.
    pub(super) fn close(self) {
        let Self { mut child, requests, .. } = self;
        drop(requests);
        let _ = child.wait(limits(CLOSING_TIME, &[]));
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
