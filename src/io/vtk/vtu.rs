//! VTK's XML format for unstructured grids.

use super::array::{DataArray, Decoder};
use super::cell_data::{CellData, Role};
use super::grid::{self, Cells};
use crate::Result;
use crate::error::refuse;
use crate::io::input::quoted;
use crate::io::skfem::{Boundaries, boundary_name};
use crate::io::xml::{Element, Xml};
use crate::mesh::{MAX_CELLS, MAX_NODES, Point, RawMesh};
use std::collections::HashMap;

/// The arrays of a `<Piece>`, not yet decoded: appended data come last in the file.
#[derive(Default)]
struct Piece<'a> {
    point_count: usize,
    cell_count: usize,
    points: Option<DataArray<'a>>,
    cells: Vec<DataArray<'a>>,
    cell_data: Vec<DataArray<'a>>,
    point_data: Vec<DataArray<'a>>,
    /// The name of the cell array with the orders of Lagrange cells.
    degrees: String,
}

struct Outline<'a> {
    decoder: Decoder<'a>,
    pieces: Vec<Piece<'a>>,
    field_data: Vec<DataArray<'a>>,
}

pub(in crate::io) fn read(bytes: &[u8], raw: &mut RawMesh) -> Result<()> {
    let Outline { mut decoder, pieces, field_data } = Xml::run(bytes, |xml| outline(xml, bytes))?;
    for array in field_data.iter().filter(|array| array.scalar.is_some_and(|scalar| scalar.is_integer())) {
        // Most field data are no names, and the mesh does not depend on them.
        grid::name_part(raw, &array.name, &decoder.all_values(array).unwrap_or_default());
    }
    // Pieces cannot share points, so each repeats those on its cuts.
    let mut earlier: HashMap<[u64; 3], i64> = HashMap::new();
    let key = |point: &Point| point.0.map(|x| (x + 0.0).to_bits());
    let mut boundaries = Boundaries::default();
    let (mut first_point, mut first_cell) = (0, 0);
    for (place, piece) in pieces.iter().enumerate().filter(|(_, piece)| piece.cell_count > 0) {
        let points = piece.points(&mut decoder)?;
        let mut tags = Vec::with_capacity(points.len());
        for (point, own) in points.iter().zip(first_point..) {
            let shared = earlier.get(&key(point)).copied();
            match shared {
                Some(_) => raw.note("the file's pieces are joined where their points coincide"),
                None => raw.add_node(own, *point),
            }
            tags.push(shared.unwrap_or(own));
        }
        if place + 1 < pieces.len() {
            earlier.extend(points.iter().map(key).zip(tags.iter().copied()));
        }
        // The first piece's tags are its indices; looking them up would cost a cache miss each.
        let tag =
            |point: i64| tags.get(point as usize).map(|tag| if first_point == 0 { point } else { *tag });
        let (cells, cell_data) = (piece.cells(&mut decoder)?, piece.cell_data(&mut decoder)?);
        cells.add_to(raw, first_cell, cell_data.markers(), tag)?;
        cell_data.check(&cells, pieces.len() == 1, raw)?;
        cell_data.add_boundaries(&cells, first_cell, &mut boundaries)?;
        for array in &piece.point_data {
            if let Some(name) = boundary_name(&array.name) {
                boundaries
                    .add_node_values(name, tags.iter().copied().zip(decoder.values(array, tags.len())?));
            }
        }
        (first_point, first_cell) = (first_point + points.len() as i64, first_cell + piece.cell_count);
    }
    boundaries.add_to(raw);
    Ok(())
}

fn outline<'a>(xml: &mut Xml<'a>, bytes: &[u8]) -> Result<Outline<'a>> {
    let Some(root) = xml.next_element()? else { refuse!("there is no <VTKFile>") };
    let dataset = root.get("type")?;
    if dataset != "UnstructuredGrid" {
        refuse!(
            "VTK files of the type {} are not read. Save the mesh as one .vtu file \
             (in ParaView, after the filter Clean to Grid).",
            quoted(dataset.as_bytes())
        );
    }
    let mut outline =
        Outline { decoder: Decoder::new(&root, bytes)?, pieces: Vec::new(), field_data: Vec::new() };
    let mut parent = Vec::new();
    while let Some(element) = xml.next_element()? {
        match element.name() {
            b"Piece" => outline.pieces.push(Piece::new(&element)?),
            // Raw data are no XML, so reading stops here.
            b"AppendedData" => return outline.decoder.append(&element, xml.rest()).map(|()| outline),
            b"DataArray" | b"Array" => {
                let array = DataArray::new(&element, xml.content()?)?;
                match (parent.as_slice(), outline.pieces.last_mut()) {
                    (b"FieldData", _) => outline.field_data.push(array),
                    (b"Points", Some(piece)) => piece.points = Some(array),
                    (b"Cells", Some(piece)) => piece.cells.push(array),
                    (b"CellData", Some(piece)) => piece.cell_data.push(array),
                    (b"PointData", Some(piece)) => piece.point_data.push(array),
                    _ => {}
                }
            }
            name => {
                if let (b"CellData", Some(piece)) = (name, outline.pieces.last_mut()) {
                    let stated = Some(element.get(grid::DEGREES)?).filter(|name| !name.is_empty());
                    piece.degrees = stated.unwrap_or(grid::DEGREES.into());
                }
                parent = name.to_vec();
            }
        }
    }
    Ok(outline)
}

impl Piece<'_> {
    fn new(element: &Element) -> Result<Self> {
        let count = |name, limit| match element.count(name)? {
            Some(count) if count <= limit => Ok(count),
            Some(count) => refuse!("`{name}` is {count}, above the limit of {limit}"),
            None => refuse!("<Piece> lacks the attribute `{name}`"),
        };
        let (point_count, cell_count) =
            (count("NumberOfPoints", MAX_NODES)?, count("NumberOfCells", MAX_CELLS)?);
        Ok(Self { point_count, cell_count, ..Self::default() })
    }

    fn points(&self, decoder: &mut Decoder) -> Result<Vec<Point>> {
        let Some(array) = &self.points else { refuse!("a piece has no <Points>") };
        let components @ 1..=3 = array.components.unwrap_or(3) else {
            refuse!("points must have 1 to 3 components")
        };
        let values = decoder.values(array, components * self.point_count)?;
        let point = |x: &[f64]| Point::from_fn(|k| x.get(k).copied().unwrap_or(0.0));
        Ok(values.chunks(components).map(point).collect())
    }

    fn cells(&self, decoder: &mut Decoder) -> Result<Cells> {
        let mut array =
            |name: &str| match self.cells.iter().find(|array| array.name.eq_ignore_ascii_case(name)) {
                Some(array) => decoder.all_values(array),
                None => refuse!("<Cells> lacks the array `{name}`"),
            };
        let (connectivity, mut ends, types) = (array("connectivity")?, array("offsets")?, array("types")?);
        if ends.len() == self.cell_count + 1 && ends[0] == 0.0 {
            ends.remove(0);
        }
        if ends.len() != self.cell_count {
            refuse!("`NumberOfCells` is {}, but there are {} offsets", self.cell_count, ends.len());
        }
        let degrees = self.cell_data.iter().find(|array| array.name == self.degrees);
        let degrees = degrees.map(|array| decoder.all_values(array)).transpose()?.unwrap_or_default();
        Ok(Cells { zero_is_marker: false, connectivity, ends, types, degrees })
    }

    fn cell_data(&self, decoder: &mut Decoder) -> Result<CellData> {
        let scalars = self.cell_data.iter().filter(|array| array.components.unwrap_or(1) == 1);
        let mut wanted: Vec<_> = scalars
            .filter_map(|array| Some((Role::of(&array.name, array.scalar?.is_integer())?, array)))
            .collect();
        wanted.sort_by_key(|(role, _)| *role);
        let mut cell_data = CellData::default();
        for (role, array) in wanted {
            match decoder.values(array, self.cell_count) {
                Ok(values) => cell_data.keep(&array.name, role, values),
                Err(error) if role != Role::Ghosts && cell_data.markers().is_empty() => return Err(error),
                // The mesh and its parts do not depend on the other arrays.
                Err(_) => {}
            }
        }
        Ok(cell_data)
    }
}
