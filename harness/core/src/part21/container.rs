//! Unpacks gzip and zip files, which are recognised by their content and not by their names.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::error::ReadError;

/// The name that annex A of edition 3 gives the root file of an archive.
const ROOT_NAME: &str = "ISO-10303.p21";
/// The extensions by which an exchange file is recognised in an archive or a folder.
pub const EXTENSIONS: [&str; 6] = ["stp", "step", "p21", "stpnc", "210", "ifc"];
/// The extensions of packed exchange files, besides a plain one with `.gz` or `.zip` after it.
pub const PACKED_EXTENSIONS: [&str; 2] = ["stpZ", "ifczip"];

pub(super) struct Unpacked {
    pub bytes: Vec<u8>,
    /// How many exchange files the archive holds besides its root.
    pub other_files: usize,
}

/// The exchange file inside `bytes`, or `bytes` themselves if they are not packed.
pub(super) fn unpack(bytes: Vec<u8>, limit: u64) -> Result<Unpacked, ReadError> {
    match bytes.as_slice() {
        [0x1f, 0x8b, ..] => {
            let copy = |most, mut sink: &mut dyn io::Write| {
                io::copy(&mut MultiGzDecoder::new(bytes.as_slice()).take(most), &mut sink)
            };
            Ok(Unpacked { bytes: inflate("gzip", limit, copy)?, other_files: 0 })
        }
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => unzip(&bytes, limit),
        _ => Ok(Unpacked { bytes, other_files: 0 }),
    }
}

fn unzip(bytes: &[u8], limit: u64) -> Result<Unpacked, ReadError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(zip_error)?;
    let mut files = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(zip_error)?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if !entry.is_dir() && !name.starts_with("__MACOSX/") {
            let is_readable = !entry.encrypted()
                && [CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&entry.compression());
            files.push(ArchiveEntry { index, name, size: entry.size(), is_readable });
        }
    }
    let root = root_of(&files)?;
    if root.size > limit {
        return Err(ReadError::UnpacksTooLarge { limit });
    }
    if !root.is_readable {
        return Err(broken("zip", "it is encrypted, or compressed by another method than deflate; unpack it first"));
    }
    let other_files =
        files.iter().filter(|file| file.index != root.index && has_extension(&file.name, &EXTENSIONS)).count();
    let bytes =
        inflate("zip", limit, |most, mut sink| io::copy(&mut archive.by_index(root.index)?.take(most), &mut sink))?;
    Ok(Unpacked { bytes, other_files })
}

fn zip_error(error: ZipError) -> ReadError {
    match error {
        ZipError::InvalidArchive(_) | ZipError::Io(_) => {
            broken("zip", "it is cut short or damaged: its list of contents cannot be read")
        }
        other => broken("zip", format!("{other}; unpack it first")),
    }
}

struct ArchiveEntry {
    index: usize,
    name: String,
    size: u64,
    is_readable: bool,
}

/// The one file to read. Several candidates are an error, since picking one would silently leave the others unchecked.
fn root_of(files: &[ArchiveEntry]) -> Result<&ArchiveEntry, ReadError> {
    if let Some(root) = files.iter().find(|file| file.name.eq_ignore_ascii_case(ROOT_NAME)) {
        return Ok(root);
    }
    let candidates: Vec<_> = files.iter().filter(|file| has_extension(&file.name, &EXTENSIONS)).collect();
    match (candidates.as_slice(), files) {
        (&[only], _) | (&[], [only]) => Ok(only),
        (&[], _) => Err(broken("zip", format!("it holds no exchange file (*.{})", EXTENSIONS.join(", *.")))),
        (&[first, second, ..], _) => Err(broken(
            "zip",
            format!(
                "it holds {} exchange files ({:?}, {:?}) and none is the root, {ROOT_NAME}; unpack it and name the folder",
                candidates.len(),
                first.name,
                second.name
            ),
        )),
    }
}

/// Whether the name ends in one of the extensions, in any letter case.
pub fn has_extension(name: &str, extensions: &[&str]) -> bool {
    name.rsplit_once('.').is_some_and(|(_, end)| extensions.iter().any(|known| end.eq_ignore_ascii_case(known)))
}

/// Whether this is the name of an exchange file, plain or packed.
pub fn is_exchange_file_name(name: &str) -> bool {
    let name = name.to_lowercase();
    let inner = name.trim_end_matches(".gz").trim_end_matches(".zip");
    has_extension(inner, &EXTENSIONS) || has_extension(inner, &PACKED_EXTENSIONS)
}

/// Unpacks by calling `copy`, which writes at most the given number of bytes. Large content is measured before it is
/// stored, so that a file beyond the limit is refused without first filling that much memory.
fn inflate(
    format: &'static str,
    limit: u64,
    mut copy: impl FnMut(u64, &mut dyn io::Write) -> io::Result<u64>,
) -> Result<Vec<u8>, ReadError> {
    let mut copy = |most, sink: &mut dyn io::Write| {
        copy(most, sink).map_err(|error| broken(format, format!("it is cut short or damaged ({error})")))
    };
    let unmeasured = limit / 8;
    let mut bytes = Vec::new();
    if copy(unmeasured, &mut bytes)? < unmeasured {
        return Ok(bytes);
    }
    drop(bytes);
    let size = copy(limit + 1, &mut io::sink())?;
    if size > limit {
        return Err(ReadError::UnpacksTooLarge { limit });
    }
    let mut bytes = Vec::with_capacity(size as usize);
    copy(size, &mut bytes)?;
    Ok(bytes)
}

fn broken(format: &'static str, reason: impl ToString) -> ReadError {
    ReadError::Container { format, reason: reason.to_string() }
}
