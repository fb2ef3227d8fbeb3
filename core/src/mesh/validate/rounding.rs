//! Estimates from their digits how coarsely a file's coordinates were rounded.

use crate::mesh::Point;

/// How many points are looked at.
const SAMPLE: usize = 1000;
/// Shorter numbers are taken to be exact to this many digits, the default of C and C++.
const FEWEST_DIGITS: i32 = 6;

/// A coordinate x may be off by max(`relative` · |x|, `absolute`).
#[derive(Debug, Clone, Copy, Default)]
pub struct Rounding {
    relative: f64,
    pub absolute: f64,
}

impl Rounding {
    pub fn of(points: &[Point]) -> Self {
        // A regular stride could meet only the round numbers of a grid.
        let mut rng = fastrand::Rng::with_seed(0);
        let pick = |k| if points.len() <= SAMPLE { points[k] } else { points[rng.usize(..points.len())] };
        let (mut digits, mut decimals, mut single) = (0, 0, true);
        for x in (0..points.len().min(SAMPLE)).flat_map(pick).filter(|&x| x != 0.0) {
            let shortest = format!("{:e}", x.abs());
            let (mantissa, exponent) = shortest.split_once('e').unwrap_or_default();
            let length = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
            digits = digits.max(length);
            decimals = decimals.max(length - 1 - exponent.parse().unwrap_or(0));
            single &= f64::from(x as f32) == x;
        }
        let decimal = 0.5 * 10f64.powi(1 - digits.max(FEWEST_DIGITS));
        // Single precision is often printed with eight or nine digits.
        let binary = if single || digits <= 9 { f64::from(f32::EPSILON) } else { f64::EPSILON };
        let fixed_point = digits >= 3 && decimals >= 5;
        Self {
            relative: decimal.max(binary),
            absolute: if fixed_point { 0.5 * 10f64.powi(-decimals) } else { 0.0 },
        }
    }

    /// How far the point may have moved along a unit vector.
    pub fn along(self, point: Point, direction: Point) -> f64 {
        (0..3).map(|k| direction[k].abs() * self.absolute.max(self.relative * point[k].abs())).sum()
    }

    /// How far the point may have moved.
    pub fn at(self, point: Point) -> f64 {
        self.along(point, Point([1.0; 3]))
    }
}
