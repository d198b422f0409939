//! Splits a command into words, and quotes words into a command, by the rules of the platform.

use std::iter::repeat_n;

/// The words of a command, as the shell of this platform would pass them to a program.
pub(crate) fn split(command: &str) -> Result<Vec<String>, UnclosedQuote> {
    QuotingRules::NATIVE.split(command)
}

/// A command that gives a program these words when it is pasted into the shell of this platform.
pub(crate) fn join(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    QuotingRules::NATIVE.join(words)
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("missing closing quote")]
pub(crate) struct UnclosedQuote;

/// Both sets of rules are compiled everywhere, so that both are tested everywhere.
#[derive(Clone, Copy, Debug)]
enum QuotingRules {
    Posix,
    /// Those of Microsoft's C runtime, which most Windows programs use, and of `cmd.exe`.
    Windows,
}

impl QuotingRules {
    const NATIVE: Self = if cfg!(windows) { Self::Windows } else { Self::Posix };

    fn split(self, command: &str) -> Result<Vec<String>, UnclosedQuote> {
        match self {
            Self::Posix => shell_words::split(command).map_err(|_| UnclosedQuote),
            Self::Windows => split_for_windows(command),
        }
    }

    fn join(self, words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
        match self {
            Self::Posix => shell_words::join(words),
            Self::Windows => Vec::from_iter(words.into_iter().map(|word| quote_for_windows(word.as_ref()))).join(" "),
        }
    }
}

/// Only double quotes group. A backslash is an ordinary character, unless a run of them leads to a double quote.
fn split_for_windows(command: &str) -> Result<Vec<String>, UnclosedQuote> {
    let (mut words, mut word, mut is_quoted) = (Vec::new(), None::<String>, false);
    let mut rest = command.chars().peekable();
    while let Some(character) = rest.next() {
        if !is_quoted && character.is_ascii_whitespace() {
            words.extend(word.take());
            continue;
        }
        let word = word.get_or_insert_default();
        match character {
            '\\' => {
                let count = 1 + std::iter::from_fn(|| rest.next_if_eq(&'\\')).count();
                let is_before_quote = rest.peek() == Some(&'"');
                word.extend(repeat_n('\\', if is_before_quote { count / 2 } else { count }));
                if is_before_quote && count % 2 == 1 {
                    word.extend(rest.next());
                }
            }
            '"' if is_quoted && rest.peek() == Some(&'"') => word.extend(rest.next()),
            '"' => is_quoted = !is_quoted,
            _ => word.push(character),
        }
    }
    words.extend(word);
    if is_quoted { Err(UnclosedQuote) } else { Ok(words) }
}

fn quote_for_windows(word: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || r"\/:._-+~".contains(character);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }
    let mut quoted = String::from('"');
    let mut backslashes = 0;
    for character in word.chars() {
        if matches!(character, '"' | '%') {
            quoted.extend(repeat_n('\\', backslashes));
        }
        match character {
            // With `\"`, cmd.exe would take the quotation to have ended, and would obey a later `&`.
            '"' => quoted.push_str("\"\""),
            // cmd.exe expands `%NAME%` even within quotes, but no variable has quotes in its name.
            '%' => quoted.push_str("\"%\""),
            _ => quoted.push(character),
        }
        backslashes = if character == '\\' { backslashes + 1 } else { 0 };
    }
    quoted.extend(repeat_n('\\', backslashes));
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use super::QuotingRules::{Posix, Windows};
    use super::UnclosedQuote;

    #[test]
    fn a_windows_path_keeps_its_backslashes() {
        assert_eq!(Windows.split(r"C:\tools\x.exe {input}").unwrap(), [r"C:\tools\x.exe", "{input}"]);
        let words = Windows.split(r#""C:\Program Files\x.exe"  \\server\o'brien\ --in="{input}" """#).unwrap();
        assert_eq!(words, [r"C:\Program Files\x.exe", r"\\server\o'brien\", "--in={input}", ""]);
    }

    /// The examples of Microsoft's page "Parsing C command-line arguments". The last has a closing quote added.
    #[test]
    fn windows_commands_are_split_as_microsoft_documents() {
        for (command, words) in [
            (r#""a b c" d e"#, &["a b c", "d", "e"][..]),
            (r#""ab\"c" "\\" d"#, &["ab\"c", "\\", "d"]),
            (r#"a\\\b d"e f"g h"#, &[r"a\\\b", "de fg", "h"]),
            (r#"a\\\"b c d"#, &[r#"a\"b"#, "c", "d"]),
            (r#"a\\\\"b c" d e"#, &[r"a\\b c", "d", "e"]),
            (r#"a"b"" c d""#, &["ab\" c d"]),
        ] {
            assert_eq!(Windows.split(command).unwrap(), words, "{command}");
        }
    }

    #[test]
    fn posix_commands_are_split_as_sh_does() {
        assert_eq!(Posix.split(r#"a\ b 'c\d' "e\"f""#).unwrap(), ["a b", r"c\d", "e\"f"]);
    }

    #[test]
    fn an_unclosed_quote_is_refused() {
        assert_eq!(Posix.split("tool 'a"), Err(UnclosedQuote));
        assert_eq!(Windows.split(r#"tool "C:\folder\""#), Err(UnclosedQuote));
    }

    #[test]
    fn only_what_needs_quotes_gets_them() {
        let words = [r"C:\x.exe", "1345/a-b", r"my folder\", r#"say "a&b""#];
        assert_eq!(Windows.join(words), r#"C:\x.exe 1345/a-b "my folder\\" "say ""a&b""""#);
        assert_eq!(Posix.join(["x", "1345/a-b", "my folder"]), "x 1345/a-b 'my folder'");
    }

    #[test]
    fn every_short_word_survives_quoting() {
        let alphabet = ['a', ' ', '\\', '"', '\'', '%', '&'];
        let mut words = vec![String::new()];
        for _ in 0..5 {
            let longer = words.iter().flat_map(|word| alphabet.map(|character| format!("{word}{character}")));
            words = longer.chain([String::new()]).collect();
        }
        for word in words {
            for rules in [Posix, Windows] {
                assert_eq!(rules.split(&rules.join([&word, &word])).unwrap(), [word.as_str(); 2], "{rules:?}");
            }
            // cmd.exe knows no escape for a quote: each one starts or ends a quotation.
            let quoted = Windows.join([&word]);
            assert!(quoted.split('"').step_by(2).all(|outside| !outside.contains(['&', ' '])), "{quoted}");
        }
    }
}
