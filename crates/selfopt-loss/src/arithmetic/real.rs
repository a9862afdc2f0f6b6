//! The precisions: 16, 32 and 154 digits.

use dashu_float::FBig;
use dashu_float::round::mode::HalfEven;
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
        plus => |a, b| Self(a.0.add_estimate(b.0)),
        minus => |a, b| Self(a.0.sub_estimate(b.0)),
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

const LONG_BITS: usize = 512;

/// 512 bits, several hundred times as slow as a double. What cancels to 140 digits is zero.
#[derive(Debug, Clone)]
pub(crate) struct Long {
    exact: FBig<HalfEven>,
    /// Every operation asks for it. It also stands in for what `exact` cannot hold: infinities and NaN.
    nearest: f64,
}

impl Long {
    fn new(exact: FBig<HalfEven>) -> Self {
        Self { nearest: exact.to_f64().value(), exact }
    }

    fn combine(&self, other: &Self, nearest: f64, exact: impl FnOnce() -> FBig<HalfEven>) -> Self {
        if self.nearest.is_finite() && other.nearest.is_finite() { Self::new(exact()) } else { Self::of(nearest) }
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
