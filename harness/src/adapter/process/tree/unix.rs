//! On Unix the process leads a process group, which its children inherit.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

pub(crate) struct ProcessTree(Child);

pub(crate) struct TreeKiller(u32);

impl ProcessTree {
    pub(crate) fn spawn(mut command: Command) -> io::Result<Self> {
        command.process_group(0).spawn().map(Self)
    }

    pub(crate) fn id(&self) -> u32 {
        self.0.id()
    }

    /// The status of the first process, if it has ended. The others may live on.
    pub(crate) fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
        self.0.try_wait()
    }

    pub(crate) fn take_pipes(&mut self) -> Option<(ChildStdin, ChildStdout)> {
        self.0.stdin.take().zip(self.0.stdout.take())
    }

    pub(crate) fn killer(&self) -> TreeKiller {
        TreeKiller(self.id())
    }

    pub(crate) fn kill(&mut self) {
        if matches!(self.try_wait(), Ok(None)) {
            kill_descendants(self.id());
        }
        kill_group(self.id());
        // These two calls fail only if the process is gone already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl TreeKiller {
    pub(crate) fn kill(&self) {
        kill_descendants(self.0);
        kill_group(self.0);
    }
}

fn kill_group(leader: u32) {
    // This fails only if the group is empty already.
    let _ = pid(leader).map(|leader| kill_process_group(leader, Signal::KILL));
}

/// Kills the descendants, including those that left the process group. It finds them in `/proc`, and only while
/// their parents are alive.
fn kill_descendants(root: u32) {
    let parents = parents();
    let mut found = vec![root];
    let mut next = 0;
    // Process ids may be reused while `/proc` is read, so the second test guards against a cycle of parents.
    while next < found.len() && next <= parents.len() {
        let ancestor = found[next];
        found.extend(parents.iter().filter(|(_, parent)| *parent == ancestor).map(|(process, _)| *process));
        next += 1;
    }
    for &process in &found[1..] {
        let _ = pid(process).map(|process| kill_process(process, Signal::KILL));
        kill_group(process);
    }
}

/// The id of each running process, with the id of its parent.
fn parents() -> Vec<(u32, u32)> {
    let with_parent = |entry: std::fs::DirEntry| {
        let process = entry.file_name().to_str()?.parse().ok()?;
        // The file reads `pid (name) state parent …`, and the name may hold any character.
        let status = std::fs::read_to_string(entry.path().join("stat")).ok()?;
        Some((process, status.rsplit_once(')')?.1.split_whitespace().nth(1)?.parse().ok()?))
    };
    std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(with_parent).collect()
}

fn pid(number: u32) -> Option<Pid> {
    Pid::from_raw(number.try_into().ok()?)
}
