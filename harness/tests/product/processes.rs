//! Implementations that are other programs, and the ways in which they go wrong.
#![cfg(unix)]

use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::support::{BINARY, Finished, Folder, SMALL_SUITE, failures};

/// Runs the two conforming cases of the small suite, one after the other, and gives their results.
fn run(folder: &Folder, implementation: &[&str], status: i32) -> Value {
    folder.add_small_suite();
    folder
        .run(&[&["run", "--module", SMALL_SUITE, "--out", "out", "--jobs", "1"], implementation].concat())
        .expect_status(status);
    folder.json("out/results.json")
}

/// Runs `script` for the first case, and behaves for the second.
fn exec_fault(script: &str, options: &[&str]) -> String {
    let folder = Folder::new();
    folder.write("tool.sh", format!("if grep -q first \"$1\"; then {script}; else cp \"$1\" \"$2\"; fi"));
    only_reason(&run(&folder, &[&["--exec", "sh tool.sh {input} {output}"], options].concat(), 1))
}

fn server(folder: &Folder, first_case: &str) {
    let script = format!(
        r#"echo started >> starts; echo '{{"protocol": 1}}'
        while read -r request; do
            id=$(echo "$request" | sed 's/.*"id":\([0-9]*\).*/\1/')
            input=$(echo "$request" | sed 's/.*"input":"\([^"]*\)".*/\1/')
            if grep -q first "$input"; then {first_case}; fi
            echo "{{\"id\": $id, \"outcome\": \"accepted\"}}"
        done"#
    );
    folder.write("tool/serve.sh", script);
    let start = "[start]\nprotocol = 'json-lines'\ncommand = 'sh serve.sh'";
    folder.write("tool/tool.toml", format!("format = 1\nproduct = 'tool'\ncapabilities = ['read']\n{start}"));
}

fn server_fault(script: &str, options: &[&str]) -> String {
    let folder = Folder::new();
    server(&folder, script);
    let reason = only_reason(&run(&folder, &[&["--impl", "tool/tool.toml"], options].concat(), 1));
    assert_eq!(folder.read("tool/starts").lines().count(), 2, "it is restarted once");
    reason
}

#[track_caller]
fn only_reason(results: &Value) -> String {
    let failures = failures(results);
    assert_eq!((failures.len(), &results["summary"]["pass"]), (1, &1.into()), "{results:#}");
    failures[0]["reason"].as_str().unwrap().to_owned()
}

fn wait_until(what: &str, holds: impl Fn() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(60), "never happened: {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

fn wait_until_ended(pid: &str) {
    wait_until("the child ends", || {
        let state = Finished::of(Command::new("ps").args(["-o", "stat=", "-p", pid.trim()])).stdout;
        state.trim().is_empty() || state.trim().starts_with('Z')
    });
}

#[test]
fn each_fault_of_a_command_fails_one_case_with_its_reason() {
    for (script, reason) in [
        ("exit 1", "rejected a conforming file"),
        ("exit 7", "crashed: exit status 7"),
        ("kill -SEGV $$", "crashed: signal 11 (SIGSEGV)"),
        ("true", "wrote no output"),
        (": > \"$2\"", "wrote no output"),
        ("mkfifo \"$2\"", "wrote no output"),
        ("printf '\\377\\000garbage' > \"$2\"", "its output is not Part 21"),
        ("head -c 30000000 /dev/zero > \"$2\"", "its output is not Part 21"),
        ("yes", "flooded its output: printed more than 8 MiB"),
        ("yes > \"$2\"", "flooded its output: wrote more than 32 MiB"),
    ] {
        let found = exec_fault(script, &[]);
        assert!(found.starts_with(reason), "{script}: {found}");
    }
}

#[test]
fn each_fault_of_a_server_fails_one_case_with_its_reason() {
    for (script, reason) in [
        ("exit 0", "crashed: exit status 0"),
        ("sleep 600 & kill -ABRT $$", "crashed: signal 6 (SIGABRT)"),
        ("echo hello", "broke the protocol"),
        (r#"echo '{"id": 99, "outcome": "accepted"}'"#, "broke the protocol"),
        (r#"echo "{\"id\": $id, \"outcome\": \"fine\"}""#, "broke the protocol"),
        ("yes | tr -d '\\n'", "flooded its output"),
        ("yes >&2", "flooded its output"),
    ] {
        let found = server_fault(script, &[]);
        assert!(found.starts_with(reason), "{script}: {found}");
    }
    assert_eq!(server_fault("sleep 600", &["--timeout", "3"]), "timed out: no answer within 3 s");
}

#[test]
fn a_server_that_behaves_is_started_once() {
    let folder = Folder::new();
    server(&folder, "true");
    assert_eq!(run(&folder, &["--impl", "tool/tool.toml"], 0)["summary"]["pass"], 2);
    assert_eq!(folder.read("tool/starts"), "started\n");
}

#[test]
fn a_hang_is_ended_with_its_children() {
    let folder = Folder::new();
    let escape = if cfg!(target_os = "linux") { "setsid" } else { "" };
    folder.write(
        "hang.sh",
        format!("grep -q first $1 || exit 0; sleep 600 & echo $! >> pids; {escape} sleep 600 & echo $! >> pids; wait"),
    );
    let results = run(&folder, &["--exec", "sh hang.sh {input}", "--timeout", "3"], 1);
    assert_eq!(only_reason(&results), "timed out: no answer within 3 s");
    assert_eq!(folder.read("pids").lines().map(wait_until_ended).count(), 2);
}

/// Starts a child that hangs, and writes its process id to `pid`.
const HANGS: &str = "sh -c 'sleep 600 & echo $! > pid.new; mv pid.new pid; wait'";

fn send(signal: &str, process: &Child) {
    Finished::of(Command::new("kill").args([signal, &process.id().to_string()])).expect_status(0);
}

/// The signals that end a run. SIGHUP is left out if these tests were themselves started with it ignored.
fn signals() -> Vec<&'static str> {
    let is_hangup_ignored = Command::new("sh").args(["-c", "kill -HUP $$"]).status().unwrap().success();
    let can_hang_up = cfg!(target_os = "linux") && !is_hangup_ignored;
    ["-INT", "-TERM"].into_iter().chain(can_hang_up.then_some("-HUP")).collect()
}

fn entries(folder: &Folder) -> usize {
    std::fs::read_dir(folder.path()).unwrap().count()
}

#[test]
fn an_interrupt_ends_the_children_and_writes_nothing() {
    for signal in signals() {
        let folder = Folder::new();
        let mut harness = folder.command(&["run", "--module", "1275", "--exec", HANGS, "--jobs", "1", "--out", "out"]);
        let harness = harness.env("TMPDIR", folder.path()).stderr(Stdio::piped()).spawn().unwrap();
        wait_until("the command starts", || folder.path().join("pid").exists());
        send(signal, &harness);
        let output = harness.wait_with_output().unwrap();
        assert!(output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("interrupted"));
        wait_until_ended(&folder.read("pid"));
        assert_eq!(entries(&folder), 1, "only `pid` is left");
    }
}

#[test]
fn a_campaign_records_that_it_was_interrupted() {
    for signal in signals() {
        let folder = Folder::new();
        folder.add_small_suite();
        let mut harness = folder.command(&["fuzz", "--module", SMALL_SUITE, "--exec", HANGS, "-j1", "--out", "out"]);
        let mut harness = harness.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        wait_until("the command starts", || folder.path().join("pid").exists());
        send(signal, &harness);
        assert_eq!(harness.wait().unwrap().code(), Some(3));
        wait_until_ended(&folder.read("pid"));
        assert_eq!(folder.json("out/campaign.json")["interrupted"], true);
    }
}

#[test]
fn a_run_under_nohup_survives_a_hangup() {
    let folder = Folder::new();
    folder.add_small_suite();
    let mut command = folder.confine(Command::new("nohup"));
    command.args([BINARY, "run", "--module", SMALL_SUITE, "--exec", "sh -c 'kill -HUP $PPID; sleep 0.2'"]);
    Finished::of(&mut command).expect_status(0);
}

#[test]
fn a_signal_leaves_no_unfinished_folder() {
    for signal in signals() {
        let folder = Folder::new();
        let mut harness = folder.command(&["generate", "--module", "1275", "--count", "50000", "--out", "out"]);
        let mut harness = harness.spawn().unwrap();
        let is_file = |entry: walkdir::DirEntry| entry.file_type().is_file();
        wait_until("a file is written", || walkdir::WalkDir::new(folder.path()).into_iter().flatten().any(is_file));
        send(signal, &harness);
        assert_eq!((harness.wait().unwrap().code(), entries(&folder)), (None, 0), "{signal}");
    }
}

#[test]
fn large_outputs_are_stored_verified_and_merged_whole() {
    let folder = Folder::new();
    folder.write("pad.sh", "cat $1 > $2; head -c 200000 /dev/zero | tr '\\0' ' ' >> $2");
    let results = run(&folder, &["--exec", "sh pad.sh {input} {output}"], 0);
    folder.run(&["report", "merge", "out", "--out", "merged"]).expect_status(0);
    folder.run(&["report", "verify", "merged"]).expect_status(0);
    for case in results["cases"].as_array().unwrap() {
        let read = |file: &str| folder.read(&format!("merged/{}", case[file]["path"].as_str().unwrap()));
        assert!(read("output") == read("input") + &" ".repeat(200_000));
    }
}

#[test]
fn a_command_that_cannot_start_is_one_error() {
    let folder = Folder::new();
    for command in ["./no-such-tool {input}", "", "'unclosed"] {
        let finished = folder.run(&["run", "--exec", command, "--out", "out"]).expect_status(2);
        assert!(finished.stderr.contains("cannot start") && finished.stdout.is_empty(), "{finished:?}");
    }
    server(&folder, "true");
    for (script, cause) in [("echo no licence >&2; exit 1", "no licence"), (r#"echo '{"protocol": 2}'"#, "newer")] {
        folder.write("tool/serve.sh", script);
        assert!(folder.run(&["run", "--impl", "tool/tool.toml"]).expect_status(2).stderr.contains(cause));
    }
    assert!(!folder.path().join("out").exists());
}

#[test]
fn a_crash_never_counts_as_rejecting() {
    let summary = |command| run(&Folder::new(), &["--exec", command, "--capability", "validate"], 1)["summary"].clone();
    assert_eq!(summary("sh -c 'exit 1'")["pass"], 1);
    assert_eq!(summary("sh -c 'exit 2'")["pass"], 0);
}

#[test]
fn a_command_without_placeholders_is_a_filter() {
    assert_eq!(run(&Folder::new(), &["--exec", "cat", "--capability", "round-trip"], 0)["summary"]["pass"], 2);
}

#[test]
fn no_shell_reads_the_command() {
    let folder = Folder::new();
    run(&folder, &["--exec", "echo {input} > made; touch made"], 0);
    assert!(!folder.path().join("made").exists());
}
