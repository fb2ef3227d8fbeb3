//! Names cells and nodes in messages as their file does.

use crate::mesh::geometry::{combine, mean};
use crate::mesh::{Mesh, Point};

/// Where the mesh's origin and axes lie in the file's coordinates.
#[derive(Debug, Clone, Copy)]
pub struct Frame {
    pub origin: Point,
    pub axes: [Point; 3],
}

impl Frame {
    pub const FILE: Self = Self {
        origin: Point::ZERO,
        axes: [Point::new(1., 0., 0.), Point::new(0., 1., 0.), Point::new(0., 0., 1.)],
    };
}

#[derive(Clone, Copy)]
pub struct Labels<'a> {
    pub mesh: &'a Mesh,
    pub cell_tags: &'a [i64],
    pub node_tags: &'a [i64],
    pub frame: Frame,
}

impl Labels<'_> {
    pub fn cell(&self, cell: usize) -> String {
        let centre = mean(self.mesh.map(cell).corners().iter().copied());
        format!("cell {} near {}", self.cell_tags[cell], self.position(centre))
    }

    pub fn node(&self, vertex: u32) -> String {
        let vertex = vertex as usize;
        let name = self.node_tags.get(vertex).map_or("the point".into(), |tag| format!("node {tag}"));
        format!("{name} at {}", self.position(self.mesh.points()[vertex]))
    }

    fn position(&self, point: Point) -> String {
        let point = self.frame.origin + combine(&self.frame.axes, point);
        let shown = point.iter().rposition(|&x| x != 0.0).map_or(0, |k| k + 1).max(self.mesh.dimension());
        let short = |x: &f64| format!("{:?}", crate::digits::rounded(*x, 7));
        format!("({})", point[..shown].iter().map(short).collect::<Vec<_>>().join(", "))
    }
}
