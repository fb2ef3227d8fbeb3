//! The algebra and the calculus of scalars, vectors and tensors whose entries are polynomials.

use super::polynomial::{Outcome, Polynomial};
use super::{Coefficient, Scope};

/// Enough for four indices in space.
pub(super) const MAX_ENTRIES: usize = 81;
pub(super) const MAX_RANK: usize = 4;

#[derive(Debug, Clone)]
pub(super) struct Tensor {
    /// Empty for a scalar.
    shape: Vec<usize>,
    /// The last index runs fastest.
    entries: Vec<Polynomial>,
}

impl From<Coefficient> for Tensor {
    fn from(coefficient: Coefficient) -> Self {
        Self { shape: Vec::new(), entries: vec![coefficient.into()] }
    }
}

impl Tensor {
    /// `entry` fills in each entry, which starts as zero.
    pub fn build(
        shape: &[usize],
        mut entry: impl FnMut(usize, &mut Polynomial) -> Outcome<()>,
    ) -> Outcome<Self> {
        let count = shape.iter().product();
        if shape.len() > MAX_RANK || count > MAX_ENTRIES {
            return Err(format!(
                "a value may have at most {MAX_RANK} indices and {MAX_ENTRIES} entries: contract it sooner"
            ));
        }
        let mut entries = vec![Polynomial::default(); count];
        entries.iter_mut().enumerate().try_for_each(|(k, sum)| entry(k, sum))?;
        Ok(Self { shape: shape.to_vec(), entries })
    }

    pub fn from_fn(shape: &[usize], entry: impl Fn(usize) -> Polynomial) -> Outcome<Self> {
        Self::build(shape, |k, slot| {
            *slot = entry(k);
            Ok(())
        })
    }

    pub fn identity(size: usize) -> Outcome<Self> {
        Self::from_fn(&[size, size], |k| Coefficient::constant(f64::from(k / size == k % size)).into())
    }

    /// The items, at least one, become the components or rows.
    pub fn stack(items: &[Self]) -> Outcome<Self> {
        let first = &items[0];
        if let Some(other) = items.iter().find(|item| item.shape != first.shape) {
            return Err(first.misfit("a list", other, "give all its items one shape"));
        }
        let size = first.entries.len();
        Self::from_fn(&[&[items.len()], &first.shape[..]].concat(), |k| {
            items[k / size].entries[k % size].clone()
        })
    }

    pub fn rank(&self) -> usize {
        self.shape.len()
    }

    pub fn as_scalar(&self) -> Option<&Polynomial> {
        self.shape.is_empty().then(|| &self.entries[0])
    }

    pub fn coefficients(&self) -> impl Iterator<Item = &Coefficient> {
        self.entries.iter().flat_map(|entry| entry.summands().map(|(_, summand)| &summand.coefficient))
    }

    /// Its shape in words.
    pub fn kind(&self) -> String {
        match self.shape[..] {
            [] => "a scalar".into(),
            [length] => format!("a vector of length {length}"),
            _ => {
                format!("a {} tensor", self.shape.iter().map(usize::to_string).collect::<Vec<_>>().join("×"))
            }
        }
    }

    fn misfit(&self, operation: &str, other: &Self, cure: &str) -> String {
        format!("the shapes do not fit: {operation} has {} and {}; {cure}", self.kind(), other.kind())
    }

    /// A component, or a row.
    pub fn item(&self, index: f64) -> Outcome<Self> {
        let Some((&length, shape)) = self.shape.split_first() else {
            return Err(
                "a scalar has no components: remove this index. The coordinates are x, y and z".into()
            );
        };
        if index.fract() != 0.0 || !(0.0..length as f64).contains(&index) {
            let (kind, last) = (self.kind(), length - 1);
            return Err(format!(
                "this index is out of range for {kind}: use a whole number from 0 to {last}"
            ));
        }
        let start = index as usize * (self.entries.len() / length);
        Self::from_fn(shape, |k| self.entries[start + k].clone())
    }

    /// self + factor · other.
    pub fn plus(mut self, factor: f64, other: &Self) -> Outcome<Self> {
        if self.shape != other.shape {
            return Err(self.misfit("a sum", other, "give its terms one shape"));
        }
        self.entries.iter_mut().zip(&other.entries).for_each(|(sum, term)| sum.add(factor, term));
        Ok(self)
    }

    pub fn over(&self, divisor: &Coefficient) -> Self {
        Self {
            shape: self.shape.clone(),
            entries: self.entries.iter().map(|entry| entry.over(divisor)).collect(),
        }
    }

    pub fn divided(&self, divisor: f64) -> Self {
        self.over(&Coefficient::constant(divisor))
    }

    /// Sums over the last `count` indices of this and the first of the other, if their ranges agree.
    fn contract(&self, count: usize, other: &Self) -> Option<Outcome<Self>> {
        let (left, shared) = self.shape.split_at(self.rank().checked_sub(count)?);
        let right = other.shape.strip_prefix(shared)?;
        let (length, columns): (usize, usize) = (shared.iter().product(), right.iter().product());
        Some(Self::build(&[left, right].concat(), |k, sum| {
            let (row, column) = (k / columns, k % columns);
            (0..length).try_for_each(|m| {
                sum.add_product(1.0, &self.entries[row * length + m], &other.entries[m * columns + column])
            })
        }))
    }

    pub fn outer(&self, other: &Self) -> Outcome<Self> {
        self.contract(0, other).expect("no ranges need to agree")
    }

    pub fn inner(&self, other: &Self) -> Outcome<Self> {
        let product = if self.shape == other.shape { self.contract(self.rank(), other) } else { None };
        product.unwrap_or_else(|| Err(self.misfit("`inner`", other, "give it two values of one shape")))
    }

    pub fn dot(&self, other: &Self) -> Outcome<Self> {
        let cure =
            "the last index of the first must run as far as the first of the second, and a scalar takes `*`";
        self.contract(usize::from(self.rank() + other.rank() > 0), other)
            .unwrap_or_else(|| Err(self.misfit("the product", other, cure)))
    }

    /// UFL's `*`.
    pub fn times(&self, other: &Self) -> Outcome<Self> {
        match (self.rank(), other.rank()) {
            (0, _) | (_, 0) => self.outer(other),
            (2, 1 | 2) => self.dot(other),
            _ => Err(self.misfit("`*`", other, "write dot(a, b), inner(a, b) or outer(a, b)")),
        }
    }

    /// In the plane, a scalar stands for a vector that is normal to it.
    pub fn cross(&self, other: &Self) -> Outcome<Self> {
        let (a, b) = (&self.entries, &other.entries);
        let minor = |i: usize, j: usize, sum: &mut Polynomial| {
            sum.add_product(1.0, &a[i], &b[j])?;
            sum.add_product(-1.0, &a[j], &b[i])
        };
        match (&self.shape[..], &other.shape[..]) {
            ([3], [3]) => Self::build(&[3], |k, sum| minor((k + 1) % 3, (k + 2) % 3, sum)),
            ([2], [2]) => Self::build(&[], |_, sum| minor(0, 1, sum)),
            ([2], []) => Self::build(&[2], |k, sum| sum.add_product([1.0, -1.0][k], &a[1 - k], &b[0])),
            ([], [2]) => Ok(other.cross(self)?.divided(-1.0)),
            _ => Err(self.misfit("`cross`", other, "give it two vectors of length 2 or 3")),
        }
    }

    pub fn transpose(&self) -> Outcome<Self> {
        let [rows, columns] = self.shape[..] else {
            return Err(format!("`transpose` needs a tensor with two indices, not {}", self.kind()));
        };
        Self::from_fn(&[columns, rows], |k| self.entries[k % rows * columns + k / rows].clone())
    }

    fn square_size(&self, function: &str) -> Outcome<usize> {
        match self.shape[..] {
            [rows, columns] if rows == columns => Ok(rows),
            _ => Err(format!(
                "`{function}` needs a square tensor, such as a vector's grad, not {}",
                self.kind()
            )),
        }
    }

    pub fn sym(&self) -> Outcome<Self> {
        self.square_size("sym")?;
        Ok(self.clone().plus(1.0, &self.transpose()?)?.divided(2.0))
    }

    pub fn skew(&self) -> Outcome<Self> {
        self.square_size("skew")?;
        Ok(self.clone().plus(-1.0, &self.transpose()?)?.divided(2.0))
    }

    pub fn trace(&self) -> Outcome<Self> {
        self.inner(&Self::identity(self.square_size("tr")?)?)
    }

    pub fn dev(&self) -> Outcome<Self> {
        let size = self.square_size("dev")?;
        self.clone().plus(-1.0, &self.trace()?.divided(size as f64).outer(&Self::identity(size)?)?)
    }

    /// The derivative's index comes last.
    pub fn grad(&self, scope: &Scope) -> Outcome<Self> {
        let d = scope.dimension;
        Self::build(&[&self.shape[..], &[d]].concat(), |k, slot| {
            *slot = self.entries[k / d].derivative(k % d, scope)?;
            Ok(())
        })
    }

    pub fn div(&self, scope: &Scope) -> Outcome<Self> {
        let d = scope.dimension;
        let Some(rows) = self.shape.strip_suffix(&[d]) else {
            return Err(format!("`div` needs a vector, or rows, of length {d}, not {}", self.kind()));
        };
        Self::build(rows, |row, sum| {
            (0..d).try_for_each(|j| self.add_derivative(sum, 1.0, row * d + j, j, scope))
        })
    }

    /// Row by row.
    pub fn curl(&self, scope: &Scope) -> Outcome<Self> {
        let d = scope.dimension;
        let rotation = |row: usize, i: usize, j: usize, sum: &mut Polynomial| {
            self.add_derivative(sum, 1.0, row * d + j, i, scope)?;
            self.add_derivative(sum, -1.0, row * d + i, j, scope)
        };
        match (d, &self.shape[..]) {
            (2, []) => Self::build(&[2], |k, sum| self.add_derivative(sum, [1.0, -1.0][k], 0, 1 - k, scope)),
            (2, [rows @ .., 2]) => Self::build(rows, |row, sum| rotation(row, 0, 1, sum)),
            (3, [.., 3]) => Self::build(&self.shape, |k, sum| rotation(k / 3, (k + 1) % 3, (k + 2) % 3, sum)),
            (1, _) => Err("there is no `curl` in one dimension: use `grad`".into()),
            _ => Err(format!("`curl` needs a vector, or rows, of length {d}, not {}", self.kind())),
        }
    }

    fn add_derivative(
        &self,
        sum: &mut Polynomial,
        sign: f64,
        entry: usize,
        axis: usize,
        scope: &Scope,
    ) -> Outcome<()> {
        sum.add(sign, &self.entries[entry].derivative(axis, scope)?);
        Ok(())
    }
}
