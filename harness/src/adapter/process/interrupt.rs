//! Ctrl-C. Children have process groups of their own, so the terminal does not reach them and we must.

use std::io;
use std::process::Child;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

static REQUESTED: AtomicBool = AtomicBool::new(false);
static RUNNING: Mutex<Vec<u32>> = Mutex::new(Vec::new());

/// From now on, Ctrl-C or a request to terminate ends all children and makes [`requested`] true.
/// The caller is to wind up; a second signal ends this process at once.
#[cfg(unix)]
pub(crate) fn watch() -> io::Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM};

    static IS_WATCHING: AtomicBool = AtomicBool::new(false);
    if IS_WATCHING.swap(true, Ordering::SeqCst) {
        return Ok(());
    }
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM])?;
    let handle = move || {
        for signal in &mut signals {
            if REQUESTED.swap(true, Ordering::SeqCst) {
                std::process::exit(128 + signal);
            }
            for &leader in running().iter() {
                super::tree::kill_descendants(leader);
                super::tree::kill_group(leader);
            }
        }
    };
    std::thread::Builder::new().spawn(handle).map(drop)
}

/// Here children share the console, so Ctrl-C reaches them by itself.
#[cfg(not(unix))]
pub(crate) fn watch() -> io::Result<()> {
    Ok(())
}

/// Once this is true, answers mean nothing: the processes behind them were ended by us.
pub(crate) fn requested() -> bool {
    REQUESTED.load(Ordering::SeqCst)
}

/// Spawns under the lock, so that no child slips in between a signal and its handling.
pub(super) fn register(spawn: impl FnOnce() -> io::Result<Child>) -> io::Result<Child> {
    let mut running = running();
    if requested() {
        return Err(io::ErrorKind::Interrupted.into());
    }
    spawn().inspect(|child| running.push(child.id()))
}

pub(super) fn unregister(leader: u32) {
    running().retain(|&other| other != leader);
}

fn running() -> MutexGuard<'static, Vec<u32>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}
