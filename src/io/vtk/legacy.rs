//! Legacy VTK up to version 5.1, in ASCII and binary: unstructured grids and polygonal data.

use super::grid::{self, Cells, marker_rank};
use crate::Result;
use crate::error::refuse;
use crate::io::input::{quoted, text};
use crate::io::scalar::{ByteOrder, Scalar, parse_integer};
use crate::io::scanner::Scanner;
use crate::mesh::RawMesh;

/// What the arrays that follow belong to.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Dataset,
    Points(usize),
    Cells(usize),
}

struct Reader<'a, 'b> {
    scan: &'b mut Scanner<'a>,
    raw: &'b mut RawMesh,
    cells: Cells,
    owner: Owner,
    /// That of the array in `cells.markers`.
    marker_rank: usize,
    /// Those of the last array, which its metadata may name.
    components: usize,
}

pub(in crate::io) fn read(bytes: &[u8], raw: &mut RawMesh) -> Result<()> {
    let cells = Scanner::new(bytes, None).run(|scan| {
        header(scan)?;
        let mut reader = Reader {
            scan,
            raw,
            cells: Cells::default(),
            owner: Owner::Dataset,
            marker_rank: usize::MAX,
            components: 3,
        };
        while let Some(keyword) = reader.scan.next_word() {
            reader.section(keyword)?;
        }
        Ok(reader.cells)
    })?;
    cells.add_to(raw, 0, Some)
}

fn header(scan: &mut Scanner) -> Result<()> {
    scan.next_line();
    let mut untitled = scan.clone();
    if !((untitled.accept("ASCII") || untitled.accept("BINARY")) && untitled.accept("DATASET")) {
        scan.next_line();
    }
    let binary = scan.accept("BINARY");
    if !binary {
        scan.expect("ASCII")?;
    }
    scan.expect("DATASET")?;
    if !scan.accept("UNSTRUCTURED_GRID") && !scan.accept("POLYDATA") {
        refuse!(
            "a dataset of the type {} is not read. Save it as an unstructured grid \
             (in ParaView, after the filter Clean to Grid).",
            quoted(scan.word()?)
        );
    }
    scan.binary = binary.then_some(ByteOrder::Big);
    Ok(())
}

fn scalar(name: &[u8]) -> Result<Scalar> {
    Ok(match name.to_ascii_lowercase().as_slice() {
        b"char" | b"signed_char" | b"vtktypeint8" => Scalar::Signed(1),
        b"unsigned_char" | b"vtktypeuint8" => Scalar::Unsigned(1),
        b"short" | b"vtktypeint16" => Scalar::Signed(2),
        b"unsigned_short" | b"vtktypeuint16" => Scalar::Unsigned(2),
        b"int" | b"vtkidtype" | b"vtktypeint32" => Scalar::Signed(4),
        b"unsigned_int" | b"vtktypeuint32" => Scalar::Unsigned(4),
        b"long" | b"vtktypeint64" => Scalar::Signed(8),
        b"unsigned_long" | b"vtktypeuint64" => Scalar::Unsigned(8),
        b"float" | b"vtktypefloat32" => Scalar::Single,
        b"double" | b"vtktypefloat64" => Scalar::Double,
        _ => refuse!("{} is no number type of VTK's", quoted(name)),
    })
}

impl Reader<'_, '_> {
    fn section(&mut self, keyword: &[u8]) -> Result<()> {
        match keyword.to_ascii_uppercase().as_slice() {
            b"POINTS" => {
                let (count, scalar) = (self.scan.text_count()?, scalar(self.scan.word()?)?);
                self.scan.begin_data();
                for tag in 0..count as i64 {
                    self.raw.add_node(tag, self.scan.point(scalar, 3)?);
                }
            }
            b"CELLS" => self.connectivity()?,
            b"CELL_TYPES" => {
                let count = self.scan.text_count()?;
                self.cells.types = self.numbers(Scalar::INT, count)?;
            }
            b"VERTICES" => self.polygonal(grid::POLY_VERTEX)?,
            b"LINES" => self.polygonal(grid::POLY_LINE)?,
            b"POLYGONS" => self.polygonal(grid::POLYGON)?,
            b"TRIANGLE_STRIPS" => self.polygonal(grid::TRIANGLE_STRIP)?,
            b"POINT_DATA" => self.owner = Owner::Points(self.scan.text_count()?),
            b"CELL_DATA" => self.owner = Owner::Cells(self.scan.text_count()?),
            b"FIELD" => self.field()?,
            b"METADATA" => self.skip_metadata(),
            other => self.attribute(other)?,
        }
        Ok(())
    }

    fn numbers(&mut self, scalar: Scalar, count: usize) -> Result<Vec<f64>> {
        self.scan.begin_data();

        (0..count).map(|_| self.scan.number(scalar)).collect()
    }

    fn typed_numbers(&mut self, count: usize) -> Result<Vec<f64>> {
        let scalar = scalar(self.scan.word()?)?;
        let numbers = self.numbers(scalar, count)?;
        if self.scan.accept("METADATA") {
            self.skip_metadata();
        }
        Ok(numbers)
    }

    /// It ends at a blank line, but the name of a component may be blank too.
    fn skip_metadata(&mut self) {
        self.scan.skip_line();
        loop {
            match self.scan.line() {
                b"" => return,
                b"COMPONENT_NAMES" => (0..self.components).for_each(|_| self.scan.skip_line()),
                _ => {}
            }
        }
    }

    fn connectivity(&mut self) -> Result<()> {
        let (count, size) = (self.scan.text_count()?, self.scan.text_count()?);
        if self.scan.accept("OFFSETS") {
            let (start, offsets) = (self.cells.connectivity.len() as f64, self.typed_numbers(count)?);
            self.cells.ends.extend(offsets.iter().skip(1).map(|offset| start + offset));
            self.scan.expect("CONNECTIVITY")?;
            let points = self.typed_numbers(size)?;
            self.cells.connectivity.extend(points);
            return Ok(());
        }
        self.scan.begin_data();
        for _ in 0..count {
            for _ in 0..self.scan.count(Scalar::INT)? {
                self.cells.connectivity.push(self.scan.int()? as f64);
            }
            self.cells.ends.push(self.cells.connectivity.len() as f64);
        }
        Ok(())
    }

    fn polygonal(&mut self, cell_type: u8) -> Result<()> {
        self.connectivity()?;
        self.cells.types.resize(self.cells.ends.len(), cell_type.into());
        Ok(())
    }

    fn field(&mut self) -> Result<()> {
        self.scan.word()?;
        for _ in 0..self.scan.text_count()? {
            if self.scan.accept("METADATA") {
                self.skip_metadata();
            }
            let name = self.scan.word()?;
            if name != b"NULL_ARRAY" {
                let (components, tuples) = (self.scan.text_count()?, self.scan.text_count()?);
                let number_type = self.scan.word()?;
                self.array(name, number_type, components, tuples)?;
            }
        }
        Ok(())
    }

    fn attribute(&mut self, keyword: &[u8]) -> Result<()> {
        let (Owner::Points(tuples) | Owner::Cells(tuples)) = self.owner else {
            refuse!("expected a keyword, found {}. Is the count before it right?", quoted(keyword));
        };
        let mut words = Vec::new();
        self.scan.record(2, &mut words)?;
        let size =
            |place: usize| words.get(place).map_or(Ok(1), |word| self.scan.fitting(parse_integer(word)?));
        let colour: &[u8] = if self.scan.binary.is_some() { b"unsigned_char" } else { b"float" };
        let (number_type, components, tuples) = match keyword {
            b"SCALARS" => (words[1], size(2)?, tuples),
            b"VECTORS" | b"NORMALS" => (words[1], 3, tuples),
            b"TENSORS" => (words[1], 9, tuples),
            b"TENSORS6" => (words[1], 6, tuples),
            b"GLOBAL_IDS" | b"PEDIGREE_IDS" | b"EDGE_FLAGS" => (words[1], 1, tuples),
            b"TEXTURE_COORDINATES" => (words[words.len() - 1], size(1)?, tuples),
            b"COLOR_SCALARS" => (colour, size(1)?, tuples),
            b"LOOKUP_TABLE" => (colour, 4, size(1)?),
            _ => refuse!("{} is no attribute of VTK's. Is the count before it right?", quoted(keyword)),
        };
        if keyword == b"SCALARS" && self.scan.accept("LOOKUP_TABLE") {
            self.scan.word()?;
        }
        let name = if keyword == b"SCALARS" { words[0] } else { b"vtk" };
        self.array(name, number_type, components, tuples)
    }

    /// Keeps markers and the names of parts, and passes over every other array.
    fn array(&mut self, name: &[u8], number_type: &[u8], components: usize, tuples: usize) -> Result<()> {
        self.components = components;
        let count = components.saturating_mul(tuples);
        match number_type {
            b"string" | b"utf8_string" => return self.skip_strings(count),
            b"bit" => {
                return self.skip(Scalar::Unsigned(1), self.scan.binary.map_or(count, |_| count.div_ceil(8)));
            }
            _ => {}
        }
        let (name, scalar) = (text(name).replace("%20", " "), scalar(number_type)?);
        let rank = marker_rank(&name, scalar.is_integer()).filter(|&rank| rank < self.marker_rank);
        match (self.owner, rank) {
            (Owner::Cells(cells), Some(rank)) if count == cells => {
                let markers = self.numbers(scalar, count)?;
                if grid::are_markers(&markers) {
                    (self.cells.markers, self.marker_rank) = (markers, rank);
                }
            }
            (Owner::Dataset, _) if scalar.is_integer() => {
                let values = self.numbers(scalar, count)?;
                grid::name_part(self.raw, &name, &values);
            }
            _ => self.skip(scalar, count)?,
        }
        Ok(())
    }

    fn skip(&mut self, scalar: Scalar, count: usize) -> Result<()> {
        self.scan.begin_data();
        self.scan.skip(scalar, count)
    }

    /// In text, a line each. In binary, the first two bits of a string's length tell how wide that is.
    fn skip_strings(&mut self, count: usize) -> Result<()> {
        self.scan.skip_line();
        for _ in 0..count {
            if self.scan.binary.is_none() && !self.scan.rest().is_empty() {
                self.scan.skip_line();
                continue;
            }
            let first = self.scan.take(1)?[0];
            let rest = self.scan.take((8 >> (first >> 6)) - 1)?;
            let length =
                rest.iter().fold(u64::from(first & 0x3f), |length, &byte| length << 8 | u64::from(byte));
            self.scan.take(length as usize)?;
        }
        Ok(())
    }
}
