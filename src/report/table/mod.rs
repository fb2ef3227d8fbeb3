//! A table of results, as aligned text, Markdown, CSV, HTML and LaTeX.

mod builder;
mod cell;
mod latex;
mod narrow;
#[cfg(test)]
mod tests;

use unicode_width::UnicodeWidthStr;

use super::text::{escaped, plain};
pub(crate) use builder::{Builder, count, exact, number, optional_text, rate, text};
pub(crate) use cell::{Cell, Digits};

/// In characters.
const LONG_TEXT: usize = 40;
const LINE: usize = 100;
/// Between columns of text.
const GAP: &str = "  ";

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Table {
    pub(crate) title: String,
    /// Lines under the title: the form, the norms, the boundary conditions.
    pub(crate) notes: Vec<String>,
    pub(crate) columns: Vec<Column>,
    /// Where the columns of each later release begin. In a study's table they follow those of earlier ones.
    pub(crate) later_columns: Vec<usize>,
    /// The columns that a narrow terminal does without, the last of them first.
    pub(crate) spare_columns: Vec<usize>,
    /// A short row ends in empty cells.
    pub(crate) rows: Vec<Vec<Cell>>,
    pub(crate) footer: Vec<String>,
    /// Running text after it. A table without columns is only its title and these.
    pub(crate) paragraphs: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Column {
    /// The name in CSV.
    pub(crate) key: String,
    /// The name for people.
    pub(crate) label: String,
}

impl Table {
    /// Aligned for a terminal: text to the left, numbers on their decimal points.
    pub(crate) fn text(&self) -> String {
        let heading = self.heading().map(|line| plain(line)).collect();
        let paragraphs = self.paragraphs.iter().flat_map(|paragraph| wrapped(&plain(paragraph))).collect();
        let columns: Vec<_> = (0..self.columns.len()).map(|column| self.text_column(column)).collect();
        blocks([heading, grid(&columns), self.footer.iter().map(|line| plain(line)).collect(), paragraphs])
    }

    pub(crate) fn markdown(&self) -> String {
        let columns: Vec<_> = (0..self.columns.len()).map(|column| self.markdown_column(column)).collect();
        let grid = joined_rows(&columns, " | ").iter().map(|row| format!("| {row} |")).collect();
        let list = |lines: &[String]| lines.iter().map(|line| format!("- {}", markdown(line))).collect();
        let title = self.title().map(|title| format!("**{}**", markdown(title.trim())));
        blocks([
            title.into_iter().collect(),
            list(&self.notes),
            grid,
            list(&self.footer),
            list(&self.paragraphs),
        ])
    }

    /// The columns' keys and the rows, with every digit.
    pub(crate) fn csv(&self) -> String {
        let header = self.columns.iter().map(|column| cell::not_a_formula(&column.key)).collect();
        let rows = self.rows.iter().map(|row| self.cells(row).map(Cell::exact).collect::<Vec<_>>());
        let mut writer = csv::Writer::from_writer(Vec::new());
        for record in std::iter::once(header).chain(rows) {
            writer.write_record(record).expect("records of one length can be written to memory");
        }
        String::from_utf8_lossy(&writer.into_inner().expect("memory can be flushed")).into_owned()
    }

    pub(crate) fn html(&self) -> String {
        let class = |column: usize| match (self.is_numeric(column), self.is_long(column)) {
            (_, true) => " class=\"long\"",
            (true, false) => " class=\"number\"",
            (false, false) => "",
        };
        let classes: Vec<_> = (0..self.columns.len()).map(class).collect();
        let row = |tag: &str, entries: Vec<String>| {
            let element = |(text, class): (&String, _)| format!("<{tag}{class}>{}</{tag}>", escaped(text));
            format!("<tr>{}</tr>\n", entries.iter().zip(&classes).map(element).collect::<String>())
        };
        let notes = |lines: &[String]| -> String {
            lines.iter().map(|line| format!("<p class=\"note\">{}</p>\n", escaped(line))).collect()
        };
        if self.columns.is_empty() {
            let paragraphs: String =
                self.paragraphs.iter().map(|text| format!("<p>{}</p>\n", escaped(text))).collect();
            return format!("<h3>{}</h3>\n{paragraphs}", escaped(&self.title));
        }
        format!(
            "<div class=\"table\" style=\"--characters: {}\">\n{}{}<div class=\"scroll\"><table>\n\
             <thead>{}</thead>\n<tbody>\n{}</tbody></table></div>\n{}</div>\n",
            self.width(),
            self.title().map(|title| format!("<h3>{}</h3>\n", escaped(title))).unwrap_or_default(),
            notes(&self.notes),
            row("th", self.columns.iter().map(|column| column.label.clone()).collect()),
            self.rows
                .iter()
                .map(|r| row("td", self.cells(r).map(Cell::typeset).collect()))
                .collect::<String>(),
            notes(&self.footer),
        )
    }

    fn title(&self) -> Option<&String> {
        (!self.title.trim().is_empty()).then_some(&self.title)
    }

    fn heading(&self) -> impl Iterator<Item = &String> {
        self.title().into_iter().chain(&self.notes)
    }

    /// A row's cells, one for each column.
    fn cells<'a>(&self, row: &'a [Cell]) -> impl Iterator<Item = &'a Cell> {
        (0..self.columns.len()).map(|column| row.get(column).unwrap_or(&Cell::Empty))
    }

    fn column(&self, column: usize) -> impl Iterator<Item = &Cell> {
        self.rows.iter().map(move |row| row.get(column).unwrap_or(&Cell::Empty))
    }

    fn is_numeric(&self, column: usize) -> bool {
        self.column(column).any(Cell::is_numeric)
    }

    /// Whether a column holds text so long that HTML and LaTeX break it into lines.
    fn is_long(&self, column: usize) -> bool {
        self.column(column).any(|cell| cell.typeset().width() > LONG_TEXT)
    }

    /// The width in characters when typeset, from which print chooses a type size.
    fn width(&self) -> usize {
        let width = |(index, column): (usize, &Column)| {
            let entries = self.column(index).map(|cell| cell.typeset().width().min(LONG_TEXT));
            entries.fold(column.label.width(), usize::max) + 2
        };
        self.columns.iter().enumerate().map(width).sum()
    }

    /// The label and the entries of a column, all of one width.
    fn text_column(&self, column: usize) -> Vec<String> {
        let fraction = |text: &str| text.find(['.', 'e']).map_or(0, |point| text.len() - point);
        let numbers = self.column(column).filter(|cell| cell.is_numeric());
        let longest = numbers.map(|cell| fraction(&cell.rounded())).max().unwrap_or(0);
        let entries = self.column(column).map(|cell| {
            let text = cell.rounded();
            let missing = if cell.is_numeric() { longest - fraction(&text) } else { 0 };
            text + &" ".repeat(missing)
        });
        let label = plain(&self.columns[column].label);
        padded(std::iter::once(label).chain(entries).collect(), self.is_numeric(column))
    }

    fn markdown_column(&self, column: usize) -> Vec<String> {
        let numeric = self.is_numeric(column);
        let mut entries = vec![markdown(&self.columns[column].label), "---".into()];
        entries.extend(self.column(column).map(|cell| markdown(&cell.rounded())));
        let mut entries = padded(entries, numeric);
        entries[1] = "-".repeat(entries[1].len() - 1) + if numeric { ":" } else { "-" };
        entries
    }
}

/// The rows of columns of text, with a rule under the labels.
fn grid(columns: &[Vec<String>]) -> Vec<String> {
    let mut grid = joined_rows(columns, GAP);
    if !grid.is_empty() {
        grid.insert(1, columns.iter().map(|c| "─".repeat(c[0].width())).collect::<Vec<_>>().join(GAP));
    }
    grid
}

/// Lines for a terminal, all but the first indented.
fn wrapped(paragraph: &str) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in paragraph.split(' ') {
        if lines[lines.len() - 1].width() + word.width() > LINE {
            lines.push("    ".into());
        }
        let last = lines.len() - 1;
        lines[last] += &format!("{word} ");
    }
    lines
}

fn padded(entries: Vec<String>, to_the_right: bool) -> Vec<String> {
    let width = entries.iter().map(|entry| entry.width()).max().unwrap_or(0);
    let pad = |entry: String| {
        let space = " ".repeat(width - entry.width());
        if to_the_right { space + &entry } else { entry + &space }
    };
    entries.into_iter().map(pad).collect()
}

fn joined_rows(columns: &[Vec<String>], separator: &str) -> Vec<String> {
    let row = |row: usize| columns.iter().map(|c| c[row].as_str()).collect::<Vec<_>>().join(separator);
    (0..columns.first().map_or(0, Vec::len)).map(row).collect()
}

/// Blocks of lines, with an empty line between them.
fn blocks<const N: usize>(blocks: [Vec<String>; N]) -> String {
    let block = |lines: &Vec<String>| lines.iter().map(|line| format!("{}\n", line.trim_end())).collect();
    blocks.iter().filter(|lines| !lines.is_empty()).map(block).collect::<Vec<String>>().join("\n")
}

fn markdown(text: &str) -> String {
    let mut result = String::new();
    for c in plain(text).chars() {
        if r"\`*_[]<>|&~$#".contains(c) {
            result.push('\\');
        }
        result.push(c);
    }
    result
}
