//! One set of a user's matrices, from files or from memory: as blocks, or as a whole system.

use super::argument::{Source, arguments};
use super::parameter::Word;
use crate::Matrix;
use crate::analysis::{BareRows, Norms, System, UserMatrices};
use crate::error::refuse;
use crate::linalg::Csr;
use crate::{Error, Result, io};
use std::ops::Range;
use std::path::PathBuf;

/// Coordinates beyond this cannot be drawn.
const MAX_COORDINATE: f64 = 1e50;

type Rows = Source<Vec<usize>>;

arguments! {
    &str => Rows: |text: &str| Source::Named(text.into());
    Range<usize> => Rows: |rows: Range<usize>| Source::Named(format!("{rows:?}"));
    Vec<usize> => Rows: Source::Given;
}

impl Word for Rows {
    fn read(text: &str) -> Result<Self> {
        PathBuf::read(text).map(|_| Self::Named(text.into()))
    }

    fn text(&self) -> String {
        self.name().into()
    }
}

/// `FROM..TO`
fn range(text: &str) -> Option<Range<usize>> {
    let (from, to) = text.split_once("..")?;
    Some(from.trim().parse().ok()?..to.trim().parse().ok()?)
}

/// What the flags give for one set. They go together.
#[derive(serde::Serialize)]
pub(super) struct MatrixInput<'a> {
    pub system: Option<&'a Source<Matrix>>,
    pub gram: Option<&'a Source<Matrix>>,
    pub a: Option<&'a Source<Matrix>>,
    pub b: Option<&'a Source<Matrix>>,
    pub m: Option<&'a Source<Matrix>>,
    pub c: Option<&'a Source<Matrix>>,
    pub q_rows: Option<&'a Rows>,
    pub points: Option<&'a Source<Matrix>>,
    /// The folder that relative paths start from.
    #[serde(skip)]
    pub base: PathBuf,
}

pub(super) struct Blocks {
    pub matrices: UserMatrices,
    /// The number of Q's unknowns as the user has them, and the place among those of each row of M.
    pub size_q: usize,
    pub places: Vec<usize>,
    /// One for each of the user's unknowns, or none.
    pub points: Vec<[f64; 3]>,
}

/// What the reading had to say.
#[derive(Default)]
pub(super) struct Remarks {
    pub notes: Vec<String>,
    /// The files that do not state their matrix's size.
    without_size: Vec<String>,
}

impl MatrixInput<'_> {
    pub fn matrices(&self) -> impl Iterator<Item = &Source<Matrix>> {
        [self.system, self.gram, self.a, self.b, self.m, self.c].into_iter().flatten()
    }

    /// Every file that [`Self::read`] opens.
    pub fn files(&self) -> Vec<PathBuf> {
        let rows = self.q_rows.map(Source::name).filter(|name| range(name).is_none());
        let names = self.matrices().chain(self.points).map(Source::name).chain(rows);
        names.map(|name| io::matrix_file(&self.base.join(name))).collect()
    }

    pub fn read(&self, policy: BareRows, remarks: &mut Remarks) -> Result<Blocks> {
        let mut read = |source: Option<&Source<Matrix>>, is_symmetric| {
            source.map(|source| self.matrix(source, is_symmetric, remarks)).transpose()
        };
        let (system, gram) = (read(self.system, true)?, read(self.gram, true)?);
        let (a, b) = (read(self.a, true)?, read(self.b, false)?);
        let (m, c) = (read(self.m, true)?, read(self.c, true)?);
        let (k, q_rows, norms) = match (system.zip(self.q_rows), gram, a, b, m) {
            (Some((k, q_rows)), Some(gram), ..) => (k, q_rows, Norms::Gram(gram)),
            (Some((k, q_rows)), None, a, _, Some(m)) => (k, q_rows, Norms::Apart { a, m }),
            (None, _, Some(a), Some(b), Some(m)) => {
                let matrices = UserMatrices::new(a, b, m, c);
                let (size_q, places) = (matrices.rows_q.len(), matrices.rows_q.clone());
                return Ok(Blocks { points: self.points(&places, size_q)?, matrices, size_q, places });
            }
            _ => refuse!("--a, --b and --m need a matrix each"),
        };
        let size = k.nrows();
        let q_rows = self.rows(q_rows, size).map_err(|error| error.within("--q-rows"))?;
        let system = System::new(k, &q_rows, policy, &mut remarks.notes)?;
        Ok(Blocks {
            matrices: system.blocks(norms, &mut remarks.notes)?,
            size_q: q_rows.len(),
            places: system.free_places().to_vec(),
            points: self.points(&q_rows, size)?,
        })
    }

    /// Adds what the analysis cannot know: where a matrix or its size came from.
    pub fn with_hint(&self, error: Error, remarks: &Remarks) -> Error {
        let Error::Input(message) = &error else { return error };
        let is_about_size = message.contains(" × ");
        let hint = match remarks.without_size.first() {
            Some(name) if is_about_size => format!(
                "{name} has the size of its largest indices: if it ends in empty rows or columns, put `ROWS COLUMNS` \
                 on its first line"
            ),
            _ if message.starts_with("A is") && self.gram.or(self.a).is_none() => {
                "A is the system's own block here: give V's norm by --a or --gram".to_owned()
            }
            _ => return error,
        };
        Error::Input(format!("{}. {hint}", message.trim_end_matches('.')))
    }

    fn matrix(&self, source: &Source<Matrix>, is_symmetric: bool, remarks: &mut Remarks) -> Result<Csr> {
        match source {
            Source::Given(matrix) => Ok(matrix.csr().clone()),
            Source::Named(name) => {
                let (matrix, doubts) = io::read_matrix(&self.base.join(name))?;
                remarks.notes.extend(doubts.notes.iter().map(|note| format!("{name}: {note}")));
                if doubts.size_is_inferred {
                    remarks.without_size.push(name.clone());
                }
                let Some(lower) = doubts.lower_triangle else { return Ok(matrix) };
                let reading = match is_symmetric {
                    true => "It is taken for a symmetric matrix of PETSc's type SBAIJ, and mirrored",
                    false => "B is taken as it stands. If it has PETSc's type SBAIJ, convert it to AIJ first",
                };
                remarks.notes.push(format!("{name}: the matrix has only an upper triangle. {reading}"));
                Ok(if is_symmetric { matrix.plus(&lower) } else { matrix })
            }
        }
    }

    /// The rows of Q in a system of the given size.
    fn rows(&self, source: &Rows, size: usize) -> Result<Vec<usize>> {
        let name = match source {
            Source::Given(rows) => return Ok(rows.clone()),
            Source::Named(name) => name,
        };
        if let Some(range) = range(name) {
            if range.is_empty() || range.end > size {
                refuse!(
                    "{name} is no range within the system's rows, 0..{size}. FROM counts from 0, and TO is left out"
                );
            }
            return Ok(range.collect());
        }
        let path = self.base.join(name);
        if !io::matrix_file(&path).exists() {
            refuse!("`{name}` is neither a file nor a range FROM..TO, such as {}..{size}", size / 2);
        }
        let list = io::read_array(&path)?;
        if list.nrows().min(list.ncols()) != 1 {
            refuse!(
                "{name} is a {} × {} table. Give the rows' numbers in one line or column",
                list.nrows(),
                list.ncols()
            );
        }
        let mut numbers = vec![0.0; list.nrows().max(list.ncols())];
        list.triplets().for_each(|(i, j, number)| numbers[i + j] = number);
        let is_mask = numbers.len() == size && numbers.iter().all(|&flag| flag == 0.0 || flag == 1.0);
        if is_mask {
            return Ok((0..size).filter(|&row| numbers[row] == 1.0).collect());
        }
        if let Some(odd) = numbers.iter().find(|number| **number < 0.0 || number.fract() != 0.0) {
            refuse!("{name} holds {odd:?}. Give whole numbers from 0 up");
        }
        Ok(numbers.into_iter().map(|number| number as usize).collect())
    }

    /// The place of each of `q_rows`, from an array with one for each of them, or for each of `size` rows.
    fn points(&self, q_rows: &[usize], size: usize) -> Result<Vec<[f64; 3]>> {
        let array = match self.points {
            None => return Ok(Vec::new()),
            Some(Source::Given(matrix)) => matrix.csr().clone(),
            Some(Source::Named(name)) => {
                io::read_array(&self.base.join(name)).map_err(|error| error.within("--points"))?
            }
        };
        let fits = |count: usize, dimension: usize| {
            [q_rows.len(), size].contains(&count) && (1..=3).contains(&dimension)
        };
        let array = match (array.nrows(), array.ncols()) {
            (rows, columns) if fits(rows, columns) => array,
            (rows, columns) if fits(columns, rows) => array.transpose(),
            (rows, columns) => refuse!(
                "--points is {rows} × {columns}. Give one to three coordinates for each of the {} unknowns of Q",
                q_rows.len()
            ),
        };
        if array.largest_entry() > MAX_COORDINATE {
            refuse!("--points has a coordinate beyond ±{MAX_COORDINATE:e}. Rescale them");
        }
        let mut points = vec![[0.0; 3]; array.nrows()];
        array.triplets().for_each(|(row, axis, x)| points[row][axis] = x);
        Ok(if points.len() == q_rows.len() {
            points
        } else {
            q_rows.iter().map(|&row| points[row]).collect()
        })
    }
}
