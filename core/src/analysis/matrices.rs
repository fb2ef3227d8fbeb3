//! The same analysis for matrices from another code: checks, Dirichlet rows, and scaling.

use super::level::{JUDGED_EIGENVALUES, Level};
use super::matrix_modes::MatrixModes;
use super::measurement::Measurement;
use crate::Result;
use crate::error::refuse;
use crate::linalg::eigen::{self, Options};
use crate::linalg::{Constants, Csr, Groups, Pencil, as_copies, dissected, unit_diagonal_scale};
use crate::names::choices;
use crate::runtime::Resources;

/// An entry of a matrix with unit diagonal may differ from its mirror image by this much.
pub(super) const ASYMMETRY: f64 = 1e-7;
/// A diagonal entry this many times the median is a penalty that stands for a boundary condition.
pub(super) const PENALTY: f64 = 1e14;
/// A mode with this share of its square along the constants is a remnant of them, if it lies this far below the next.
const MOSTLY_CONSTANT: f64 = 0.9;
const REMNANT_GAP: f64 = 4.0;

choices! {
    /// What to do with rows of A or M that hold nothing but their diagonal.
    #[derive(Default)]
    pub enum BareRows as "policy" {
        /// Drop those that are clearly Dirichlet rows, and stop where that is unclear
        #[default]
        Auto = "auto",
        /// They are Dirichlet rows
        Drop = "drop",
        /// They are unknowns that couple with nothing, such as bubbles
        Keep = "keep",
    }
}

pub struct UserMatrices {
    pub a: Csr,
    pub b: Csr,
    pub m: Csr,
    pub c: Option<Csr>,
    /// For each unknown of V and of Q, its row in the user's matrix. Messages name that one.
    pub rows_v: Vec<usize>,
    pub rows_q: Vec<usize>,
}

impl UserMatrices {
    /// A vector stands for a diagonal.
    pub fn new(a: Csr, b: Csr, m: Csr, c: Option<Csr>) -> Self {
        let (a, m, c) = (diagonal_if_vector(a), diagonal_if_vector(m), c.map(diagonal_if_vector));
        // One row of B is right if Q has one unknown.
        let b = if a.nrows() == m.nrows() { diagonal_if_vector(b) } else { b };
        Self { rows_v: (0..a.nrows()).collect(), rows_q: (0..m.nrows()).collect(), a, b, m, c }
    }
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct MeasuredMatrices {
    pub row: Measurement,
    pub level: Level,
    /// If the options ask for the kernel's modes.
    pub modes: Option<MatrixModes>,
}

pub(super) fn diagonal_if_vector(matrix: Csr) -> Csr {
    if matrix.nrows().min(matrix.ncols()) != 1 {
        return matrix;
    }
    let size = matrix.nrows().max(matrix.ncols());
    let entries: Vec<_> = matrix.triplets().map(|(i, j, value)| (i + j, i + j, value)).collect();
    Csr::from_triplets(size, size, &entries)
}

pub(super) fn size_of(matrix: &Csr) -> String {
    format!("{} × {}", matrix.nrows(), matrix.ncols())
}

pub fn measure_matrices(
    matrices: UserMatrices,
    bare: BareRows,
    expected_kernel: Option<usize>,
    options: &Options,
    resources: &Resources,
) -> Result<MeasuredMatrices> {
    let UserMatrices { a, b, m, c, rows_v, rows_q } = matrices;
    let mut notes = Vec::new();
    for (name, matrix) in [("A", &a), ("M", &m)] {
        if matrix.nrows() != matrix.ncols() {
            refuse!(
                "{name} is {}, but it must be square. Are --a, --b and --m in the right order?",
                size_of(matrix)
            );
        }
    }
    let b = match (b.nrows(), b.ncols()) {
        size if size == (m.nrows(), a.nrows()) => b,
        size if size == (a.nrows(), m.nrows()) => b.transpose(),
        _ => refuse!(
            "the sizes do not fit: A is {} and M is {}, so B must be {} × {} or its transpose, but it is {}. \
             Remove the constrained unknowns from all three, or from none",
            size_of(&a),
            size_of(&m),
            m.nrows(),
            a.nrows(),
            size_of(&b)
        ),
    };
    if a.nrows() == m.nrows() {
        notes.push("B is square, so its rows are taken to belong to Q".to_owned());
    }
    if let Some(c) = c.as_ref().filter(|c| (c.nrows(), c.ncols()) != (m.nrows(), m.nrows())) {
        refuse!("the sizes do not fit: C is {}, but M is {}", size_of(c), size_of(&m));
    }
    let free_q = free_rows("M", &m, &b, &rows_q, bare, &mut notes)?;
    let free_v = free_rows("A", &a, &b.transpose(), &rows_v, bare, &mut notes)?;
    let (a, v_scale) = normalized("A", &a, &free_v, &rows_v)?;
    let (m, q_scale) = normalized("M", &m, &free_q, &rows_q)?;
    let b = b.select(&free_q, &free_v).scaled_by(&q_scale, &v_scale);
    let c = c.map(|c| c.select(&free_q, &free_q).scaled_by(&q_scale, &q_scale));
    let unit = b.largest_entry().max(c.as_ref().map_or(0.0, |c| c.largest_entry().sqrt()));
    if unit != 0.0 && !(1e-140..1e140).contains(&unit) {
        refuse!("the eigenvalues would be of the size ({unit:.0e})², beyond double precision. Rescale B");
    }
    let inverse = if unit == 0.0 { 1.0 } else { unit.recip() };
    let c =
        c.map(|c| symmetrized("C", c.scaled(inverse * inverse), |row| rows_q[free_q[row]])).transpose()?;
    if let Some(row) = c.as_ref().and_then(|c| c.diagonal().iter().position(|&entry| entry < -ASYMMETRY)) {
        refuse!(
            "C is not positive semidefinite: its diagonal is negative in row {}. If it is the lower right block of a saddle-point matrix, change its sign",
            rows_q[free_q[row]] + 1
        );
    }
    let b = b.scaled(inverse);
    let mut pencil = match as_copies(&a) {
        Some((scalar, order)) => {
            let b = b.select(&Vec::from_iter(0..m.nrows()), &order);
            let copies = order.len() / scalar.nrows();
            Pencil::new(scalar, copies, b, m, c)
        }
        None => Pencil::new(a, 1, b, m, c),
    };
    pencil.places = resources.phase("dissect", || Ok(dissected(&pencil)))?;
    let (pieces, count) = pieces(&pencil);
    if count > 1 {
        notes.push(format!(
            "the matrices fall into {count} pieces that do not couple, and each has its own constant"
        ));
    }
    // Without a mesh, the constant is the vector of ones, as it is in every nodal basis.
    let ones = q_scale.iter().map(|scale| scale.recip()).collect();
    let pencil = pencil.with_constants(Constants::new(ones, &pieces, &vec![true; count]));
    let judged = Options { count: options.count.max(JUDGED_EIGENVALUES), ..*options };
    let mut spectrum = eigen::spectrum(&pencil, &judged, resources)?;
    let mut row = Measurement::of(&pencil, &spectrum, unit);
    if let Some(expected) = expected_kernel {
        row.spurious = row.kernel.saturating_sub(expected);
        row.beta = if row.spurious > 0 { Some(0.0) } else { row.beta_reduced };
        if row.kernel < expected {
            notes.push(format!("the kernel has the dimension {}, less than --expected-kernel", row.kernel));
        }
    } else if spectrum.kernel > 0 && spectrum.constants.count == 0 {
        notes.push(
            "the vector of ones is not in the kernel, so all of the kernel counts as spurious. If the basis of Q is \
             not nodal, one kernel vector may be the constant: pass --expected-kernel 1"
                .into(),
        );
    }
    let is_constant = |vector: &[f64]| pencil.constants.share_of(vector, &pencil.m) > MOSTLY_CONSTANT;
    let mut remnants =
        spectrum.lowest.iter().take(JUDGED_EIGENVALUES).take_while(|pair| is_constant(&pair.vector)).count();
    // Where Q holds nothing but constants, as for a single constraint, they are what β is about.
    if remnants > 0
        && (count.max(spectrum.kernel + remnants) >= pencil.dofs_q()
            || row.mu.get(remnants).is_some_and(|&next| next < REMNANT_GAP * row.mu[remnants - 1]))
    {
        remnants = 0;
    }
    if remnants > 0 {
        let next = row
            .mu
            .get(remnants)
            .map_or(" (raise --count)".into(), |mu| format!(", whose root is {:.6}", mu.sqrt()));
        notes.push(format!(
            "the lowest mode is nearly the constant. Unless the domain has a small outlet, it is a remnant that a \
             pinned pressure or walls by penalty leave of it, and β says nothing about the pair. A verdict goes by \
             the next eigenvalue{next}"
        ));
    }
    row.warnings.splice(0..0, notes);
    let level = Level::of(&spectrum, row.spurious, remnants, unit);
    row.mu.truncate(options.count);
    spectrum.lowest.truncate(options.count);
    let modes = options
        .kernel_modes
        .then(|| MatrixModes::of(&spectrum, &pencil.m, &q_scale).spread(&free_q, rows_q.len()));
    Ok(MeasuredMatrices { row, level, modes })
}

/// The connected piece of each unknown of Q, and their number. Unknowns that no velocity reaches are no
/// piece but spurious, and go with the first.
fn pieces(pencil: &Pencil) -> (Vec<usize>, usize) {
    let (size, mut groups) = (pencil.dofs_q(), Groups::new(pencil.dofs_q() + pencil.dofs_v()));
    let blocks = [(&pencil.m, [0, 0]), (&pencil.b, [0, size])];
    for (i, j, _) in pencil.a.triplets() {
        (0..pencil.copies)
            .for_each(|k| groups.join(size + i * pencil.copies + k, size + j * pencil.copies + k));
    }
    for (matrix, [row, column]) in blocks.into_iter().chain(pencil.c.iter().map(|c| (c, [0, 0]))) {
        matrix.triplets().for_each(|(i, j, _)| groups.join(row + i, column + j));
    }
    let (group_of, count) = groups.numbered();
    let (mut numbers, mut pieces) = (vec![None; count], 0);
    for (i, _, _) in pencil.b.triplets() {
        if numbers[group_of[i] as usize].is_none() {
            (numbers[group_of[i] as usize], pieces) = (Some(pieces), pieces + 1);
        }
    }
    (
        group_of[..size].iter().map(|&group| numbers[group as usize].unwrap_or(0)).collect(),
        pieces.max(size.min(1)),
    )
}

/// The rows of a norm's matrix that are not Dirichlet rows. `coupling` has B's entries for each of them.
fn free_rows(
    name: &str,
    matrix: &Csr,
    coupling: &Csr,
    user_rows: &[usize],
    policy: BareRows,
    notes: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let (size, diagonal) = (matrix.nrows(), matrix.diagonal());
    let (mut has_row, mut has_column) = (vec![false; size], vec![false; size]);
    for (i, j, _) in matrix
        .triplets()
        .filter(|&(i, j, value)| i != j && value.abs() > 1e-13 * diagonal[i].abs().min(diagonal[j].abs()))
    {
        (has_row[i], has_column[j]) = (true, true);
    }
    // A diagonal matrix is a mass matrix, and one triangle of a matrix is no sign of anything.
    let triangular = is_triangular(matrix);
    if policy == BareRows::Keep || (policy == BareRows::Auto && (triangular || !has_row.contains(&true))) {
        return Ok((0..size).collect());
    }
    let mut sorted: Vec<f64> = diagonal.iter().map(|entry| entry.abs()).collect();
    sorted.sort_by(f64::total_cmp);
    let ordinary =
        sorted.iter().copied().filter(|&entry| entry > 0.0).nth(size / 10).unwrap_or(f64::INFINITY);
    // Entries are compared at unit diagonal, so that a graded mesh's small rows do not pass for noise.
    let strength = |i: usize| {
        coupling.row(i).map(|(_, value)| value.abs()).sum::<f64>()
            / diagonal[i].abs().sqrt().max(f64::MIN_POSITIVE)
    };
    let mut strengths: Vec<f64> = (0..size).map(strength).collect();
    strengths.sort_by(f64::total_cmp);
    let noise = 1e-14 * strengths.get(size / 2).copied().unwrap_or(0.0);
    let coupled = |i: usize| strength(i) > noise;
    let is_dirichlet = |i: usize| {
        // On a graded mesh true rows can be as large, but their other entries are large too.
        let dwarfs = |(j, value): (usize, f64)| {
            j == i || (value / diagonal[i]) * (value / diagonal[j]) * PENALTY < 10.0
        };
        let penalized = diagonal[i] >= PENALTY * ordinary && matrix.row(i).all(dwarfs);
        penalized
            || (!has_row[i]
                && (policy == BareRows::Drop || has_column[i] || !coupled(i) || diagonal[i] == 1.0))
    };
    let (dropped, free): (Vec<usize>, Vec<usize>) = (0..size).partition(|&i| is_dirichlet(i));
    let unclear: Vec<usize> = free.iter().copied().filter(|&i| !has_row[i]).collect();
    // A bubble has no flux through the boundary, so it does not see the constant pressure.
    let sees_constant = |&i: &usize| {
        let (sum, size) = coupling
            .row(i)
            .fold((0.0, 0.0), |(sum, size): (f64, f64), (_, value)| (sum + value, size + value.abs()));
        sum.abs() > 1e-6 * size && coupled(i)
    };
    // Rows that alone keep the constant out of the kernel look like those of a closed boundary.
    let others_see_it = free.iter().any(|row| has_row[*row] && sees_constant(row));
    if let Some(&row) = unclear.iter().find(|row| name == "M" || (sees_constant(row) && !others_see_it)) {
        refuse!(
            "{} rows of {name}, such as row {}, hold only a diagonal entry, but B couples with them. If they are \
             Dirichlet rows, pass --bare-rows drop; if they are true unknowns, --bare-rows keep",
            unclear.len(),
            user_rows[row] + 1
        );
    }
    if !unclear.is_empty() {
        notes.push(format!("{} rows of {name} hold only a diagonal entry and are kept as unknowns. If they are Dirichlet rows, pass --bare-rows drop", unclear.len()));
    }
    if !dropped.is_empty() {
        notes.push(format!("{} rows of {name} are taken for Dirichlet rows, by their bare or penalized diagonal, and are removed (--bare-rows keep would keep them)", dropped.len()));
    }
    Ok(free)
}

/// A row that was replaced by an equation x_i = Σ c_j x_j: it has entries that its column lacks, and either the
/// diagonal entry one or a bare column.
fn constraint_row(matrix: &Csr) -> Option<usize> {
    if is_triangular(matrix) {
        return None;
    }
    let (mirrored, diagonal) = (matrix.transpose(), matrix.diagonal());
    let is_large = |i: usize, j: usize, value: f64| {
        value * value > ASYMMETRY.powi(2) * (diagonal[i] * diagonal[j]).abs()
    };
    let difference = matrix.plus(&mirrored.clone().scaled(-1.0));
    (0..matrix.nrows()).find(|&i| {
        let has_bare_column = mirrored.row(i).all(|(j, value)| j == i || value == 0.0);
        (diagonal[i].abs() == 1.0 || has_bare_column)
            && matrix.row(i).any(|(j, value)| j != i && value != 0.0)
            && difference.row(i).any(|(j, value)| is_large(i, j, value))
            && (has_bare_column || matrix.row(i).map(|(_, value)| value).sum::<f64>().abs() < 1e-9)
    })
}

pub(super) fn is_triangular(matrix: &Csr) -> bool {
    matrix.triplets().all(|(i, j, _)| i >= j) || matrix.triplets().all(|(i, j, _)| i <= j)
}

/// The matrix on the free rows, scaled to a unit diagonal, and the scale.
fn normalized(name: &str, matrix: &Csr, free: &[usize], user_rows: &[usize]) -> Result<(Csr, Vec<f64>)> {
    let matrix = matrix.select(free, free);
    if let Some(row) = constraint_row(&matrix) {
        refuse!(
            "row {} of {name} is not symmetric, and looks like a constraint that ties one unknown to others, as for a \
             hanging node or a periodic side. Eliminate such unknowns from all matrices (PᵀAP, BP)",
            user_rows[free[row]] + 1
        );
    }
    let scale = unit_diagonal_scale(&matrix);
    if let Some(row) = scale.iter().position(|entry| !entry.is_normal()) {
        refuse!(
            "{name} is not positive definite: its diagonal entry in row {} is {}. It must be the matrix of a norm",
            user_rows[free[row]] + 1,
            matrix.diagonal()[row]
        );
    }
    Ok((symmetrized(name, matrix.scaled_by(&scale, &scale), |row| user_rows[free[row]])?, scale))
}

fn symmetrized(name: &str, matrix: Csr, user_row: impl Fn(usize) -> usize) -> Result<Csr> {
    let mirrored = matrix.transpose();
    if let Some((i, j, _)) =
        matrix.plus(&mirrored.clone().scaled(-1.0)).triplets().find(|entry| entry.2.abs() > ASYMMETRY)
    {
        let (i, j) = (user_row(i) + 1, user_row(j) + 1);
        refuse!(
            "{name} is not symmetric: the entries ({i}, {j}) and ({j}, {i}) differ. If the file holds one triangle, its header must say `symmetric`"
        );
    }
    Ok(matrix.plus(&mirrored).scaled(0.5))
}
