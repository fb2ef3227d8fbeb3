//! An element's functions at the points of a rule on the reference cell.

use crate::element::{Element, tabulate};
use crate::mesh::Point;
use std::ops::Range;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sample {
    pub value: f64,
    pub gradient: Point,
}

#[derive(Debug, Clone)]
pub(super) struct Table {
    pub points: Vec<Point>,
    /// A row for each scalar function or component, with an entry for each point.
    pub samples: Vec<Sample>,
    /// For each basis function, the points outside which it vanishes.
    pub supports: Vec<Range<usize>>,
}

impl Table {
    /// For an element that has the functions of `own` on each facet, at points in the frame of one of these.
    pub fn of_facet(element: &Element, own: &Element, local: usize, points: &[Point]) -> Self {
        let (size, count) = (own.basis.len(), points.len());
        let mut samples = vec![Sample::default(); element.basis.len() * count];
        samples[local * size * count..][..size * count].copy_from_slice(&Self::new(own, points).samples);
        let support = |index: usize| if index / size == local { 0..count } else { 0..0 };
        Self { points: points.to_vec(), samples, supports: (0..element.basis.len()).map(support).collect() }
    }

    pub fn new(element: &Element, points: &[Point]) -> Self {
        let functions: Vec<_> = element.functions().collect();
        let mut samples = vec![Sample::default(); functions.len() * points.len()];
        tabulate(&functions, points, |function, point, value, gradient| {
            samples[function * points.len() + point] = Sample { value, gradient }
        });
        let support = |index: usize| {
            if element.is_piola() || element.physical {
                return 0..points.len();
            }
            let lives = |sample: &Sample| sample.value != 0.0 || sample.gradient != Point::ZERO;
            let row = &samples[index * points.len()..][..points.len()];
            row.iter().position(lives).unwrap_or(0)..row.iter().rposition(lives).map_or(0, |last| last + 1)
        };
        Self { points: points.to_vec(), supports: (0..element.basis.len()).map(support).collect(), samples }
    }
}
