//! Vector instructions, chosen at run time so that the binary stays portable.
//!
//! The kernels spell out their vector operations. Left to itself, the compiler vectorizes across rows
//! with gathers and scatters, which is several times slower.

/// Vectors in a panel: the numbers in one vector register.
pub const LANES: usize = 4;

pub type Lanes = [f64; LANES];
pub type SingleLanes = [f32; 4 * LANES];

/// Proof that the processor has a set of instructions.
pub trait Simd: Copy {
    /// Whether sixteen sums, each of [`Lanes`] or [`SingleLanes`], stay in registers beside their operands.
    #[inline(always)]
    fn holds_sixteen_sums(self) -> bool {
        false
    }

    /// sum + factor · row
    fn add_scaled(self, sum: Lanes, factor: f64, row: &Lanes) -> Lanes;

    /// sum − factor · row
    fn sub_scaled(self, sum: Lanes, factor: f64, row: &Lanes) -> Lanes;

    /// The same in single precision.
    fn sub_scaled_single(self, sum: SingleLanes, factor: f32, row: &SingleLanes) -> SingleLanes;
}

#[derive(Clone, Copy)]
pub struct Portable;

impl Simd for Portable {
    #[inline(always)]
    fn add_scaled(self, sum: Lanes, factor: f64, row: &Lanes) -> Lanes {
        std::array::from_fn(|k| sum[k] + factor * row[k])
    }

    #[inline(always)]
    fn sub_scaled(self, sum: Lanes, factor: f64, row: &Lanes) -> Lanes {
        self.add_scaled(sum, -factor, row)
    }

    #[inline(always)]
    fn sub_scaled_single(self, sum: SingleLanes, factor: f32, row: &SingleLanes) -> SingleLanes {
        std::array::from_fn(|k| sum[k] - factor * row[k])
    }
}

#[cfg(target_arch = "x86_64")]
impl Simd for pulp::x86::V3 {
    #[inline(always)]
    fn add_scaled(self, sum: Lanes, factor: f64, row: &Lanes) -> Lanes {
        pulp::cast(self.mul_add_f64x4(self.splat_f64x4(factor), pulp::cast(*row), pulp::cast(sum)))
    }

    #[inline(always)]
    fn sub_scaled(self, sum: Lanes, factor: f64, row: &Lanes) -> Lanes {
        pulp::cast(self.negate_mul_add_f64x4(self.splat_f64x4(factor), pulp::cast(*row), pulp::cast(sum)))
    }

    #[inline(always)]
    fn sub_scaled_single(self, sum: SingleLanes, factor: f32, row: &SingleLanes) -> SingleLanes {
        let ([low, high], [low_row, high_row]): ([_; 2], [_; 2]) = (pulp::cast(sum), pulp::cast(*row));
        let factor = self.splat_f32x8(factor);
        pulp::cast([
            self.negate_mul_add_f32x8(factor, low_row, low),
            self.negate_mul_add_f32x8(factor, high_row, high),
        ])
    }
}

#[cfg(target_arch = "x86_64")]
impl Simd for pulp::x86::V4 {
    #[inline(always)]
    fn holds_sixteen_sums(self) -> bool {
        true
    }

    #[inline(always)]
    fn add_scaled(self, sum: Lanes, factor: f64, row: &Lanes) -> Lanes {
        (*self).add_scaled(sum, factor, row)
    }

    #[inline(always)]
    fn sub_scaled(self, sum: Lanes, factor: f64, row: &Lanes) -> Lanes {
        (*self).sub_scaled(sum, factor, row)
    }

    #[inline(always)]
    fn sub_scaled_single(self, sum: SingleLanes, factor: f32, row: &SingleLanes) -> SingleLanes {
        pulp::cast(self.negate_mul_add_f32x16(self.splat_f32x16(factor), pulp::cast(*row), pulp::cast(sum)))
    }
}

/// How far ahead of a stream its memory is requested, in bytes.
const AHEAD: isize = 3072;

/// Asks for the memory that a stream through `at` will reach soon: upward for the `direction` 1, downward for −1.
/// The solves wait for memory, and the processor's own guesses give them little more than half the bandwidth.
#[inline(always)]
pub fn prefetch<T>(at: &T, direction: isize) {
    prefetch_from(at, direction * AHEAD);
}

/// Asks for the memory so many bytes from `at`.
#[inline(always)]
pub fn prefetch_from<T>(at: &T, bytes: isize) {
    let _address = std::ptr::from_ref(at).cast::<i8>().wrapping_offset(bytes);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch never faults, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address);
    }
}

/// AVX2 with FMA, if this processor has them.
#[cfg(target_arch = "x86_64")]
pub fn best() -> Option<pulp::x86::V3> {
    pulp::x86::V3::try_new()
}

#[cfg(not(target_arch = "x86_64"))]
pub fn best() -> Option<Portable> {
    None
}

/// What makes a closure `FnOnce`.
#[cfg(target_arch = "x86_64")]
pub struct Token;

/// Compiles the body for each set of instructions, and runs the best that this processor has.
/// All that the body calls must be inlined into it.
/// With `wide` there is a version for AVX-512 too, which has twice the registers.
macro_rules! vectorized {
    (@under $simd:ident, $body:expr) => {{
        // A closure that consumes nothing is called through a shim, which the compiler may decline to inline.
        // Every vector instruction in it would then be a function call, and thirty times as slow.
        let token = $crate::linalg::simd::Token;
        $simd.vectorize(
            #[inline(always)]
            || {
                let _consumed = token;
                $body
            },
        )
    }};
    (wide |$simd:ident| $body:expr) => {{
        #[cfg(target_arch = "x86_64")]
        match pulp::x86::V4::try_new() {
            Some($simd) => vectorized!(@under $simd, $body),
            None => vectorized!(|$simd| $body),
        }
        #[cfg(not(target_arch = "x86_64"))]
        vectorized!(|$simd| $body)
    }};
    (|$simd:ident| $body:expr) => {
        match $crate::linalg::simd::best() {
            #[cfg(target_arch = "x86_64")]
            Some($simd) => vectorized!(@under $simd, $body),
            _ => {
                let $simd = $crate::linalg::simd::Portable;
                $body
            }
        }
    };
}

pub(crate) use vectorized;
