//! What all commands have in common.

use crate::support::{Finished, Folder, stepconform};

#[test]
fn wrong_arguments_exit_with_2() {
    assert!(stepconform(&["completions", "bash", "--jobs", "0"]).expect_status(2).stderr.contains("--jobs"));
}

#[test]
fn completions_know_the_flags() {
    assert!(stepconform(&["completions", "bash"]).expect_status(0).stdout.contains("--jobs"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let finished = Finished::of(Folder::new().command(&["completions", "bash"]).stdout(writer));
    assert_eq!(finished.expect_status(0).stderr, "");
}
