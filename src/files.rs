//! Reading text as people save it, and writing files atomically.

use crate::error::refuse;
use crate::{Error, Result};
pub(crate) use infsup_core::toml_file::{check_version, parse_toml};
use std::io::{BufWriter, Read, Write};
use std::path::Path;

/// The largest study or element file, in bytes.
const MAX_TEXT_BYTES: u64 = 1 << 20;

/// Writes beside `path` and then renames, so that a reader sees the old file or the whole new one.
/// Creates the folder if it is missing.
pub(crate) fn write_with(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
) -> Result<()> {
    let attempt = || -> std::io::Result<()> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        // `File::create_new` gives the usual permissions, which a temporary file would not have.
        let draft = tempfile::Builder::new()
            .prefix(".infsup-")
            .make_in(folder, |at| std::fs::File::create_new(at))?;
        let mut writer = BufWriter::new(draft);
        fill(&mut writer)?;
        writer.into_inner()?.persist(path)?;
        Ok(())
    };
    attempt().map_err(|cause| {
        Error::Input(format!("cannot write {}: {cause}. Choose another place.", path.display()))
    })
}

pub(crate) fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |writer| writer.write_all(content.as_ref()))
}

/// What `fill` writes.
pub(crate) fn in_memory(fill: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result<Vec<u8>> {
    let mut content = Vec::new();
    fill(&mut content).map_err(|cause| Error::Computation(format!("cannot encode a file: {cause}")))?;
    Ok(content)
}

/// A small text file in UTF-8 or UTF-16, without its byte-order mark and carriage returns.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::Input(format!("cannot read {}: {cause}", path.display())))?;
    if bytes.len() as u64 > MAX_TEXT_BYTES {
        refuse!("{} is larger than the limit of {MAX_TEXT_BYTES} bytes for such a file", path.display());
    }
    let text = match decode_utf16(&bytes) {
        Some(text) => text,
        None => String::from_utf8(bytes).map_err(|cause| {
            let valid = &cause.as_bytes()[..cause.utf8_error().valid_up_to()];
            let line = 1 + valid.iter().filter(|&&byte| byte == b'\n').count();
            Error::Input(format!(
                "{}, line {line}: this is not UTF-8. Save the file as UTF-8.",
                path.display()
            ))
        })?,
    };
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

/// The text, if a byte-order mark or the zero bytes of two ASCII letters show that it is UTF-16.
pub(crate) fn decode_utf16(bytes: &[u8]) -> Option<String> {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => u16::from_be_bytes,
        _ => return None,
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
    Some(String::from_utf16_lossy(&units))
}
