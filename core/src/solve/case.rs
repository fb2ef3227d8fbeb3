//! The named cases, each written as the formulas that a user could give.

use crate::error::{Error, Result, refuse, suggestion};
use crate::formula::Formula;
use crate::mesh::{Mesh, Point};
use crate::problem::Formulation;
use std::f64::consts::TAU;
use std::fmt;

/// The texts of `--source`, `--boundary` and `--exact`.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize)]
pub struct Formulas {
    pub source: Option<String>,
    pub boundary: Option<String>,
    pub exact: Option<String>,
}

impl Formulas {
    /// The source, the boundary values and the exact solution, each with as many components as the problem has.
    pub(super) fn parse(
        &self,
        formulation: &Formulation,
        dimension: usize,
    ) -> Result<[Option<Vec<Formula>>; 3]> {
        let is_flow = formulation.is_flow();
        let components = if is_flow { dimension } else { 1 };
        let read = |flag: &str, text: &Option<String>, may_add_pressure: bool| {
            let Some(text) = text else { return Ok(None) };
            let list = Formula::parse_list(text).map_err(|error| error.within(flag))?;
            if !(components..=components + usize::from(may_add_pressure)).contains(&list.len()) {
                let (name, rest) = (
                    &formulation.setting.problem.name,
                    if may_add_pressure { ", then the pressure" } else { "" },
                );
                refuse!(
                    "{flag} needs {components} formula(s) for `{name}` in {dimension}D{rest}, but it has {}",
                    list.len()
                );
            }
            Ok(Some(list))
        };
        Ok([
            read("--source", &self.source, false)?,
            read("--boundary", &self.boundary, false)?,
            read("--exact", &self.exact, is_flow)?,
        ])
    }
}

#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub enum Case {
    NoFlow,
    Vortex,
    Swirl(f64),
    Kovasznay,
    Cavity { sealed: bool },
    Sine,
    Corner,
    Constant,
    Smooth,
    Dirac(Vec<f64>),
    Own(Formulas),
}

impl Case {
    /// Each case as a user writes it, and its definition.
    pub const DEFINITIONS: [(&str, &str); 11] = [
        ("no-flow", "Flow: u = 0, p = x³ + y³ − ½ (Jamelot §4.2)"),
        (
            "vortex",
            "Flow: u = ((1 − cos 2πx) sin 2πy, (cos 2πy − 1) sin 2πx), p = sin 2πx (Jamelot §4.2); a like flow in 3D",
        ),
        ("swirl:ALPHA", "Flow: u = r^α e_θ, p = r, about (½, ½) (Jamelot §4.2)"),
        ("kovasznay", "Flow: the wake of a grid, which solves Navier–Stokes without a force"),
        ("cavity", "Flow: u = (1, 0) on the top side, its ends included, and 0 elsewhere; no force"),
        ("cavity:sealed", "Flow: the same with u = 0 at the ends of the lid"),
        ("sine", "Poisson: u = sin πx sin 2πy (Bertrand–Boffi §7)"),
        ("corner", "Poisson: u = r^⅔ sin ⅔θ on the L-shape, f = 0 (Bertrand–Boffi §7)"),
        ("constant", "Poisson: f = 1 (Bertrand–Boffi §5)"),
        ("smooth", "Poisson: f = x − 3y + sin x (Bertrand–Boffi §7)"),
        ("dirac:X:Y", "Poisson: a unit point source (Bertrand–Boffi §5 and §7)"),
    ];

    /// A smooth case with an exact solution.
    pub fn default_for(formulation: &Formulation, dimension: usize) -> Self {
        match (formulation.is_flow(), dimension) {
            (true, 1) => Self::NoFlow,
            (true, _) => Self::Vortex,
            _ => Self::Sine,
        }
    }

    /// Its name and what it is.
    pub fn definition(&self) -> String {
        let name = self.to_string();
        if let Self::Own(Formulas { source, boundary, exact }) = self {
            let given = [("source", source), ("boundary", boundary), ("exact", exact)].into_iter();
            let given = given.filter_map(|(flag, text)| Some(format!("{flag} {}", text.as_ref()?)));
            return format!("{name}: {}", given.collect::<Vec<_>>().join("; "));
        }
        let alike = |usage: &str| {
            usage.contains(char::is_uppercase) && usage.split(':').next() == name.split(':').next()
        };
        let entry = Self::DEFINITIONS.into_iter().find(|(usage, _)| *usage == name || alike(usage));
        format!("{name}. {}", entry.unwrap_or_default().1)
    }

    pub(super) fn check(&self, formulation: &Formulation, dimension: usize) -> Result<()> {
        let (is_flow, dimensions) = match self {
            Self::Own(formulas) => return formulas.parse(formulation, dimension).map(drop),
            Self::NoFlow => (true, 1..=3),
            Self::Vortex | Self::Kovasznay | Self::Cavity { .. } => (true, 2..=3),
            Self::Swirl(_) => (true, 2..=2),
            Self::Sine | Self::Constant | Self::Smooth => (false, 1..=3),
            Self::Corner => (false, 2..=2),
            Self::Dirac(point) => (false, point.len()..=point.len()),
        };
        let instead = Self::default_for(formulation, dimension);
        if is_flow != formulation.is_flow() {
            let kind = if is_flow { "a flow" } else { "a case of Poisson's equation" };
            refuse!(
                "`{self}` is {kind}, but the pair is set in `{}`. Try --case {instead}, or another --pair or --problem",
                formulation.setting.problem.name
            );
        }
        if !dimensions.contains(&dimension) {
            refuse!("the case `{self}` is not defined in {dimension}D. Try --case {instead}");
        }
        Ok(())
    }

    /// The point at which the data are not smooth.
    pub(super) fn singularity(&self) -> Option<Point> {
        match self {
            Self::Swirl(_) => Some(Point::new(0.5, 0.5, 0.0)),
            Self::Corner => Some(Point::ZERO),
            _ => None,
        }
    }

    /// With `fitted`, the cases that are made for the unit square or cube are carried to the mesh's bounding box.
    pub(super) fn formulas(&self, mesh: &Mesh, nu: f64, fitted: bool) -> Result<Formulas> {
        let exact = |text: &str| Formulas { exact: Some(text.into()), ..Formulas::default() };
        let source = |text: &str| Formulas { source: Some(text.into()), ..Formulas::default() };
        let dimension = mesh.dimension();
        let third = if dimension == 3 { ", 0" } else { "" };
        let on_unit_box = |components: &[&str]| {
            exact(&if fitted { fit_to_box(components, mesh) } else { components.join(", ") })
        };
        Ok(match self {
            Self::Own(formulas) => formulas.clone(),
            Self::NoFlow => {
                let pressure = format!("x^3 + y^3 + z^3 - {dimension}/4");
                on_unit_box(&[&["0"; 3][..dimension], &[&pressure]].concat())
            }
            Self::Vortex if dimension == 2 => on_unit_box(&[
                "(1 - cos(2*pi*x))*sin(2*pi*y)",
                "(cos(2*pi*y) - 1)*sin(2*pi*x)",
                "sin(2*pi*x)",
            ]),
            Self::Vortex => on_unit_box(&[
                "2*sin(pi*x)^2*sin(2*pi*y)*sin(2*pi*z)",
                "-sin(2*pi*x)*sin(pi*y)^2*sin(2*pi*z)",
                "-sin(2*pi*x)*sin(2*pi*y)*sin(pi*z)^2",
                "sin(2*pi*x)",
            ]),
            Self::Swirl(alpha) => {
                let square = "((x - 0.5)^2 + (y - 0.5)^2)";
                let factor = format!("{square}^({:e})", (alpha - 1.0) / 2.0);
                exact(&format!("(0.5 - y)*{factor}, (x - 0.5)*{factor}, sqrt{square}"))
            }
            Self::Kovasznay => {
                let lambda = -TAU * TAU / (0.5 / nu + (0.5 / nu).hypot(TAU));
                let decay = format!("exp({lambda:e}*x)");
                exact(&format!(
                    "1 - {decay}*cos(2*pi*y), {:e}*{decay}*sin(2*pi*y){third}, (1 - {decay}^2)/2",
                    lambda / TAU
                ))
            }
            Self::Cavity { sealed } => {
                Formulas { boundary: Some(format!("{}, 0{third}", lid(mesh, *sealed)?)), ..<_>::default() }
            }
            Self::Sine => on_unit_box(&[&["sin(pi*x)", "sin(2*pi*y)", "sin(pi*z)"][..dimension].join("*")]),
            Self::Corner => {
                check_cut(mesh)?;
                let solution = exact("(x^2 + y^2)^(1/3)*sin(2/3*atan2(-x - y, y - x) + pi/2)");
                Formulas { source: Some("0".into()), ..solution }
            }
            Self::Constant => source("1"),
            Self::Smooth => source("x - 3*y + sin(x)"),
            Self::Dirac(_) => Formulas::default(),
        })
    }
}

/// The lowest and the highest coordinates.
pub(super) fn bounds(points: impl IntoIterator<Item = Point>) -> [Point; 2] {
    points.into_iter().fold([Point([f64::INFINITY; 3]), Point([f64::NEG_INFINITY; 3])], |[low, high], x| {
        [Point::from_fn(|k| low[k].min(x[k])), Point::from_fn(|k| high[k].max(x[k]))]
    })
}

/// Carries a scalar, or a velocity and its pressure, from the unit box to the mesh's. Each component of the
/// velocity stretches with its axis, which keeps the divergence zero, and the pressure scales like a gradient.
/// The only x, y and z in the formulas must be the coordinates.
fn fit_to_box(components: &[&str], mesh: &Mesh) -> String {
    let [low, high] = bounds(mesh.points().iter().copied());
    let sides = &(high - low)[..mesh.dimension()];
    let longest = sides.iter().copied().fold(0.0, f64::max);
    let fit = |(index, formula): (usize, &&str)| {
        let factor = match sides.get(index) {
            _ if components.len() == 1 => 1.0,
            Some(side) => side / longest,
            None => 1.0 / longest,
        };
        let mut text = formula.to_string();
        for (k, name) in ['x', 'y', 'z'].into_iter().enumerate().take(sides.len()) {
            text = text.replace(name, &format!("(({name} - ({:e}))/{:e})", low[k], sides[k]));
        }
        format!("{factor:e}*({text})")
    };
    components.iter().enumerate().map(fit).collect::<Vec<_>>().join(", ")
}

/// A formula that is one on the boundary facets at the largest y, and zero on the others.
fn lid(mesh: &Mesh, sealed: bool) -> Result<String> {
    let [low, high] = bounds(mesh.points().iter().copied());
    let margin = (high - low).map(|extent| 1e-9 * extent);
    let level = high[1] - margin[1];
    let facets = mesh.boundary().map(|(_, side)| mesh.facet_points(side));
    let [from, to] = bounds(facets.filter(|corners| corners.iter().all(|x| x[1] > level)).flatten());
    if from[0] > to[0] {
        refuse!("`cavity` needs a flat top side for its lid. Give the wall's motion with --boundary");
    }
    let mut text = format!("(y > {level:e})");
    for (k, name) in [(0, 'x'), (2, 'z')].into_iter().filter(|&(k, _)| sealed && k < mesh.dimension()) {
        text += &format!("*({name} > {:e})*({name} < {:e})", from[k] + margin[k], to[k] - margin[k]);
    }
    Ok(text)
}

/// The angle of `corner` jumps across the ray y = −x < 0.
fn check_cut(mesh: &Mesh) -> Result<()> {
    for (_, side) in mesh.boundary() {
        let &[Point([ax, ay, _]), Point([bx, by, _])] = &mesh.facet_points(side)[..] else { continue };
        let (a, b) = (ax + ay, bx + by);
        if a * b <= 0.0 && (ax * b - bx * a) / (b - a) > 1e-9 {
            refuse!("`corner` needs a domain without the lower right quarter. Use --domain l-shape");
        }
    }
    Ok(())
}

impl std::str::FromStr for Case {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim().to_lowercase();
        let (name, arguments) = text.split_once(':').unwrap_or((&text, ""));
        // A formula without variables, such as 1/3, is a number too.
        let number =
            |text: &str| Some(Formula::parse(text).ok()?.value([f64::NAN; 3])).filter(|x| x.is_finite());
        let numbers: Vec<f64> = arguments.split(':').map(number).collect::<Option<_>>().unwrap_or_default();
        let plain = [
            Self::NoFlow,
            Self::Vortex,
            Self::Kovasznay,
            Self::Cavity { sealed: false },
            Self::Cavity { sealed: true },
            Self::Sine,
            Self::Corner,
            Self::Constant,
            Self::Smooth,
        ];
        match (name, &numbers[..]) {
            ("swirl", &[alpha]) if alpha > 0.0 && alpha <= 100.0 => Ok(Self::Swirl(alpha)),
            ("swirl", _) => refuse!("`swirl` needs an exponent above 0 and up to 100, as in `swirl:0.45`"),
            ("dirac", point) if (1..=3).contains(&point.len()) => Ok(Self::Dirac(numbers)),
            ("dirac", _) => refuse!("`dirac` needs the coordinates of a point, as in `dirac:0.5:0.5`"),
            _ => plain.into_iter().find(|case| case.to_string() == text).ok_or_else(|| {
                let known = Self::DEFINITIONS.map(|(usage, _)| usage);
                let hint = suggestion(name, known.map(|usage| usage.split(':').next().unwrap_or(usage)));
                Error::Input(format!("there is no case `{text}`.{hint} There are: {}", known.join(", ")))
            }),
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::NoFlow => "no-flow",
            Self::Vortex => "vortex",
            Self::Swirl(_) => "swirl",
            Self::Kovasznay => "kovasznay",
            Self::Cavity { sealed: false } => "cavity",
            Self::Cavity { sealed: true } => "cavity:sealed",
            Self::Sine => "sine",
            Self::Corner => "corner",
            Self::Constant => "constant",
            Self::Smooth => "smooth",
            Self::Dirac(_) => "dirac",
            Self::Own(_) => "custom",
        })?;
        match self {
            Self::Swirl(alpha) => write!(formatter, ":{alpha}"),
            Self::Dirac(point) => point.iter().try_for_each(|x| write!(formatter, ":{x}")),
            _ => Ok(()),
        }
    }
}
