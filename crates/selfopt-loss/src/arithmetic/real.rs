//! The precisions: 16, 32 and 154 digits.

use dashu_float::round::mode::{HalfEven, Zero};
use dashu_float::{FBig, Word};
use qd::Quad;

/// A real number of some precision.
pub(crate) trait Real: Clone + std::fmt::Debug {
    /// The relative error of one operation.
    const ROUNDING: f64;
    /// A sum below this share of its terms is taken to be exactly zero.
    const VANISHING: f64 = 0.0;
    /// Whether there is no higher precision.
    const IS_FINAL: bool = false;

    fn of(value: f64) -> Self;
    fn rounded(&self) -> f64;
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn over(&self, other: &Self) -> Self;
    fn root(&self) -> Self;

    #[inline(always)]
    fn size(&self) -> f64 {
        self.rounded().abs()
    }
}

macro_rules! operations {
    ($($name:ident => |$a:ident, $b:ident| $result:expr),+ $(,)?) => {$(
        #[inline(always)]
        fn $name(&self, $b: &Self) -> Self {
            let $a = self;
            $result
        }
    )+};
}

impl Real for f64 {
    const ROUNDING: f64 = f64::EPSILON;

    operations!(plus => |a, b| a + b, minus => |a, b| a - b, times => |a, b| a * b, over => |a, b| a / b);

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn rounded(&self) -> f64 {
        *self
    }

    fn root(&self) -> Self {
        self.sqrt()
    }
}

/// Two doubles, about ten times as slow as one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pair<const TRUSTS_ZEROS: bool>(Quad);

pub(crate) type Wide = Pair<false>;

/// As [`Wide`], but it takes what cancels to 28 digits for zero. Exactly dependent sensors are then no
/// cause for doubt. The input's own rounding would swamp any such residue a trillion times over.
pub(crate) type Trusting = Pair<true>;

impl<const TRUSTS_ZEROS: bool> Real for Pair<TRUSTS_ZEROS> {
    const ROUNDING: f64 = f64::EPSILON * f64::EPSILON;
    const VANISHING: f64 = if TRUSTS_ZEROS { 1e-28 } else { 0.0 };

    operations!(
        plus => |a, b| Self(pair_sum(a.0, b.0)),
        minus => |a, b| Self(pair_sum(a.0, Quad(-b.0.0, -b.0.1))),
        times => |a, b| Self(a.0.mul(b.0)),
        over => |a, b| Self(a.0.div(b.0)),
    );

    #[inline(always)]
    fn of(value: f64) -> Self {
        Self(Quad::from_f64(value))
    }

    #[inline(always)]
    fn rounded(&self) -> f64 {
        self.0.0
    }

    fn root(&self) -> Self {
        Self(self.0.sqrt())
    }
}

/// Knuth's exact sum of the high parts, plus the low parts. `qd` has it too, but as a call, which takes a third
/// of a factorisation's time.
#[inline(always)]
fn pair_sum(a: Quad, b: Quad) -> Quad {
    let high = a.0 + b.0;
    let from_b = high - a.0;
    let low = ((a.0 - (high - from_b)) + (b.0 - from_b)) + (a.1 + b.1);
    let sum = high + low;
    Quad(sum, low - (sum - high))
}

const LONG_BITS: usize = 512;

/// 512 bits, over a hundred times as slow as a double. What cancels to 140 digits is zero.
///
/// Results are cut off, since rounding them takes longer than computing them.
#[derive(Debug, Clone)]
pub(crate) struct Long {
    exact: FBig<Zero>,
    /// Every operation asks for it. It also stands in for what `exact` cannot hold: infinities and NaN.
    nearest: f64,
}

impl Long {
    fn new(exact: FBig<Zero>) -> Self {
        Self { nearest: nearest_double(&exact), exact }
    }

    fn combine(&self, other: &Self, nearest: f64, exact: impl FnOnce() -> FBig<Zero>) -> Self {
        if self.nearest.is_finite() && other.nearest.is_finite() { Self::new(exact()) } else { Self::of(nearest) }
    }
}

/// The leading words decide it, unless it is near overflow or underflow.
fn nearest_double(exact: &FBig<Zero>) -> f64 {
    let (sign, words) = exact.repr().significand().as_sign_words();
    let (below, leading) = words.split_at(words.len().saturating_sub((128 / Word::BITS) as usize));
    let bits = leading.iter().rfold(0_u128, |bits, &word| bits << Word::BITS | u128::from(word));
    let dropped = 64_u32.saturating_sub(bits.leading_zeros());
    // A significand is odd, so whatever is dropped is not zero. The last bit stands for it.
    let top = (bits >> dropped) as u64 | u64::from(dropped > 0 || !below.is_empty());
    match exact.repr().exponent() + (below.len() * Word::BITS as usize) as isize + dropped as isize {
        exponent @ -1022..=950 => sign * (top as f64 * f64::from_bits(((exponent + 1023) as u64) << 52)),
        _ => exact.clone().with_rounding::<HalfEven>().to_f64().value(),
    }
}

impl Real for Long {
    const ROUNDING: f64 = 1.5e-154;
    const VANISHING: f64 = 1e-140;
    const IS_FINAL: bool = true;

    operations!(
        plus => |a, b| a.combine(b, a.nearest + b.nearest, || &a.exact + &b.exact),
        minus => |a, b| a.combine(b, a.nearest - b.nearest, || &a.exact - &b.exact),
        times => |a, b| a.combine(b, a.nearest * b.nearest, || &a.exact * &b.exact),
        over => |a, b| if b.nearest == 0.0 {
            Self::of(a.nearest / b.nearest)
        } else {
            a.combine(b, a.nearest / b.nearest, || &a.exact / &b.exact)
        },
    );

    fn of(value: f64) -> Self {
        let exact = Some(value).filter(|value| value.is_finite()).and_then(|value| FBig::try_from(value).ok());
        Self { exact: exact.unwrap_or(FBig::ZERO).with_precision(LONG_BITS).value(), nearest: value }
    }

    fn rounded(&self) -> f64 {
        self.nearest
    }

    fn root(&self) -> Self {
        if self.nearest > 0.0 && self.nearest.is_finite() {
            Self::new(self.exact.sqrt())
        } else {
            Self::of(self.nearest.sqrt())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sums, products and quotients of all lengths and sizes.
    fn awkward<T: Real>() -> Vec<T> {
        let mut numbers = Vec::from([0.0, 1.0, -3.0, 0.1, 1e-17, 7e150, -3e-155, 1.0 + f64::EPSILON].map(T::of));
        for (i, j) in (0..60).flat_map(|i| (1..8).map(move |j| (i, j))) {
            let (a, b) = (&numbers[i], &numbers[j]);
            numbers.extend([a.plus(b), a.times(b), a.over(b)]);
        }
        numbers
    }

    #[test]
    fn the_nearest_double_is_the_librarys() {
        let halfway = Long::of(1.0).plus(&Long::of(0.5 * f64::EPSILON));
        let past_halfway = halfway.plus(&Long::of(1e-100));
        assert_eq!((halfway.rounded(), past_halfway.rounded()), (1.0, 1.0 + f64::EPSILON));
        let finite = Vec::from_iter(awkward::<Long>().into_iter().filter(|number| number.nearest.is_finite()));
        assert!(finite.len() > 1000);
        for Long { exact, nearest } in finite {
            assert_eq!(nearest, exact.with_rounding::<HalfEven>().to_f64().value());
        }
    }

    #[test]
    fn a_sum_of_pairs_has_32_digits() {
        let long = |pair: &Wide| Long::of(pair.0.0).plus(&Long::of(pair.0.1));
        let pairs = Vec::from_iter(awkward::<Wide>().into_iter().filter(|pair| (1e-200..1e200).contains(&pair.size())));
        assert!(pairs.len() > 500);
        for (a, b) in pairs.iter().zip(&pairs[1..]) {
            let error = long(&a.minus(b)).minus(&long(a).minus(&long(b))).size();
            assert!(error <= 2.0 * Wide::ROUNDING * a.size().max(b.size()), "{a:?} - {b:?}");
        }
    }
}
