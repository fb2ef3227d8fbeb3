//! The extremes of a symbol's bands over all wave vectors: a grid, and a local search from its best points.

use super::symbol::{GENERIC, Symbol, Theta};
use crate::Result;
use crate::runtime::Cancel;
use rayon::prelude::*;
use std::f64::consts::{PI, TAU};

/// An eigenvalue below this share of the largest is zero.
const ZERO: f64 = 1e-12;
/// The bands are taken no nearer to θ = 0 than this. Their limit there is extrapolated.
const INNERMOST: f64 = 1e-3;
/// That is exact to this share of the band there.
const EXTRAPOLATED: f64 = 1e-3;
/// The distance from a zero at which its order is measured.
const BESIDE: f64 = 4e-2;
/// The most local searches for the minimum, and the most wave vectors that are reported.
const SEARCHES: usize = 6;
const MOST_REPORTED: usize = 12;
/// A local search ends at this distance in θ. The value is then settled to its square.
const SETTLED: f64 = 2e-7;

/// What a symbol says about β.
#[derive(Debug, Clone)]
pub struct Bands {
    /// The number of bands that vanish for every θ.
    pub flat: usize,
    /// The infimum of the lowest other band, and zero where that is below rounding. `None` if all are flat.
    pub lowest: Option<f64>,
    /// Where the infimum is reached, the zeros of the highest order first.
    pub theta: Vec<Theta>,
    /// Half the order of the highest zero.
    pub rate: Option<f64>,
    /// The largest value on the grid.
    pub scale: f64,
}

/// A wave vector and a band's value there.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub theta: Theta,
    value: f64,
}

pub(super) fn length(theta: Theta) -> f64 {
    theta.iter().map(|x| x * x).sum::<f64>().sqrt()
}

pub(super) fn moved(theta: Theta, factor: f64, step: Theta) -> Theta {
    std::array::from_fn(|k| theta[k] + factor * step[k])
}

/// With each component in (−π, π].
pub(super) fn in_zone(theta: Theta) -> Theta {
    theta.map(|x| x - TAU * ((x - 1e-6) / TAU).round())
}

impl Symbol {
    /// A direction along which nothing special happens, of length one.
    fn generic_direction(&self) -> Theta {
        let direction = std::array::from_fn(|k| if k < self.dimension { GENERIC[k] } else { 0.0 });
        moved([0.0; 3], length(direction).recip(), direction)
    }

    pub fn is_near_the_origin(&self, theta: Theta) -> bool {
        length(in_zone(theta)) < INNERMOST
    }

    /// The nearest wave vector at which the bands can be computed.
    pub fn off_the_origin(&self, theta: Theta) -> Theta {
        let theta = in_zone(theta);
        match length(theta) {
            distance if distance >= INNERMOST => theta,
            distance if distance > 1e-9 => moved([0.0; 3], INNERMOST / distance, theta),
            _ => moved([0.0; 3], INNERMOST, self.generic_direction()),
        }
    }

    /// Two wave vectors at which nothing special happens.
    pub(super) fn generic_waves(&self) -> [Theta; 2] {
        [
            moved([0.0; 3], 2.5, self.generic_direction()),
            moved([0.0; 3], 1.7, self.generic_direction().map(f64::abs)),
        ]
    }

    /// The number of bands that are below rounding at both.
    fn flat_bands(&self) -> Result<usize> {
        let natural = 1e-6 * self.discretization.formulation.natural_weight()
            / self.discretization.formulation.q_norm.weights()[1];
        let zeros = |bands: Vec<f64>| {
            bands.iter().filter(|&&mu| mu <= ZERO * bands[bands.len() - 1].max(natural)).count()
        };
        let [first, second] = self.generic_waves().map(|theta| self.bands(theta).map(zeros));
        Ok(first?.min(second?))
    }

    /// The points along each axis of the grid: a multiple of six, so that it holds π and 2π/3.
    fn resolution(&self) -> usize {
        let (dofs_v, dofs_q) = self.unknowns();
        match (self.dimension, dofs_v + dofs_q) {
            (1, _) => 96,
            (2, ..=80) => 24,
            (2, _) | (_, ..=60) => 12,
            _ => 6,
        }
    }

    /// All bands on the grid, the first axis running fastest. Those at −θ equal those at θ.
    pub fn on_grid(
        &self,
        points: usize,
        dimension: usize,
        offset: Theta,
        cancel: &Cancel,
    ) -> Result<Vec<(Theta, Vec<f64>)>> {
        let digit = |index: usize, k: usize| index / points.pow(k as u32) % points;
        let theta = |index: usize| -> Theta {
            in_zone(std::array::from_fn(|k| {
                if k < dimension { TAU * digit(index, k) as f64 / points as f64 } else { offset[k] }
            }))
        };
        let is_symmetric = offset.iter().all(|x| x.sin().abs() < 1e-12);
        let twin = |index: usize| -> usize {
            let mirrored =
                (0..dimension).map(|k| (points - digit(index, k)) % points * points.pow(k as u32)).sum();
            if is_symmetric { index.min(mirrored) } else { index }
        };
        let compute = |index: usize| {
            cancel.check()?;
            if twin(index) == index { self.bands(self.off_the_origin(theta(index))) } else { Ok(Vec::new()) }
        };
        let count = points.pow(dimension as u32);
        let bands = (0..count).into_par_iter().map(compute).collect::<Result<Vec<_>>>()?;
        Ok((0..count).map(|index| (theta(index), bands[twin(index)].clone())).collect())
    }

    /// The infimum of the lowest band that is not flat, and with `upper` the supremum of the highest.
    pub fn search(&self, upper: bool, cancel: &Cancel) -> Result<(Bands, Option<f64>)> {
        let flat = self.flat_bands()?;
        let grid = self.on_grid(self.resolution(), self.dimension, [0.0; 3], cancel)?;
        let top = self.unknowns().1 - 1;
        let scale = grid.iter().map(|(_, bands)| bands[top]).fold(0.0, f64::max);
        let mut bands = Bands { flat, lowest: None, theta: Vec::new(), rate: None, scale };
        if flat > top {
            return Ok((bands, upper.then_some(0.0)));
        }
        let lowest = Search { symbol: self, band: flat, sign: 1.0, floor: ZERO * scale, cancel };
        let mut minima = lowest.minima(&grid, SEARCHES)?;
        let least = minima[0].value;
        minima.retain(|sample| sample.value <= (least * (1.0 + 1e-6)).max(lowest.floor));
        let mut found = Vec::new();
        for Sample { theta, .. } in minima {
            let order = if least <= lowest.floor { lowest.order_at(theta)? } else { 0.0 };
            found.extend([theta, theta.map(|x| 0.0 - x)].map(|theta| (in_zone(theta), order)));
        }
        // Their values would leave the order of ties to rounding. So the nearest to θ = 0 comes first, then by components.
        let rounded = |x: f64| (1e3 * x).round() as i64;
        found.sort_by_key(|&(theta, order)| {
            (-rounded(order), rounded(length(theta)), theta.map(|x| -rounded(x)))
        });
        for &(theta, _) in &found {
            let is_new = bands.theta.iter().all(|&known| length(in_zone(moved(theta, -1.0, known))) > 1e-2);
            if is_new && bands.theta.len() < MOST_REPORTED {
                bands.theta.push(theta);
            }
        }
        bands.rate = Some(found[0].1).filter(|&order| order > 0.0);
        bands.lowest = Some(if least <= lowest.floor { 0.0 } else { least });
        let highest = Search { symbol: self, band: top, sign: -1.0, floor: f64::NEG_INFINITY, cancel };
        Ok((bands, upper.then(|| highest.minima(&grid, 2).map(|found| -found[0].value)).transpose()?))
    }
}

/// The minima of `sign` times a band.
struct Search<'a> {
    symbol: &'a Symbol,
    band: usize,
    sign: f64,
    /// A value at or below this needs no improving.
    floor: f64,
    cancel: &'a Cancel,
}

impl Search<'_> {
    fn at(&self, theta: Theta) -> Result<f64> {
        self.cancel.check()?;
        Ok(self.sign * self.symbol.bands(theta)?[self.band])
    }

    /// Ascending: the limit at θ = 0, the grid's zeros, and its other local minima once they are refined.
    fn minima(&self, grid: &[(Theta, Vec<f64>)], searches: usize) -> Result<Vec<Sample>> {
        let (points, dimension) = (self.symbol.resolution(), self.symbol.dimension);
        let value = |index: usize| self.sign * grid[index].1[self.band];
        let is_lowest_around = |index: usize| {
            (0..dimension).all(|k| {
                let stride = points.pow(k as u32);
                let digit = index / stride % points;
                let neighbour = |step: usize| index - digit * stride + (digit + step) % points * stride;
                [neighbour(1), neighbour(points - 1)]
                    .into_iter()
                    .all(|other| other == 0 || value(index) <= value(other))
            })
        };
        let candidates =
            (1..grid.len()).filter(|&index| value(index) <= self.floor || is_lowest_around(index));
        let mut candidates: Vec<Sample> =
            candidates.map(|index| Sample { theta: grid[index].0, value: value(index) }).collect();
        candidates.sort_by(|a, b| a.value.total_cmp(&b.value));
        let (mut found, mut starts): (Vec<Sample>, Vec<Sample>) =
            candidates.into_iter().partition(|sample| sample.value <= self.floor);
        // Equal values come from a symmetry, and have equal minima beside them.
        let is_equal = |a: f64, b: f64| (a - b).abs() <= 1e-9 * a.abs();
        let all_starts = starts.clone();
        starts.dedup_by(|a, b| is_equal(a.value, b.value));
        starts.truncate(searches);
        let refine = |start: &Sample| {
            let band = |theta: Theta| self.at(self.symbol.off_the_origin(theta));
            nelder_mead(band, start.theta, dimension, [PI / points as f64, SETTLED], self.floor)
        };
        let (refined, limit) = rayon::join(
            || starts.par_iter().map(refine).collect::<Result<Vec<_>>>(),
            || self.limit_at_origin(),
        );
        for (start, end) in starts.iter().zip(refined?) {
            if is_equal(start.value, end.value) {
                found.extend(all_starts.iter().filter(|twin| is_equal(start.value, twin.value)));
            } else if length(in_zone(end.theta)) > 10.0 * INNERMOST {
                found.push(Sample { theta: in_zone(end.theta), ..end });
            }
        }
        found.push(limit?);
        found.sort_by(|a, b| a.value.total_cmp(&b.value));
        Ok(found)
    }

    /// The least limit as θ → 0, which depends on the direction.
    fn limit_at_origin(&self) -> Result<Sample> {
        let dimension = self.symbol.dimension;
        let on_sphere =
            |radius: f64, direction: Theta| self.at(moved([0.0; 3], radius / length(direction), direction));
        let mut best = Sample { theta: self.symbol.generic_direction(), value: f64::INFINITY };
        // The directions to the neighbours in a grid, one of each opposite pair.
        for index in 3usize.pow(dimension as u32) / 2 + 1..3usize.pow(dimension as u32) {
            let theta = std::array::from_fn(|k| {
                if k < dimension { (index / 3usize.pow(k as u32) % 3) as f64 - 1.0 } else { 0.0 }
            });
            let value = on_sphere(INNERMOST, theta)?;
            if value < best.value {
                best = Sample { theta, value };
            }
        }
        if dimension > 1 {
            // One component stays, so that the others are coordinates on the sphere.
            let fixed = best.theta.iter().position(|&x| x != 0.0).unwrap_or(0);
            let direction = |free: Theta| -> Theta {
                std::array::from_fn(|k| {
                    if k == fixed { best.theta[k] } else { best.theta[k] + free[k - usize::from(k > fixed)] }
                })
            };
            let end = nelder_mead(
                |free| on_sphere(INNERMOST, direction(free)),
                [0.0; 3],
                dimension - 1,
                [0.3, SETTLED],
                self.floor,
            )?;
            best = Sample { theta: direction(end.theta), value: end.value };
        }
        // Along a ray the band is μ₀ + μ₂t² + O(t⁴), and the last term limits what can be said of μ₀.
        let limit = (4.0 * on_sphere(0.5 * INNERMOST, best.theta)? - best.value) / 3.0;
        let vanishes = self.sign > 0.0 && limit <= EXTRAPOLATED * best.value;
        Ok(Sample { theta: [0.0; 3], value: if vanishes { 0.0 } else { limit } })
    }

    /// r in μ ~ t²ʳ at the distance t from a zero, along a generic direction.
    fn order_at(&self, zero: Theta) -> Result<f64> {
        let beside = |distance: f64| self.at(moved(zero, distance, self.symbol.generic_direction()));
        let order = 0.5 * (beside(BESIDE)? / beside(0.5 * BESIDE)?).log2();
        Ok(if order.is_finite() { order.round() } else { 0.0 })
    }
}

/// Nelder and Mead's search, which needs no derivative: a band has kinks where it meets another.
pub(super) fn nelder_mead(
    function: impl Fn(Theta) -> Result<f64>,
    start: Theta,
    dimension: usize,
    [step, settled]: [f64; 2],
    floor: f64,
) -> Result<Sample> {
    let sample = |theta: Theta| function(theta).map(|value| Sample { theta, value });
    let corner = |axis: usize| std::array::from_fn(|k| if k == axis { start[k] + step } else { start[k] });
    let mut simplex = (0..dimension).map(corner).chain([start]).map(sample).collect::<Result<Vec<_>>>()?;
    for _ in 0..150 * dimension {
        simplex.sort_by(|a, b| a.value.total_cmp(&b.value));
        let (best, worst) = (simplex[0], simplex[dimension]);
        let size =
            simplex.iter().map(|other| length(moved(other.theta, -1.0, best.theta))).fold(0.0, f64::max);
        let is_level = size < 0.1 * step && worst.value - best.value <= 1e-9 * best.value.abs();
        if best.value <= floor || size < settled || is_level {
            break;
        }
        let centre = simplex[..dimension]
            .iter()
            .fold([0.0; 3], |sum, other| moved(sum, 1.0 / dimension as f64, other.theta));
        let beyond = |factor: f64| sample(moved(centre, factor, moved(centre, -1.0, worst.theta)));
        let reflected = beyond(1.0)?;
        if reflected.value < best.value {
            let expanded = beyond(2.0)?;
            simplex[dimension] = if expanded.value < reflected.value { expanded } else { reflected };
        } else if reflected.value < simplex[dimension - 1].value {
            simplex[dimension] = reflected;
        } else {
            let contracted = beyond(if reflected.value < worst.value { 0.5 } else { -0.5 })?;
            if contracted.value < worst.value.min(reflected.value) {
                simplex[dimension] = contracted;
                continue;
            }
            for other in &mut simplex[1..] {
                *other = sample(moved(best.theta, 0.5, moved(other.theta, -1.0, best.theta)))?;
            }
        }
    }
    simplex.sort_by(|a, b| a.value.total_cmp(&b.value));
    Ok(simplex[0])
}
