//! Decodes a `<DataArray>`: ASCII, base64 or raw, inline or appended, plain or in compressed blocks.

use crate::error::refuse;
use crate::io::input::{Allowance, quoted};
use crate::io::scalar::{ByteOrder, Scalar, parse_number};
use crate::io::scanner::Scanner;
use crate::io::xml::Element;
use crate::{Error, Result};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use std::borrow::Cow;

pub(super) struct DataArray<'a> {
    pub name: String,
    /// None for strings and bits.
    pub scalar: Option<Scalar>,
    pub components: Option<usize>,
    format: String,
    offset: usize,
    content: Cow<'a, [u8]>,
}

impl<'a> DataArray<'a> {
    pub fn new(element: &Element, content: Cow<'a, [u8]>) -> Result<Self> {
        Ok(Self {
            name: element.get("Name")?,
            scalar: scalar(&element.get("type")?),
            components: element.count("NumberOfComponents")?,
            format: element.get("format")?.to_lowercase(),
            offset: element.count("offset")?.unwrap_or(0),
            content,
        })
    }
}

fn scalar(name: &str) -> Option<Scalar> {
    let (kind, bits) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let size = [1, 2, 4, 8].into_iter().find(|size| (8 * size).to_string() == bits)?;
    match (kind.to_lowercase().as_str(), size) {
        ("int", _) => Some(Scalar::Signed(size)),
        ("uint", _) => Some(Scalar::Unsigned(size)),
        ("float", 4) => Some(Scalar::Single),
        ("float", 8) => Some(Scalar::Double),
        _ => None,
    }
}

/// How a file stores its binary arrays.
pub(super) struct Decoder<'a> {
    order: ByteOrder,
    header: Scalar,
    compressor: String,
    /// The appended data, and whether they are in base64.
    appended: (&'a [u8], bool),
    allowance: Allowance,
}

impl<'a> Decoder<'a> {
    pub fn new(root: &Element, file: &[u8]) -> Result<Self> {
        Ok(Self {
            order: if root.get("byte_order")? == "BigEndian" { ByteOrder::Big } else { ByteOrder::Little },
            header: Scalar::Unsigned(if root.get("header_type")?.ends_with("64") { 8 } else { 4 }),
            compressor: root.get("compressor")?,
            appended: (&[], false),
            allowance: Allowance::of(file),
        })
    }

    /// Takes what follows the tag `<AppendedData>`.
    pub fn append(&mut self, element: &Element, rest: &'a [u8]) -> Result<()> {
        let start =
            rest.iter().position(|&byte| byte == b'_').map_or(rest.len(), |underscore| underscore + 1);
        self.appended = (&rest[start..], element.get("encoding")? != "raw");
        Ok(())
    }

    /// The array's first `count` values.
    pub fn values(&mut self, array: &DataArray, count: usize) -> Result<Vec<f64>> {
        let mut values = self.all_values(array)?;
        if values.len() < count {
            refuse!(
                "the array {} has {} values, but needs {count}",
                quoted(array.name.as_bytes()),
                values.len()
            );
        }
        values.truncate(count);
        Ok(values)
    }

    pub fn all_values(&mut self, array: &DataArray) -> Result<Vec<f64>> {
        self.decode(array)
            .map_err(|error| error.within(format_args!("array {}", quoted(array.name.as_bytes()))))
    }

    fn decode(&mut self, array: &DataArray) -> Result<Vec<f64>> {
        let Some(scalar) = array.scalar else { refuse!("its type is no number type of VTK's") };
        let (source, base64) = match array.format.as_str() {
            "binary" => (&*array.content, true),
            "appended" => (self.appended.0.get(array.offset..).unwrap_or_default(), self.appended.1),
            _ => return parse(&array.content),
        };
        let mut stream = Stream { source, base64, decoded: Vec::new() };
        let bytes = if self.compressor.is_empty() {
            let length = self.sizes(&mut stream, 1)?[0];
            let bytes = stream.take(length)?;
            // Arrays may point to the same appended bytes again and again.
            self.allowance.spend(length)?;
            bytes
        } else {
            self.inflate(&mut stream)?.into()
        };
        Ok(scalar.decode_all(&bytes, self.order))
    }

    fn sizes(&self, stream: &mut Stream, count: u64) -> Result<Vec<u64>> {
        let bytes = stream.take(count.saturating_mul(self.header.size() as u64))?;
        Ok(self.header.decode_all(&bytes, self.order).into_iter().map(|size| size as u64).collect())
    }

    /// The header holds the number of blocks, the size of a full one and of the last, and each compressed size.
    fn inflate(&mut self, stream: &mut Stream) -> Result<Vec<u8>> {
        let header = self.sizes(stream, 3)?;
        let (blocks, full, last) = (header[0], header[1], if header[2] == 0 { header[1] } else { header[2] });
        self.allowance.check(blocks.saturating_sub(1).saturating_mul(full).saturating_add(last))?;
        let mut bytes = Vec::new();
        for (size, block) in self.sizes(stream, blocks)?.into_iter().zip(1..) {
            self.allowance.spend(size)?;
            self.inflate_block(&stream.take(size)?, if block == blocks { last } else { full }, &mut bytes)?;
        }
        Ok(bytes)
    }

    fn inflate_block(&mut self, block: &[u8], size: u64, bytes: &mut Vec<u8>) -> Result<()> {
        match self.compressor.as_str() {
            "vtkZLibDataCompressor" => self.allowance.expand(flate2::bufread::ZlibDecoder::new(block), bytes),
            "vtkLZMADataCompressor" => self.allowance.expand(lzma_rust2::XzReader::new(block, false), bytes),
            "vtkLZ4DataCompressor" => {
                self.allowance.spend(size)?;
                match lz4_flex::block::decompress(block, size as usize) {
                    Ok(plain) => bytes.extend(plain),
                    Err(cause) => refuse!("the compressed data are damaged or cut short ({cause})"),
                }
                Ok(())
            }
            other => refuse!(
                "{} is not known. Save the file with zlib or without compression.",
                quoted(other.as_bytes())
            ),
        }
    }
}

fn parse(text: &[u8]) -> Result<Vec<f64>> {
    let mut scan = Scanner::new(text, None);
    std::iter::from_fn(|| scan.next_word()).map(parse_number).collect()
}

/// Bytes, raw or in base64. Writers encode a header with its data or apart, so padding may come midway.
struct Stream<'a> {
    source: &'a [u8],
    base64: bool,
    /// Decoded, but not yet taken.
    decoded: Vec<u8>,
}

impl<'a> Stream<'a> {
    fn take(&mut self, length: u64) -> Result<Cow<'a, [u8]>> {
        let cut_short =
            || Error::Input(format!("its header claims {length} bytes, but the data end before that"));
        let length = usize::try_from(length).map_err(|_| cut_short())?;
        if !self.base64 {
            return self.source.split_off(..length).map(Cow::Borrowed).ok_or_else(cut_short);
        }
        let mut letters = Vec::new();
        while self.decoded.len() < length {
            let wanted = (length - self.decoded.len()).div_ceil(3).saturating_mul(4);
            letters.clear();
            while letters.len() < wanted {
                let piece = self.source.split_off(..wanted - letters.len()).ok_or_else(cut_short)?;
                // Copying whole is much faster than filtering.
                if piece.iter().fold(u8::MAX, |lowest, &letter| lowest.min(letter)) > b' ' {
                    letters.extend_from_slice(piece);
                } else {
                    letters.extend(piece.iter().filter(|letter| !letter.is_ascii_whitespace()));
                }
            }
            let mut rest = letters.as_slice();
            while !rest.is_empty() {
                let padded = memchr::memchr(b'=', rest).map_or(rest.len(), |padding| padding / 4 * 4 + 4);
                if STANDARD.decode_vec(&rest[..padded], &mut self.decoded).is_err() {
                    refuse!("its base64 data are damaged");
                }
                rest = &rest[padded..];
            }
        }
        let surplus = self.decoded.split_off(length);
        Ok(std::mem::replace(&mut self.decoded, surplus).into())
    }
}
