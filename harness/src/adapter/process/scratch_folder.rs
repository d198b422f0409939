//! The temporary files through which a process gets its input and gives its output.
//!
//! What the process prints goes to a file too, since a pipe would stay open for as long as any grandchild lives.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

use crate::adapter::{Answer, Capability, Input, Outcome};
use crate::files::TemporaryFolder;
use crate::suite::{find_referenced_files, write_referenced_files};

const MEBIBYTE: u64 = 1 << 20;
const PRINT_LIMIT: u64 = 8 * MEBIBYTE;
const MINIMUM_OUTPUT_LIMIT: u64 = 32 * MEBIBYTE;
/// The output of a large input may be this many times its size.
const OUTPUT_GROWTH: u64 = 16;
/// How many bytes are kept from the end of what the process printed.
const LOG_TAIL: u64 = 2000;

const INPUT: &str = "input.stp";
const OUTPUT: &str = "output.stp";
const LOG: &str = "printed.log";

pub(super) struct ScratchFolder {
    folder: TemporaryFolder,
    output_limit: u64,
    /// What comes before the names of the input and the output, so that no referenced file has one of them.
    prefix: String,
}

impl ScratchFolder {
    pub(super) fn new() -> io::Result<Self> {
        let folder = TemporaryFolder::new(&std::env::temp_dir(), "stepconform-")?;
        Ok(Self { folder, output_limit: MINIMUM_OUTPUT_LIMIT, prefix: String::new() })
    }

    pub(super) fn with_input(input: &Input) -> io::Result<Self> {
        let referenced = &input.referenced_files;
        let size = input.bytes.len() + referenced.values().map(Vec::len).sum::<usize>();
        let mut scratch = Self { output_limit: MINIMUM_OUTPUT_LIMIT.max(OUTPUT_GROWTH * size as u64), ..Self::new()? };
        write_referenced_files(referenced, scratch.folder.path())?;
        while scratch.input().exists() || scratch.output().exists() {
            scratch.prefix.push('_');
        }
        fs::write(scratch.input(), &input.bytes)?;
        Ok(scratch)
    }

    pub(super) fn input(&self) -> PathBuf {
        self.folder.path().join(format!("{}{INPUT}", self.prefix))
    }

    pub(super) fn output(&self) -> PathBuf {
        self.folder.path().join(format!("{}{OUTPUT}", self.prefix))
    }

    /// Opens the file to which the process prints. It is in append mode, so that it can be emptied between inputs.
    pub(super) fn open_log(&self) -> io::Result<File> {
        File::options().create(true).append(true).open(self.log())
    }

    pub(super) fn check_sizes(&self) -> Result<(), Answer> {
        for (path, limit, verb) in [(self.log(), PRINT_LIMIT, "printed"), (self.output(), self.output_limit, "wrote")] {
            if fs::metadata(path).is_ok_and(|metadata| metadata.len() > limit) {
                return Err(flooded(verb, limit));
            }
        }
        Ok(())
    }

    /// Adds the output to `answer`, if a plain file was written. Reading a pipe or a device might never end.
    ///
    /// Under `import-export`, the files in this folder that the output refers to are added too.
    pub(super) fn add_output(&self, mut answer: Answer, capability: Capability) -> io::Result<Answer> {
        if !capability.has_output() || !self.output().is_file() {
            return Ok(answer);
        }
        let mut output = Vec::new();
        File::open(self.output())?.take(self.output_limit).read_to_end(&mut output)?;
        if capability == Capability::ImportExport && self.has_other_files()? {
            let mut size = output.len() as u64;
            for (name, path) in find_referenced_files(&self.output(), output.clone()) {
                size += fs::metadata(&path)?.len();
                if size > self.output_limit {
                    return Ok(flooded("wrote", self.output_limit));
                }
                answer.referenced_files.insert(name, fs::read(path)?);
            }
        }
        Ok(Answer { output: Some(output), ..answer })
    }

    /// The end of what was printed since the last call.
    pub(super) fn take_log(&self) -> String {
        let take = || -> io::Result<Vec<u8>> {
            let mut file = File::options().read(true).write(true).open(self.log())?;
            file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(LOG_TAIL)))?;
            let mut tail = Vec::new();
            (&file).take(LOG_TAIL).read_to_end(&mut tail)?;
            file.set_len(0)?;
            Ok(tail)
        };
        String::from_utf8_lossy(&take().unwrap_or_default()).trim().to_owned()
    }

    /// Drops the folder's random name from the answer, so that the same run gives the same report.
    pub(super) fn without_folder_name(&self, mut answer: Answer) -> Answer {
        let folder = format!("{}{}", self.folder.path().display(), std::path::MAIN_SEPARATOR);
        if answer.outcome == Outcome::Flooded {
            // How much the process had printed when it was stopped is a matter of chance.
            answer.log.clear();
        }
        for text in [&mut answer.message, &mut answer.log].into_iter().chain(&mut answer.remarks) {
            *text = text.replace(&folder, "").replace(&folder[..folder.len() - 1], ".");
        }
        // Many programs write the path of the file into its header. A reference to another file must keep its path.
        if let Some(output) = &mut answer.output
            && answer.referenced_files.is_empty()
        {
            *output = replace_bytes(output, folder.as_bytes(), b"scratch/");
        }
        answer
    }

    fn has_other_files(&self) -> io::Result<bool> {
        let own = [self.input(), self.output(), self.log()];
        Ok(fs::read_dir(self.folder.path())?.flatten().any(|entry| !own.contains(&entry.path())))
    }

    fn log(&self) -> PathBuf {
        self.folder.path().join(LOG)
    }
}

fn replace_bytes(bytes: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let (mut replaced, mut copied) = (Vec::with_capacity(bytes.len()), 0);
    for at in memchr::memmem::find_iter(bytes, old) {
        replaced.extend_from_slice(&bytes[copied..at]);
        replaced.extend_from_slice(new);
        copied = at + old.len();
    }
    replaced.extend_from_slice(&bytes[copied..]);
    replaced
}

fn flooded(verb: &str, limit: u64) -> Answer {
    Answer::new(Outcome::Flooded, format!("{verb} more than {} MiB", limit / MEBIBYTE))
}
