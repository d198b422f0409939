//! Handles Ctrl-C and the other signals that end a process, so that no child process or temporary folder is left.
//!
//! Child processes have their own process groups, so the terminal's signals do not reach them.

use std::collections::BTreeMap;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::tree::{ProcessTree, TreeKiller};
use crate::files::remove_temporary_folders_and;

static REQUESTED: AtomicBool = AtomicBool::new(false);
static CALLER_FINISHES: AtomicBool = AtomicBool::new(false);
/// The running child processes, by their ids.
static RUNNING: Mutex<BTreeMap<u32, TreeKiller>> = Mutex::new(BTreeMap::new());

/// From now on, a signal that ends this process first kills its children and removes its temporary folders. Call it
/// once.
#[cfg(unix)]
pub(crate) fn watch() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

    // `nohup` makes a process ignore SIGHUP, and a handler would undo that.
    let hangup = (!is_hangup_ignored()).then_some(SIGHUP);
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGQUIT].into_iter().chain(hangup))?;
    let handle = move || {
        for signal in &mut signals {
            let may_finish = CALLER_FINISHES.load(Ordering::SeqCst) && signal != SIGQUIT;
            // A closing terminal may send SIGHUP twice, which is no sign of an impatient user.
            let is_urgent = may_finish && REQUESTED.swap(true, Ordering::SeqCst) && signal != SIGHUP;
            let running = running();
            running.values().for_each(TreeKiller::kill);
            if is_urgent {
                remove_temporary_folders_and(|| std::process::exit(128 + signal));
            } else if !may_finish {
                // Ending by the signal itself lets a shell stop the script that started this process.
                remove_temporary_folders_and(|| _ = signal_hook::low_level::emulate_default_handler(signal));
            }
        }
    };
    std::thread::Builder::new().spawn(handle).map(drop)
}

/// Linux lists the ignored signals as a mask, whose lowest bit is SIGHUP. Elsewhere the only clue is that `nohup` takes
/// the output away from the terminal.
#[cfg(unix)]
fn is_hangup_ignored() -> bool {
    use std::io::IsTerminal;

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.map_or_else(|| !io::stderr().is_terminal(), |mask| mask & 1 == 1)
}

/// The same for Ctrl-C and Ctrl-Break on Windows.
#[cfg(windows)]
pub(crate) fn watch() -> io::Result<()> {
    /// The status of a process that Ctrl-C has ended.
    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;

    let handle = || {
        let may_finish = CALLER_FINISHES.load(Ordering::SeqCst) && !REQUESTED.swap(true, Ordering::SeqCst);
        let running = running();
        running.values().for_each(TreeKiller::kill);
        if !may_finish {
            remove_temporary_folders_and(|| std::process::exit(STATUS_CONTROL_C_EXIT.cast_signed()));
        }
    };
    ctrlc::set_handler(handle).map_err(io::Error::other)
}

/// From now on, the first Ctrl-C, SIGTERM or SIGHUP only kills the child processes and makes [`requested`] true. The
/// caller should then finish up. A second Ctrl-C or SIGTERM ends this process at once.
pub(crate) fn let_caller_finish() {
    CALLER_FINISHES.store(true, Ordering::SeqCst);
}

/// Whether the user has interrupted the run. Later answers mean nothing, because the harness has killed the processes.
pub(crate) fn requested() -> bool {
    REQUESTED.load(Ordering::SeqCst)
}

/// Spawns a process while holding the lock, so that the signal handler cannot miss it.
pub(super) fn register(spawn: impl FnOnce() -> io::Result<ProcessTree>) -> io::Result<ProcessTree> {
    let mut running = running();
    if requested() {
        return Err(io::ErrorKind::Interrupted.into());
    }
    spawn().inspect(|tree| _ = running.insert(tree.id(), tree.killer()))
}

pub(super) fn unregister(tree: &ProcessTree) {
    running().remove(&tree.id());
}

fn running() -> MutexGuard<'static, BTreeMap<u32, TreeKiller>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}
