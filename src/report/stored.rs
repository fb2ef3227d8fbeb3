//! Reads back numbers that are not finite. JSON has none, and serde_json writes them as `null`.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::DeserializeOwned, de::Error};

/// Data in which a `null` stands for a number that cannot be drawn.
pub(super) trait Nullable {
    type Stored: DeserializeOwned;
    fn restore(stored: Self::Stored) -> Self;
}

impl Nullable for f64 {
    type Stored = Option<f64>;
    fn restore(stored: Self::Stored) -> Self {
        stored.unwrap_or(f64::NAN)
    }
}

impl Nullable for [f64; 2] {
    type Stored = [Option<f64>; 2];
    fn restore(stored: Self::Stored) -> Self {
        stored.map(f64::restore)
    }
}

impl<T: Nullable> Nullable for (String, T) {
    type Stored = (String, T::Stored);
    fn restore((label, stored): Self::Stored) -> Self {
        (label, T::restore(stored))
    }
}

pub(super) fn nullable<'de, D: Deserializer<'de>, T: Nullable>(source: D) -> Result<Vec<T>, D::Error> {
    Ok(Vec::deserialize(source)?.into_iter().map(T::restore).collect())
}

/// A number as its shortest exact text, since a table tells `inf` from `NaN`.
pub(super) mod exact {
    use super::{Deserialize, Deserializer, Error, Serialize, Serializer};

    pub(in crate::report) fn serialize<S: Serializer>(value: &f64, sink: S) -> Result<S::Ok, S::Error> {
        format!("{value:?}").serialize(sink)
    }

    pub(in crate::report) fn deserialize<'de, D: Deserializer<'de>>(source: D) -> Result<f64, D::Error> {
        String::deserialize(source)?.parse().map_err(D::Error::custom)
    }
}
