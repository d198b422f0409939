//! On Windows the process runs in a job object, which its children cannot leave.

use std::any::Any;
use std::io;
use std::process::{ChildStdin, ChildStdout, Command, ExitStatus};

use process_wrap::std::{
    ChildWrapper, CommandWrap, CreationFlags, JobObject, JobObjectChild, JobObjectHandle, KillOnDrop,
};

/// Keeps Ctrl-C from the process. It would otherwise end before the harness knows why, and seem to have crashed.
const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;

pub(crate) struct ProcessTree(Box<JobObjectChild>);

pub(crate) struct TreeKiller(JobObjectHandle);

impl ProcessTree {
    pub(crate) fn spawn(command: Command) -> io::Result<Self> {
        let flags = CreationFlags(CREATE_NEW_PROCESS_GROUP);
        // With `KillOnDrop`, Windows ends the job even if this process is itself killed.
        let child: Box<dyn Any> = CommandWrap::from(command).wrap(flags).wrap(KillOnDrop).wrap(JobObject).spawn()?;
        Ok(Self(child.downcast().expect("the last wrapper is the outermost")))
    }

    pub(crate) fn id(&self) -> u32 {
        self.0.id()
    }

    /// The status of the first process, if it has ended. The others may live on.
    pub(crate) fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
        self.0.inner_mut().try_wait()
    }

    pub(crate) fn take_pipes(&mut self) -> Option<(ChildStdin, ChildStdout)> {
        self.0.stdin().take().zip(self.0.stdout().take())
    }

    pub(crate) fn killer(&self) -> TreeKiller {
        TreeKiller(self.0.job_handle().clone())
    }

    /// Waits until the job is empty, since a file cannot be removed while a process has it open.
    pub(crate) fn kill(&mut self) {
        // There is nobody to tell if this fails.
        let _ = self.0.kill();
    }
}

impl TreeKiller {
    pub(crate) fn kill(&self) {
        // If this fails, `ProcessTree::kill` tries again.
        let _ = self.0.terminate(1);
    }
}
