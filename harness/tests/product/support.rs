//! What the tests share: running the binary, and folders to run it in.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_stepconform");

/// Runs `stepconform` in an empty folder.
pub fn stepconform(arguments: &[&str]) -> Finished {
    Folder::new().run(arguments)
}

/// The folder that [`Folder::add_small_suite`] writes.
pub const SMALL_SUITE: &str = "small";

/// Where the commands of a [`Folder`] keep their store of schemas.
pub const HOME: &str = ".home";

/// The failed cases of a `results.json`.
#[cfg_attr(windows, allow(dead_code, reason = "the tests that use it need a Unix shell"))]
pub fn failures(results: &Value) -> Vec<&Value> {
    results["cases"].as_array().unwrap().iter().filter(|case| case["verdict"] == "fail").collect()
}

/// A temporary working folder.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Writes the module [`SMALL_SUITE`]: the conforming cases `one` and `two`, which hold the words "first" and
    /// "second", and the case `bad`.
    pub fn add_small_suite(&self) {
        self.write("small/module.toml", "format = 1\npart = 'small'\nname = 'Small'");
        let entity = "ENTITY peg; name : STRING; width : REAL; WHERE wr1 : width > 0; END_ENTITY;";
        self.write("small/mim.exp", format!("SCHEMA small_mim;\n{entity}\nEND_SCHEMA;"));
        let case = |id, values, violates| {
            format!(
                "[[case]]\nid = '{id}'\nclause = '1'\npurpose = 'A peg.'\nmim = \"#1=PEG({values});\"\n{violates}\n"
            )
        };
        let cases = [
            case("one", "'first',1.", ""),
            case("two", "'second',2.", ""),
            case("bad", "'',0.", "violates = ['peg.wr1']"),
        ];
        self.write("small/cases/all.toml", format!("format = 1\n{}", cases.concat()));
    }

    /// `stepconform`, ready to start in this folder.
    pub fn command(&self, arguments: &[impl AsRef<OsStr>]) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments);
        self.confine(command)
    }

    /// Makes a command start in this folder, with none of the schemas of the user who runs the tests.
    pub fn confine(&self, mut command: Command) -> Command {
        command.current_dir(self.path()).env_remove("STEPCONFORM_SCHEMAS").env("NO_COLOR", "1");
        command.env("STEPCONFORM_HOME", self.path().join(HOME));
        command
    }

    /// Runs a line that `stepconform` has printed in the shell of this platform, as its user would.
    pub fn run_in_shell(&self, line: &str) -> Finished {
        let mut shell = self.confine(Command::new(if cfg!(windows) { "cmd" } else { "sh" }));
        let path = std::env::var_os("PATH").unwrap_or_default();
        let folders = Path::new(BINARY).parent().map(Path::to_owned).into_iter().chain(std::env::split_paths(&path));
        shell.env("PATH", std::env::join_paths(folders).unwrap());
        #[cfg(windows)]
        std::os::windows::process::CommandExt::raw_arg(&mut shell, format!("/d /s /c \"{line}\""));
        #[cfg(not(windows))]
        shell.args(["-c", line]);
        Finished::of(&mut shell)
    }

    pub fn run(&self, arguments: &[&str]) -> Finished {
        Finished::of(&mut self.command(arguments))
    }
}

/// A process that has ended.
#[derive(Debug)]
pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let status = output.status.code().unwrap_or_else(|| panic!("ended by a signal: {output:?}"));
        Self { status, stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    #[track_caller]
    pub fn expect_status(self, status: i32) -> Self {
        assert_eq!(self.status, status, "\n--- stdout\n{}\n--- stderr\n{}", self.stdout, self.stderr);
        self
    }

    /// Standard output as one JSON value.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}
