//! The arrays of an HDF5 file, for XDMF and MATLAB 7.3. Links to other files are not followed.

mod chunks;

use super::input::{Allowance, quoted, text};
use super::scalar::{ByteOrder, Scalar};
use crate::error::refuse;
use crate::{Error, Result};
use hdf5_reader::{Attribute, Datatype, Hdf5File};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(super) const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

pub(super) struct Hdf5 {
    file: Hdf5File,
    allowance: Allowance,
}

/// A group or a dataset at the top of a file.
pub(super) struct Member {
    pub name: String,
    pub is_group: bool,
}

/// A panic of the decoder must not end a library's caller.
fn decoded<T>(call: impl FnOnce() -> hdf5_reader::error::Result<T>) -> Result<T> {
    let cause = match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(cause)) => text(cause.to_string().as_bytes()).chars().take(160).collect(),
        Err(_) => "its structure is inconsistent".to_owned(),
    };
    Err(Error::Input(format!(
        "the HDF5 data cannot be read ({cause}). Write the file again, with no compression but gzip, and close it; in MATLAB, `save -v7`."
    )))
}

impl Hdf5 {
    pub fn open(bytes: Vec<u8>) -> Result<Self> {
        let allowance = Allowance::of(&bytes);
        Ok(Self { file: decoded(|| Hdf5File::from_vec(bytes))?, allowance })
    }

    pub fn members(&self) -> Result<Vec<Member>> {
        let (groups, datasets) = decoded(|| self.file.root_group()?.member_names())?;
        let groups = groups.into_iter().map(|name| Member { name, is_group: true });
        Ok(groups.chain(datasets.into_iter().map(|name| Member { name, is_group: false })).collect())
    }

    fn attribute(&self, member: &Member, name: &str) -> Result<Option<Attribute>> {
        let attributes = decoded(|| match member.is_group {
            true => self.file.group(&member.name)?.attributes(),
            false => Ok(self.file.dataset(&member.name)?.attributes()),
        })?;
        Ok(attributes.into_iter().find(|attribute| attribute.name == name))
    }

    pub fn text_attribute(&self, member: &Member, name: &str) -> Result<Option<String>> {
        self.attribute(member, name)?.map(|attribute| decoded(|| attribute.read_string())).transpose()
    }

    pub fn number_attribute(&self, member: &Member, name: &str) -> Result<Option<f64>> {
        self.attribute(member, name)?.map(|attribute| decoded(|| attribute.read_as_f64())).transpose()
    }

    /// The shape of a dataset, and its values with the last index running fastest.
    pub fn numbers(&mut self, path: &str) -> Result<(Vec<u64>, Vec<f64>)> {
        let dataset = decoded(|| self.file.dataset(path))?;
        let (scalar, order) = match *dataset.dtype() {
            Datatype::FixedPoint { size: size @ 1..=8, signed: true, byte_order } => {
                (Scalar::Signed(size.into()), byte_order)
            }
            Datatype::FixedPoint { size: size @ 1..=8, signed: false, byte_order } => {
                (Scalar::Unsigned(size.into()), byte_order)
            }
            Datatype::FloatingPoint { size: 4, byte_order } => (Scalar::Single, byte_order),
            Datatype::FloatingPoint { size: 8, byte_order } => (Scalar::Double, byte_order),
            _ => refuse!(
                "the dataset {} is complex, or holds no numbers. Save real numbers.",
                quoted(path.as_bytes())
            ),
        };
        let order =
            if order == hdf5_reader::ByteOrder::BigEndian { ByteOrder::Big } else { ByteOrder::Little };
        self.allowance.spend(decoded(|| dataset.raw_byte_len())? as u64)?;
        let bytes = match chunks::read_if_misplaced(&self.file, &dataset, &mut self.allowance)? {
            Some(bytes) => bytes,
            None => decoded(|| dataset.read_raw_bytes())?,
        };
        Ok((dataset.shape().to_vec(), scalar.decode_all(&bytes, order)))
    }
}
