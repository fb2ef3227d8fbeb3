//! Legacy VTK up to version 5.1, in ASCII and binary: unstructured grids and polygonal data.

use super::cell_data::{CellData, Role};
use super::grid::{self, Cells};
use crate::Result;
use crate::error::refuse;
use crate::io::input::{quoted, text};
use crate::io::scalar::{ByteOrder, Scalar, parse_integer};
use crate::io::scanner::Scanner;
use crate::io::skfem::{Boundaries, boundary_name};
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
    /// Vertices, lines, polygons and strips: cell data go by this order, whatever that of the file.
    polygonal: [Cells; 4],
    owner: Owner,
    cell_data: CellData,
    boundaries: Boundaries,
    /// Those of the last array, which its metadata may name.
    components: usize,
}

pub(in crate::io) fn read(bytes: &[u8], raw: &mut RawMesh) -> Result<()> {
    let (cells, cell_data, mut boundaries) = Scanner::new(bytes, None).run(|scan| {
        header(scan)?;
        let mut reader = Reader {
            scan,
            raw,
            cells: Cells::default(),
            owner: Owner::Dataset,
            polygonal: Default::default(),
            cell_data: CellData::default(),
            boundaries: Boundaries::default(),
            components: 3,
        };
        while let Some(keyword) = reader.scan.next_word() {
            reader.section(keyword)?;
        }
        reader.polygonal.into_iter().for_each(|cells| reader.cells.append(cells));
        Ok((reader.cells, reader.cell_data, reader.boundaries))
    })?;
    cells.add_to(raw, 0, cell_data.markers(), Some)?;
    cell_data.check(&cells, true, raw)?;
    cell_data.add_boundaries(&cells, 0, &mut boundaries)?;
    boundaries.add_to(raw);
    Ok(())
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

fn array_name(word: &[u8]) -> String {
    text(word).replace("%20", " ")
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
            b"CELLS" => {
                let cells = self.connectivity()?;
                self.cells.append(cells);
            }
            b"CELL_TYPES" => {
                let count = self.scan.text_count()?;
                self.cells.types = self.numbers(Scalar::INT, count)?;
            }
            b"VERTICES" => self.polygonal(0, grid::POLY_VERTEX)?,
            b"LINES" => self.polygonal(1, grid::POLY_LINE)?,
            b"POLYGONS" => self.polygonal(2, grid::POLYGON)?,
            b"TRIANGLE_STRIPS" => self.polygonal(3, grid::TRIANGLE_STRIP)?,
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

    /// Cells without their types.
    fn connectivity(&mut self) -> Result<Cells> {
        let (count, size) = (self.scan.text_count()?, self.scan.text_count()?);
        let mut cells = Cells::default();
        if self.scan.accept("OFFSETS") {
            cells.ends.extend(self.typed_numbers(count)?.iter().skip(1));
            self.scan.expect("CONNECTIVITY")?;
            cells.connectivity = self.typed_numbers(size)?;
            if cells.ends.last().is_some_and(|&end| end < size as f64) {
                refuse!(
                    "the offsets end before the {size} entries of the connectivity do. Are cells missing?"
                );
            }
            return Ok(cells);
        }
        self.scan.begin_data();
        for _ in 0..count {
            for _ in 0..self.scan.count(Scalar::INT)? {
                cells.connectivity.push(self.scan.int()? as f64);
            }
            cells.ends.push(cells.connectivity.len() as f64);
        }
        Ok(cells)
    }

    fn polygonal(&mut self, place: usize, cell_type: u8) -> Result<()> {
        let mut cells = self.connectivity()?;
        cells.types = vec![cell_type.into(); cells.ends.len()];
        self.polygonal[place].append(cells);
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
            b"COLOR_SCALARS" if size(1)? == 1 => return self.bytes(words[0], tuples),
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

    /// VTK saves scalars of the type `unsigned_char` as colours; in text, as fractions of 255.
    fn bytes(&mut self, name: &[u8], count: usize) -> Result<()> {
        self.components = 1;
        let mut values = self.numbers(Scalar::Unsigned(1), count)?;
        if self.scan.binary.is_none() {
            values.iter_mut().for_each(|value| *value = (*value * 255.0).round());
        }
        let name = array_name(name);
        if let (Owner::Cells(_), Some(role)) = (self.owner, Role::of(&name, true)) {
            self.cell_data.keep(&name, role, values);
        }
        Ok(())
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
        let (name, scalar) = (array_name(name), scalar(number_type)?);
        match (self.owner, Role::of(&name, scalar.is_integer())) {
            (Owner::Cells(_), _) if name == grid::DEGREES => {
                self.cells.degrees = self.numbers(scalar, count)?
            }
            (Owner::Cells(cells), Some(role)) if components == 1 || count == cells => {
                let values = self.numbers(scalar, count)?;
                self.cell_data.keep(&name, role, values);
            }
            (Owner::Points(_), _) if components == 1 && boundary_name(&name).is_some() => {
                let values = self.numbers(scalar, count)?;
                self.boundaries.add_node_values(boundary_name(&name).unwrap_or(&name), (0..).zip(values));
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
