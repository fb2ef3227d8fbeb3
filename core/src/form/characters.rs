//! The characters that make up numbers, names and signs.

use crate::formula::Binary;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Number(f64),
    Name,
    Operator(Binary),
    /// An opening bracket, with the one that closes it.
    Open(&'static str),
    Close,
    Separator,
    End,
}

/// The hyphen, and what text from a paper has in its place: the minus sign, and dashes of every length.
const MINUS: [char; 10] = [
    '-', '−', '\u{2010}', '\u{2011}', '\u{2012}', '\u{2013}', '\u{2014}', '\u{2015}', '\u{fe63}', '\u{ff0d}',
];
/// The asterisk, and the typeset one, the cross and the dots.
const TIMES: [char; 6] = ['*', '∗', '×', '\u{b7}', '\u{22c5}', '\u{2219}'];

/// The other signs. A sign comes before those that it starts with.
const SIGNS: [(&str, Kind); 16] = [
    ("**", Kind::Operator(Binary::Power)),
    ("^", Kind::Operator(Binary::Power)),
    ("+", Kind::Operator(Binary::Add)),
    ("/", Kind::Operator(Binary::Divide)),
    ("<=", Kind::Operator(Binary::AtMost)),
    ("≤", Kind::Operator(Binary::AtMost)),
    ("<", Kind::Operator(Binary::Less)),
    (">=", Kind::Operator(Binary::AtLeast)),
    ("≥", Kind::Operator(Binary::AtLeast)),
    (">", Kind::Operator(Binary::Greater)),
    ("(", Kind::Open(")")),
    ("[", Kind::Open("]")),
    (")", Kind::Close),
    ("]", Kind::Close),
    (",", Kind::Separator),
    (";", Kind::Separator),
];

/// The token at the start of `text`, whose first character is `first`, or the reason why there is none.
pub(super) fn first_token(text: &str, first: char) -> Result<(Kind, &str), String> {
    if let Some(&(sign, kind)) = SIGNS.iter().find(|(sign, _)| text.starts_with(sign)) {
        Ok((kind, sign))
    } else if MINUS.contains(&first) {
        Ok((Kind::Operator(Binary::Subtract), &text[..first.len_utf8()]))
    } else if TIMES.contains(&first) {
        Ok((Kind::Operator(Binary::Multiply), &text[..first.len_utf8()]))
    } else if first.is_alphabetic() {
        Ok((Kind::Name, prefix(text, |c| c.is_alphabetic() || c.is_ascii_digit() || c == '_')))
    } else if first.is_ascii_digit() || first == '.' {
        let number = number_prefix(text);
        match number.replace(MINUS, "-").parse::<f64>() {
            Ok(value) if value.is_finite() => Ok((Kind::Number(value), number)),
            Ok(_) => Err("this number is too large: the limit is about 1e308".into()),
            Err(_) => Err("this is no number: write it like 2, 0.5 or 1.5e-3".into()),
        }
    } else {
        let cure = match first {
            '=' => "give the right-hand side alone, and compare with < <= > >=",
            '²' | '³' => "write powers as x^2",
            '|' => "write abs(x)",
            _ => "the operators are + - * / ^ < <= > >=",
        };
        Err(format!("`{}` has no meaning here: {cure}", first.escape_debug()))
    }
}

fn prefix(text: &str, belongs: impl Fn(char) -> bool) -> &str {
    &text[..text.len() - text.trim_start_matches(belongs).len()]
}

/// Digits and points, and an exponent if one with digits follows.
fn number_prefix(text: &str) -> &str {
    let mantissa = prefix(text, |c| c.is_ascii_digit() || c == '.');
    let Some(signed) = text[mantissa.len()..].strip_prefix(['e', 'E']) else { return mantissa };
    let unsigned = signed.strip_prefix(|c| c == '+' || MINUS.contains(&c)).unwrap_or(signed);
    let digits = prefix(unsigned, |c| c.is_ascii_digit());
    if digits.is_empty() { mantissa } else { &text[..text.len() - unsigned.len() + digits.len()] }
}
