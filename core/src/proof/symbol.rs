//! The pencil of one period of the infinite mesh, at a wave vector θ.

use crate::Result;
use crate::assembly::{Extent, Form};
use crate::element::orientation::view;
use crate::error::{fail, refuse};
use crate::linalg::{Csr, dense};
use crate::mesh::Periodic;
use crate::problem::{Discretization, Formulation, Side};
use crate::space::{Product, Space};
use faer::Mat;
use std::collections::HashMap;

/// The components past the mesh's dimension are zero.
pub type Theta = [f64; 3];

/// The periods along each axis of the mesh that is assembled, and the one whose rows are taken.
/// No cell that these rows meet touches the boundary.
const PERIODS: usize = 4;
const TAKEN: i32 = 2;
/// The most unknowns of V and Q in a period. The work grows with their cube.
const MAX_UNKNOWNS: usize = 2500;
/// A band below minus this share of the largest is no rounding error.
const NEGATIVE: f64 = 1e-6;
/// A wave vector with no rational relation to π or among its components.
pub(super) const GENERIC: Theta = [1.234_567, -2.071_067, 0.809_017];

pub struct Symbol {
    pub dimension: usize,
    /// On a few periods.
    pub discretization: Discretization,
    pub warnings: Vec<String>,
    of_v: Classes,
    of_q: Classes,
    a: Folded,
    pub(super) b: Folded,
    m: Folded,
    c: Option<Folded>,
}

/// Why a problem has no symbol, or none that can be computed.
#[derive(Debug, Clone)]
pub struct Absent(pub String);

impl Symbol {
    /// The cells are those of the family's mesh with n = 1, times `scale`.
    pub fn new(
        formulation: &Formulation,
        periodic: Periodic,
        scale: f64,
    ) -> Result<std::result::Result<Self, Absent>> {
        if let Some(field) = formulation.boundary_field() {
            return Ok(Err(Absent(format!(
                "the infinite mesh has no boundary for the field `{}` to live on",
                field.name
            ))));
        }
        let discretization = Self::discretize(formulation, periodic, scale)?;
        if discretization.formulation.varies_in_space() {
            return Ok(Err(Absent("a coefficient depends on x, y or z, so there is no symbol".into())));
        }
        let lengths = std::array::from_fn(|k| scale * periodic.spacing(1)[k] * periodic.period()[k] as f64);
        let (of_v, of_q) =
            (Classes::of(&discretization.v_side, lengths), Classes::of(&discretization.q_side, lengths));
        if of_v.count + of_q.count > MAX_UNKNOWNS {
            let unknowns = of_v.count + of_q.count;
            return Ok(Err(Absent(format!(
                "one period has {unknowns} unknowns, and the symbol's limit is {MAX_UNKNOWNS}"
            ))));
        }
        let blocks = discretization.blocks(&discretization.formulation.v_norm, Extent::All)?;
        let a = blocks.a.repeated(blocks.copies);
        let symbol = Self {
            dimension: periodic.dimension(),
            a: Folded::new(&a, &of_v, &of_v)?,
            b: Folded::new(&blocks.b, &of_q, &of_v)?,
            m: Folded::new(&blocks.m, &of_q, &of_q)?,
            c: blocks.c.map(|c| Folded::new(&c, &of_q, &of_q)).transpose()?,
            warnings: blocks.warnings,
            of_v,
            of_q,
            discretization,
        };
        // Translates of a function that differed in sign or order would show here.
        for gram in [&symbol.a, &symbol.m] {
            let matrix = gram.at(GENERIC);
            if (&matrix - matrix.transpose()).norm_max() > 1e-9 * matrix.norm_max() {
                fail!("the basis of `{}` is not the same in every period", formulation.name);
            }
        }
        Ok(Ok(symbol))
    }

    /// The spaces on a few periods, on which [`Symbol::mode`] is given.
    pub fn discretize(formulation: &Formulation, periodic: Periodic, scale: f64) -> Result<Discretization> {
        let mesh = periodic.on_a_box().scaled_mesh(PERIODS * periodic.longest_period(), scale)?;
        Discretization::without_boundary(&mesh, formulation)
    }

    pub(super) fn classes(&self, side: Side) -> &Classes {
        if side == Side::V { &self.of_v } else { &self.of_q }
    }

    pub(super) fn folded(&self, form: &Form) -> Result<Folded> {
        let [rows, columns] = form.layout.sides.map(|side| self.classes(side));
        Folded::new(&self.discretization.matrix(form, Extent::All)?, rows, columns)
    }

    /// The size of a form's terms before they cancel.
    pub(super) fn size(&self, form: &Form) -> f64 {
        form.size_on(&self.discretization.mesh().map(0), |_| true)
    }

    /// The L² norms of a side's functions in one period.
    pub(super) fn norms(&self, side: Side) -> Result<Vec<f64>> {
        let mass = self.discretization.matrix(&self.discretization.formulation.mass(side), Extent::All)?;
        Ok(self.classes(side).in_period(&mass.diagonal()).into_iter().map(f64::sqrt).collect())
    }

    /// The unknowns of V and of Q in one period.
    pub fn unknowns(&self) -> (usize, usize) {
        (self.b.columns, self.b.rows)
    }

    /// S = B A⁻¹ Bᴴ + C and M, as real matrices of twice the size.
    fn pencil(&self, theta: Theta) -> Result<(Mat<f64>, Mat<f64>)> {
        let Some(mut s) = dense::schur_complement(self.a.at(theta), self.b.at(theta).transpose().to_owned())
        else {
            refuse!(
                "V's norm vanishes on a wave, so there is no symbol. The usual cause is --norm strain without a discrete Korn inequality"
            );
        };
        if let Some(c) = &self.c {
            s += c.at(theta);
        }
        Ok((s, self.m.at(theta)))
    }

    /// Ascending. θ must not be zero, where A or M is singular.
    pub fn bands(&self, theta: Theta) -> Result<Vec<f64>> {
        let (s, m) = self.pencil(theta)?;
        let Some(doubled) = dense::generalized_values(s, m)? else { fail!("Q's norm vanishes on a wave") };
        let largest = doubled.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
        if self.c.is_some() && doubled.first().is_some_and(|&lowest| lowest < -NEGATIVE * largest) {
            refuse!("the symbol has a negative band, so c is not positive semidefinite. Check its sign");
        }
        Ok(doubled.chunks(2).map(|twins| twins[0].midpoint(twins[1]).max(0.0)).collect())
    }

    /// The real part of a band's Bloch function, as coefficients of Q. Its largest is one.
    pub fn mode(&self, theta: Theta, band: usize) -> Result<Vec<f64>> {
        let (s, m) = self.pencil(theta)?;
        let Some(basis) = dense::generalized(s, m)? else { fail!("Q's norm vanishes on a wave") };
        let vector = basis.vector(2 * band);
        let (real, imaginary) = vector.split_at(self.of_q.count);
        let size = |class: usize| real[class].hypot(imaginary[class]);
        let phase = |class: usize| imaginary[class].atan2(real[class]);
        let peak = (0..real.len()).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0);
        let coefficient = |member: &Option<Member>| {
            member.map_or(0.0, |Member { class, shift }| {
                size(class) / size(peak) * (phase(class) - phase(peak) + angle(theta, shift)).cos()
            })
        };
        Ok(self.of_q.members.iter().map(coefficient).collect())
    }
}

fn angle(theta: Theta, shift: [i32; 3]) -> f64 {
    theta.iter().zip(shift).map(|(theta, k)| theta * f64::from(k)).sum()
}

/// A basis function as the translate of one in the period that is taken.
#[derive(Clone, Copy)]
struct Member {
    class: usize,
    /// In periods.
    shift: [i32; 3],
}

pub(super) struct Classes {
    /// `None` for a function that only the boundary has.
    members: Vec<Option<Member>>,
    count: usize,
}

impl Classes {
    /// The entries of a vector that belong to the period.
    pub fn in_period(&self, whole: &[f64]) -> Vec<f64> {
        let mut own = vec![0.0; self.count];
        for (member, &entry) in self.members.iter().zip(whole) {
            if let Some(Member { class, shift: [0, 0, 0] }) = *member {
                own[class] = entry;
            }
        }
        own
    }

    /// The periodic function with these coefficients, on all periods.
    pub fn repeated(&self, own: impl Fn(usize) -> f64) -> Vec<f64> {
        self.members.iter().map(|member| member.map_or(0.0, |member| own(member.class))).collect()
    }

    fn of(side: &Product, lengths: [f64; 3]) -> Self {
        let mut all = Self { members: Vec::new(), count: 0 };
        for own in side.factors.iter().map(|factor| Self::of_space(&factor.space, lengths)) {
            let moved = |member: Member| Member { class: all.count + member.class, ..member };
            all.members.extend(own.members.into_iter().map(|member| member.map(moved)));
            all.count += own.count;
        }
        all
    }

    /// A function is known by the centre of its entity, its rank there, and its component.
    fn of_space(space: &Space, lengths: [f64; 3]) -> Self {
        let mesh = &space.mesh;
        let orientations = space.elements[0].orientations();
        let mut described = vec![None; space.total()];
        space.for_each_dof(|cell, index, dof| {
            let element = space.element(cell);
            let entity = element.basis[index].entity;
            let rank = orientations[index][view(element.shape, entity, mesh.cell(cell))].rank;
            let centre = mesh.map(cell).point(element.shape.midpoint(entity.corners(element.shape)));
            let (mut shift, mut place) = ([0; 3], [0; 3]);
            for k in 0..mesh.dimension() {
                // The offset keeps simple fractions away from the steps of both roundings.
                let x = centre[k] / lengths[k] + 0.37e-6;
                shift[k] = x.floor() as i32 - TAKEN;
                place[k] = (1e6 * (x - x.floor())) as u32;
            }
            let copy = dof - space.first_dofs(cell)[index] as usize;
            described[dof] = Some(((place, entity.dimension, rank, copy), shift));
        });
        let taken = described.iter().flatten().filter(|(_, shift)| *shift == [0; 3]);
        let classes: HashMap<_, usize> = taken.map(|(key, _)| *key).zip(0..).collect();
        let member = |entry: &Option<_>| {
            entry.and_then(|(key, shift)| Some(Member { class: *classes.get(&key)?, shift }))
        };
        Self { members: described.iter().map(member).collect(), count: classes.len() }
    }
}

type Triplets = Vec<(usize, usize, f64)>;

/// The rows of one period, with each column as a class and a shift.
pub(super) struct Folded {
    rows: usize,
    columns: usize,
    by_shift: Vec<([i32; 3], Triplets)>,
}

impl Folded {
    fn new(matrix: &Csr, rows: &Classes, columns: &Classes) -> Result<Self> {
        let mut by_shift = std::collections::BTreeMap::<_, Vec<_>>::new();
        for (i, j, value) in matrix.triplets() {
            let Some(row) = rows.members[i].filter(|row| row.shift == [0; 3]) else { continue };
            let Some(column) = columns.members[j] else { fail!("the mesh is not periodic") };
            by_shift.entry(column.shift).or_default().push((row.class, column.class, value));
        }
        Ok(Self { rows: rows.count, columns: columns.count, by_shift: by_shift.into_iter().collect() })
    }

    /// The matrix at θ = 0; or its derivative there along an axis, over i.
    pub fn at_origin(&self, axis: Option<usize>) -> Mat<f64> {
        let mut matrix = Mat::zeros(self.rows, self.columns);
        for (shift, entries) in &self.by_shift {
            let factor = axis.map_or(1.0, |axis| f64::from(shift[axis]));
            entries.iter().for_each(|&(i, j, value)| matrix[(i, j)] += factor * value);
        }
        matrix
    }

    /// X + iY as [X −Y; Y X], which has every eigenvalue twice.
    pub fn at(&self, theta: Theta) -> Mat<f64> {
        let Self { rows, columns, .. } = *self;
        let mut matrix = Mat::zeros(2 * rows, 2 * columns);
        for (shift, entries) in &self.by_shift {
            let (sin, cos) = angle(theta, *shift).sin_cos();
            for &(i, j, value) in entries {
                matrix[(i, j)] += cos * value;
                matrix[(rows + i, columns + j)] += cos * value;
                matrix[(rows + i, j)] += sin * value;
                matrix[(i, columns + j)] -= sin * value;
            }
        }
        matrix
    }
}
