//! A cell's displacement in Bernstein's form, whose terms are positive on the cell and so add up stably.

use super::{MAX_GEOMETRY_DEGREE, nodes};
use crate::mesh::{Point, Shape};
use faer::Mat;
use faer::linalg::solvers::{PartialPivLu, Solve};
use std::array::from_fn;
use std::collections::BTreeMap;
use std::sync::OnceLock;

/// Of x, y, z and their complements: 1 − x, 1 − y and 1 − z on a box, 1 − x − y − z on a simplex.
type Exponents = [u8; 6];

/// The place in [`Exponents`] of the factor that falls along an axis.
fn complement(shape: Shape, axis: usize) -> usize {
    if shape.is_simplex() { 3 } else { 3 + axis }
}

/// The powers of the six factors at a point.
struct Powers([[f64; MAX_GEOMETRY_DEGREE + 1]; 6]);

impl Powers {
    fn new(shape: Shape, degree: usize, Point([x, y, z]): Point) -> Self {
        let first = if shape.is_simplex() { 1.0 - x - y - z } else { 1.0 - x };
        let mut powers = [[1.0; MAX_GEOMETRY_DEGREE + 1]; 6];
        for (row, factor) in powers.iter_mut().zip([x, y, z, first, 1.0 - y, 1.0 - z]) {
            (0..degree).for_each(|k| row[k + 1] = row[k] * factor);
        }
        Self(powers)
    }

    fn product(&self, exponents: &Exponents) -> f64 {
        self.0.iter().zip(exponents).map(|(row, &exponent)| row[usize::from(exponent)]).product()
    }
}

#[derive(Debug)]
struct Terms(Vec<(Exponents, Point)>);

impl Terms {
    fn at(&self, powers: &Powers) -> Point {
        self.0.iter().map(|(exponents, coefficient)| powers.product(exponents) * *coefficient).sum()
    }

    fn derivative(&self, shape: Shape, axis: usize) -> Self {
        let mut sums: BTreeMap<Exponents, Point> = BTreeMap::new();
        if axis >= shape.dimension() {
            return Self(Vec::new());
        }
        for &(exponents, coefficient) in &self.0 {
            for (factor, sign) in [(axis, 1.0), (complement(shape, axis), -1.0)] {
                if exponents[factor] > 0 {
                    let mut lowered = exponents;
                    lowered[factor] -= 1;
                    *sums.entry(lowered).or_default() += sign * f64::from(exponents[factor]) * coefficient;
                }
            }
        }
        Self(sums.into_iter().collect())
    }
}

/// What a curved cell adds to its straight map.
#[derive(Debug)]
pub(in crate::mesh) struct Bend {
    shape: Shape,
    pub degree: usize,
    value: Terms,
    first: [Terms; 3],
    second: OnceLock<[[Terms; 3]; 3]>,
}

impl Bend {
    pub fn at(&self, reference: Point) -> Point {
        self.value.at(&Powers::new(self.shape, self.degree, reference))
    }

    pub fn first_derivatives(&self, reference: Point) -> [Point; 3] {
        let powers = Powers::new(self.shape, self.degree, reference);
        from_fn(|k| self.first[k].at(&powers))
    }

    pub fn second_derivatives(&self, reference: Point) -> [[Point; 3]; 3] {
        let second =
            self.second.get_or_init(|| from_fn(|i| from_fn(|j| self.first[i].derivative(self.shape, j))));
        let powers = Powers::new(self.shape, self.degree, reference);
        from_fn(|i| from_fn(|j| second[i][j].at(&powers)))
    }
}

/// From values at as many nodes as P_k or Q_k has dimensions to a [`Bend`].
pub(in crate::mesh) struct Interpolation {
    shape: Shape,
    degree: usize,
    pub nodes: Vec<Point>,
    exponents: Vec<Exponents>,
    /// Solving leaves a residual of rounding size at any degree; a product with the inverse would not.
    factors: PartialPivLu<f64>,
}

impl Interpolation {
    pub fn new(shape: Shape, degree: usize, nodes: Vec<Point>) -> Self {
        let of_index = |index: [usize; 3]| {
            let mut exponents = [0; 6];
            (0..shape.dimension()).for_each(|k| exponents[complement(shape, k)] = degree as u8);
            for k in 0..shape.dimension() {
                exponents[k] = index[k] as u8;
                exponents[complement(shape, k)] -= index[k] as u8;
            }
            exponents
        };
        let exponents: Vec<_> = nodes::lattice(shape, degree).into_iter().map(of_index).collect();
        let powers: Vec<_> = nodes.iter().map(|&node| Powers::new(shape, degree, node)).collect();
        let matrix = Mat::from_fn(nodes.len(), nodes.len(), |i, j| powers[i].product(&exponents[j]));
        Self { shape, degree, nodes, exponents, factors: matrix.partial_piv_lu() }
    }

    pub fn bend(&self, values: &[Point]) -> Bend {
        let coefficients = solve(&self.factors, values);
        let value = Terms(self.exponents.iter().copied().zip(coefficients).collect());
        let first = from_fn(|k| value.derivative(self.shape, k));
        Bend { shape: self.shape, degree: self.degree, value, first, second: OnceLock::new() }
    }
}

/// Solves for each coordinate.
pub(super) fn solve(factors: &PartialPivLu<f64>, values: &[Point]) -> Vec<Point> {
    let solution = factors.solve(Mat::from_fn(values.len(), 3, |i, k| values[i][k]));
    (0..values.len()).map(|i| Point::from_fn(|k| solution[(i, k)])).collect()
}
