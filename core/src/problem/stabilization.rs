//! The stabilizations by name, and sweeps of their weights.

use crate::Result;
use crate::digits::{compact, rounded};
use crate::element::{Continuity, Element};
use crate::error::{refuse, suggestion};
use crate::form::{FormText, Measure};
use std::sync::Arc;

/// The most weights in one sweep.
const MAX_SWEEP: usize = 200;
const WEIGHTS: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

/// A form c(p, q) that is scaled by a weight.
#[derive(Debug, Clone, PartialEq)]
pub enum Method {
    Bp,
    Pspg,
    Supg,
    KtEdge,
    KtEdgeCell,
    Projection,
    Jump,
    Penalty,
    Defined(Arc<Defined>),
}

/// A user's stabilization.
#[derive(Debug)]
pub struct Defined {
    pub name: String,
    pub form: FormText,
}

impl PartialEq for Defined {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// Each method with its name, its weight's symbol and its definition.
pub const METHODS: [(Method, &str, &str, &str); 8] = [
    (Method::Bp, "bp", "γ", "γ Σ h_T² (∇p, ∇q)_T (Brezzi–Pitkäranta)"),
    (Method::Pspg, "pspg", "γ", "The matrix of bp; in a solve, with the momentum residual in place of ∇p"),
    (Method::Supg, "supg", "γ", "The matrix of bp; in a solve, pspg with streamline diffusion"),
    (Method::KtEdge, "kt-edge", "δ", "δ Σ h_E⁴ ∂ₜp ∂ₜq at the midpoints of all edges (Knobloch–Tobiska)"),
    (Method::KtEdgeCell, "kt-edge-cell", "δ", "kt-edge and δ Σ h_T⁴ ∇p·∇q at the cells' centres"),
    (Method::Projection, "projection", "γ", "γ (p − Π₀p, q − Π₀q)"),
    (Method::Jump, "jump", "γ", "γ Σ h_E ∫ [p][q] over inner facets"),
    (Method::Penalty, "penalty", "ε", "ε (p, q)"),
];

impl Method {
    /// Refuses a name that is taken.
    pub fn define(name: String, form: FormText, earlier: &[Self]) -> Result<Self> {
        if earlier.iter().map(Self::name).chain(built_in_names()).any(|known| known == name) {
            refuse!("there is a stabilization `{name}` already. Choose another `name`");
        }
        Ok(Self::Defined(Arc::new(Defined { name, form })))
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Defined(defined) => &defined.name,
            _ => METHODS.iter().find(|entry| entry.0 == *self).map_or("", |entry| entry.1),
        }
    }

    /// Its text; or its kernel, if it takes values at points or a projection, which the language cannot say.
    pub fn form(&self) -> std::result::Result<FormText, Measure> {
        let text = match self {
            Self::Bp | Self::Pspg | Self::Supg => "h^2*dot(grad(q), grad(q))*dx",
            Self::Jump => "hF*jump(q)^2*dS",
            Self::Penalty => "q^2*dx",
            Self::KtEdge | Self::KtEdgeCell => {
                return Err(Measure::Midpoints { with_centres: *self == Self::KtEdgeCell });
            }
            Self::Projection => return Err(Measure::Fluctuations),
            Self::Defined(defined) => return Ok(defined.form.clone()),
        };
        Ok(FormText::new("stabilization", text))
    }

    /// Whether it is known to be zero there, whatever its weight.
    pub(super) fn vanishes_on(&self, element: &Element) -> bool {
        match self {
            Self::Jump => element.continuity == Continuity::Full,
            Self::Penalty | Self::Defined(_) => false,
            _ => element.degree().total == 0,
        }
    }
}

fn built_in_names<'a>() -> impl Iterator<Item = &'a str> {
    METHODS.into_iter().map(|entry| entry.1).chain(["none", "condensed"])
}

#[derive(Debug, Clone, PartialEq, Default)]
pub enum Stabilization {
    #[default]
    None,
    Weighted(Method, f64),
    /// B₂A₂₂⁻¹B₂ᵀ for the enrichment with this name.
    Condensed(String),
}

impl std::fmt::Display for Stabilization {
    /// The weight is exact, unless the format gives a number of significant digits.
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::None => write!(formatter, "none"),
            Self::Condensed(name) => write!(formatter, "condensed:{name}"),
            Self::Weighted(method, weight) => {
                let weight = formatter.precision().map_or(*weight, |digits| rounded(*weight, digits));
                write!(formatter, "{}:{}", method.name(), compact(weight))
            }
        }
    }
}

impl Stabilization {
    /// Whether it is a user's own.
    pub fn is_defined(&self) -> bool {
        matches!(self, Self::Weighted(Method::Defined(_), _))
    }

    /// `none`, `condensed:NAME`, `NAME:WEIGHT`, or the sweep `NAME:FROM..TO:COUNT`.
    pub fn parse(text: &str, defined: &[Method]) -> Result<Vec<Self>> {
        let text = text.trim().to_lowercase();
        let (name, argument) = text.split_once(':').unwrap_or((&text, ""));
        let mut methods = METHODS.into_iter().map(|entry| entry.0).chain(defined.iter().cloned());
        let Some(method) = methods.find(|method| method.name() == name) else {
            return match (name, argument.trim_start_matches('+')) {
                ("none", "") => Ok(vec![Self::None]),
                ("none", _) => refuse!("the stabilization `none` takes no weight"),
                ("condensed", "") => refuse!("`condensed` needs an enrichment, as in `condensed:patch`"),
                ("condensed", enrichment) => Ok(vec![Self::Condensed(enrichment.into())]),
                _ => {
                    let hint = suggestion(name, built_in_names().chain(defined.iter().map(Method::name)));
                    refuse!("there is no stabilization `{name}`.{hint} `infsup list` shows them all")
                }
            };
        };
        let weight = |text: &str| match text.trim().parse::<f64>() {
            Ok(weight) if weight == 0.0 || WEIGHTS.contains(&weight) => Ok(weight.abs()),
            _ => refuse!(
                "`{name}` needs a weight that is 0 or between 1e-30 and 1e30, as in `{name}:0.1`, not `{text}`"
            ),
        };
        let Some((from, rest)) = argument.split_once("..") else {
            return Ok(vec![Self::Weighted(method, weight(argument)?)]);
        };
        let (to, count) = rest.split_once(':').unwrap_or((rest, ""));
        let (from, to, count) = (weight(from)?, weight(to)?, count.trim().parse().unwrap_or(0));
        if !(2..=MAX_SWEEP).contains(&count) || from == 0.0 || to == 0.0 || from == to {
            refuse!(
                "a sweep needs two different positive weights and 2 to {MAX_SWEEP} steps, as in `{name}:1e-3..1:13`"
            );
        }
        let step = |k: usize| rounded(from * (to / from).powf(k as f64 / (count - 1) as f64), 13);
        Ok((0..count).map(|k| Self::Weighted(method.clone(), step(k))).collect())
    }
}

impl serde::Serialize for Stabilization {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
