//! A case's source, boundary values and exact solution, at points.

use super::case::Case;
use super::task::Task;
use crate::Result;
use crate::assembly::padded;
use crate::error::refuse;
use crate::formula::{Formula, Jet};
use crate::mesh::geometry::mean;
use crate::mesh::{Mesh, Point};
use crate::problem::Discretization;
use crate::problem::Equation;
use crate::space::Condition;

/// Formulas that should agree may differ by this share of their size.
const AGREEMENT: f64 = 1e-6;
/// About this many cells are probed for that.
const PROBES: usize = 1000;

/// The coefficients of the momentum equation, −νΔu + (∇u)u + ∇p = f.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fluid {
    pub nu: f64,
    pub convects: bool,
}

/// The exact solution at a point. For Poisson's equation u has one component, and p is zero.
pub(super) struct Exact {
    pub u: [Jet; 3],
    pub p: Jet,
}

impl Exact {
    pub fn value(&self) -> Point {
        Point(self.u.map(|jet| jet.value))
    }

    pub fn gradient(&self) -> [Point; 3] {
        self.u.map(|jet| jet.gradient)
    }
}

pub(super) struct Data {
    dimension: usize,
    /// `None` takes the source that the exact solution needs.
    source: Option<Vec<Formula>>,
    boundary: Vec<Formula>,
    /// The components of u; empty if it is not known.
    u: Vec<Formula>,
    p: Option<Formula>,
    pub point_source: Option<Point>,
    pub singularity: Option<Point>,
}

impl Data {
    pub fn new(task: &Task, discretization: &Discretization, warnings: &mut Vec<String>) -> Result<Self> {
        let (mesh, is_flow) = (discretization.mesh(), discretization.formulation.is_flow());
        let (dimension, components) = (mesh.dimension(), if is_flow { mesh.dimension() } else { 1 });
        let [source, boundary, exact] =
            task.case.formulas(mesh, task.nu, task.fitted)?.parse(&discretization.formulation, dimension)?;
        let (mut u, zero) = (exact.unwrap_or_default(), || vec![Formula::constant(0.0); components]);
        let source = source.or_else(|| u.is_empty().then(zero));
        let p = if u.len() > components { u.pop() } else { source.is_none().then(|| Formula::constant(0.0)) };
        let boundary = boundary.unwrap_or_else(|| if u.is_empty() { zero() } else { u.clone() });
        let point_source = if let Case::Dirac(point) = &task.case { Some(padded(point)) } else { None };
        let data =
            Self { dimension, source, boundary, u, p, point_source, singularity: task.case.singularity() };
        if matches!(task.case, Case::Own(_)) && data.is_solved() {
            data.check_exact(task, discretization, warnings)?;
        }
        Ok(data)
    }

    /// Whether u is known.
    pub fn is_solved(&self) -> bool {
        !self.u.is_empty()
    }

    pub fn knows_pressure(&self) -> bool {
        self.p.is_some()
    }

    pub fn exact(&self, x: Point) -> Result<Exact> {
        let jet = |formula: Option<&Formula>| -> Result<Jet> {
            let mut jet = formula.map_or(Jet::default(), |formula| formula.jet(x.0));
            // The coordinates that the mesh lacks are parameters.
            for k in self.dimension..3 {
                (jet.gradient[k], jet.hessian[k][k]) = (0.0, 0.0);
            }
            self.finite("the exact solution or its gradient", x, jet.gradient + Point([jet.value; 3]))?;
            Ok(jet)
        };
        Ok(Exact {
            u: [jet(self.u.first())?, jet(self.u.get(1))?, jet(self.u.get(2))?],
            p: jet(self.p.as_ref())?,
        })
    }

    /// The value of p for a flow, and of u otherwise.
    pub fn exact_scalar(&self, is_flow: bool, x: Point) -> f64 {
        (if is_flow { self.p.as_ref() } else { self.u.first() }).map_or(0.0, |formula| formula.value(x.0))
    }

    /// f. Poisson's equation is the fluid with ν = 1 that does not convect.
    pub fn force(&self, fluid: Fluid, x: Point) -> Result<Point> {
        match &self.source {
            Some(formulas) => self.finite("the source", x, values(formulas, x)),
            None => self.needed_force(fluid, x),
        }
    }

    fn needed_force(&self, fluid: Fluid, x: Point) -> Result<Point> {
        let exact = self.exact(x)?;
        let wind = f64::from(fluid.convects) * exact.value();
        let component = |i: usize| {
            let laplacian: f64 = (0..3).map(|k| exact.u[i].hessian[k][k]).sum();
            exact.u[i].gradient.dot(wind) + exact.p.gradient[i] - fluid.nu * laplacian
        };
        self.finite("the exact solution's source", x, Point::from_fn(component))
    }

    pub fn boundary(&self, x: Point) -> Result<Point> {
        self.finite("the boundary value", x, values(&self.boundary, x))
    }

    /// The gradient of the first component of the boundary values.
    pub fn boundary_gradient(&self, x: Point) -> Result<Point> {
        self.finite("the gradient of the boundary values", x, self.boundary[0].jet(x.0).gradient)
    }

    fn finite(&self, what: &str, x: Point, value: Point) -> Result<Point> {
        // Squares of errors must not overflow.
        if !value.iter().all(|entry| entry.abs() < 1e100) {
            refuse!("{what} is undefined or above 1e100 at {}", self.place(x));
        }
        Ok(value)
    }

    pub fn place(&self, x: Point) -> String {
        let coordinates: Vec<String> = x[..self.dimension].iter().map(|x| format!("{x:.4}")).collect();
        format!("({})", coordinates.join(", "))
    }

    /// Errors against a function that does not solve the problem would mislead.
    fn check_exact(
        &self,
        task: &Task,
        discretization: &Discretization,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let (mesh, is_flow): (&Mesh, _) = (discretization.mesh(), discretization.formulation.is_flow());
        let probes = (0..mesh.cell_count()).step_by(mesh.cell_count().div_ceil(PROBES));
        let inside: Vec<Point> =
            probes.map(|cell| mesh.map(cell).point(Point::new(0.21, 0.27, 0.33))).collect();
        let divergence = |x| {
            let gradient = self.exact(x)?.gradient();
            Ok([(0..3).map(|k| gradient[k][k]).sum::<f64>().abs(), Point(gradient.map(Point::norm)).norm()])
        };
        if is_flow && let Some(x) = worst(&inside, divergence)? {
            refuse!("the velocity of --exact must have no divergence, but it has at {}", self.place(x));
        }
        let fluid = Fluid { nu: task.nu, convects: task.navier_stokes };
        let source = |x| {
            let needed = self.needed_force(fluid, x)?;
            // A harmonic function needs a zero that is a sum of large terms.
            let terms = fluid.nu
                * Point(self.exact(x)?.u.map(|jet| Point(jet.hessian.map(Point::norm)).norm())).norm();
            Ok([(self.force(fluid, x)? - needed).norm(), needed.norm() + terms])
        };
        let fixed = if discretization.formulation.equation != Some(Equation::MixedPoisson) {
            Condition::Dirichlet
        } else {
            Condition::Free
        };
        let facets = mesh.boundary().filter(|&(facet, _)| discretization.conditions.on(facet) == fixed);
        let outside: Vec<Point> = facets.map(|(_, side)| mean(mesh.facet_points(side))).collect();
        let typical = inside.iter().map(|&x| values(&self.u, x).norm()).fold(0.0, f64::max);
        let boundary = |x| Ok([(self.boundary(x)? - values(&self.u, x)).norm(), typical]);
        let mismatches = [
            ("--source", if !is_flow || self.knows_pressure() { worst(&inside, source)? } else { None }),
            ("--boundary", worst(&outside, boundary)?),
        ];
        for (flag, x) in mismatches {
            warnings.extend(x.map(|x| {
                format!(
                    "--exact does not fit {flag} at {}, so the errors will not tend to zero",
                    self.place(x)
                )
            }));
        }
        Ok(())
    }
}

fn values(formulas: &[Formula], x: Point) -> Point {
    Point::from_fn(|k| formulas.get(k).map_or(0.0, |formula| formula.value(x.0)))
}

/// The point of the largest defect, unless that is negligible beside the largest size.
fn worst(points: &[Point], defect_and_size: impl Fn(Point) -> Result<[f64; 2]>) -> Result<Option<Point>> {
    let (mut found, mut largest, mut size) = (None, 0.0, 0.0f64);
    for &x in points {
        let [defect, own_size] = defect_and_size(x)?;
        size = size.max(own_size);
        if defect > largest {
            (found, largest) = (Some(x), defect);
        }
    }
    Ok(found.filter(|_| largest > AGREEMENT * size))
}
