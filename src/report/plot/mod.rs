//! Pictures: one panel, or a sheet of several.

mod annotation;
mod arrows;
mod canvas;
mod chart;
mod drawing;
mod field;
mod frame;
mod geometry;
mod legend;
mod palette;
mod scale;
mod solid;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use super::Picture;
use crate::error::{Result, refuse};
use canvas::{Canvas, INK};
pub(crate) use chart::{Axis, Chart, Series, Style};
use drawing::Drawing;
pub(crate) use field::{Field, Polygon};
use field::{Trim, View};
use geometry::Rect;
pub(crate) use solid::Solid;

const MAX_PANELS: usize = 120;
const TITLE_SIZE: f64 = 14.5;
/// The gaps between the columns and between the rows of a sheet.
const GAPS: [f64; 2] = [16.0, 12.0];

#[derive(Clone, Debug)]
pub(crate) enum Panel {
    Chart(Chart),
    Field(Field),
}

impl Panel {
    /// Curves against two linear axes, whose labels are given.
    pub(crate) fn graph(title: &str, labels: [&str; 2], series: impl Into<Vec<Series>>) -> Self {
        let [x, y] = labels.map(Axis::linear);
        Self::Chart(Chart { title: title.into(), x, y, series: series.into(), ..Chart::default() })
    }
}

/// Draws the panels row by row under the title, which may be empty.
pub(crate) fn draw(title: &str, panels: &[Panel]) -> Result<Picture> {
    draw_groups(title, &panels.chunks(1).collect::<Vec<_>>())
}

/// The same with the panels of each group side by side, as far as a row holds them.
pub(crate) fn draw_groups(title: &str, groups: &[&[Panel]]) -> Result<Picture> {
    let panels: Vec<&Panel> = groups.iter().copied().flatten().collect();
    if panels.len() > MAX_PANELS {
        refuse!("a sheet holds at most {MAX_PANELS} pictures, not {}; ask for fewer", panels.len());
    }
    let sheet = Sheet::new(&panels, groups);
    let drawings: Vec<_> = (0..panels.len()).into_par_iter().map(|index| sheet.panel(index)).collect();
    let mut drawings = drawings.into_iter().collect::<Result<Vec<_>>>()?;

    let shared = drawings.len() > 1 && drawings.windows(2).all(|pair| pair[0].legend == pair[1].legend);
    for Drawing { canvas, legend, width } in drawings.iter_mut().filter(|_| !shared) {
        legend::draw_below(canvas, legend, *width / 2.0, (*width + 70.0).max(200.0));
    }
    let mut canvas = arrange(&drawings, &sheet.places);
    let (centre, width) = match &drawings[..] {
        [only] => (only.width / 2.0 - only.canvas.bounds.min[0], (only.width + 50.0).max(320.0)),
        _ => (canvas.bounds.centre()[0], canvas.bounds.size()[0].max(320.0)),
    };
    if shared {
        legend::draw_below(&mut canvas, &drawings[0].legend, centre, width);
    }
    if drawings.len() > 1 && !title.is_empty() {
        canvas.bounds.min[1] -= 8.0;
    }
    canvas.text_above(title, centre, width, TITLE_SIZE, INK);
    Ok(canvas.finish())
}

struct Sheet<'a> {
    panels: &'a [&'a Panel],
    /// Each panel's column and row.
    places: Vec<[usize; 2]>,
    /// For each panel that is a field.
    views: Vec<Option<View>>,
    columns: usize,
    /// The flattest field's width over its height, or 1 if none is wider than high.
    aspect: f64,
}

impl<'a> Sheet<'a> {
    fn new(panels: &'a [&'a Panel], groups: &[&[Panel]]) -> Self {
        let view = |panel: &&Panel| if let Panel::Field(field) = panel { Some(field.view()) } else { None };
        let views: Vec<_> = panels.iter().map(view).collect();
        let aspect = views.iter().flatten().map(View::aspect).fold(1.0, f64::max);
        let has_charts = views.contains(&None);
        let has_solids = views.iter().flatten().any(|view| view.has_solid);
        let most = if has_solids || has_charts || aspect > 1.5 { 3 } else { 5 };
        let longest = groups.iter().map(|group| group.len()).max().unwrap_or(0);
        let columns = match panels.len() {
            0 | 1 => 1,
            _ if longest == 2 && most > 3 && groups.len() > 1 => 4,
            _ if longest > 1 => longest.div_ceil(longest.div_ceil(most)),
            count if has_solids => 2 + usize::from(count == 3 || count > 8),
            count if aspect > 3.0 => 1 + usize::from(count > 4),
            2 | 4 => 2,
            count if aspect > 1.5 || has_charts => 2 + usize::from(count == 3 || count > 6),
            3 | 5 | 6 | 9 => 3,
            ..=24 => 4,
            _ => 6,
        };
        let (mut places, mut next) = (Vec::new(), 0_usize);
        for group in groups {
            if next % columns + group.len() > columns {
                next = next.next_multiple_of(columns);
            }
            places.extend((next..next + group.len()).map(|slot| [slot % columns, slot / columns]));
            next += group.len();
        }
        Self { panels, places, views, columns, aspect }
    }

    fn panel(&self, index: usize) -> Result<Drawing> {
        let single = self.panels.len() == 1;
        let (field, view) = match (self.panels[index], self.views[index]) {
            (Panel::Chart(chart), _) => {
                return Ok(chart.draw(if single { [420.0, 290.0] } else { [290.0, 200.0] }));
            }
            (Panel::Field(field), view) => (field, view.unwrap_or_else(|| field.view())),
        };
        // Flat domains get wider panels, and fewer of them to a row.
        let side = match self.columns {
            1 if view.has_solid => 260.0,
            _ if view.has_solid => 160.0,
            1 => 360.0,
            2 => 240.0,
            _ => 170.0,
        };
        let room = [side * self.aspect.min(1.6), if view.aspect() < 0.5 { 1.3 * side } else { side }];
        let [column, row] = self.places[index];
        let at = |place: [usize; 2]| self.views[self.places.iter().position(|&other| other == place)?];
        let below = at([column, row + 1]);
        let left = column.checked_sub(1).and_then(|column| at([column, row]));
        let ends_row = column + 1 == self.columns;
        let one_scale = self.views.iter().all(|other| {
            other.is_some_and(|other| other.palette == view.palette && same_range(other.range, view.range))
        });
        let trim = Trim {
            x_labels: below.is_none_or(|other| other.domain != view.domain),
            y_labels: left.is_none_or(|other| other.domain != view.domain),
            colour_bar: ends_row || !one_scale,
        };
        field.draw(view, room, trim)
    }
}

/// Whether two colour scales agree to well within one colour.
fn same_range(a: Option<f64>, b: Option<f64>) -> bool {
    a.zip(b).is_some_and(|(a, b)| (a / b - 1.0).abs() < 1e-3)
}

/// Sets the drawings in a grid with their frames aligned.
fn arrange(drawings: &[Drawing], places: &[[usize; 2]]) -> Canvas {
    // The frames' offsets along one direction, from what sticks out of them in each column or row.
    let offsets = |k: usize| -> Vec<f64> {
        let count = places.iter().map(|place| place[k] + 1).max().unwrap_or(0);
        let mut end = 0.0;
        let offset = |line: usize| {
            let members = drawings.iter().enumerate().filter(|(index, _)| places[*index][k] == line);
            let extent = members.map(|(_, drawing)| drawing.canvas.bounds).fold(Rect::default(), Rect::union);
            let offset = end - extent.min[k];
            end = offset + extent.max[k] + GAPS[k];
            offset
        };
        (0..count).map(offset).collect()
    };
    let (xs, ys) = (offsets(0), offsets(1));
    let mut canvas = Canvas::default();
    for (index, drawing) in drawings.iter().enumerate() {
        let [column, row] = places[index];
        canvas.place(&drawing.canvas, [xs[column], ys[row]]);
    }
    canvas
}
