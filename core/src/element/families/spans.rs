//! The spans between the vectors of degree k and those of degree k + 1. Each family also tests the other's moments.

use crate::element::polyset::{PolynomialSet, Span};
use crate::mesh::Shape;
use crate::mesh::geometry::axis;

/// All vectors of degree k, in the set of one degree more.
fn vectors(simplex: Shape, degree: usize) -> Span {
    Span::of(PolynomialSet::new(simplex, degree + 1), simplex.dimension(), |_, index| {
        index.iter().sum::<usize>() <= degree
    })
}

/// P_k^d + x P_k on a simplex. On a box, a component has one degree more along its own axis.
pub(super) fn raviart_thomas(shape: Shape, degree: usize) -> Span {
    if shape.is_simplex() {
        return vectors(shape, degree).with_multiples(degree, |x| x);
    }
    let fits = |component: usize, index: [usize; 3]| (0..3).all(|k| k == component || index[k] <= degree);
    Span::of(PolynomialSet::new(shape, degree + 1), shape.dimension(), fits)
}

/// P_k^d + x × P_k^3 on a simplex. On a box, a component has one degree more across its own axis.
pub(super) fn nedelec(shape: Shape, degree: usize) -> Span {
    if !shape.is_simplex() {
        return Span::of(PolynomialSet::new(shape, degree + 1), shape.dimension(), |component, index| {
            index[component] <= degree
        });
    }
    let axes_of_rotation = [3..3, 2..3, 0..3][shape.dimension() - 1].clone();
    axes_of_rotation.fold(vectors(shape, degree), |span, k| span.with_multiples(degree, |x| x.cross(axis(k))))
}
