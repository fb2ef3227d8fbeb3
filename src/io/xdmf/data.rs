//! The numbers of a `<DataItem>`: inline, in an HDF5 file, or in a raw binary one.

use super::reference::{MAX_DEPTH, resolve};
use super::tree::XmlElement;
use crate::Result;
use crate::error::refuse;
use crate::io::hdf5::Hdf5;
use crate::io::input::{load, load_raw, quoted, text};
use crate::io::scalar::{ByteOrder, Scalar, parse_integer, parse_number, whole};
use std::collections::hash_map::{Entry, HashMap};
use std::path::{Path, PathBuf};

const PLAIN: &str = "Save the mesh with plain arrays, as DOLFINx and meshio do.";

pub(super) struct Arrays<'a> {
    pub document: &'a XmlElement<'a>,
    /// That of the XDMF file.
    folder: &'a Path,
    opened: HashMap<PathBuf, Hdf5>,
    /// Each file that has been opened.
    pub files: Vec<PathBuf>,
}

impl<'a> Arrays<'a> {
    pub fn new(xdmf: &'a Path, document: &'a XmlElement<'a>) -> Self {
        let folder = xdmf.parent().unwrap_or(Path::new(""));
        Self { document, folder, opened: HashMap::new(), files: Vec::new() }
    }

    /// Those of the one `<DataItem>` in an element.
    pub fn within(&mut self, parent: &'a XmlElement<'a>) -> Result<Vec<f64>> {
        match parent.data_items().collect::<Vec<_>>()[..] {
            [item] => self.of(item),
            ref items => refuse!("expected one <DataItem>, found {}. {PLAIN}", items.len()),
        }
    }

    pub fn of(&mut self, item: &'a XmlElement<'a>) -> Result<Vec<f64>> {
        self.nested(item, 0)
    }

    /// `depth` hyperslabs lie around the item.
    fn nested(&mut self, item: &'a XmlElement<'a>, depth: usize) -> Result<Vec<f64>> {
        let item = resolve(self.document, item)?;
        let kind = item.get(&["ItemType", "Type"]).unwrap_or("Uniform");
        let values = match item.get(&["Format"]).unwrap_or("XML").to_uppercase().as_str() {
            _ if item.name != "DataItem" => {
                refuse!("expected a <DataItem>, found {}", quoted(item.name.as_bytes()))
            }
            _ if kind.eq_ignore_ascii_case("HyperSlab") => self.in_hyperslab(item, depth)?,
            _ if !kind.eq_ignore_ascii_case("Uniform") => {
                refuse!("a <DataItem> of the type {} is not read. {PLAIN}", quoted(kind.as_bytes()))
            }
            "XML" => words(&item.text).map(parse_number).collect::<Result<_>>()?,
            "HDF" => self.in_hdf5(&text(&item.text))?,
            "BINARY" => self.in_binary(item)?,
            other => refuse!("the format {} is not read; XML, HDF and Binary are", quoted(other.as_bytes())),
        };
        if let Some(dimensions) = item.get(&["Dimensions"])
            && product(dimensions)? != values.len() as i64
        {
            refuse!(
                "`Dimensions` is {}, but the array has {} values. Write the mesh again, with all its files.",
                quoted(dimensions.as_bytes()),
                values.len()
            );
        }
        Ok(values)
    }

    /// The first item has a row each of starts, strides and counts, with a column for each axis of the second.
    fn in_hyperslab(&mut self, slab: &'a XmlElement<'a>, depth: usize) -> Result<Vec<f64>> {
        let ([selection, source], ..MAX_DEPTH) = (&slab.data_items().collect::<Vec<_>>()[..], depth) else {
            refuse!(
                "a hyperslab needs two <DataItem>s, its selection and an array, and must not hold itself"
            );
        };
        let selection: Vec<i64> =
            self.nested(selection, depth + 1)?.into_iter().map(whole).collect::<Result<_>>()?;
        let values = self.nested(source, depth + 1)?;
        let shape: Vec<i64> = match resolve(self.document, source)?.get(&["Dimensions"]) {
            Some(dimensions) => words(dimensions.as_bytes()).map(parse_integer).collect::<Result<_>>()?,
            None => vec![values.len() as i64],
        };
        let rank = shape.len();
        if selection.len() != 3 * rank || values.is_empty() {
            refuse!(
                "a hyperslab needs a start, a stride and a count for each of its array's {rank} `Dimensions`"
            );
        }
        let mut places = vec![0];
        for (axis, &side) in shape.iter().enumerate() {
            let [start, stride, count] = [0, 1, 2].map(|row| selection[row * rank + axis]);
            if start < 0
                || stride < 1
                || count < 1
                || stride.saturating_mul(count - 1).saturating_add(start) >= side
            {
                refuse!(
                    "the hyperslab reaches outside its array along axis {axis}. Correct its start, stride or count."
                );
            }
            places = places
                .iter()
                .flat_map(|place| (0..count).map(move |k| place * side + start + k * stride))
                .collect();
        }
        Ok(places.into_iter().map(|place| values[place as usize]).collect())
    }

    /// A name counts from the XDMF file. meshio puts its own working folder's path before that of a raw file.
    fn path(&mut self, name: &str) -> Result<PathBuf> {
        const LONGEST: usize = 1000;
        let name = name.trim();
        if name.len() > LONGEST {
            refuse!("expected the name of a file, found {}. Is `Format` right?", quoted(name.as_bytes()));
        }
        let last = name.rsplit(['/', '\\']).next().unwrap_or(name);
        let places = [name, &name.replace('\\', "/"), last].map(|name| self.folder.join(name));
        let Some(path) = places.iter().find(|path| path.exists()) else {
            refuse!(
                "its data are in {}, which is missing. Keep that file beside this one.",
                places[0].display()
            );
        };
        if !self.files.contains(path) {
            self.files.push(path.clone());
        }
        Ok(path.clone())
    }

    fn in_hdf5(&mut self, place: &str) -> Result<Vec<f64>> {
        // Names of datasets may hold colons, and so may a path on Windows.
        let colon = place.match_indices(':').map(|(at, _)| at).find(|&at| at > 1);
        let Some(colon) = colon else {
            refuse!("expected `FILE.h5:/DATASET`, found {}", quoted(place.as_bytes()));
        };
        let path = self.path(&place[..colon])?;
        let mut read = || {
            let file = match self.opened.entry(path.clone()) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(Hdf5::open(load(&path)?)?),
            };
            Ok(file.numbers(place[colon + 1..].trim())?.1)
        };
        read().map_err(|error: crate::Error| error.within(path.display()))
    }

    fn in_binary(&mut self, item: &XmlElement) -> Result<Vec<f64>> {
        let kind = item.get(&["NumberType", "DataType"]).unwrap_or("Float").to_lowercase();
        let scalar = match (kind.as_str(), parse_integer(item.get(&["Precision"]).unwrap_or("4").as_bytes())?)
        {
            ("float", 4) => Scalar::Single,
            ("float", 8) => Scalar::Double,
            ("int", size @ 1..=8) => Scalar::Signed(size as usize),
            ("uint", size @ 1..=8) => Scalar::Unsigned(size as usize),
            ("char", _) => Scalar::Signed(1),
            ("uchar", _) => Scalar::Unsigned(1),
            (_, size) => {
                refuse!("numbers of the type {} and {size} bytes are not read", quoted(kind.as_bytes()))
            }
        };
        if item.get(&["Compression"]).is_some_and(|kind| kind != "Raw") {
            refuse!("compressed binary data are not read. {PLAIN}");
        }
        let order = if item.is(&["Endian"], "Big") { ByteOrder::Big } else { ByteOrder::Little };
        let path = self.path(&text(&item.text))?;
        let bytes = load_raw(&path).map_err(|error| error.within(path.display()))?;
        let Some(seek) = item.get(&["Seek"]) else { return Ok(scalar.decode_all(&bytes, order)) };
        // Several arrays share the file.
        let rest = bytes.get(parse_integer(seek.as_bytes())? as usize..).unwrap_or_default();
        let count = item.get(&["Dimensions"]).map_or(Ok(i64::MAX), product)? as usize;
        Ok(scalar.decode_all(&rest[..rest.len().min(count.saturating_mul(scalar.size()))], order))
    }
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// Of the numbers in an attribute such as `Dimensions`.
pub(super) fn product(numbers: &str) -> Result<i64> {
    words(numbers.as_bytes())
        .try_fold(1, |product: i64, word| Ok(product.saturating_mul(parse_integer(word)?)))
}
