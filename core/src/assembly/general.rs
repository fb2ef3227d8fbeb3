//! The kernels for any block of a form: sums of products of single entries, over cells and over facets.

use super::cell_values::{CellValues, Integrand, Tabulation};
use super::facet_values::{FacetTabulation, FacetValues};
use super::form::{Block, Entry, Form, Summand};
use super::pressure_forms::{fluctuations, midpoint_derivatives};
use super::shape_values::ShapeValues;
use super::sparse::Extent;
use super::term::Operator;
use super::terms::assemble_form;
use super::walk::Collector;
use crate::Result;
use crate::element::Degree;
use crate::error::refuse;
use crate::form::{Geometry, Measure};
use crate::linalg::Csr;
use crate::mesh::Point;
use crate::space::{Factor, Product, facets_among};
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

/// A coefficient that is no polynomial is integrated as one of this degree, which is also the most for one that is.
const SMOOTH_DEGREE: usize = 12;
/// On facets of cells that are not affine, a rule gets so many further degrees.
const NOT_AFFINE: usize = 6;

/// The matrix of a form between two product spaces.
pub fn assemble_product(test: &Product, trial: &Product, form: &Form, extent: Extent) -> Result<Csr> {
    let [rows, columns] = [test, trial].map(|side| side.offsets(|space| extent.size(space)));
    let mut blocks = Vec::new();
    for block in &form.blocks {
        blocks.push((
            block,
            assemble_block(&test.factors[block.test], &trial.factors[block.trial], block, extent)?,
        ));
    }
    let matrix = if rows.len() + columns.len() == 4 && blocks.len() == 1 {
        blocks.remove(0).1
    } else {
        let placed = blocks.iter().flat_map(|(block, matrix)| {
            matrix.triplets().map(|(i, j, value)| (rows[block.test] + i, columns[block.trial] + j, value))
        });
        let entries: Vec<_> = placed.filter(|entry| entry.2 != 0.0).collect();
        Csr::from_triplets(rows[rows.len() - 1], columns[columns.len() - 1], &entries)
    };
    if !matrix.triplets().all(|(.., value)| value.is_finite()) {
        refuse!(
            "a coefficient is not finite on this mesh. Is there a division by zero, or the root of a negative number?"
        );
    }
    Ok(matrix)
}

pub fn assemble_block<C: Collector>(
    test: &Factor,
    trial: &Factor,
    block: &Block,
    into: C,
) -> Result<C::Matrix> {
    let mut sum = None;
    if !block.terms.is_empty() || block.integrals.is_empty() {
        sum = Some(assemble_form(&test.space, &trial.space, &block.terms, into));
    }
    for (measure, summands) in &block.integrals {
        let matrix = match measure {
            Measure::Cells => over_cells(test, trial, summands, into),
            Measure::Midpoints { with_centres } => {
                midpoint_derivatives(&test.space, *with_centres, weight(summands), into)
            }
            Measure::Fluctuations => fluctuations(&test.space, weight(summands), into),
            _ => over_facets(test, trial, measure, summands, into)?,
        };
        sum = Some(match sum {
            Some(earlier) => C::sum(earlier, matrix),
            None => matrix,
        });
    }
    Ok(sum.expect("terms or an integral"))
}

/// Of a stabilization that is written by hand.
fn weight(summands: &[Summand]) -> f64 {
    summands.iter().filter_map(|summand| summand.coefficient.as_constant()).sum()
}

fn operator(entry: Entry) -> Operator {
    if entry.derivative.is_some() { Operator::Gradient } else { Operator::Value }
}

fn degree(summands: &[Summand], of_spaces: &[Degree]) -> Degree {
    let of = |summand: &Summand| {
        let own = Degree::both(
            summand.coefficient.degree().map_or(SMOOTH_DEGREE, |degree| degree.min(SMOOTH_DEGREE)),
        );
        own.plus(operator(summand.test).degree(of_spaces[0]))
            .plus(operator(summand.trial).degree(of_spaces[1]))
    };
    summands.iter().map(of).fold(Degree::default(), Degree::max)
}

fn over_cells<C: Collector>(test: &Factor, trial: &Factor, summands: &[Summand], into: C) -> C::Matrix {
    let tabulation = Tabulation::integrating(&[&test.space, &trial.space], Integrand::Rational, |degrees| {
        degree(summands, degrees)
    });
    into.collect(&test.space, &trial.space, &tabulation.cell_values(), || {
        let mut products = Products::new(summands);
        move |cell: &CellValues, matrix: &mut [f64]| {
            let h = [cell.map.diameter(); 2];
            products.points.clear();
            let at = |(x, &weight): (Point, &f64)| {
                (Geometry { x: x.0, normal: [0.0; 3], h, h_facet: 0.0 }, weight)
            };
            products.points.extend(cell.points().zip(cell.weights()).map(at));
            products.add(&[cell], 0, matrix);
        }
    })
}

fn over_facets<C: Collector>(
    test: &Factor,
    trial: &Factor,
    measure: &Measure,
    summands: &[Summand],
    into: C,
) -> Result<C::Matrix> {
    let mesh = &test.space.mesh;
    let named = match measure {
        Measure::Boundary(Some(parts)) => {
            Some(facets_among(mesh, parts).map_err(|error| error.within(measure))?)
        }
        _ => None,
    };
    let is_wanted = |facet: usize| {
        let is_of_kind = match measure {
            Measure::Boundary(_) => mesh.facets().is_unshared(facet),
            Measure::InnerFacets => !mesh.facets().is_unshared(facet),
            _ => true,
        };
        is_of_kind && [&named, &test.facets, &trial.facets].into_iter().flatten().all(|chosen| chosen[facet])
    };
    let of_shape = |index: usize| {
        let needed = degree(summands, &[test, trial].map(|factor| factor.space.elements[index].degree()));
        if mesh.shapes()[index].is_simplex() { needed.total } else { needed.per_axis }
    };
    // The edges of a plane cell are straight, so there only derivatives and mapped vectors feel its distortion.
    let is_polynomial = mesh.dimension() < 3
        && summands.iter().all(|summand| summand.test.derivative.or(summand.trial.derivative).is_none())
        && [test, trial].iter().all(|factor| !factor.space.elements[0].is_piola());
    let further = if is_polynomial || super::mapped::is_affine(mesh) { 0 } else { NOT_AFFINE };
    let degree = (0..mesh.shapes().len()).map(of_shape).max().unwrap_or(0) + further;
    let tabulation = FacetTabulation::new(&[&test.space, &trial.space], degree, is_wanted);
    Ok(into.collect(&test.space, &trial.space, &tabulation.facet_values(), || {
        let mut products = Products::new(summands);
        move |facet: &FacetValues, matrix: &mut [f64]| {
            let cells: Vec<&CellValues> = [facet.near()].into_iter().chain(facet.far()).collect();
            let sizes = [0, cells.len() - 1].map(|side| cells[side].map.diameter());
            let h_facet = facet.diameter();
            // Under dB each cell sees the facet as its own, with its outward normal.
            for own in 0..if *measure == Measure::CellBoundaries { cells.len() } else { 1 } {
                let (sign, h) = if own == 0 { (1.0, sizes) } else { (-1.0, [sizes[1]; 2]) };
                let at = |(x, normal): (Point, Point)| {
                    (Geometry { x: x.0, normal: (sign * normal.unit()).0, h, h_facet }, normal.norm())
                };
                products.points.clear();
                products.points.extend(facet.near().points().zip(facet.weighted_normals()).map(at));
                products.add(&cells, own, matrix);
            }
        }
    }))
}

/// One site's matrix as a dense product. For each entry of the test functions, the left factor holds its values,
/// and the right one the weighted sum of what it is multiplied with.
struct Products<'a> {
    summands: &'a [Summand],
    tested: Vec<Entry>,
    /// The site's points, each with its weight.
    points: Vec<(Geometry, f64)>,
    /// By the space, the cell, and whether it is a gradient.
    values: [[[ShapeValues; 2]; 2]; 2],
    factors: [Vec<f64>; 2],
    weights: Vec<f64>,
}

impl<'a> Products<'a> {
    fn new(summands: &'a [Summand]) -> Self {
        let mut tested: Vec<Entry> = summands.iter().map(|summand| summand.test).collect();
        tested.sort_unstable();
        tested.dedup();
        Self {
            summands,
            tested,
            points: Vec::new(),
            values: <_>::default(),
            factors: <_>::default(),
            weights: Vec::new(),
        }
    }

    /// The matrix has the functions of all `cells` in turn. An entry that is not `far` belongs to the cell `own`.
    fn add(&mut self, cells: &[&CellValues], own: usize, matrix: &mut [f64]) {
        let Self { summands, tested, points, values, factors, weights } = self;
        let place = |entry: Entry| (if entry.far { 1 } else { own }, usize::from(entry.derivative.is_some()));
        let mut is_evaluated = [[[false; 2]; 2]; 2];
        for (space, entry) in summands.iter().flat_map(|summand| [(0, summand.test), (1, summand.trial)]) {
            let (cell, kind) = place(entry);
            if !std::mem::replace(&mut is_evaluated[space][cell][kind], true) {
                cells[cell].evaluate(space, operator(entry), &mut values[space][cell][kind]);
            }
        }
        let counts = |space: usize| cells.iter().map(move |cell| cell.functions(space));
        let (length, dimension) = (tested.len() * points.len(), cells[0].mesh.dimension());
        let sizes = [0, 1].map(|space| counts(space).sum::<usize>());
        for (factor, size) in factors.iter_mut().zip(sizes) {
            factor.clear();
            factor.resize(size * length, 0.0);
        }
        // Adds weights times an entry of every function to the columns that belong to a tested entry.
        let mut add = |space: usize, entry: Entry, slot: usize, weights: &[f64]| {
            let (cell, kind) = place(entry);
            let (values, first) = (&values[space][cell][kind], counts(space).take(cell).sum::<usize>());
            let number = entry.derivative.map_or(entry.component, |axis| entry.component * dimension + axis);
            for function in 0..values.functions() {
                let row = &mut factors[space][(first + function) * length + slot * weights.len()..]
                    [..weights.len()];
                for point in values.support(function) {
                    row[point] += weights[point] * values.at(function, point)[number];
                }
            }
        };
        weights.clear();
        weights.resize(points.len(), 1.0);
        tested.iter().enumerate().for_each(|(slot, &entry)| add(0, entry, slot, weights));
        for summand in *summands {
            weights.clear();
            weights
                .extend(points.iter().map(|(geometry, weight)| weight * summand.coefficient.value(geometry)));
            add(1, summand.trial, tested.partition_point(|&entry| entry < summand.test), weights);
        }
        let [left, right] =
            [0, 1].map(|space| MatRef::from_row_major_slice(&factors[space], sizes[space], length));
        matmul(
            MatMut::from_row_major_slice_mut(matrix, sizes[0], sizes[1]),
            Accum::Add,
            left,
            right.transpose(),
            1.0,
            Par::Seq,
        );
    }
}
