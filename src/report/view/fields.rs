//! Finite element functions as panels: on an interval as curves, on a plane mesh as they are, and in a solid
//! on its surface and on a cut through their peak.

use super::pieces::{MOST_PIECES, Piece, SubCells, affordable, halvings, on_facets};
use super::{cut, plane};
use crate::Result;
use crate::report::{Field, Panel, Series, Style};
use crate::space::{Function, Part};

/// A function (a vector's length) as the colour, and a vector function as arrows: by default the same one.
pub(super) fn picture(
    title: &str,
    subtitle: &str,
    colour: &Function,
    arrows: Option<&Function>,
) -> Result<Panel> {
    picture_where(title, subtitle, colour, arrows, |values| cut::sum_of_squares(values).sqrt())
}

/// The same, with a solid cut and turned to show the cell whose values at the corners are of most `interest`.
pub(super) fn picture_where(
    title: &str,
    subtitle: &str,
    colour: &Function,
    arrows: Option<&Function>,
    interest: impl Fn(&[f64]) -> f64,
) -> Result<Panel> {
    let dimension = colour.mesh().dimension();
    let own = (colour.space.components > 1).then_some(colour);
    let arrows = arrows.or(own).filter(|arrows| arrows.space.components == dimension);
    Ok(match dimension {
        1 => Panel::graph(title, ["x", ""], curves(colour, arrows)?),
        2 => titled(title, subtitle, colour, plane::cells(colour, arrows)?),
        _ => titled(title, subtitle, colour, cut::cells(colour, arrows, interest)),
    })
}

/// A field on cells or on facets.
pub(super) fn part_picture(title: &str, subtitle: &str, part: &Part) -> Result<Panel> {
    let (function, mesh) = (&part.function, part.function.mesh());
    let Some(lives) = &part.facets else { return picture(title, subtitle, function, None) };
    let limit = affordable(MOST_PIECES, lives.iter().filter(|&&lives| lives).count(), mesh.dimension() - 1);
    let pieces = on_facets(function, |facet| lives[facet], halvings(&[function], 2).min(limit))?;
    Ok(match mesh.dimension() {
        1 => Panel::graph(title, ["x", ""], [Series::new(subtitle, over_x(&pieces), Style::Dots)]),
        2 => titled(title, subtitle, function, plane::facets(mesh, &pieces)),
        _ => titled(title, subtitle, function, cut::facets(mesh, &pieces, lives)),
    })
}

/// The subtitle goes before the field's own, which says where a cut lies.
fn titled(title: &str, subtitle: &str, colour: &Function, field: Field) -> Panel {
    let separator = if subtitle.is_empty() || field.subtitle.is_empty() { "" } else { "; " };
    let subtitle = format!("{subtitle}{separator}{}", field.subtitle);
    Panel::Field(Field { title: title.into(), subtitle, is_length: colour.space.components > 1, ..field })
}

/// The points (x, value) of the pieces, each piece from left to right.
fn over_x(pieces: &[Piece]) -> Vec<[f64; 2]> {
    let ascending = |piece: &Piece| {
        let mut points = Vec::from_iter(piece.points.iter().zip(&piece.values).map(|(at, &y)| [at[0], y]));
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        points
    };
    pieces.iter().flat_map(ascending).collect()
}

fn curves(function: &Function, companion: Option<&Function>) -> Result<Vec<Series>> {
    let curve = |function: &Function| -> Result<Vec<[f64; 2]>> {
        let mut pieces = SubCells::showing(&[function], 4)?.sample(function);
        let middle = |piece: &Piece| piece.points[0][0].midpoint(piece.points[1][0]);
        pieces.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
        Ok(over_x(&pieces))
    };
    let peak =
        |points: &[[f64; 2]]| points.iter().fold(f64::MIN_POSITIVE, |peak, point| peak.max(point[1].abs()));
    let own = curve(function)?;
    let Some(mut other) = companion.map(curve).transpose()? else {
        return Ok(vec![Series::new("", own, Style::Line)]);
    };
    let factor = 0.5 * peak(&own) / peak(&other);
    other.iter_mut().for_each(|point| point[1] *= factor);
    Ok(vec![Series::new("in Q", own, Style::Line), Series::new("in V, rescaled", other, Style::Line)])
}
