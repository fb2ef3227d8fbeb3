use super::enrichment::{bilinear_point, control};
use super::polygon::rectangle;
use super::polynomial::lattice;
use super::{Degree, Polynomial, Registry, Rule};
use crate::mesh::Shape;

#[test]
fn gauss_rules_integrate_monomials_exactly() {
    let factorial = |n: usize| (1..=n).product::<usize>() as f64;
    for (shape, degree) in Shape::ALL.into_iter().flat_map(|shape| (0..9).map(move |degree| (shape, degree)))
    {
        let rule = Rule::gauss(shape, Degree::both(degree));
        for powers in lattice(shape.dimension(), 0..=degree) {
            let total: usize = powers.iter().sum();
            let exact = match shape.is_simplex() {
                true if total > degree => continue,
                true => powers.map(factorial).iter().product::<f64>() / factorial(total + shape.dimension()),
                false => powers.iter().map(|&power| 1.0 / (power + 1) as f64).product(),
            };
            let sum: f64 =
                rule.nodes().map(|(x, weight)| weight * Polynomial::monomial(powers).jet(x).value).sum();
            assert!((sum - exact).abs() < 1e-13 * exact, "{shape:?} {powers:?}");
        }
    }
}

#[test]
fn composite_rules_follow_overlapping_pieces() {
    let (band, corner) = (rectangle([0.2, 0.7], [0.1, 0.4]), Shape::Triangle.corners().to_vec());
    let rule = Rule::following(Shape::Quadrilateral, &[&band, &corner], Degree::both(2));
    let kinked = |[x, y, _]: [f64; 3]| {
        (1.0 - x - y).max(0.0) + f64::from((0.2..0.7).contains(&x) && (0.1..0.4).contains(&y))
    };
    let sum: f64 = rule.nodes().map(|(x, weight)| weight * kinked(x.0)).sum();
    assert!((sum - (1.0 / 6.0 + 0.15)).abs() < 1e-14);
}

#[test]
fn the_enrichments_have_the_papers_points_and_meet_its_conditions() {
    let (near, mons_roge) = ((3.0 - 3f64.sqrt()) / 6.0, (21.0 - 21f64.sqrt()) / 42.0);
    let chebyshev = (1.0 - ((1.0 + 2.0 / 5f64.sqrt()) / 3.0).sqrt()) / 2.0;
    let firsts = [
        ("edge", [0.5, 0.0]),
        ("edge4", [0.5, 0.0]),
        ("patch", [0.5, 0.0]),
        ("mr", [mons_roge; 2]),
        ("bp4", [0.5, near]),
        ("supg", [chebyshev; 2]),
    ];
    let element = |name: &str| {
        Registry::default()
            .space(&format!("q1+{name}"))
            .unwrap()
            .elements(&[Shape::Quadrilateral])
            .unwrap()
            .remove(0)
    };
    for (name, [x, y]) in firsts {
        let element = element(name);
        let points: Vec<_> = element.basis[4..]
            .iter()
            .map(|basis| bilinear_point(&basis.field.functions()[0]).unwrap())
            .collect();
        assert!((points[0][0] - x).hypot(points[0][1] - y) < 1e-12, "{name}");
        assert!(
            [&[][..], &[0], &[0, 1]].iter().all(|dirichlet| control(&element, dirichlet) > 0.0),
            "{name}"
        );
    }
    assert_eq!(control(&element("bubble"), &[]), 0.0);
}
