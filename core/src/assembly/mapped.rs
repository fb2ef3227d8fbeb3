//! One cell's map at the points of a rule.

use crate::element::Rule;
use crate::mesh::curved::nodes::well_placed;
use crate::mesh::geometry::{CellMap, Jacobian};
use crate::mesh::{Mesh, Point};

#[derive(Clone)]
pub struct MappedCell<'a> {
    pub mesh: &'a Mesh,
    pub cell: usize,
    pub map: CellMap,
    pub affine: bool,
    jacobians: Vec<Jacobian>,
    weights: Vec<f64>,
}

impl<'a> MappedCell<'a> {
    pub(super) fn new(mesh: &'a Mesh) -> Self {
        Self { mesh, cell: 0, map: mesh.map(0), affine: true, jacobians: Vec::new(), weights: Vec::new() }
    }

    /// Moves to a cell, and returns its distortion.
    pub(super) fn enter(&mut self, cell: usize) -> f64 {
        self.cell = cell;
        self.map = self.mesh.map(cell);
        let distortion = distortion(&self.map);
        self.affine = distortion == 0.0;
        distortion
    }

    pub(super) fn measure(&mut self, rule: &Rule) {
        self.jacobians.clear();
        self.weights.clear();
        if self.affine {
            self.jacobians.push(self.map.jacobian(Point([0.5; 3])));
            self.weights
                .extend(rule.weights.iter().map(|weight| weight * self.jacobians[0].determinant.abs()));
        } else {
            self.jacobians.extend(rule.points.iter().map(|&x| self.map.jacobian(x)));
            self.weights
                .extend(rule.weights.iter().zip(&self.jacobians).map(|(w, j)| w * j.determinant.abs()));
        }
    }

    /// The rule's weights times |det J|.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    #[inline(always)]
    pub fn jacobian(&self, point: usize) -> &Jacobian {
        &self.jacobians[if self.affine { 0 } else { point }]
    }
}

pub(super) fn is_affine(mesh: &Mesh) -> bool {
    (0..mesh.cell_count()).all(|cell| distortion(&mesh.map(cell)) == 0.0)
}

/// Zero for an affine map; otherwise the largest relative change of J between the centre and a corner,
/// or a node of a curved cell.
fn distortion(map: &CellMap) -> f64 {
    if map.shape.is_simplex() && map.degree() == 1 {
        return 0.0;
    }
    let centre = map.jacobian(map.shape.centre());
    let change = |&corner: &Point| -> f64 {
        let columns = map.jacobian(corner).columns;
        let relative = |k: usize| centre.pull(columns[k] - centre.columns[k]);
        // A change along an axis's own direction moves det J; one across it only shears.
        (0..3).map(|k| relative(k)[k].abs() + 0.25 * relative(k).iter().map(|x| x.abs()).sum::<f64>()).sum()
    };
    if map.degree() > 1 {
        return well_placed(map.shape, map.degree()).iter().map(change).fold(f64::MIN_POSITIVE, f64::max);
    }
    let largest = map.shape.corners().iter().map(change).fold(0.0, f64::max);
    if largest < 1e-11 { 0.0 } else { largest }
}
