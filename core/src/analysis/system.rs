//! Cuts A, B, M and C out of one saddle-point matrix K and the matrices of the norms.
//!
//! K is [A Bᵀ; B −C], up to a sign for each of its two block rows. Its own Dirichlet rows are removed here, since
//! the norms may have been assembled without boundary conditions.

use super::matrices::{
    ASYMMETRY, BareRows, PENALTY, UserMatrices, diagonal_if_vector, is_triangular, size_of,
};
use crate::Result;
use crate::error::refuse;
use crate::linalg::Csr;

const CHECK_ROWS: &str = "Check --q-rows, which counts from 0";

pub enum Norms {
    /// Both, numbered as K is.
    Gram(Csr),
    /// Each has the size of its block, or that of K. Without A, K's own block stands for it.
    Apart { a: Option<Csr>, m: Csr },
}

pub struct System {
    k: Csr,
    is_q: Vec<bool>,
    v: Block,
    q: Block,
}

/// The unknowns of one space.
struct Block {
    /// Their number, Dirichlet rows included.
    size: usize,
    /// The places of the free ones among all.
    places: Vec<usize>,
    /// The rows of the free ones in K.
    rows: Vec<usize>,
}

impl Block {
    fn new(all_rows: &[usize], is_fixed: &[bool]) -> Self {
        let (places, rows) = all_rows.iter().enumerate().filter(|(_, row)| !is_fixed[**row]).unzip();
        Self { size: all_rows.len(), places, rows }
    }

    /// This block of a norm's matrix, and the rows of that matrix which it has.
    fn of(&self, flag: &str, matrix: Csr, size_k: usize) -> Result<(Csr, Vec<usize>)> {
        let matrix = diagonal_if_vector(matrix);
        let rows = match (matrix.nrows(), matrix.ncols()) {
            size if size == (self.size, self.size) => &self.places,
            size if size == (size_k, size_k) => &self.rows,
            _ => refuse!(
                "the sizes do not fit: {flag} is {}, but must have the {} rows of its block or the {size_k} of the \
                 system. {CHECK_ROWS}",
                size_of(&matrix),
                self.size
            ),
        };
        Ok((matrix.select(rows, rows), rows.clone()))
    }
}

impl System {
    /// The unknowns of Q keep the order of `q_rows`.
    pub fn new(mut k: Csr, q_rows: &[usize], policy: BareRows, notes: &mut Vec<String>) -> Result<Self> {
        let size = k.nrows();
        if k.ncols() != size {
            refuse!("--system is {}, but it must be square", size_of(&k));
        }
        let mut is_q = vec![false; size];
        for &row in q_rows {
            if row >= size {
                refuse!(
                    "--q-rows has the row {row}, but the system's {size} rows count from 0. Subtract 1 from MATLAB's numbers"
                );
            }
            if std::mem::replace(&mut is_q[row], true) {
                refuse!("--q-rows has the row {row} twice. List each once");
            }
        }
        if q_rows.is_empty() || q_rows.len() == size {
            refuse!(
                "--q-rows has {} of the system's {size} rows. Give those of Q, and leave those of V",
                q_rows.len()
            );
        }
        k.retain(|_, _, value| value != 0.0);
        if is_triangular(&k) {
            refuse!(
                "--system holds only one triangle. Save the whole matrix, or write `symmetric` in a Matrix Market banner"
            );
        }
        let v_rows: Vec<usize> = (0..size).filter(|&row| !is_q[row]).collect();
        let is_fixed = if policy == BareRows::Keep { vec![false; size] } else { dirichlet_rows(&k, &is_q) };
        let (v, q) = (Block::new(&v_rows, &is_fixed), Block::new(q_rows, &is_fixed));
        let [fixed_v, fixed_q] = [&v, &q].map(|block| block.size - block.rows.len());
        if fixed_v + fixed_q > 0 {
            notes.push(format!(
                "{} rows of the system ({fixed_v} of V, {fixed_q} of Q) are taken for Dirichlet rows, by their bare \
                 or penalized diagonal, and are removed (--bare-rows keep would keep them)",
                fixed_v + fixed_q
            ));
        }
        Ok(Self { k, is_q, v, q })
    }

    /// For each unknown of Q that is no Dirichlet row, its place in `q_rows`.
    pub fn free_places(&self) -> &[usize] {
        &self.q.places
    }

    pub fn blocks(&self, norms: Norms, notes: &mut Vec<String>) -> Result<UserMatrices> {
        let (k, v, q) = (&self.k, &self.v, &self.q);
        let own = k.select(&v.rows, &v.rows);
        let sign_a = if own.diagonal().iter().sum::<f64>() < 0.0 { -1.0 } else { 1.0 };
        let ((a, rows_v), (m, rows_q)) = match norms {
            Norms::Gram(gram) => {
                let gram = self.checked_gram(diagonal_if_vector(gram))?;
                let block = |rows: &[usize]| (gram.select(rows, rows), rows.to_vec());
                (block(&v.rows), block(&q.rows))
            }
            Norms::Apart { a, m } => {
                if m.nrows().max(m.ncols()) == q.size && !q.rows.is_sorted() {
                    notes.push(
                        "--q-rows is not ascending. The rows of --m are taken to follow its order".into(),
                    );
                }
                let a = match a {
                    Some(a) => v.of("--a", a, k.nrows())?,
                    None => (self.checked_own_block(own.scaled(sign_a))?, v.rows.clone()),
                };
                (a, q.of("--m", m, k.nrows())?)
            }
        };
        let b = k.select(&q.rows, &v.rows);
        let sign_b = self.coupling_sign(&b, notes);
        let c = self.stabilization(-sign_a * sign_b, notes)?;
        Ok(UserMatrices { a, b, m, c, rows_v, rows_q })
    }

    fn checked_gram(&self, gram: Csr) -> Result<Csr> {
        if (gram.nrows(), gram.ncols()) != (self.k.nrows(), self.k.ncols()) {
            refuse!(
                "the sizes do not fit: --gram is {}, but --system is {}. For the norm of Q alone, use --m",
                size_of(&gram),
                size_of(&self.k)
            );
        }
        let diagonal = gram.diagonal();
        let couples = |&(i, j, value): &(usize, usize, f64)| {
            self.is_q[i]
                && !self.is_q[j]
                && value.abs() > ASYMMETRY * diagonal[i].abs().sqrt() * diagonal[j].abs().sqrt()
        };
        if let Some((i, j, _)) = gram.triplets().find(couples) {
            refuse!(
                "--gram couples row {i} of Q with row {j} of V, but the norms must be blocks of their own. {CHECK_ROWS}"
            );
        }
        Ok(gram)
    }

    fn checked_own_block(&self, block: Csr) -> Result<Csr> {
        if let Some(place) = block.diagonal().iter().position(|&entry| entry == 0.0) {
            refuse!(
                "row {} of the system is not in Q, but has a zero diagonal. {CHECK_ROWS}. If the row is a multiplier \
                 for the mean pressure, remove it; if the block of V is no norm, give --a or --gram",
                self.v.rows[place]
            );
        }
        Ok(block)
    }

    /// The s in [A s·Bᵀ; B ·].
    fn coupling_sign(&self, b: &Csr, notes: &mut Vec<String>) -> f64 {
        let mirrored = self.k.select(&self.v.rows, &self.q.rows).transpose();
        let [same, opposite] = [-1.0, 1.0].map(|sign| b.plus(&mirrored.clone().scaled(sign)).largest_entry());
        if same.min(opposite) > ASYMMETRY * b.largest_entry() {
            notes.push(
                "the system's two coupling blocks are not transposes of each other, with either sign. B is taken \
                 from the rows of Q"
                    .into(),
            );
        }
        if same <= opposite { 1.0 } else { -1.0 }
    }

    /// C, from the block of Q. With the sign `stabilizing`, that block adds to B A⁻¹ Bᵀ in the Schur complement.
    fn stabilization(&self, stabilizing: f64, notes: &mut Vec<String>) -> Result<Option<Csr>> {
        let block = self.k.select(&self.q.rows, &self.q.rows);
        if block.nnz() == 0 {
            return Ok(None);
        }
        let (diagonal, noise) = (block.diagonal(), ASYMMETRY * block.largest_entry());
        let row_with = |sign: f64| {
            diagonal.iter().position(|entry| sign * entry > noise).map(|place| self.q.rows[place])
        };
        let sign = match (row_with(1.0), row_with(-1.0)) {
            (Some(_), None) => 1.0,
            (None, Some(_)) => -1.0,
            (Some(positive), Some(negative)) => refuse!(
                "the system's block of Q is not semidefinite: its diagonal is positive in row {positive} and negative \
                 in row {negative}. {CHECK_ROWS}"
            ),
            (None, None) => refuse!(
                "the system's block of Q has entries, but a zero diagonal. {CHECK_ROWS}. If a row is a multiplier for \
                 the mean pressure, remove it"
            ),
        };
        if sign != stabilizing {
            notes.push(
                "the system's block of Q has the sign that takes C from B A⁻¹ Bᵀ. It is added all the same, so β is \
                 that of the system with the other sign"
                    .into(),
            );
        }
        Ok(Some(block.scaled(sign)))
    }
}

/// The rows that hold only their diagonal, or a penalty there. `k` stores no zeros.
fn dirichlet_rows(k: &Csr, is_q: &[bool]) -> Vec<bool> {
    let diagonal = k.diagonal();
    let of_v = (0..k.nrows()).filter(|&row| !is_q[row] && diagonal[row] != 0.0);
    let mut sizes: Vec<f64> = of_v.map(|row| diagonal[row].abs()).collect();
    sizes.sort_by(f64::total_cmp);
    let ordinary = sizes.get(sizes.len() / 10).copied();
    let is_fixed = |row: usize| {
        let others = k.row(row).filter(|&(column, _)| column != row);
        match others.map(|(_, value)| value.abs()).reduce(f64::max) {
            Some(largest) => diagonal[row].abs() >= PENALTY * largest.max(ordinary.unwrap_or(0.0)),
            // An empty row of Q is a spurious mode. One of V was zeroed, unless V has no block at all.
            None => diagonal[row] != 0.0 || (!is_q[row] && ordinary.is_some()),
        }
    };
    (0..k.nrows()).map(is_fixed).collect()
}
