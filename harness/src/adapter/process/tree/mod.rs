//! A process that can be ended together with the processes that it started.
//!
//! Each platform has a `ProcessTree`, and a `TreeKiller` with which another thread can end it.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod platform;

pub(super) use platform::{ProcessTree, TreeKiller};
