//! The functions and operators of formulas, each with its first and second derivatives.

/// A function of one argument.
#[derive(Debug)]
pub struct Unary {
    pub name: &'static str,
    pub value: fn(f64) -> f64,
    /// [f′, f″] from the argument x and the value f.
    pub derivatives: fn(f64, f64) -> [f64; 2],
}

impl PartialEq for Unary {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

const fn unary(name: &'static str, value: fn(f64) -> f64, derivatives: fn(f64, f64) -> [f64; 2]) -> Unary {
    Unary { name, value, derivatives }
}

pub static UNARY_FUNCTIONS: [Unary; 15] = [
    unary("sin", f64::sin, |x, f| [x.cos(), -f]),
    unary("cos", f64::cos, |x, f| [-x.sin(), -f]),
    unary("tan", f64::tan, |_, f| [1.0 + f * f, 2.0 * f * (1.0 + f * f)]),
    unary("asin", f64::asin, |x, _| arcsine_derivatives(x)),
    unary("acos", f64::acos, |x, _| arcsine_derivatives(x).map(|derivative| -derivative)),
    unary("atan", f64::atan, |x, _| [1.0 / (1.0 + x * x), -2.0 * x / (1.0 + x * x).powi(2)]),
    unary("sinh", f64::sinh, |x, f| [x.cosh(), f]),
    unary("cosh", f64::cosh, |x, f| [x.sinh(), f]),
    unary("tanh", f64::tanh, |x, f| [1.0, -2.0 * f].map(|factor| factor / x.cosh().powi(2))),
    unary("exp", f64::exp, |_, f| [f, f]),
    unary("log", f64::ln, logarithm_derivatives),
    unary("ln", f64::ln, logarithm_derivatives),
    unary("sqrt", f64::sqrt, |x, f| [0.5 / f, -0.25 / (x * f)]),
    unary("abs", f64::abs, |x, _| [sign(x), 0.0]),
    unary("sign", sign, |_, _| [0.0; 2]),
];

pub const BINARY_FUNCTIONS: [(&str, Binary); 4] =
    [("atan2", Binary::Atan2), ("min", Binary::Min), ("max", Binary::Max), ("pow", Binary::Power)];

pub const COMPARISONS: [Binary; 4] = [Binary::Less, Binary::AtMost, Binary::Greater, Binary::AtLeast];

fn arcsine_derivatives(x: f64) -> [f64; 2] {
    let slope = 1.0 / ((1.0 - x) * (1.0 + x)).sqrt();
    [slope, x * slope.powi(3)]
}

fn logarithm_derivatives(x: f64, _: f64) -> [f64; 2] {
    [1.0 / x, -1.0 / (x * x)]
}

fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

fn power(base: f64, exponent: f64) -> f64 {
    let whole = exponent as i32;
    if f64::from(whole) == exponent && (-8..=8).contains(&whole) {
        base.powi(whole)
    } else {
        base.powf(exponent)
    }
}

/// A product in which zero wins, even against infinity or NaN: a term that is absent stays absent.
#[inline(always)]
pub(super) fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

/// An operator, or a function of two arguments.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Min,
    Max,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Binary {
    #[inline]
    pub fn value(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            // The rest could hide an undefined argument.
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Power => power(a, b),
            // Adding zero turns −0 into +0, so the negative x axis always has the angle +π.
            Self::Atan2 => (a + 0.0).atan2(b + 0.0),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Less => f64::from(a < b),
            Self::AtMost => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::AtLeast => f64::from(a >= b),
        }
    }

    /// [f_a, f_b] and [f_aa, f_ab, f_bb], from the arguments and the value f.
    #[inline]
    pub fn derivatives(self, a: f64, b: f64, f: f64) -> ([f64; 2], [f64; 3]) {
        match self {
            Self::Add => ([1.0, 1.0], [0.0; 3]),
            Self::Subtract => ([1.0, -1.0], [0.0; 3]),
            Self::Multiply => ([b, a], [0.0, 1.0, 0.0]),
            Self::Divide => ([1.0 / b, -f / b], [0.0, -1.0 / (b * b), 2.0 * f / (b * b)]),
            Self::Power => {
                let (log, lower) = (a.ln(), power(a, b - 1.0));
                let curvature = times(b * (b - 1.0), power(a, b - 2.0));
                (
                    [times(b, lower), times(f, log)],
                    [curvature, times(lower, 1.0 + b * log), times(f, log * log)],
                )
            }
            Self::Atan2 => {
                let [p, q] = [b, -a].map(|numerator| numerator / (a * a + b * b));
                ([p, q], [2.0 * p * q, q * q - p * p, -2.0 * p * q])
            }
            Self::Min | Self::Max => ([f64::from(f == a), f64::from(f != a)], [0.0; 3]),
            Self::Less | Self::AtMost | Self::Greater | Self::AtLeast => ([0.0; 2], [0.0; 3]),
        }
    }
}
