//! Integrals of data against finite element functions, over cells and over boundary facets.

use crate::Result;
use crate::assembly::{Cursor, Integrand, Operator, Sampling, Space, Values, padded};
use crate::element::{Degree, Element, Rule};
use crate::mesh::geometry::{CellMap, add, cross, dot, facet_normal, mean, norm, scale, sub};
use crate::mesh::{Point, Shape};
use rayon::prelude::*;

/// Cells handed to a thread at a time. Sums are formed chunk by chunk, so they do not depend on the threads.
const CHUNK: usize = 64;
/// With this many cells across the mesh, the degree that stands for data is doubled.
const COARSE_MESH: f64 = 5.0;
/// Cells within this many diameters of a singular point get a rule that is graded toward it.
const NEAR: f64 = 4.0;
/// How often that rule halves the parts next to the point.
const HALVINGS: usize = 28;
/// In a slender cell the parts near the point multiply. Halving stops at this many.
const MOST_PARTS: usize = 200;
/// The degree of the rules on boundary facets and on those parts.
const FINE_DEGREE: usize = 13;

/// Quadrature for data that are smooth, except perhaps at one point.
pub(super) struct Quadrature<'a> {
    first: &'a Space<'a>,
    sampling: Sampling<'a>,
    singularity: Option<Point>,
}

impl<'a> Quadrature<'a> {
    /// Exact for a product of `factors` functions of the spaces and a polynomial of the degree `further`,
    /// which stands for data. On a mesh of few cells, data vary more within each, and get a higher degree.
    pub fn new(spaces: &[&'a Space<'a>], factors: usize, further: usize, singularity: Option<Point>) -> Self {
        let mesh = spaces[0].mesh;
        let across = (mesh.cell_count() as f64).powf(1.0 / mesh.dimension() as f64);
        let further = further + (further as f64 * COARSE_MESH / across) as usize;
        let sampling = Sampling::integrating(spaces, Integrand::Polynomial, move |degrees| {
            let highest = degrees.iter().copied().fold(Degree::both(1), Degree::max);
            (0..factors).fold(Degree::both(further), |sum, _| sum.plus(highest))
        });
        // Following a function's pieces matters more than following the singularity.
        let whole = spaces.iter().flat_map(|space| &space.elements).all(|e| e.supports().next().is_none());
        Self { first: spaces[0], sampling, singularity: singularity.filter(|_| whole) }
    }

    /// Visits all cells, and returns what each chunk of them has gathered, in order.
    pub fn gather<T: Default + Send>(
        &self,
        visit: impl Fn(&Cursor, &mut Values, &mut T) -> Result<()> + Sync,
    ) -> Result<Vec<T>> {
        let mesh = self.first.mesh;
        let chunk = |first: usize| {
            let (mut cursor, mut values, mut gathered) =
                (self.sampling.cursor(), Values::default(), T::default());
            for cell in first..mesh.cell_count().min(first + CHUNK) {
                let map = mesh.map(cell);
                match self.singularity.filter(|&x| remoteness(&map, x) < NEAR) {
                    Some(x) => cursor.visit_with(cell, graded_toward(&map, x)),
                    None => cursor.visit(cell),
                }
                visit(&cursor, &mut values, &mut gathered)?;
            }
            Ok(gathered)
        };
        let chunks: Vec<_> = (0..mesh.cell_count()).into_par_iter().step_by(CHUNK).map(chunk).collect();
        chunks.into_iter().collect()
    }

    /// ∫ density · operator(φ) for each function φ of the first space.
    pub fn load(
        &self,
        operator: Operator,
        density: impl Fn(&Cursor, Point) -> Result<Point> + Sync,
    ) -> Result<Vec<f64>> {
        let parts = self.gather(|cursor, values, entries: &mut Vec<(u32, f64)>| {
            let weighted = |(x, &weight): (Point, &f64)| Ok(scale(weight, density(cursor, x)?));
            let densities: Vec<Point> =
                cursor.points().zip(cursor.weights()).map(weighted).collect::<Result<_>>()?;
            cursor.evaluate(0, operator, values);
            entries.extend(self.first.dofs(cursor.cell).zip(tested(values, &densities)));
            Ok(())
        })?;
        Ok(scattered(self.first.total(), parts.into_iter().flatten()))
    }
}

/// Σ densities[point] · function(point), for each function.
pub(super) fn tested<'a>(values: &'a Values, densities: &'a [Point]) -> impl Iterator<Item = f64> + 'a {
    (0..values.functions())
        .map(|i| values.support(i).map(|p| dot(padded(values.at(i, p)), densities[p])).sum())
}

/// Adds up entries by unknown. Those of absent functions are dropped.
pub(super) fn scattered(size: usize, entries: impl IntoIterator<Item = (u32, f64)>) -> Vec<f64> {
    let mut sums = vec![0.0; size];
    entries
        .into_iter()
        .filter(|entry| (entry.0 as usize) < size)
        .for_each(|(dof, x)| sums[dof as usize] += x);
    sums
}

/// An operator applied to a finite element function, at each of a cursor's points: the rows of a matrix,
/// of which a vector or a scalar fills the first. `index` is the space's place in the cursor's sampling.
pub(super) fn field(
    cursor: &Cursor,
    values: &mut Values,
    (index, space): (usize, &Space),
    operator: Operator,
    coefficients: &[f64],
) -> Vec<[Point; 3]> {
    let (mut sums, dimension) = (Vec::new(), space.mesh.dimension());
    cursor.evaluate(index, operator, values);
    values.combine(space.dofs(cursor.cell), coefficients, &mut sums);
    sums.chunks_exact(values.width()).map(|numbers| rows(numbers, dimension)).collect()
}

pub(super) fn rows(numbers: &[f64], dimension: usize) -> [Point; 3] {
    let mut rows = numbers.chunks(dimension);
    [(); 3].map(|()| padded(rows.next().unwrap_or_default()))
}

/// Visits the wanted boundary facets, with the outer normal times the weight at each point.
pub(super) fn over_facets(
    space: &Space,
    wanted: impl Fn(usize) -> bool,
    mut visit: impl FnMut(&Cursor, &[Point]) -> Result<()>,
) -> Result<()> {
    let sides: Vec<_> =
        space.mesh.boundary().filter(|&(facet, _)| wanted(facet)).map(|entry| entry.1).collect();
    for element in &space.elements {
        let shape = element.shape;
        for local in 0..shape.facets().len() {
            let sampling = Sampling::at(&[space], |_| facet_rule(element, local));
            let (mut cursor, normal) = (sampling.cursor(), outer_normal(shape, local));
            for side in
                sides.iter().filter(|side| side.local == local && space.mesh.shape(side.cell) == shape)
            {
                cursor.visit(side.cell);
                let weighted =
                    |(p, &weight): (usize, &f64)| scale(weight, cursor.jacobian(p).gradient(normal));
                visit(&cursor, &cursor.weights().iter().enumerate().map(weighted).collect::<Vec<_>>())?;
            }
        }
    }
    Ok(())
}

/// ∫ density(x, n) · φ over the wanted boundary facets, for a density that is linear in the normal n.
pub(super) fn facet_load(
    space: &Space,
    wanted: impl Fn(usize) -> bool,
    density: impl Fn(Point, Point) -> Result<Point>,
) -> Result<Vec<f64>> {
    let (mut entries, mut values) = (Vec::new(), Values::default());
    over_facets(space, wanted, |cursor, normals| {
        let densities: Vec<Point> =
            cursor.points().zip(normals).map(|(x, &n)| density(x, n)).collect::<Result<_>>()?;
        cursor.evaluate(0, Operator::Value, &mut values);
        entries.extend(space.dofs(cursor.cell).zip(tested(&values, &densities)));
        Ok(())
    })?;
    Ok(scattered(space.total(), entries))
}

fn facet_corners(shape: Shape, facet: usize) -> Vec<Point> {
    shape.facets()[facet].iter().map(|&corner| shape.corners()[corner]).collect()
}

/// On the reference cell, as long as the facet's measure.
fn outer_normal(shape: Shape, facet: usize) -> Point {
    let corners = facet_corners(shape, facet);
    let normal = facet_normal(&corners);
    scale(dot(normal, sub(corners[0], shape.centre())).signum(), normal)
}

/// Weights that add up to one. On an edge the rule follows the pieces of the element's functions.
fn facet_rule(element: &Element, facet: usize) -> Rule {
    let &[from, to] = &facet_corners(element.shape, facet)[..] else {
        return Rule::on_facet(element.shape, facet, FINE_DEGREE);
    };
    let edge = sub(to, from);
    let on_edge =
        element.supports().flatten().map(|&x| sub(x, from)).filter(|&x| norm(cross(x, edge)) < 1e-9);
    let mut breaks: Vec<f64> = on_edge.map(|x| dot(x, edge) / dot(edge, edge)).chain([0.0, 1.0]).collect();
    breaks.sort_by(f64::total_cmp);
    breaks.dedup_by(|a, b| *a - *b < 1e-9);
    composite(&breaks).map(|(t, weight)| (add(from, scale(t, edge)), weight)).collect()
}

/// A Gauss rule between each two of the ascending `breaks`.
pub(super) fn composite(breaks: &[f64]) -> impl Iterator<Item = (f64, f64)> + '_ {
    let line = Rule::gauss(Shape::Interval, Degree::both(FINE_DEGREE));
    breaks.windows(2).flat_map(move |ends| {
        let length = ends[1] - ends[0];
        line.nodes().map(|(t, weight)| (ends[0] + length * t[0], length * weight)).collect::<Vec<_>>()
    })
}

/// The distance from a cell's centre to a point, in diameters of the cell.
fn remoteness(map: &CellMap, x: Point) -> f64 {
    norm(sub(mean(map.corners().iter().copied()), x)) / map.diameter()
}

/// Quarters a plane cell until each part is smaller than its distance from `x`. What is left around `x` is dropped.
fn graded_toward(map: &CellMap, x: Point) -> Rule {
    let (shape, gauss) = (map.shape, Rule::gauss(map.shape, Degree::both(FINE_DEGREE)));
    let (mut parts, mut nodes) = (vec![CellMap::new(shape, shape.corners().iter().copied())], Vec::new());
    for _ in 0..HALVINGS {
        let crowded = parts.len() > MOST_PARTS;
        for part in std::mem::take(&mut parts) {
            let corners = part.corners();
            let image = CellMap::new(shape, corners.iter().map(|&corner| map.point(corner)));
            if crowded || remoteness(&image, x) >= 1.0 {
                nodes.extend(
                    gauss.nodes().map(|(at, w)| (part.point(at), w * part.jacobian(at).determinant.abs())),
                );
                continue;
            }
            parts.extend(
                corners.iter().map(|&own| CellMap::new(shape, corners.iter().map(|&c| mean([own, c])))),
            );
            let middle = (0..3).map(|k| mean([corners[k], corners[(k + 1) % 3]]));
            parts.extend(shape.is_simplex().then(|| CellMap::new(shape, middle)));
        }
    }
    nodes.into_iter().collect()
}

/// Where a point lies on the reference cell, if it lies in the cell or on its rim.
pub(super) fn reference_point(map: &CellMap, x: Point) -> Option<Point> {
    let (shape, reach) = (map.shape, map.diameter());
    if norm(sub(x, map.corners()[0])) > 1.001 * reach {
        return None;
    }
    let found = map.locate(x);
    let behind = |facet| dot(outer_normal(shape, facet), sub(found, facet_corners(shape, facet)[0])) < 1e-9;
    ((0..shape.facets().len()).all(behind) && norm(sub(map.point(found), x)) < 1e-6 * reach).then_some(found)
}
