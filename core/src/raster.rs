//! Polygons with values at their corners, turned into pixels. The pictures' only loop that needs optimizing.

type Point = [f64; 2];

/// A pixel is 0 where it is clear, 1 to this for the values from −1 to 1, and one more where its value is not finite.
pub const LEVELS: u8 = 253;
const UNDEFINED: u8 = LEVELS + 1;

pub struct Raster {
    grid: Grid,
    /// By rows.
    pub pixels: Vec<u8>,
}

/// The same for faces in space, of which near ones hide far ones.
pub struct Scene {
    pub colours: Raster,
    /// Toward the eye.
    pub depths: Vec<f64>,
    pub shadows: Vec<u8>,
}

/// The points at which an image is sampled.
#[derive(Clone, Copy)]
struct Grid {
    size: [usize; 2],
    /// Whether each pixel is sampled at a random point, not at its centre. Cells as small as
    /// pixels need this: regular samples of a checkerboard show broad bands that are not there.
    jittered: bool,
}

impl Raster {
    pub fn new(size: [usize; 2], jittered: bool) -> Self {
        Self { grid: Grid { size, jittered }, pixels: vec![0; size[0] * size[1]] }
    }

    /// All levels, from left to right or from the bottom up.
    pub fn colour_bar(horizontal: bool) -> Self {
        let (count, levels) = (usize::from(LEVELS), 1..=LEVELS);
        let (size, pixels) =
            if horizontal { ([count, 1], levels.collect()) } else { ([1, count], levels.rev().collect()) };
        Self { grid: Grid { size, jittered: false }, pixels }
    }

    pub fn size(&self) -> [usize; 2] {
        self.grid.size
    }

    /// Shades a convex polygon, given in pixels, between the values at its corners.
    pub fn shade(&mut self, corners: &[Point], values: &[f64]) {
        self.grid
            .scan(corners, values.as_chunks().0, &mut |index, [value]| self.pixels[index] = level(value));
    }
}

impl Scene {
    pub fn new(colours: Raster) -> Self {
        let count = colours.pixels.len();
        Self { colours, depths: vec![f64::NEG_INFINITY; count], shadows: vec![0; count] }
    }

    /// A convex face whose corners have a depth as their third coordinate. Without values it is clear.
    pub fn add(&mut self, corners: &[crate::mesh::Point], values: &[f64], shadow: u8) {
        let data = Vec::from_iter(
            corners.iter().enumerate().map(|(k, at)| [at[2], values.get(k).copied().unwrap_or(0.0)]),
        );
        let outline = Vec::from_iter(corners.iter().map(|at| [at[0], at[1]]));
        self.colours.grid.scan(&outline, &data, &mut |index, [depth, value]| {
            if depth > self.depths[index] {
                (self.depths[index], self.shadows[index]) = (depth, shadow);
                self.colours.pixels[index] = if values.is_empty() { 0 } else { level(value) };
            }
        });
    }
}

impl Grid {
    /// Visits the pixels of a convex polygon, with numbers between those at its corners.
    fn scan<const K: usize>(
        self,
        corners: &[Point],
        values: &[[f64; K]],
        visit: &mut impl FnMut(usize, [f64; K]),
    ) {
        if let (Ok(corners), Ok(values)) = (corners.try_into(), values.try_into())
            && self.scan_convex::<4, K>(corners, values, visit)
        {
            return;
        }
        for k in 2..corners.len().min(values.len()) {
            self.scan_convex([0, k - 1, k].map(|i| corners[i]), [0, k - 1, k].map(|i| values[i]), visit);
        }
    }

    /// Interpolates with Wachspress coordinates, which are linear on a triangle and along every edge, and
    /// bilinear on a parallelogram. Returns false, with nothing drawn, unless the polygon is strictly convex.
    fn scan_convex<const N: usize, const K: usize>(
        self,
        corners: [Point; N],
        values: [[f64; K]; N],
        visit: &mut impl FnMut(usize, [f64; K]),
    ) -> bool {
        let edges: [Point; N] = std::array::from_fn(|k| step(corners[(k + 1) % N], -1.0, corners[k]));
        let turns: [f64; N] = std::array::from_fn(|k| cross(edges[(k + N - 1) % N], edges[k]));
        let sign = turns[0].signum();
        if !turns.iter().all(|turn| turn * sign > 0.0) {
            return false;
        }
        let [low, high] = [f64::min, f64::max]
            .map(|pick| corners.iter().fold(corners[0], |a, b| [pick(a[0], b[0]), pick(a[1], b[1])]));
        // Twice the area between edge k and a point, positive inside.
        let area = |k: usize, point: Point| sign * cross(edges[k], step(point, -1.0, corners[k]));
        for row in low[1] as usize..self.size[1].min(high[1] as usize + 1) {
            // Each edge bounds the row's columns on one side, so a slanted sliver costs only its own pixels.
            let (mut left, mut right) = (low[0], high[0]);
            for (k, edge) in edges.iter().enumerate() {
                let at_zero = area(k, [0.0, row as f64]).max(area(k, [0.0, row as f64 + 1.0]));
                match -sign * edge[1] {
                    growth if growth > 1e-6 => left = left.max(-at_zero / growth),
                    growth if growth < -1e-6 => right = right.min(-at_zero / growth),
                    _ => {}
                }
            }
            for column in left as usize..self.size[0].min(right as usize + 1) {
                let index = row * self.size[0] + column;
                let sample = step([column as f64, row as f64], 1.0, self.offset(index));
                let areas: [f64; N] = std::array::from_fn(|k| area(k, sample));
                // Rounding must not leave a point on an edge to neither neighbour.
                if areas.iter().zip(edges).all(|(&area, [x, y])| area >= -1e-9 * (x.abs() + y.abs())) {
                    let weights: [f64; N] = std::array::from_fn(|k| {
                        turns[k] * (1..N - 1).map(|j| areas[(k + j) % N]).product::<f64>()
                    });
                    let total: f64 = weights.iter().sum();
                    let sum =
                        |k: usize| weights.iter().zip(values).map(|(weight, at)| weight * at[k]).sum::<f64>();
                    visit(index, std::array::from_fn(|k| sum(k) / total));
                }
            }
        }
        true
    }

    /// Where a pixel is sampled.
    fn offset(&self, pixel: usize) -> Point {
        if !self.jittered {
            return [0.5; 2];
        }
        let mut random = fastrand::Rng::with_seed((pixel as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        [random.f64(), random.f64()]
    }
}

/// `point + factor · direction`.
pub fn step(point: Point, factor: f64, direction: Point) -> Point {
    [point[0] + factor * direction[0], point[1] + factor * direction[1]]
}

fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

fn level(value: f64) -> u8 {
    if value.is_nan() || value.abs() >= 1e300 {
        return UNDEFINED;
    }
    1 + ((value.clamp(-1.0, 1.0) + 1.0) / 2.0 * f64::from(LEVELS - 1)).round() as u8
}
