//! A finite element function at given points of each cell.

use super::{Operator, ShapeValues, Tabulation, Walker};
use crate::element::Rule;
use crate::mesh::{Point, Shape};
use crate::space::Function;

impl Function {
    /// Calls `visit(cell, points, values)` for each cell in order, at the reference points that `rule` gives
    /// for its shape.
    pub fn sample(
        &self,
        rule: impl Fn(Shape) -> Rule + Sync,
        mut visit: impl FnMut(usize, &[Point], &[f64]),
    ) {
        let tabulation = Tabulation::at(&[&self.space], rule);
        let (mut cell_values, mut values) = (tabulation.cell_values(), ShapeValues::default());
        for cell in 0..self.space.mesh.cell_count() {
            cell_values.visit(cell);
            let points: Vec<Point> = cell_values.points().collect();
            visit(cell, &points, &cell_values.function(self, Operator::Value, &mut values));
        }
    }

    /// The values at each cell's corners, as that cell sees them.
    pub fn at_corners(&self, visit: impl FnMut(usize, &[Point], &[f64])) {
        self.sample(|shape| Rule::at(shape.corners().iter().copied()), visit);
    }

    /// The values on one cell, at reference points.
    pub fn at(&self, cell: usize, points: &[Point]) -> Vec<f64> {
        let tabulation = Tabulation::at(&[&self.space], |_| Rule::default());
        let mut cell_values = tabulation.cell_values();
        cell_values.visit_with(cell, Rule::at(points.iter().copied()));
        cell_values.function(self, Operator::Value, &mut ShapeValues::default())
    }
}
