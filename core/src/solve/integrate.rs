//! Integrals of data against finite element functions, over cells and over boundary facets.

use crate::Result;
use crate::assembly::{
    CellValues, FacetTabulation, Integrand, Operator, ShapeValues, Tabulation, gather, padded,
};
use crate::element::{Degree, Rule};
use crate::mesh::Point;
use crate::mesh::geometry::{CellMap, mean};
use crate::space::{Function, Space};

/// With this many cells across the mesh, the degree that stands for data is doubled.
const COARSE_MESH: f64 = 5.0;
/// Cells within this many diameters of a singular point get a rule that is graded toward it.
const NEAR: f64 = 4.0;
/// How often that rule halves the parts next to the point.
const HALVINGS: usize = 28;
/// In a slender cell the parts near the point multiply. Halving stops at this many.
const MOST_PARTS: usize = 200;
/// The degree of the rules on boundary facets and on those parts.
pub(super) const FINE_DEGREE: usize = 13;

/// Quadrature for data that are smooth, except perhaps at one point.
pub(super) struct Quadrature<'a> {
    first: &'a Space,
    tabulation: Tabulation<'a>,
}

impl<'a> Quadrature<'a> {
    /// Exact for a product of `factors` functions of the spaces and a polynomial of the degree `further`,
    /// which stands for data. On a mesh of few cells, data vary more within each, and get a higher degree.
    pub fn new(spaces: &[&'a Space], factors: usize, further: usize, singularity: Option<Point>) -> Self {
        let mesh = &spaces[0].mesh;
        let across = (mesh.cell_count() as f64).powf(1.0 / mesh.dimension() as f64);
        let further = further + (further as f64 * COARSE_MESH / across) as usize;
        let tabulation = Tabulation::integrating(spaces, Integrand::Polynomial, move |degrees| {
            let highest = degrees.iter().copied().fold(Degree::both(1), Degree::max);
            (0..factors).fold(Degree::both(further), |sum, _| sum.plus(highest))
        });
        // Following a function's pieces matters more than following the singularity.
        let whole = spaces.iter().flat_map(|space| &space.elements).all(|e| e.supports().next().is_none());
        let tabulation = match singularity {
            Some(x) if whole => {
                tabulation.except(move |map| (remoteness(map, x) < NEAR).then(|| graded_toward(map, x)))
            }
            _ => tabulation,
        };
        Self { first: spaces[0], tabulation }
    }

    /// Visits all cells, and returns what each chunk of them has gathered, in order.
    pub fn gather<T: Default + Send>(
        &self,
        kernel: impl Fn(&CellValues, &mut ShapeValues, &mut T) -> Result<()> + Sync,
    ) -> Result<Vec<T>> {
        gather(&self.tabulation.cell_values(), kernel)
    }

    /// ∫ density · operator(φ) for each function φ of the first space.
    pub fn load(
        &self,
        operator: Operator,
        density: impl Fn(&CellValues, Point) -> Result<Point> + Sync,
    ) -> Result<Vec<f64>> {
        let parts = self.gather(|cell, values, entries: &mut Vec<(u32, f64)>| {
            let weighted = |(x, &weight): (Point, &f64)| Ok(weight * density(cell, x)?);
            let densities: Vec<Point> =
                cell.points().zip(cell.weights()).map(weighted).collect::<Result<_>>()?;
            cell.evaluate(0, operator, values);
            entries.extend(self.first.dofs(cell.cell).zip(tested(values, &densities)));
            Ok(())
        })?;
        Ok(scattered(self.first.total(), parts.into_iter().flatten()))
    }
}

/// Σ densities[point] · function(point), for each function.
pub(super) fn tested<'a>(values: &'a ShapeValues, densities: &'a [Point]) -> impl Iterator<Item = f64> + 'a {
    (0..values.functions())
        .map(|i| values.support(i).map(|p| padded(values.at(i, p)).dot(densities[p])).sum())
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

/// An operator applied to a function, at each of a cell's points: the rows of a matrix, of which a vector or
/// a scalar fills the first.
pub(super) fn field(
    cell: &CellValues,
    function: &Function,
    operator: Operator,
    values: &mut ShapeValues,
) -> Vec<[Point; 3]> {
    let sums = cell.function(function, operator, values);
    sums.chunks_exact(values.width()).map(|numbers| rows(numbers, cell.mesh.dimension())).collect()
}

pub(super) fn rows(numbers: &[f64], dimension: usize) -> [Point; 3] {
    let mut rows = numbers.chunks(dimension);
    [(); 3].map(|()| padded(rows.next().unwrap_or_default()))
}

pub(super) fn boundary_facets(space: &Space, wanted: impl Fn(usize) -> bool) -> FacetTabulation<'_> {
    FacetTabulation::new(&[space], FINE_DEGREE, |facet| {
        space.mesh.facets().is_unshared(facet) && wanted(facet)
    })
}

/// ∫ density(x, n) · φ over the wanted boundary facets, for a density that is linear in the normal n.
pub(super) fn facet_load(
    space: &Space,
    wanted: impl Fn(usize) -> bool,
    density: impl Fn(Point, Point) -> Result<Point> + Sync,
) -> Result<Vec<f64>> {
    let facets = boundary_facets(space, wanted);
    let parts = gather(&facets.facet_values(), |facet, values, entries: &mut Vec<(u32, f64)>| {
        let cell = facet.near();
        let densities: Vec<Point> =
            cell.points().zip(facet.weighted_normals()).map(|(x, n)| density(x, n)).collect::<Result<_>>()?;
        cell.evaluate(0, Operator::Value, values);
        entries.extend(space.dofs(cell.cell).zip(tested(values, &densities)));
        Ok(())
    })?;
    Ok(scattered(space.total(), parts.into_iter().flatten()))
}

/// The distance from a cell's centre to a point, in diameters of the cell.
fn remoteness(map: &CellMap, x: Point) -> f64 {
    (mean(map.corners().iter().copied()) - x).norm() / map.diameter()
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
