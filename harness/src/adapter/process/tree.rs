//! Ending a process together with the processes that it started.

pub(super) use platform::{isolate, kill_descendants, kill_group};

#[cfg(unix)]
mod platform {
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    use rustix::process::{Pid, Signal, kill_process, kill_process_group};

    /// Makes the process the leader of a new group, which its children inherit.
    pub(in super::super) fn isolate(command: &mut Command) {
        command.process_group(0);
    }

    pub(in super::super) fn kill_group(leader: u32) {
        // This fails only if the group is empty already.
        let _ = pid(leader).map(|leader| kill_process_group(leader, Signal::KILL));
    }

    /// Reaches children that left the group. It needs `/proc`, and their parents alive.
    pub(in super::super) fn kill_descendants(root: u32) {
        let parents = parents();
        let mut found = vec![root];
        let mut next = 0;
        while let Some(&ancestor) = found.get(next).filter(|_| next <= parents.len()) {
            found.extend(parents.iter().filter(|(_, parent)| *parent == ancestor).map(|(process, _)| *process));
            next += 1;
        }
        for &process in &found[1..] {
            let _ = pid(process).map(|process| kill_process(process, Signal::KILL));
            kill_group(process);
        }
    }

    /// Each process with its parent.
    fn parents() -> Vec<(u32, u32)> {
        let with_parent = |entry: std::fs::DirEntry| {
            let process = entry.file_name().to_str()?.parse().ok()?;
            // `pid (name) state parent …`, where the name may hold anything.
            let status = std::fs::read_to_string(entry.path().join("stat")).ok()?;
            Some((process, status.rsplit_once(')')?.1.split_whitespace().nth(1)?.parse().ok()?))
        };
        std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(with_parent).collect()
    }

    fn pid(number: u32) -> Option<Pid> {
        Pid::from_raw(number.try_into().ok()?)
    }
}

#[cfg(not(unix))]
mod platform {
    use std::process::Command;

    pub(in super::super) fn isolate(_: &mut Command) {}

    pub(in super::super) fn kill_group(_: u32) {}

    pub(in super::super) fn kill_descendants(root: u32) {
        let _ = Command::new("taskkill").args(["/F", "/T", "/PID", &root.to_string()]).output();
    }
}
