//! Points and boxes in the plane of a picture.

pub(super) use crate::raster::step;

pub(super) type Point = [f64; 2];
pub(super) type Segment = [Point; 2];

/// Whether a number is finite, with room to spare for differences and margins.
pub(super) fn is_drawable(value: f64) -> bool {
    value.abs() < 1e300
}

pub(super) fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// To the nearest place on a line through these points; infinite if there are none.
pub(super) fn distance_to_line(point: Point, line: &[Point]) -> f64 {
    let to_segment = |(&a, &b): (&Point, &Point)| {
        let (along, offset) = (step(b, -1.0, a), step(point, -1.0, a));
        let share = (along[0] * offset[0] + along[1] * offset[1]) / distance(a, b).powi(2).max(1e-12);
        distance(point, step(a, share.clamp(0.0, 1.0), along))
    };
    line.iter().zip(line.iter().skip(1).chain(line.last())).map(to_segment).fold(f64::INFINITY, f64::min)
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Rect {
    pub(super) min: Point,
    pub(super) max: Point,
}

impl Rect {
    pub(super) fn around(centre: Point, size: Point) -> Self {
        Self { min: step(centre, -0.5, size), max: step(centre, 0.5, size) }
    }

    /// The smallest box that holds the points, if there are any.
    pub(super) fn of(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        let mut points = points.into_iter();
        let first = points.next()?;
        Some(points.fold(Self { min: first, max: first }, Self::including))
    }

    pub(super) fn including(self, point: Point) -> Self {
        Self {
            min: [0, 1].map(|k| self.min[k].min(point[k])),
            max: [0, 1].map(|k| self.max[k].max(point[k])),
        }
    }

    pub(super) fn union(self, other: Self) -> Self {
        self.including(other.min).including(other.max)
    }

    pub(super) fn moved(self, by: Point) -> Self {
        Self { min: step(self.min, 1.0, by), max: step(self.max, 1.0, by) }
    }

    pub(super) fn grown(self, margin: f64) -> Self {
        Self { min: self.min.map(|x| x - margin), max: self.max.map(|x| x + margin) }
    }

    pub(super) fn size(self) -> Point {
        step(self.max, -1.0, self.min)
    }

    pub(super) fn centre(self) -> Point {
        step(self.min, 0.5, self.size())
    }

    /// The four corners, and the first again.
    pub(super) fn outline(self) -> [Point; 5] {
        [self.min, [self.max[0], self.min[1]], self.max, [self.min[0], self.max[1]], self.min]
    }
}
