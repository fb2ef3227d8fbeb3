//! Periodic families: one pattern at every size, about which statements for all n can be proved.

use super::geometry::mean;
use super::{Domain, Family, Mesh, Point, Shape, Split, cell_estimate, generate};
use crate::Result;
use std::collections::BTreeMap;

/// A structured family on a domain, perhaps split, and neither perturbed, graded nor refined.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Periodic {
    pub family: Family,
    pub domain: Domain,
    pub split: Option<Split>,
}

/// A vertex of this kind shapes a mesh's character if it makes up this share of the inner ones.
const PREVAILING: f64 = 0.3;

impl Periodic {
    /// `None` for an unstructured family.
    pub fn new(family: Family, domain: Domain, split: Option<Split>) -> Option<Self> {
        (!family.is_unstructured()).then_some(Self { family, domain, split })
    }

    pub fn dimension(self) -> usize {
        self.family.shape().dimension()
    }

    /// The squares or cubes in one period, along each axis.
    pub fn period(self) -> [usize; 3] {
        match self.family {
            Family::UnionJack | Family::Trapezoid => [2, 2, 1],
            Family::Zigzag => [1, 2, 1],
            _ => [1; 3],
        }
    }

    pub fn longest_period(self) -> usize {
        self.period().into_iter().max().unwrap_or(1)
    }

    /// The sides of one square or cube of the mesh with this n.
    pub fn spacing(self, n: usize) -> [f64; 3] {
        [self.domain.stretch(), 1.0, 1.0].map(|side| side / n as f64)
    }

    pub fn mesh(self, n: usize) -> Result<Mesh> {
        let mesh = generate(self.family, n, self.domain, 0)?;
        self.split.map_or(Ok(mesh.clone()), |split| mesh.split(split))
    }

    /// The same cells on a box.
    pub fn on_a_box(self) -> Self {
        if self.domain.is_box() { self } else { Self { domain: Domain::Square, ..self } }
    }

    /// The family and the n that give exactly this mesh, with the same names for the parts of its boundary or none.
    pub fn recognized(mesh: &Mesh) -> Option<(Self, usize)> {
        if mesh.is_curved() {
            return None;
        }
        let width = mesh.points().iter().map(|point| point[0]).fold(0.0, f64::max);
        let on_box = if width == 1.0 { Domain::Square } else { Domain::Rectangle(width) };
        let dimension = mesh.dimension();
        for domain in [on_box, Domain::LShape, Domain::Cross] {
            for split in [None].into_iter().chain(Split::ALL.map(Some)) {
                for family in Family::ALL.into_iter().filter(|family| family.shape().dimension() == dimension)
                {
                    let pieces = split.map_or(1.0, |split| split.pieces(family.shape()));
                    let n = (mesh.cell_count() as f64 / pieces / cell_estimate(family, 1, domain))
                        .powf(1.0 / dimension as f64);
                    let Some(periodic) =
                        Self::new(family, domain, split).filter(|_| (n - n.round()).abs() < 1e-9)
                    else {
                        continue;
                    };
                    let n = n.round() as usize;
                    if periodic.spacing_fits(mesh, n)
                        && periodic.mesh(n).is_ok_and(|own| periodic.is_same(n, &own, mesh))
                    {
                        return Some((periodic, n));
                    }
                }
            }
        }
        None
    }

    /// A quick test that spares most meshes the full one: a good share of the vertices lies on the grid.
    fn spacing_fits(self, mesh: &Mesh, n: usize) -> bool {
        let spacing = self.spacing(n);
        let is_on_grid = |point: &&Point| {
            (0..3).all(|k| (point[k] / spacing[k] - (point[k] / spacing[k]).round()).abs() < 1e-9)
        };
        mesh.points().iter().filter(is_on_grid).count() >= n.pow(mesh.dimension() as u32) / 2
    }

    fn is_same(self, n: usize, own: &Mesh, other: &Mesh) -> bool {
        let spacing = self.spacing(n);
        // The offset keeps simple fractions away from the steps of the rounding.
        let sorted = |centres: Vec<Point>| {
            let mut keys: Vec<[i64; 3]> = centres
                .iter()
                .map(|x| std::array::from_fn(|k| (1e8 * x[k] / spacing[k] + 0.37).floor() as i64))
                .collect();
            keys.sort_unstable();
            keys
        };
        let cells = |mesh: &Mesh| {
            sorted(
                (0..mesh.cell_count()).map(|cell| mesh.map(cell).point(mesh.shape(cell).centre())).collect(),
            )
        };
        let parts = |mesh: &Mesh| -> BTreeMap<String, _> {
            let centre = |&facet: &usize| mean(mesh.facet_points(mesh.facets().sides(facet).0));
            mesh.parts()
                .iter()
                .map(|part| (part.name.clone(), sorted(part.facets.iter().map(centre).collect())))
                .collect()
        };
        own.shapes() == other.shapes()
            && cells(own) == cells(other)
            && (other.parts().is_empty() || parts(own) == parts(other))
    }

    /// The regular pattern that a mesh is a distortion of, judged by the number of cells around its inner vertices.
    pub fn resembled_by(mesh: &Mesh) -> Option<Self> {
        let mut valences = vec![0; mesh.points().len()];
        for cell in 0..mesh.cell_count() {
            mesh.cell(cell).iter().for_each(|&vertex| valences[vertex as usize] += 1);
        }
        for (_, side) in mesh.boundary() {
            mesh.facet_vertices(side).for_each(|vertex| valences[vertex as usize] = 0);
        }
        valences.retain(|&valence| valence > 0);
        let prevails = |valence: usize| {
            valences.iter().filter(|&&own| own == valence).count() as f64 > PREVAILING * valences.len() as f64
        };
        let (family, split) = match mesh.shapes() {
            [Shape::Interval] => (Family::Interval, None),
            [Shape::Triangle] if prevails(3) => (Family::Right, Some(Split::Alfeld)),
            [Shape::Triangle] if prevails(4) && prevails(8) => (Family::Crossed, None),
            [Shape::Triangle] if prevails(4) => (Family::Right, Some(Split::PowellSabin)),
            [Shape::Triangle] if prevails(6) => (Family::Right, None),
            [Shape::Quadrilateral] if prevails(4) => (Family::Quad, None),
            [Shape::Tetrahedron] if prevails(4) => (Family::Tet, Some(Split::Alfeld)),
            [Shape::Tetrahedron] if prevails(6) => (Family::Tet, Some(Split::WorseyFarin)),
            [Shape::Tetrahedron] if prevails(24) => (Family::Tet, None),
            [Shape::Hexahedron] if prevails(8) => (Family::Hex, None),
            _ => return None,
        };
        Self::new(family, Domain::Square, split)
    }
}

impl std::fmt::Display for Periodic {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}", self.family)?;
        if self.domain != Domain::Square {
            write!(formatter, " ({})", self.domain)?;
        }
        self.split.map_or(Ok(()), |split| write!(formatter, ", split: {split}"))
    }
}
