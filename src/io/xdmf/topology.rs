//! A `<Topology>` as cells of VTK's, whose order of nodes XDMF shares.

use super::data::product;
use super::tree::XmlElement;
use crate::Result;
use crate::error::refuse;
use crate::io::input::quoted;
use crate::io::scalar::whole;
use crate::io::vtk::Cells;

/// The start of a shape's name, its number of corners, and VTK's types for it and for its higher orders.
const SHAPES: [(&str, usize, u8, u8); 10] = [
    ("polyvertex", 1, 2, 2),
    ("polyline", 2, 4, 4),
    ("polygon", 3, 7, 7),
    ("edge", 2, 3, 68),
    ("tri", 3, 5, 69),
    ("quad", 4, 9, 70),
    ("tet", 4, 10, 71),
    ("hex", 8, 12, 72),
    ("wedge", 6, 13, 73),
    ("pyramid", 5, 14, 74),
];

/// The shape that a number stands for in a mixed list. The first three are followed by their number of nodes.
fn mixed_shape(number: i64) -> Option<&'static str> {
    Some(match number {
        1 => "polyvertex",
        2 => "polyline",
        3 => "polygon",
        4 => "triangle",
        5 => "quadrilateral",
        6 => "tetrahedron",
        7 => "pyramid",
        8 => "wedge",
        9 => "hexahedron",
        34 => "edge_3",
        35 => "quadrilateral_9",
        36 => "triangle_6",
        37 => "quadrilateral_8",
        38 => "tetrahedron_10",
        39 => "pyramid_13",
        40 => "wedge_15",
        41 => "wedge_18",
        48 => "hexahedron_20",
        49 => "hexahedron_24",
        50 => "hexahedron_27",
        _ => return None,
    })
}

/// VTK's type and the number of nodes, which a name such as `triangle_6` gives unless it is `declared`.
fn cell_type(name: &str, declared: Option<i64>) -> Result<(u8, usize)> {
    let Some(&(_, corners, linear, curved)) = SHAPES.iter().find(|shape| name.starts_with(shape.0)) else {
        refuse!(
            "the topology {} is not read. Save an unstructured mesh of triangles, quadrilaterals, tetrahedra or hexahedra.",
            quoted(name.as_bytes())
        );
    };
    let nodes = declared.or_else(|| name.rsplit_once('_')?.1.parse().ok()).unwrap_or(corners as i64);
    if nodes < corners as i64 {
        refuse!("a cell of the type {} cannot have {nodes} nodes", quoted(name.as_bytes()));
    }
    let number = match (curved, nodes) {
        _ if nodes as usize == corners => linear,
        // The incomplete boxes.
        (70, 8) => 23,
        (72, 20) => 25,
        (72, 24) => 33,
        _ => curved,
    };
    Ok((number, nodes as usize))
}

/// `read` gives the content of its `<DataItem>`, which a structured grid lacks.
pub(super) fn cells(topology: &XmlElement, read: impl FnOnce() -> Result<Vec<f64>>) -> Result<Cells> {
    let number = |names: &[&str]| topology.get(names).map(product).transpose();
    if topology.get(&["Order"]).is_some() {
        refuse!("`Order` is not read. List the nodes of each cell in XDMF's own order.");
    }
    let name = topology.get(&["TopologyType", "Type"]).unwrap_or_default().to_lowercase();
    let uniform = (name != "mixed").then(|| cell_type(&name, number(&["NodesPerElement"])?)).transpose()?;
    let base = number(&["BaseOffset"])?.unwrap_or(0) as f64;
    let (list, mut cells) = (read()?, Cells::default());
    let mut rest = list.as_slice();
    while !rest.is_empty() {
        let (kind, count) = uniform.map_or_else(|| mixed_type(&mut rest), Ok)?;
        cells.connectivity.extend(take(&mut rest, count)?.iter().map(|node| node - base));
        cells.ends.push(cells.connectivity.len() as f64);
        cells.types.push(kind.into());
    }
    if let Some(declared) = number(&["NumberOfElements"])?.filter(|&count| count != cells.types.len() as i64)
    {
        refuse!("{declared} cells are declared, but {} are listed. Correct the count.", cells.types.len());
    }
    Ok(cells)
}

fn take<'a>(rest: &mut &'a [f64], count: usize) -> Result<&'a [f64]> {
    let Some(taken) = rest.split_off(..count) else {
        refuse!("the list of nodes ends within a cell. Is `TopologyType` right?");
    };
    Ok(taken)
}

fn mixed_type(rest: &mut &[f64]) -> Result<(u8, usize)> {
    let number = whole(take(rest, 1)?[0])?;
    let Some(name) = mixed_shape(number) else {
        refuse!(
            "the cell type {number} is not read. Mesh with triangles, quadrilaterals, tetrahedra or hexahedra."
        );
    };
    let declared = if name.starts_with("poly") { Some(whole(take(rest, 1)?[0])?) } else { None };
    cell_type(name, declared)
}
