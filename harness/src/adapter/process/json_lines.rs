//! One process for many inputs: the protocol "json-lines", which `docs/reference/protocol.md` describes.

use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};

use super::child::{harness_fault_answer, limit_check};
use super::scratch_folder::ScratchFolder;
use super::session::JsonLinesSession;
use super::{CommandLine, StartError};
use crate::adapter::{Answer, Capability, Claims, Input, Outcome, StartSettings, forward_capabilities_to_answer};
use crate::suite::Level;

const PROTOCOL: u32 = 1;

/// Keeps one process for each thread that sends inputs, and replaces a process that breaks down.
pub(crate) struct JsonLinesImplementation {
    claims: Claims,
    start: StartSettings,
    line: CommandLine,
    idle: Mutex<Vec<JsonLinesSession>>,
}

#[derive(Deserialize)]
struct ProtocolGreeting {
    protocol: u32,
}

#[derive(Serialize)]
struct ProtocolRequest<'a> {
    id: u64,
    capability: Capability,
    input: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    output: Option<String>,
    module: &'a str,
    level: Level,
    schema: &'a str,
}

#[derive(Deserialize)]
struct ProtocolReply {
    id: u64,
    outcome: ReplyOutcome,
    message: Option<String>,
    constraints: Option<Vec<String>>,
    remarks: Option<Vec<String>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum ReplyOutcome {
    Accepted,
    Rejected,
    Undecided,
    Crashed,
}

forward_capabilities_to_answer!(JsonLinesImplementation);

impl JsonLinesImplementation {
    /// Starts the first process at once. A command that cannot start is then one error, not one for each test.
    pub(crate) fn start(claims: Claims, start: StartSettings) -> Result<Self, StartError> {
        let line = CommandLine::parse(start.commands.values().next().map_or("", String::as_str))?;
        let server = Self { claims, start, line, idle: Mutex::default() };
        let first = server.open_session()?;
        server.idle().push(first);
        Ok(server)
    }

    fn open_session(&self) -> Result<JsonLinesSession, StartError> {
        let folder = self.start.folder.as_deref();
        let command = self.line.to_command(folder, str::to_owned);
        let mut session = JsonLinesSession::spawn(command).map_err(|error| self.line.spawn_error(&error, folder))?;
        let cause = match session.receive(&limit_check(self.start.startup_timeout, &[])) {
            Ok(ProtocolGreeting { protocol: PROTOCOL }) => return Ok(session),
            Ok(ProtocolGreeting { protocol }) if protocol > PROTOCOL => {
                format!("its protocol {protocol} is newer than this release speaks ({PROTOCOL}); update stepconform")
            }
            Ok(ProtocolGreeting { protocol }) => format!("there is no protocol {protocol}; the first is 1"),
            Err(answer) => format!("it did not greet with {{\"protocol\": {PROTOCOL}}}: {}", answer.message),
        };
        let log = session.take_log();
        Err(self
            .line
            .script_error(&log, folder)
            .unwrap_or_else(|| self.line.error(format!("{cause}\n{log}").trim_end())))
    }

    fn answer(&self, capability: Capability, input: &Input) -> Answer {
        let scratch = match ScratchFolder::with_input(input) {
            Ok(scratch) => scratch,
            Err(error) => return harness_fault_answer(error),
        };
        let waiting = self.idle().pop();
        let waiting = waiting.and_then(|mut session| session.is_ready().then_some(session));
        let mut session = match waiting.map_or_else(|| self.open_session(), Ok) {
            Ok(session) => session,
            Err(error) => return Answer::new(Outcome::NotRun, error),
        };
        let result = self.exchange(&mut session, capability, input, &scratch);
        let log = session.take_log();
        if result.is_ok() {
            self.idle().push(session);
        }
        scratch.without_folder_name(Answer { log, ..result.unwrap_or_else(|answer| answer) })
    }

    /// Sends one request and reads its reply. After an `Err` the process is in an unknown state, and is not used again.
    fn exchange(
        &self,
        session: &mut JsonLinesSession,
        capability: Capability,
        input: &Input,
        scratch: &ScratchFolder,
    ) -> Result<Answer, Answer> {
        let id = session.send(|id| ProtocolRequest {
            id,
            capability,
            input: scratch.input().display().to_string(),
            output: capability.has_output().then(|| scratch.output().display().to_string()),
            module: input.module(),
            level: input.level(),
            schema: input.schema(),
        });
        let reply: ProtocolReply = session.receive(&limit_check(self.start.timeout, &[scratch]))?;
        if reply.id != id {
            return Err(Answer::new(Outcome::Garbled, "the reply's `id` is not the request's"));
        }
        scratch.check_sizes()?;
        let answer = reply.into_answer();
        if answer.outcome == Outcome::Accepted {
            return scratch.add_output(answer, capability).map_err(harness_fault_answer);
        }
        Ok(answer)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<JsonLinesSession>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for JsonLinesImplementation {
    fn drop(&mut self) {
        self.idle().drain(..).for_each(JsonLinesSession::close);
    }
}

impl ProtocolReply {
    fn into_answer(self) -> Answer {
        let outcome = match self.outcome {
            ReplyOutcome::Accepted => Outcome::Accepted,
            ReplyOutcome::Rejected => Outcome::Rejected,
            ReplyOutcome::Undecided => Outcome::Undecided,
            ReplyOutcome::Crashed => Outcome::Crashed,
        };
        let answer = Answer::new(outcome, self.message.unwrap_or_default());
        let answer = answer.with_constraints(self.constraints.unwrap_or_default());
        self.remarks.into_iter().flatten().fold(answer, Answer::with_remark)
    }
}
