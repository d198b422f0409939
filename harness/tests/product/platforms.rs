//! What must hold on every platform: commands with paths, and modules with Windows line ends.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::support::{BINARY, Folder, SMALL_SUITE};

/// Copies this program to `my tools/`, and returns that relative path with the separator of the platform.
fn with_tool(folder: &Folder) -> PathBuf {
    let tool = Path::new("my tools").join(Path::new(BINARY).file_name().unwrap());
    std::fs::create_dir(folder.path().join("my tools")).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(BINARY, folder.path().join(&tool)).unwrap();
    #[cfg(windows)]
    std::fs::copy(BINARY, folder.path().join(&tool)).unwrap();
    folder.add_small_suite();
    tool
}

#[test]
fn a_command_may_have_native_paths_with_spaces() {
    let folder = Folder::new();
    let (tool, schema) = (with_tool(&folder), Path::new(SMALL_SUITE).join("mim.exp"));
    for tool in [folder.path().join(&tool), tool] {
        let command = format!(r#""{}" validate {{input}} --schema {}"#, tool.display(), schema.display());
        let arguments =
            ["run", "--module", SMALL_SUITE, "--capability", "validate", "--exec", &command, "--out", "out"];
        folder.run(&arguments).expect_status(0);
        assert_eq!(folder.json("out/results.json")["summary"]["pass"], 3);
    }
}

#[test]
fn the_command_that_repeats_a_failure_works_in_the_native_shell() {
    let folder = Folder::new();
    let tool = with_tool(&folder);
    // The tool rejects `one` only if this file's name reaches it whole.
    let schema = "a&b %PATH% (1).exp";
    folder.write(schema, folder.read("small/mim.exp").replace("width > 0", "width > 1"));
    let command = format!(r#""{}" validate {{input}} --schema "{schema}""#, tool.display());
    let first = folder.run(&["run", "--module", SMALL_SUITE, "--exec", &command]).expect_status(1).stdout;
    let repeat = first.lines().find_map(|line| line.trim().strip_prefix("repeat: ")).unwrap();
    let again = folder.run_in_shell(repeat).expect_status(1).stdout;
    assert!(again.contains("rejected a conforming file"), "{repeat}\n{again}");
}

#[test]
#[cfg(unix)]
fn a_missing_script_is_not_blamed_on_the_implementation() {
    let folder = Folder::new();
    folder.add_small_suite();
    folder.write("tools/read.sh", "exit 0");
    folder.write(
        "pics/tool.toml",
        "format = 1\nproduct = 'p'\ncapabilities = ['read']\nstart.command = 'sh tools/read.sh'",
    );
    folder.write("read.sh", "exit 0");
    for (implementation, cause) in [
        (["--exec", "sh tool/read.sh {input}"], "there is no script"),
        (["--exec", r"sh tools\read.sh {input}"], "backslash"),
        (["--exec", "read.sh {input}"], "`./read.sh`"),
        (["--impl", "pics/tool.toml"], "relative to the folder of that file"),
    ] {
        for command in ["run", "fuzz"] {
            let arguments = [&[command, "--module", SMALL_SUITE, "--out", "out"], &implementation[..]].concat();
            let errors = folder.run(&arguments).expect_status(2).stderr;
            assert!(errors.contains(cause) && !folder.path().join("out").exists(), "{errors}");
        }
    }
    folder.run(&["run", "--module", SMALL_SUITE, "--exec", "sh tools/read.sh {input}"]).expect_status(0);
}

#[test]
#[cfg(windows)]
fn a_process_that_outlives_its_parent_is_ended() {
    use std::os::windows::fs::OpenOptionsExt;

    let folder = Folder::new();
    folder.add_small_suite();
    folder.write("child.cmd", "@echo off\r\necho started > started.txt\r\n:forever\r\ngoto forever\r\n");
    let start_and_leave = "start /b cmd /c child.cmd > held.txt\r\n:wait\r\nif not exist started.txt goto wait\r\n";
    folder.write("tool.cmd", format!("@echo off\r\n{start_and_leave}exit 0\r\n"));
    folder.run(&["run", "small/one", "--module", SMALL_SUITE, "--exec", r".\tool.cmd {input}"]).expect_status(0);
    // A file can be opened without sharing only if no process has it open.
    std::fs::File::options().read(true).share_mode(0).open(folder.path().join("held.txt")).unwrap();
}

#[test]
fn a_module_with_crlf_is_the_same_suite() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("abstract-tests");
    let mut modules = std::fs::read_dir(source).unwrap().map(|entry| entry.unwrap().path());
    let module = modules.find(|path| path.file_name().unwrap().to_string_lossy().starts_with("1275")).unwrap();
    let hashes = |line_end| {
        let folder = Folder::new();
        for file in WalkDir::new(&module).into_iter().flatten().filter(|entry| entry.file_type().is_file()) {
            let text = std::fs::read_to_string(file.path()).unwrap();
            let name = Path::new("module").join(file.path().strip_prefix(&module).unwrap());
            folder.write(name.to_str().unwrap(), text.lines().flat_map(|line| [line, line_end]).collect::<String>());
        }
        ["read", "import-export"].map(|capability| {
            let options = ["--cases", "written", "--capability", capability, "--out", capability];
            folder.run(&[&["run", "--module", "module"], &options[..]].concat()).expect_status(0);
            folder.json(&format!("{capability}/results.json"))["suite"]["hash"].as_str().unwrap().to_owned()
        })
    };
    assert_eq!(hashes("\r\n"), hashes("\n"));
}
