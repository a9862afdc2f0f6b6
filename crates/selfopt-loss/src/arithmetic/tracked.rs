//! A number that remembers how large the terms were that cancelled to make it.

use std::ops::{Add, Div, Mul, Sub};

use super::Real;

/// `value` is off by a few times `mass * T::ROUNDING`. A zero without mass is exact.
///
/// The mass is in the value's own unit and comes only from the numbers that went into it, so no
/// threshold ever compares one sensor or column with another.
#[derive(Debug, Clone)]
pub(crate) struct Tracked<T> {
    pub value: T,
    pub mass: f64,
}

/// Cheaper than `f64::max`, which must look for NaN.
#[inline(always)]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl<T: Real> Tracked<T> {
    #[inline(always)]
    pub fn of(value: f64) -> Self {
        Self { value: T::of(value), mass: value.abs() }
    }

    #[inline(always)]
    fn sum(value: T, terms: f64) -> Self {
        if T::VANISHING > 0.0 && value.size() <= T::VANISHING * terms {
            return Self::of(0.0);
        }
        Self { mass: larger(terms, value.size()), value }
    }

    #[inline(always)]
    pub fn rounded(&self) -> f64 {
        self.value.rounded()
    }

    #[inline(always)]
    pub fn size(&self) -> f64 {
        self.value.size()
    }

    #[inline(always)]
    pub fn is_exactly_zero(&self) -> bool {
        self.mass == 0.0
    }

    #[inline(always)]
    pub fn times(&self, factor: f64) -> Self {
        Self { value: self.value.times(&T::of(factor)), mass: self.mass * factor.abs() }
    }

    pub fn root(&self) -> Self {
        let value = self.value.root();
        Self { mass: if self.mass == 0.0 { 0.0 } else { self.mass / value.size() }, value }
    }

    /// The same number in another precision, to at most 32 digits.
    pub fn convert<U: Real>(&self) -> Tracked<U> {
        let high = self.rounded();
        let low = self.value.minus(&T::of(high)).rounded();
        let value = if low.is_finite() { U::of(high).plus(&U::of(low)) } else { U::of(high) };
        Tracked { value, mass: larger(high.abs(), self.mass * (T::ROUNDING / U::ROUNDING)) }
    }

    #[inline(always)]
    pub fn dot(left: &[Self], right: &[Self]) -> Self {
        // Two running sums hide the latency of the addition.
        let (mut sums, mut masses) = ([T::of(0.0), T::of(0.0)], [0.0; 2]);
        let mut add = |lane: usize, a: &Self, b: &Self| {
            if !(T::IS_FINAL && (a.is_exactly_zero() || b.is_exactly_zero())) {
                let term = a * b;
                (sums[lane], masses[lane]) = (sums[lane].plus(&term.value), larger(masses[lane], term.mass));
            }
        };
        let ((left_pairs, left_last), (right_pairs, right_last)) =
            (left.as_chunks::<2>(), right[..left.len()].as_chunks::<2>());
        for (a, b) in left_pairs.iter().zip(right_pairs) {
            add(0, &a[0], &b[0]);
            add(1, &a[1], &b[1]);
        }
        left_last.iter().zip(right_last).for_each(|(a, b)| add(0, a, b));
        Self::sum(sums[0].plus(&sums[1]), larger(masses[0], masses[1]))
    }

    /// `target -= factor * source`.
    #[inline(always)]
    pub fn subtract_multiple(target: &mut [Self], factor: &Self, source: &[Self]) {
        if !factor.is_exactly_zero() {
            for (cell, entry) in target.iter_mut().zip(source) {
                if !(T::IS_FINAL && entry.is_exactly_zero()) {
                    *cell = &*cell - &(factor * entry);
                }
            }
        }
    }
}

/// Moves each number by half a unit in its last place, up or down as `draw` decides. Zeros stay zero.
pub(crate) fn last_digit_shaker<T: Real>(draw: u64) -> impl FnMut(f64) -> Tracked<T> {
    shaker(draw, 0.5 * f64::EPSILON)
}

/// Moves each number by `share` of itself, up or down as `draw` decides.
pub(crate) fn shaker<T: Real>(draw: u64, share: f64) -> impl FnMut(f64) -> Tracked<T> {
    // Knuth's linear congruential generator is plenty for a few signs.
    let mut state = draw.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    move |value| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        let step = if state >> 63 == 0 { share } else { -share };
        &Tracked::of(value) + &Tracked::of(value * step)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident |$a:ident, $b:ident| $result:expr),+ $(,)?) => {$(
        impl<T: Real> $trait for &Tracked<T> {
            type Output = Tracked<T>;

            #[allow(clippy::suspicious_arithmetic_impl, reason = "the mass follows other rules than the value")]
            #[inline(always)]
            fn $method(self, $b: Self) -> Tracked<T> {
                let $a = self;
                $result
            }
        }
    )+};
}

operators!(
    Add add |a, b| Tracked::sum(a.value.plus(&b.value), larger(a.mass, b.mass)),
    Sub sub |a, b| Tracked::sum(a.value.minus(&b.value), larger(a.mass, b.mass)),
    Mul mul |a, b| {
        // A factor that has cancelled to nothing may still be as large as its error.
        let least = a.mass * T::ROUNDING;
        Tracked { value: a.value.times(&b.value), mass: larger(larger(a.size(), least) * b.mass, b.size() * a.mass) }
    },
    Div div |a, b| {
        let value = a.value.over(&b.value);
        Tracked { mass: larger(a.mass, value.size() * b.mass) / b.size(), value }
    },
);
