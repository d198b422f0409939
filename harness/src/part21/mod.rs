//! The exchange structure of ISO 10303-21, editions 1 to 3: bytes to records and back. Knows no schema.
//!
//! [`read`] unpacks and decodes the bytes and gives a compact, read-only [`Document`]; a [`draft::Draft`] is its owned,
//! editable and writable counterpart.

mod container;
mod document;
pub(crate) mod draft;
mod encoding;
mod header;
mod parser;
mod problem;
mod record;
mod runs;
mod structure;
#[cfg(test)]
mod tests;

pub(crate) use container::{EXTENSIONS, has_extension};
pub(crate) use document::Document;
pub(crate) use problem::{Problem, ProblemKind};
pub(crate) use record::{Keyword, Parameter, Parameters, Part, Record};

/// How deep lists and typed values may lie inside one another. It bounds all recursion over values.
pub(crate) const NESTING_LIMIT: usize = 256;
/// The most bytes that a gzip or zip file may unpack to.
const UNPACKED_SIZE_LIMIT: u64 = 1 << 30;
/// The most bytes of text, as UTF-8. Offsets then fit 32 bits.
pub(crate) const TEXT_SIZE_LIMIT: usize = 2 << 30;
/// The most bytes that the standard allows a string as it is written, its two apostrophes included.
const WRITTEN_STRING_LIMIT: usize = 32_769;

/// Reads an exchange file, plain or packed. Faults of syntax are no error: they are the document's problems.
pub(crate) fn read(bytes: Vec<u8>) -> Result<Document, ReadError> {
    read_in_chunks(bytes, runs::CHUNK_SIZE)
}

fn read_in_chunks(bytes: Vec<u8>, chunk_size: usize) -> Result<Document, ReadError> {
    // The bytes may be only the start of such a file, which could decode to less than the limit.
    if bytes.len() > TEXT_SIZE_LIMIT {
        return Err(ReadError::TooLarge);
    }
    let decoded = encoding::decode(container::unpack(bytes, UNPACKED_SIZE_LIMIT)?);
    if decoded.text.len() > TEXT_SIZE_LIMIT {
        return Err(ReadError::TooLarge);
    }
    structure::read(decoded, chunk_size)
}

/// Why a file could not be read at all.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error("the file holds more than {} GiB of text, which is the size limit", TEXT_SIZE_LIMIT >> 30)]
    TooLarge,
    #[error(
        "the file unpacks to more than {} MiB, which is the limit on decompressed size; if it is genuine, unpack it first",
        limit >> 20
    )]
    UnpacksTooLarge { limit: u64 },
    #[error(
        "line {line}, column {column}: values are nested more than {NESTING_LIMIT} deep, which is the nesting limit"
    )]
    NestedTooDeep { line: usize, column: usize },
    #[error("the {format} file cannot be unpacked: {reason}")]
    Container { format: &'static str, reason: String },
}
