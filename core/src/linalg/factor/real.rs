//! The numbers that a factor is made of: double or single precision.

use crate::linalg::simd::{LANES, Lanes, Simd, SingleLanes};
use std::ops::{AddAssign, Div, Mul, Neg, SubAssign};

pub(super) trait Real:
    faer::traits::ComplexField
    + Copy
    + Default
    + PartialOrd
    + Into<f64>
    + AddAssign
    + SubAssign
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + 'static
{
    /// As many as fill a vector register.
    type Register: Copy + Default + Send + Sync;
    /// The rows of panels that a register holds.
    const PANELS: usize;
    const EPSILON: f64;

    fn of(value: f64) -> Self;

    fn magnitude(self) -> Self;

    /// sum − factor · row
    fn sub_scaled(simd: impl Simd, sum: Self::Register, factor: Self, row: &Self::Register)
    -> Self::Register;

    /// Whole registers, and the rest.
    fn registers(numbers: &[Self]) -> (&[Self::Register], &[Self]);

    fn registers_mut(numbers: &mut [Self]) -> (&mut [Self::Register], &mut [Self]);

    /// From the first rows, of which there is at least one.
    fn load(rows: &[Lanes]) -> Self::Register;

    fn unload(register: &Self::Register, rows: &mut [Lanes]);
}

impl Real for f64 {
    type Register = Lanes;
    const PANELS: usize = 1;
    const EPSILON: f64 = f64::EPSILON;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn sub_scaled(simd: impl Simd, sum: Lanes, factor: Self, row: &Lanes) -> Lanes {
        simd.sub_scaled(sum, factor, row)
    }

    #[inline(always)]
    fn registers(numbers: &[Self]) -> (&[Lanes], &[Self]) {
        numbers.as_chunks()
    }

    #[inline(always)]
    fn registers_mut(numbers: &mut [Self]) -> (&mut [Lanes], &mut [Self]) {
        numbers.as_chunks_mut()
    }

    #[inline(always)]
    fn load(rows: &[Lanes]) -> Lanes {
        rows[0]
    }

    #[inline(always)]
    fn unload(register: &Lanes, rows: &mut [Lanes]) {
        rows[0] = *register;
    }
}

impl Real for f32 {
    type Register = SingleLanes;
    const PANELS: usize = 4;
    const EPSILON: f64 = f32::EPSILON as f64;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn sub_scaled(simd: impl Simd, sum: SingleLanes, factor: Self, row: &SingleLanes) -> SingleLanes {
        simd.sub_scaled_single(sum, factor, row)
    }

    #[inline(always)]
    fn registers(numbers: &[Self]) -> (&[SingleLanes], &[Self]) {
        numbers.as_chunks()
    }

    #[inline(always)]
    fn registers_mut(numbers: &mut [Self]) -> (&mut [SingleLanes], &mut [Self]) {
        numbers.as_chunks_mut()
    }

    #[inline(always)]
    fn load(rows: &[Lanes]) -> SingleLanes {
        let mut register = SingleLanes::default();
        for (own, row) in register.as_chunks_mut::<LANES>().0.iter_mut().zip(rows) {
            *own = row.map(|entry| entry as f32);
        }
        register
    }

    #[inline(always)]
    fn unload(register: &SingleLanes, rows: &mut [Lanes]) {
        for (row, own) in rows.iter_mut().zip(register.as_chunks::<LANES>().0) {
            *row = own.map(f64::from);
        }
    }
}
