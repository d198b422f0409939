//! Recognises a command that failed because its interpreter did not find the script.
//!
//! An interpreter then exits as a failing script would. A path that does not exist proves nothing by itself, since it
//! may be one inside a container. So what the command printed must name the script too.

/// Programs that take a script as their first operand, without the version that may follow the name.
const INTERPRETERS: [&str; 18] = [
    "bash",
    "cscript",
    "dash",
    "dotnet",
    "java",
    "julia",
    "lua",
    "node",
    "perl",
    "php",
    "powershell",
    "pwsh",
    "py",
    "pypy",
    "python",
    "ruby",
    "sh",
    "tclsh",
];
const SCRIPT_EXTENSIONS: [&str; 18] = [
    "bat", "cjs", "cmd", "dll", "jar", "jl", "js", "lua", "mjs", "php", "pl", "ps1", "py", "r", "rb", "sh", "tcl",
    "vbs",
];
/// What programs print, in lower case, beside the name of a file that they cannot find.
const NOT_FOUND: [&str; 6] =
    ["no such file", "can't open", "cannot open", "cannot find", "unable to access", "is not recognized"];

/// The word that names a script which does not exist, if `log` complains of it.
pub(super) fn missing_script<'a>(words: &'a [String], log: &str, exists: impl Fn(&str) -> bool) -> Option<&'a str> {
    let (log, operand) = (log.to_lowercase(), operand_of_interpreter(words));
    let is_missing = |word: &&str| {
        let (name, is_operand) = (file_name(word), operand == Some(word));
        // Such a word is no plain path: it is an option or a piece of code, or it has a placeholder.
        let is_path = !word.starts_with('-') && !word.contains(['{', '$', ';', '=']) && !name.is_empty();
        if !is_path || !(is_operand || has_script_extension(&name)) || exists(word) || is_in_path(word) {
            return false;
        }
        // The words of an interpreter may be in any language, so for its own script the name is enough.
        let is_certain = is_operand && has_script_extension(&name);
        log.lines().any(|line| line.contains(&name) && (is_certain || NOT_FOUND.iter().any(|it| line.contains(it))))
    };
    words[1..].iter().map(String::as_str).find(is_missing)
}

/// The first word that is no option, if the program is an interpreter that is given neither code nor a module.
fn operand_of_interpreter(words: &[String]) -> Option<&str> {
    let program = file_name(&words[0]);
    let program = program.trim_end_matches(".exe").trim_end_matches(|it: char| it.is_ascii_digit() || it == '.');
    let options = words[1..].iter().take_while(|word| word.starts_with('-'));
    let gives_code =
        options.clone().any(|it| ["-c", "-e", "-m"].iter().any(|flag| it.to_lowercase().starts_with(flag)));
    if INTERPRETERS.contains(&program) && !gives_code {
        words.get(1 + options.count()).map(String::as_str)
    } else {
        None
    }
}

fn has_script_extension(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, extension)| SCRIPT_EXTENSIONS.contains(&extension))
}

/// Some shells also look for a script in `PATH`.
fn is_in_path(word: &str) -> bool {
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|folder| folder.join(word).is_file())
}

/// The last step of a path of any platform, in lower case.
fn file_name(path: &str) -> String {
    path.rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::missing_script;

    fn missing(command: &str, log: &str) -> Option<String> {
        let words: Vec<_> = command.split(' ').map(str::to_owned).collect();
        missing_script(&words, log, |word| word.starts_with("here")).map(str::to_owned)
    }

    #[test]
    fn a_script_that_its_interpreter_lacks_is_found() {
        for (command, log, script) in [
            ("python3.11 -u t/gone.py {input}", "python3: can't open file '/w/t/gone.py'", "t/gone.py"),
            (r"C:\Python\Python.exe t\Gone.py", r"can't open file 'C:\\w\\t\\Gone.py'", r"t\Gone.py"),
            ("bash gone.sh", "bash: gone.sh: Datei oder Verzeichnis nicht gefunden", "gone.sh"),
            ("java -jar gone.jar", "Error: Unable to access jarfile gone.jar", "gone.jar"),
            ("sh gone", "sh: 0: cannot open gone: No such file", "gone"),
            ("xvfb-run node gone.js", "Error: Cannot find module '/w/gone.js'", "gone.js"),
        ] {
            assert_eq!(missing(command, log).as_deref(), Some(script), "{command}");
        }
    }

    #[test]
    fn a_script_that_ran_and_failed_is_not() {
        for (command, log) in [
            ("python3 here.py", "here.py: No such file: data.csv"),
            ("docker run image python /app/tool.py", "  File \"/app/tool.py\", line 3\nNo such file: 'x'"),
            ("python3 -m tool plugin.py", "plugin.py: bad input"),
            ("python3 here.py {input}.py", "No such file: {input}.py"),
            ("java Main", "Exception at Main.main"),
            ("python3 gone.py", ""),
        ] {
            assert_eq!(missing(command, log), None, "{command}");
        }
    }
}
