//! Reads and writes the exchange structure of ISO 10303-21, editions 1 to 3. This module knows nothing of schemas.
//!
//! [`read`] unpacks and decodes the bytes and gives a compact, read-only [`Document`]; a [`draft::Draft`] is its owned,
//! editable and writable counterpart.

mod container;
mod data_sections;
mod document;
pub mod draft;
mod edition;
mod encoding;
mod error;
mod header;
mod iso_8859;
mod limits;
mod owned;
mod parser;
mod problem;
mod record;
mod sections;
#[cfg(test)]
mod tests;
mod tolerated;

pub use container::{EXTENSIONS, PACKED_EXTENSIONS, has_extension, is_exchange_file_name};
pub use document::Document;
pub use error::ReadError;
pub(crate) use limits::FAULT_LIMIT;
pub use limits::{NESTING_LIMIT, TEXT_SIZE_LIMIT};
pub use problem::ProblemKind;
pub(crate) use record::{Keyword, Parameter, Parameters, Record, ValueName};

/// Reads an exchange file, plain or packed. A fault of syntax is not an error, but one of [`Document::problems`].
pub fn read(bytes: Vec<u8>) -> Result<Document, ReadError> {
    read_in_chunks(bytes, data_sections::CHUNK_SIZE)
}

/// The exchange file inside `bytes`, or `bytes` themselves if they are not packed.
pub fn unpack(bytes: Vec<u8>) -> Result<Vec<u8>, ReadError> {
    Ok(container::unpack(bytes, limits::UNPACKED_SIZE_LIMIT)?.bytes)
}

fn read_in_chunks(bytes: Vec<u8>, chunk_size: usize) -> Result<Document, ReadError> {
    // The size is also checked before decoding, since a caller may have passed only the start of a larger file.
    if bytes.len() > TEXT_SIZE_LIMIT {
        return Err(ReadError::TOO_LARGE);
    }
    let unpacked = container::unpack(bytes, limits::UNPACKED_SIZE_LIMIT)?;
    let decoded = encoding::decode(unpacked.bytes);
    if decoded.text.len() > TEXT_SIZE_LIMIT {
        return Err(ReadError::TOO_LARGE);
    }
    Ok(Document { unread_archive_members: unpacked.other_files, ..sections::read(decoded, chunk_size)? })
}
