//! Vector instructions, chosen at run time so that the binary stays portable.
//!
//! The kernels spell out their vector operations. Left to itself, the compiler vectorizes across rows
//! with gathers and scatters, which is several times slower.

/// Vectors in a panel: the numbers in one vector register.
pub(crate) const LANES: usize = 4;

pub(crate) type Row = [f64; LANES];

/// Proof that the processor has a set of instructions.
pub(crate) trait Simd: Copy {
    /// sum + factor · row
    fn add_scaled(self, sum: Row, factor: f64, row: &Row) -> Row;

    /// sum − factor · row
    fn sub_scaled(self, sum: Row, factor: f64, row: &Row) -> Row;
}

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Simd for Portable {
    #[inline(always)]
    fn add_scaled(self, sum: Row, factor: f64, row: &Row) -> Row {
        std::array::from_fn(|k| sum[k] + factor * row[k])
    }

    #[inline(always)]
    fn sub_scaled(self, sum: Row, factor: f64, row: &Row) -> Row {
        self.add_scaled(sum, -factor, row)
    }
}

#[cfg(target_arch = "x86_64")]
impl Simd for pulp::x86::V3 {
    #[inline(always)]
    fn add_scaled(self, sum: Row, factor: f64, row: &Row) -> Row {
        pulp::cast(self.mul_add_f64x4(self.splat_f64x4(factor), pulp::cast(*row), pulp::cast(sum)))
    }

    #[inline(always)]
    fn sub_scaled(self, sum: Row, factor: f64, row: &Row) -> Row {
        pulp::cast(self.negate_mul_add_f64x4(self.splat_f64x4(factor), pulp::cast(*row), pulp::cast(sum)))
    }
}

/// AVX2 with FMA, if this processor has them.
#[cfg(target_arch = "x86_64")]
pub(crate) fn best() -> Option<pulp::x86::V3> {
    pulp::x86::V3::try_new()
}

#[cfg(not(target_arch = "x86_64"))]
pub(crate) fn best() -> Option<Portable> {
    None
}

/// Compiles the body for each set of instructions, and runs the best that this processor has.
/// All that the body calls must be inlined into it.
macro_rules! vectorized {
    (|$simd:ident| $body:expr) => {
        match $crate::linalg::simd::best() {
            #[cfg(target_arch = "x86_64")]
            Some($simd) => $simd.vectorize(
                #[inline(always)]
                || $body,
            ),
            _ => {
                let $simd = $crate::linalg::simd::Portable;
                $body
            }
        }
    };
}

pub(crate) use vectorized;
