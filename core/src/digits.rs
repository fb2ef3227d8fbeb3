//! Numbers in names and messages.

/// The nearest number with so many significant digits.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.max(1) - 1).parse().unwrap_or(value)
}

/// Every digit, with an exponent only if the number is tiny or huge.
pub fn compact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e6).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// Coordinates to three digits, in brackets.
pub fn place(coordinates: &[f64]) -> String {
    format!("({})", coordinates.iter().map(|&x| compact(rounded(x, 3))).collect::<Vec<_>>().join(", "))
}
