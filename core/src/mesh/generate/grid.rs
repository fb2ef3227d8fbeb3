//! The structured families: a grid of intervals, squares or cubes, each cut by a pattern.

use super::{Domain, Family};
use crate::mesh::topology::NONE;
use crate::mesh::{Mesh, Point};
use std::array::from_fn;

/// Stands in a pattern for the centre of the box.
const CENTRE: usize = 8;

/// The cells of the box (i, j), by the box's corners: corner 1 lies along x, 2 along y and 4 along z.
fn pattern(family: Family, i: usize, j: usize) -> &'static [&'static [usize]] {
    let diagonal = |rises: bool| -> &'static [&'static [usize]] {
        if rises { &[&[0, 1, 3], &[0, 2, 3]] } else { &[&[0, 1, 2], &[1, 2, 3]] }
    };
    match family {
        Family::Interval => &[&[0, 1]],
        Family::Right | Family::Left => diagonal(family == Family::Right),
        Family::UnionJack => diagonal((i + j).is_multiple_of(2)),
        Family::Zigzag => diagonal(j.is_multiple_of(2)),
        Family::Crossed => &[&[0, 1, CENTRE], &[1, 3, CENTRE], &[2, 3, CENTRE], &[0, 2, CENTRE]],
        Family::Quad | Family::Trapezoid => &[&[0, 1, 3, 2]],
        Family::Hex => &[&[0, 1, 3, 2, 4, 5, 7, 6]],
        Family::Tet => {
            &[&[0, 1, 3, 7], &[0, 1, 5, 7], &[0, 2, 3, 7], &[0, 2, 6, 7], &[0, 4, 5, 7], &[0, 4, 6, 7]]
        }
        Family::Unstructured | Family::QuadUnstructured => &[],
    }
}

/// All indices below `counts`, the first running fastest.
fn indices(counts: [usize; 3]) -> impl Iterator<Item = [usize; 3]> + Clone {
    (0..counts[2]).flat_map(move |k| (0..counts[1]).flat_map(move |j| (0..counts[0]).map(move |i| [i, j, k])))
}

/// A cell's vertices, without a heap allocation.
struct Vertices([u32; 8], usize);

impl AsRef<[u32]> for Vertices {
    fn as_ref(&self) -> &[u32] {
        &self.0[..self.1]
    }
}

pub(super) fn structured(family: Family, n: usize, domain: Domain) -> Mesh {
    let (shape, (low, length)) = (family.shape(), domain.bounds());
    let dimension = shape.dimension();
    let along_axes = |count: usize| from_fn(|k| if k < dimension { count } else { 1 });
    let boxes = indices(along_axes(length * n)).filter(|[i, j, _]| domain.has_block(i / n, j / n));
    let row = length * n + 1;
    let node = |[i, j, k]: [usize; 3], corner: usize| {
        i + (corner & 1) + row * (j + (corner >> 1 & 1) + row * (k + (corner >> 2)))
    };
    // One division of exact numbers, so that a coordinate is the float nearest to i/n.
    let position = |index: [usize; 3], shift: Point| -> Point {
        Point::from_fn(|k| {
            if k < dimension { (low * n as f64 + index[k] as f64 + shift[k]) / n as f64 } else { 0.0 }
        })
    };

    let mut numbers = vec![NONE; row.pow(dimension as u32)];
    boxes.clone().for_each(|index| (0..1 << dimension).for_each(|corner| numbers[node(index, corner)] = 0));
    let mut points = Vec::with_capacity(numbers.len());
    for (index, number) in indices(along_axes(row)).zip(&mut numbers).filter(|(_, number)| **number != NONE) {
        let moves = family == Family::Trapezoid && index[1] % 2 == 1;
        let lift = if moves { [-0.25, 0.25][index[0] % 2] } else { 0.0 };
        *number = points.len() as u32;
        points.push(position(index, Point::new(0.0, lift, 0.0)));
    }
    let first_centre = points.len() as u32;
    if family == Family::Crossed {
        points.extend(boxes.clone().map(|index| position(index, Point([0.5; 3]))));
    }

    let vertex = |index, corner, centre| if corner == CENTRE { centre } else { numbers[node(index, corner)] };
    let cells = boxes.zip(first_centre..).flat_map(|(index, centre)| {
        pattern(family, index[0], index[1]).iter().map(move |corners| {
            let vertices = from_fn(|k| corners.get(k).map_or(NONE, |&corner| vertex(index, corner, centre)));
            (shape, Vertices(vertices, corners.len()))
        })
    });
    Mesh::from_valid_cells(points, cells)
}
