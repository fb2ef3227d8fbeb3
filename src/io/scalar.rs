//! Numbers as files store them: in text, or in binary of any width and byte order.

use super::input::quoted;
use crate::Result;
use crate::error::refuse;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

/// A binary number type, with its size in bytes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Single,
    Double,
}

impl Scalar {
    pub const INT: Self = Self::Signed(4);

    pub fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::Single => 4,
            Self::Double => 8,
        }
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Self::Signed(_) | Self::Unsigned(_))
    }

    /// The value of [`Self::size`] bytes. Integers are exact up to 2⁵³.
    #[inline]
    pub fn decode(self, bytes: &[u8], order: ByteOrder) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match (order, bytes.try_into()) {
            (ByteOrder::Little, Ok(eight)) => u64::from_le_bytes(eight),
            (ByteOrder::Little, _) => bytes.iter().rev().fold(0, append),
            (ByteOrder::Big, _) => bytes.iter().fold(0, append),
        };
        match self {
            Self::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::Single => f32::from_bits(bits as u32).into(),
            Self::Double => f64::from_bits(bits),
        }
    }

    pub fn decode_all(self, bytes: &[u8], order: ByteOrder) -> Vec<f64> {
        bytes.chunks_exact(self.size()).map(|number| self.decode(number, order)).collect()
    }
}

#[inline]
pub(super) fn whole(value: f64) -> Result<i64> {
    if value as i64 as f64 != value {
        refuse!("expected a whole number, found {value:?}");
    }
    Ok(value as i64)
}

/// The quick way for most words of a mesh.
#[inline]
fn digits(word: &[u8]) -> Option<i64> {
    let plain = (1..=18).contains(&word.len()) && word.iter().all(u8::is_ascii_digit);
    plain.then(|| word.iter().fold(0, |value, digit| 10 * value + i64::from(digit - b'0')))
}

/// Takes `3.0` and `3e0` too, which scripts write for indices.
#[inline]
pub(super) fn parse_integer(word: &[u8]) -> Result<i64> {
    match digits(word).map_or_else(|| parse_number(word).and_then(whole), Ok) {
        Ok(value) => Ok(value),
        Err(_) => refuse!("expected a whole number, found {}", quoted(word)),
    }
}

#[inline]
pub(super) fn parse_finite(word: &[u8]) -> Result<f64> {
    finite(parse_number(word)?)
}

#[inline]
pub(super) fn finite(value: f64) -> Result<f64> {
    if !value.is_finite() {
        refuse!("expected a finite number, found {value}");
    }
    Ok(value)
}

/// Any number, NaN included.
#[inline]
pub(super) fn parse_number(word: &[u8]) -> Result<f64> {
    if let Some(value) = digits(word) {
        return Ok(value as f64);
    }
    let parsed = std::str::from_utf8(word).ok().and_then(|word| word.parse().ok().or_else(|| fortran(word)));
    let Some(value) = parsed else {
        let hint =
            if word.contains(&b',') { ". Write a decimal point, and spaces between numbers." } else { "" };
        refuse!("expected a number, found {}{hint}", quoted(word));
    };
    Ok(value)
}

/// Fortran writes `1.5D+03`, and drops the letter before an exponent of three digits: `1.5-100`.
fn fortran(word: &str) -> Option<f64> {
    let bare = || {
        let (mantissa, exponent) = word.split_at_checked(word.len().checked_sub(4)?)?;
        (mantissa.contains('.') && exponent.starts_with(['+', '-'])).then_some((mantissa, exponent))
    };
    let (mantissa, exponent) = word.split_once(['d', 'D', 'q', 'Q']).or_else(bare)?;
    format!("{mantissa}e{exponent}").parse().ok()
}
