use super::{CellKind, RawMesh};
use crate::Result;
use crate::mesh::geometry::{combine, mean};
use crate::mesh::{Domain, Family, Mesh, Point, Shape, generate};

/// Points and cells to edit before they are built.
#[derive(Clone)]
struct Soup {
    points: Vec<Point>,
    cells: Vec<(Shape, Vec<i64>)>,
}

impl Soup {
    fn of(mesh: &Mesh) -> Self {
        let cell = |cell| (mesh.shape(cell), mesh.cell(cell).iter().map(|&vertex| vertex.into()).collect());
        Self { points: mesh.points().to_vec(), cells: (0..mesh.cell_count()).map(cell).collect() }
    }

    fn unit(family: Family, n: usize) -> Self {
        Self::of(&generate(family, n, Domain::Square, 1).unwrap())
    }

    fn plane(points: &[[f64; 2]], cells: &[&[i64]]) -> Self {
        let shape = |corners| if corners == 3 { Shape::Triangle } else { Shape::Quadrilateral };
        Self {
            points: points.iter().map(|&[x, y]| Point::new(x, y, 0.0)).collect(),
            cells: cells.iter().map(|cell| (shape(cell.len()), cell.to_vec())).collect(),
        }
    }

    fn moved(mut self, map: impl Fn(Point) -> Point) -> Self {
        self.points.iter_mut().for_each(|point| *point = map(*point));
        self
    }

    fn shifted(self, by: Point) -> Self {
        self.moved(|x| x + by)
    }

    /// Both, with no node in common.
    fn with(mut self, other: Self) -> Self {
        let offset = self.points.len() as i64;
        let renumbered =
            |(shape, nodes): (Shape, Vec<i64>)| (shape, nodes.iter().map(|node| node + offset).collect());
        self.cells.extend(other.cells.into_iter().map(renumbered));
        self.points.extend(other.points);
        self
    }

    /// With one node for equal points.
    fn welded(mut self) -> Self {
        for node in self.cells.iter_mut().flat_map(|cell| &mut cell.1) {
            *node =
                self.points.iter().position(|point| *point == self.points[*node as usize]).unwrap() as i64;
        }
        self
    }

    fn build(&self, merge: bool) -> Result<(Mesh, Vec<String>)> {
        let mut raw = RawMesh::default();
        self.points.iter().zip(0..).for_each(|(&point, tag)| raw.add_node(tag, point));
        for ((shape, nodes), tag) in self.cells.iter().zip(0..) {
            raw.add_cell(CellKind::Cell(*shape), tag, nodes, &[])?;
        }
        raw.build(merge)
    }

    #[track_caller]
    fn assert_refused(&self, phrase: &str) {
        for merge in [false, true] {
            let message = self.build(merge).map(|built| built.1).unwrap_err().to_string();
            assert!(message.contains(phrase), "expected `{phrase}` in: {message}");
        }
    }
}

fn turned(x: Point) -> Point {
    let (sine, cosine) = 0.6f64.sin_cos();
    Point::new(cosine * x[0] - sine * x[1], sine * x[0] + cosine * x[1], x[2])
}

fn tilted(x: Point) -> Point {
    combine(&[Point::new(2., 2., -1.), Point::new(-1., 2., 2.), Point::new(2., -1., 2.)], turned(x)) / 3.0
}

/// Sizes and places that must not change what is accepted.
const PLACEMENTS: [fn(Point) -> Point; 8] = [
    |x| x,
    |x| 1e-6 * turned(x),
    |x| 1e6 * tilted(x),
    |x| turned(x) + Point::new(1e6, -3e6, 7.0),
    |x| tilted(Point::new(x[0], 1e-3 * x[1], x[2])),
    |x| turned(Point::new(x[0], 1e-6 * x[1], x[2])),
    |x| Point::new(1e4 * x[0], x[1], x[2]),
    |x| Point::new(-x[0], x[1], x[2]),
];

/// The ways in which files round coordinates.
const ROUNDINGS: [fn(f64) -> f64; 3] = [
    |x| f64::from(x as f32),
    |x| format!("{x:.5e}").parse().unwrap(),
    |x| format!("{x:.6}").parse().unwrap(),
];

/// Each placement, and each rounding of some that it does not ruin.
fn variants(soup: &Soup) -> Vec<Soup> {
    let mild: [fn(Point) -> Point; 3] = [
        tilted,
        |x| turned(x) + Point::new(100.0, 50.0, 0.0),
        |x| turned(Point::new(x[0], 1e-3 * x[1], x[2])),
    ];
    let rounded =
        |place: fn(Point) -> Point| ROUNDINGS.map(|round| soup.clone().moved(|x| place(x).map(round)));
    PLACEMENTS
        .map(|place| soup.clone().moved(place))
        .into_iter()
        .chain(mild.into_iter().flat_map(rounded))
        .collect()
}

const FAMILIES: [Family; 6] =
    [Family::Crossed, Family::Unstructured, Family::QuadUnstructured, Family::Quad, Family::Tet, Family::Hex];

#[test]
fn valid_meshes_pass_at_any_size_place_and_precision() {
    let holed = [Domain::LShape, Domain::Annulus(0.3)]
        .map(|domain| generate(Family::Unstructured, 4, domain, 2).unwrap());
    let warped = generate(Family::Hex, 4, Domain::Square, 0).unwrap().perturbed(0.2, 3).unwrap();
    let twisted = Soup::of(&warped).moved(|Point([x, y, z])| Point::new(x + 0.3 * y * z, y, z + 0.3 * x * y));
    for soup in FAMILIES
        .map(|family| Soup::unit(family, 4))
        .into_iter()
        .chain(holed.iter().map(Soup::of))
        .chain([twisted])
    {
        for (place, variant) in variants(&soup).iter().enumerate() {
            let (mesh, notes) =
                variant.build(true).unwrap_or_else(|error| panic!("variant {place}: {error}"));
            assert_eq!(
                (mesh.cell_count(), mesh.points().len(), notes),
                (soup.cells.len(), soup.points.len(), vec![])
            );
        }
    }
}

#[test]
fn strongly_graded_meshes_and_boundary_layers_pass() {
    for family in [Family::Right, Family::Quad, Family::Tet, Family::Hex] {
        let layer = |Point([x, y, z]): Point| turned(Point::new(x, if y < 0.5 { 1e-7 * y } else { y }, z));
        let graded = |x: Point| x.map(|t| t.powi(8));
        for soup in [Soup::unit(family, 6).moved(layer), Soup::unit(family, 6).moved(graded)] {
            assert_eq!(soup.build(true).unwrap().1, [""; 0]);
        }
    }
}

#[test]
fn a_narrow_notch_is_no_hanging_node() {
    let points = [[0., 0.], [1., 0.01], [0., 1.], [0.5, -0.005], [0., -1.], [-1., 0.]];
    let soup = Soup::plane(&points, &[&[0, 1, 2], &[0, 2, 5], &[0, 5, 4], &[0, 4, 3]]);
    assert_eq!(soup.build(true).unwrap().1, [""; 0]);
}

#[test]
fn hanging_nodes_are_found_at_any_size_place_and_precision() {
    for family in [Family::Right, Family::Quad, Family::Tet, Family::Hex] {
        for (finer, side) in [(4, [1., 0., 0.]), (3, [0., 1., 0.])] {
            let apart = Soup::unit(family, 2).with(Soup::unit(family, finer).shifted(Point(side)));
            for soup in [apart.clone().welded(), apart] {
                variants(&soup).iter().for_each(|variant| variant.assert_refused("hanging node"));
            }
        }
    }
}

#[test]
fn a_hanging_node_that_was_moved_onto_a_curve_is_found() {
    for offset in [-0.03, 0.03] {
        let points = [[0., 0.], [0., 1.], [-1., 0.5], [offset, 0.5], [1., 0.5]];
        Soup::plane(&points, &[&[0, 1, 2], &[0, 3, 4], &[3, 1, 4]]).assert_refused("node 3");
    }
}

#[test]
fn crossed_diagonals_between_tetrahedra_are_found() {
    let mirrored = Soup::unit(Family::Tet, 1).moved(|Point([x, y, z])| Point::new(x + 1.0, 1.0 - y, z));
    let soup = Soup::unit(Family::Tet, 1).with(mirrored).welded();
    variants(&soup).iter().for_each(|variant| {
        let message = variant.build(false).map(|built| built.1).unwrap_err().to_string();
        assert!(message.contains("faces that do not match"), "{message}");
    });
}

#[test]
fn coincident_vertices_are_a_slit_until_they_are_merged() {
    for family in [Family::Interval, Family::Right, Family::Quad, Family::Tet, Family::Hex] {
        let apart =
            Soup::unit(family, 3).with(Soup::unit(family, 3).shifted(Point::new(1.0 + 1e-12, 0., 0.)));
        let whole = apart.clone().moved(|x| x.map(|t| (3.0 * t).round())).welded().build(false).unwrap().0;
        for soup in variants(&apart) {
            let (mesh, notes) = soup.build(false).unwrap();
            assert_eq!(mesh.points().len(), apart.points.len());
            assert!(notes[0].contains("--merge") && notes[1].contains("2 pieces"), "{notes:?}");
            let (mesh, notes) = soup.build(true).unwrap();
            assert_eq!(
                (mesh.points().len(), mesh.boundary().count()),
                (whole.points().len(), whole.boundary().count())
            );
            assert!(notes.len() == 1 && notes[0].starts_with("merged"), "{notes:?}");
        }
    }
}

#[test]
fn a_slit_with_a_tip_is_one_piece() {
    let points = [[0., 0.], [1., 0.], [0., 1.], [-1., 0.], [0., -1.], [1., 0.]];
    for soup in variants(&Soup::plane(&points, &[&[0, 1, 2], &[0, 2, 3], &[0, 3, 4], &[0, 4, 5]])) {
        let (mesh, notes) = soup.build(false).unwrap();
        assert_eq!((mesh.boundary().count(), notes.len()), (6, 1));
    }
}

#[test]
fn overlapping_cells_are_found_without_a_shared_facet() {
    for family in FAMILIES.into_iter().chain([Family::Interval]) {
        let base = Soup::unit(family, 3);
        let centre = mean(base.cells[0].1.iter().map(|&node| base.points[node as usize]));
        let inside = Soup::unit(family, 1).moved(|x| centre + 0.01 * x);
        base.clone().with(inside).assert_refused("overlap");
        base.clone().with(base).assert_refused("overlap");
    }
    // Two bars that cross, with no vertex of one in the other.
    for family in [Family::Right, Family::Quad, Family::Tet, Family::Hex] {
        let bar = Soup::unit(family, 1).moved(|Point([x, y, z])| Point::new(10.0 * x - 3.0, y, z));
        bar.clone().with(bar.moved(|Point([x, y, z])| Point::new(y, x, 0.5 * z))).assert_refused("overlap");
    }
    // A fan that winds around its centre more than once.
    let rim = (0..8).map(|k| [f64::from(k).cos(), f64::from(k).sin()]);
    let cells: Vec<[i64; 3]> = (1..8).map(|k| [0, k, k + 1]).collect();
    let points: Vec<[f64; 2]> = [[0.0; 2]].into_iter().chain(rim).collect();
    Soup::plane(&points, &cells.iter().map(|cell| &cell[..]).collect::<Vec<_>>()).assert_refused("overlap");
}

#[test]
fn unsound_cells_are_named() {
    let points =
        [[0., 0.], [1., 0.], [1., 1.], [0., 1.], [0.5, 0.5], [0.7, 0.3], [2., 0.], [1.0 / 3.0, 1e-13]];
    for (cells, phrase) in [
        (&[&[0, 1, 2][..], &[0, 4, 2]][..], "cell 1 near (0.5, 0.5) is flat"),
        (&[&[0, 1, 7]], "is flat"),
        (&[&[0, 1, 2, 2]], "corners coincide"),
        (&[&[0, 1, 2, 4]], "flat at a corner"),
        (&[&[0, 1, 2, 5]], "not convex"),
        (&[&[0, 1, 3, 2]], "not convex"),
        (&[&[0, 1, 2], &[0, 5, 2]], "folded"),
        (&[&[0, 1, 2], &[0, 3, 2], &[0, 6, 2]], "share one facet"),
        (&[&[0, 1, 8]], "node 8, which is missing"),
        (&[], "no cells"),
    ] {
        Soup::plane(&points, cells).assert_refused(phrase);
    }
    Soup::plane(&[[0., 0.], [3., 1.], [1., 0.333333]], &[&[0, 1, 2]]).assert_refused("is flat");
    Soup::plane(&[[0., 0.], [1., 0.], [0., f64::NAN]], &[&[0, 1, 2]])
        .assert_refused("node 2 has the coordinate NaN");
    Soup::unit(Family::Tet, 1)
        .with(Soup::unit(Family::Hex, 1).shifted(Point::new(1., 0., 0.)))
        .assert_refused("are mixed");
    let mut dented = Soup::unit(Family::Hex, 1);
    dented.points[0] = Point([0.7; 3]);
    dented.assert_refused("not convex");
}

#[test]
fn curves_and_curved_surfaces_are_refused() {
    Soup::unit(Family::Interval, 4)
        .moved(|Point([x, ..])| Point::new(x, 0.01 * x * x, 0.0))
        .assert_refused("a curve:");
    for stretch in [1.0, 1e4] {
        Soup::unit(Family::Right, 4)
            .moved(|Point([x, y, _])| Point::new(x * stretch, y, 0.1 * y * y))
            .assert_refused("curved surface");
    }
}

#[test]
fn a_plane_mesh_keeps_its_shape_and_its_corner_order() {
    let soup = Soup::unit(Family::QuadUnstructured, 3);
    let raised = soup.clone().shifted(Point::new(0., 0., -7.5)).build(false).unwrap().0;
    assert_eq!((raised.points(), Soup::of(&raised).cells), (&soup.points[..], soup.cells.clone()));
    let slanted = soup.moved(tilted).build(false).unwrap().0;
    assert!(slanted.points().iter().all(|point| point[2] == 0.0));
    assert!((slanted.measure() - 1.0).abs() < 1e-14 && (slanted.h() - raised.h()).abs() < 1e-14);
}

#[test]
fn what_would_take_quadratic_time_is_refused() {
    let mut rng = fastrand::Rng::with_seed(5);
    let triangles = |count: i64, corners: fn(i64) -> [i64; 3]| {
        (0..count).map(|k| (Shape::Triangle, corners(k).to_vec())).collect()
    };
    let points = (0..6000).map(|_| Point::new(rng.f64(), rng.f64(), 0.0)).collect();
    Soup { points, cells: triangles(2000, |k| [3 * k, 3 * k + 1, 3 * k + 2]) }.assert_refused("overlap");

    let points = (0..10_003).map(|k| Point::new(k.into(), f64::from(k.min(1)), 0.0)).collect();
    Soup { points, cells: triangles(10_001, |k| [0, k + 1, k + 2]) }
        .assert_refused("more cells than the limit");

    let points = (0..600)
        .flat_map(|k| [[0.0; 3], [k.into(), 600.0, 0.0], [(k + 1).into(), 600.0, 0.0]])
        .map(Point)
        .collect();
    Soup { points, cells: triangles(600, |k| [3 * k, 3 * k + 1, 3 * k + 2]) }
        .assert_refused("limit of 1000 touch");
}
