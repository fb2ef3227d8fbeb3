//! The regular patterns that a mesh is a distortion of.

use super::{Domain, Family, Mesh, Periodic, Point, Shape, Split};

/// A vertex of one kind shapes a mesh's character if it makes up this share of the inner ones.
const PREVAILING: f64 = 0.3;
/// The mean of sin 2φ or cos 4φ over the edges is ±1/3 in the structured families. Above this, a direction prevails.
const DIRECTED: f64 = 0.12;
/// Of random twists, the least tenth lies below 0.4 of the mean. Above this share, they belong to the pattern.
const UNIFORM_TWIST: f64 = 0.6;
/// A smaller twist, in the cell's own coordinates, is rounding or a smooth map's.
const LEAST_TWIST: f64 = 0.05;

impl Periodic {
    /// By the number of cells at its inner vertices, the directions of its edges and the twist of its cells.
    /// Where no direction prevails, it resembles both orientations of a pattern.
    pub fn resembled_by(mesh: &Mesh) -> Vec<Self> {
        use Family::{Crossed, Hex, Interval, Left, Quad, Right, Tet, Trapezoid, UnionJack, Zigzag};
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
        let [rising, along_axes] =
            if mesh.shapes() == [Shape::Triangle] { directions(mesh) } else { [0.0; 2] };
        let diagonals: &[Family] = match rising {
            _ if rising > DIRECTED => &[Right],
            _ if rising < -DIRECTED => &[Left],
            _ if along_axes > DIRECTED => &[Zigzag],
            _ => &[Right, Left],
        };
        let (families, split): (&[Family], _) = match mesh.shapes() {
            [Shape::Interval] => (&[Interval], None),
            [Shape::Triangle] if prevails(3) => (&[Right, Left], Some(Split::Alfeld)),
            [Shape::Triangle] if prevails(4) && prevails(8) => {
                (if along_axes > 0.0 { &[UnionJack] } else { &[Crossed] }, None)
            }
            [Shape::Triangle] if prevails(4) => (&[Right, Left], Some(Split::PowellSabin)),
            [Shape::Triangle] if prevails(6) => (diagonals, None),
            [Shape::Quadrilateral] if prevails(4) => {
                (if is_twisted(mesh) { &[Trapezoid] } else { &[Quad] }, None)
            }
            [Shape::Tetrahedron] if prevails(4) => (&[Tet], Some(Split::Alfeld)),
            [Shape::Tetrahedron] if prevails(6) => (&[Tet], Some(Split::WorseyFarin)),
            [Shape::Tetrahedron] if prevails(24) => (&[Tet], None),
            [Shape::Hexahedron] if prevails(8) => (&[Hex], None),
            _ => (&[], None),
        };
        families.iter().map(|&family| Self { family, domain: Domain::Square, split }).collect()
    }
}

/// Over the edges of triangles: the mean of sin 2φ, once each cell is as wide as it is high; and of cos 4φ, once
/// the cells are so on the whole.
fn directions(mesh: &Mesh) -> [f64; 2] {
    let cells = || {
        (0..mesh.cell_count())
            .map(|cell| mesh.map(cell))
            .map(|map| [map.side(0, 1), map.side(1, 2), map.side(2, 0)])
    };
    let extent = |edges: &[Point; 3]| edges.iter().map(|edge| edge.map(f64::abs)).sum::<Point>();
    let angle = |edge: Point, extent: Point| (edge[1] / extent[1]).atan2(edge[0] / extent[0]);
    let whole: Point = cells().map(|edges| extent(&edges)).sum();
    let rising: f64 =
        cells().flat_map(|edges| edges.map(|edge| (2.0 * angle(edge, extent(&edges))).sin())).sum();
    let along_axes: f64 = cells().flatten().map(|edge| (4.0 * angle(edge, whole)).cos()).sum();
    [rising, along_axes].map(|sum| sum / (3 * mesh.cell_count()) as f64)
}

/// Whether nearly all quadrilaterals are about equally far from parallelograms, so that the mesh is nowhere regular.
fn is_twisted(mesh: &Mesh) -> bool {
    let twist = |cell: usize| {
        let map = mesh.map(cell);
        let (centre, corners) = (map.jacobian(map.shape.centre()), map.shape.corners());
        let off = |k: usize| {
            centre.pull(map.offset(corners[k]) - map.offset(map.shape.centre()))
                - (corners[k] - map.shape.centre())
        };
        4.0 * (0..corners.len()).map(off).map(Point::norm).fold(0.0, f64::max)
    };
    let mut twists = Vec::from_iter((0..mesh.cell_count()).map(twist));
    twists.sort_by(f64::total_cmp);
    let mean = twists.iter().sum::<f64>() / twists.len() as f64;
    twists[twists.len() / 10] > (UNIFORM_TWIST * mean).max(LEAST_TWIST)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::generate;

    #[test]
    fn a_distorted_family_resembles_itself() {
        for family in Family::ALL.into_iter().filter(|family| !family.is_unstructured()) {
            for (seed, domain) in [Domain::Square, Domain::Rectangle(20.0)].into_iter().enumerate() {
                let mesh = generate(family, 8, domain, 0).unwrap().perturbed(0.05, seed as u64).unwrap();
                let found =
                    Vec::from_iter(Periodic::resembled_by(&mesh).iter().map(|periodic| periodic.family));
                assert_eq!(found, [family], "{domain}");
            }
        }
        let irregular = generate(Family::Unstructured, 16, Domain::Square, 0).unwrap();
        assert_eq!(Periodic::resembled_by(&irregular).len(), 2);
    }
}
