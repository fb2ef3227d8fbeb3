//! Tables, plots and the HTML page. Computes nothing.

mod page;
mod picture;
mod plot;
mod stored;
mod table;
mod text;

pub(crate) use page::{Finding, Page, Section};
pub(crate) use picture::Picture;
pub(crate) use plot::{Axis, Chart, Field, Panel, Polygon, Series, Style, draw};
pub(crate) use table::{Cell, Column, Digits, Table};
