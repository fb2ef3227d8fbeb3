//! Loads a file's bytes: through gzip, out of UTF-16, without a byte-order mark.

use crate::error::refuse;
use crate::files::decode_utf16;
use crate::{Error, Result};
use std::io::Read;
use std::path::Path;

/// The largest mesh or matrix file, before and after decompression.
const MAX_FILE_BYTES: u64 = 8 << 30;
/// Compressed data may expand by this factor, or to [`FREE_EXPANSION`] bytes. Meshes reach about 20.
const MAX_EXPANSION: u64 = 200;
const FREE_EXPANSION: u64 = 64 << 20;

/// The bytes as they are. Errors do not name the file.
pub(super) fn load_raw(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::Input(format!("cannot read the file: {cause}"));
    let metadata = std::fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        refuse!("this is a folder, a pipe or a device. Name a file.");
    }
    if metadata.len() > MAX_FILE_BYTES {
        refuse!("the file is larger than the limit of {} GiB", MAX_FILE_BYTES >> 30);
    }
    std::fs::read(path).map_err(unreadable)
}

/// Errors do not name the file.
pub(super) fn load(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = load_raw(path)?;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let mut expanded = Vec::new();
        Allowance::of(&bytes).expand(flate2::read::MultiGzDecoder::new(bytes.as_slice()), &mut expanded)?;
        bytes = expanded;
    }
    if let Some(text) = decode_utf16(&bytes) {
        bytes = text.into_bytes();
    }
    let mark = "\u{feff}".as_bytes();
    let marks = bytes.chunks(mark.len()).take_while(|chunk| *chunk == mark).count();
    bytes.drain(..marks * mark.len());
    if bytes.trim_ascii().is_empty() {
        refuse!("the file is empty");
    }
    Ok(bytes)
}

/// How many more bytes the data of a file may expand to.
pub(super) struct Allowance(u64);

impl Allowance {
    pub fn of(file: &[u8]) -> Self {
        Self((file.len() as u64 * MAX_EXPANSION).clamp(FREE_EXPANSION, MAX_FILE_BYTES))
    }

    /// Refuses a size that a header claims, before any memory is spent on it.
    pub fn check(&self, bytes: u64) -> Result<()> {
        if bytes > self.0 {
            refuse!(
                "the data would expand past the limit of {MAX_EXPANSION} times the file's size. \
                 If the file is not damaged, save it without compression."
            );
        }
        Ok(())
    }

    pub fn spend(&mut self, bytes: u64) -> Result<()> {
        self.check(bytes)?;
        self.0 -= bytes;
        Ok(())
    }

    /// Appends all that a decompressor gives.
    pub fn expand(&mut self, decompressor: impl Read, target: &mut Vec<u8>) -> Result<()> {
        match decompressor.take(self.0 + 1).read_to_end(target) {
            Ok(bytes) => self.spend(bytes as u64),
            Err(cause) => refuse!("the compressed data are damaged or cut short ({cause})"),
        }
    }
}

/// A name in UTF-8 or else Latin-1, without control characters.
pub(super) fn text(bytes: &[u8]) -> String {
    let latin1 = |_| bytes.iter().copied().map(char::from).collect();
    let text: String = std::str::from_utf8(bytes).map_or_else(latin1, str::to_owned);
    text.replace(char::is_control, " ")
}

/// A piece of a file, short enough for a message.
pub(super) fn shortened(bytes: &[u8]) -> String {
    const LONGEST: usize = 40;
    format!("{}{}", text(&bytes[..bytes.len().min(LONGEST)]), if bytes.len() > LONGEST { "…" } else { "" })
}

/// The same in quotation marks.
pub(super) fn quoted(bytes: &[u8]) -> String {
    format!("`{}`", shortened(bytes))
}
