//! Eight numbers at a time, on whichever vector unit the processor turns out to have.

use std::ops::{Add, Div, Mul, Sub};

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use pulp::{Arch, Simd};

pub(crate) const LANES: usize = 8;

/// The vector instructions that a search uses. By default, the widest that the processor has.
#[derive(Debug, Clone, Copy, Default)]
pub struct InstructionSet(pub(crate) Arch);

impl InstructionSet {
    /// Every set that this processor runs, from scalar code up.
    pub fn available() -> Vec<Self> {
        let mut sets = vec![Self(Arch::Scalar)];
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        sets.extend(pulp::x86::V3::try_new().map(|simd| Self(Arch::V3(simd))));
        sets.push(Self::default());
        sets.dedup_by_key(|set| set.name());
        sets
    }

    /// `AVX-512`, `AVX2`, `NEON` or `scalar`.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Arch::V4(_) => "AVX-512",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Arch::V3(_) => "AVX2",
            #[cfg(target_arch = "aarch64")]
            Arch::Neon(_) => "NEON",
            _ => "scalar",
        }
    }
}

/// Compiles `$body` once for each instruction set, and runs the one in `$set`. Whatever the body
/// calls must be inlined into it to get the same instructions.
macro_rules! vectorised {
    ($set:expr, |$vectors:ident| $body:expr) => {
        match $set.0 {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V4(simd) => vectorised!(@with simd, $vectors, $body),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V3(simd) => vectorised!(@with simd, $vectors, $body),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon(simd) => vectorised!(@with simd, $vectors, $body),
            _ => vectorised!(@with pulp::Scalar, $vectors, $body),
        }
    };
    (@with $simd:expr, $vectors:ident, $body:expr) => {{
        let $vectors = $crate::algebra::Vectors($simd);
        pulp::Simd::vectorize($vectors.0, $crate::algebra::called_once(#[inline(always)] || $body))
    }};
}
pub(crate) use vectorised;

/// Without this a closure is called through a shim, which the compiler may leave out of line. Its vector
/// instructions then become calls, at half the speed or less.
#[inline(always)]
pub(crate) fn called_once<R, F: FnOnce() -> R>(closure: F) -> F {
    closure
}

/// Eight numbers in memory: one cache line.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Line(pub [f64; LANES]);

/// The sum of the products of the entries.
#[inline]
pub(super) fn inner(one: &[Line], other: &[Line]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in one.iter().zip(other) {
        (0..LANES).for_each(|lane| sums[lane] += a.0[lane] * b.0[lane]);
    }
    sums.iter().sum()
}

/// Eight lines with their rows and lanes swapped.
#[inline(always)]
fn transposed(rows: [&Line; LANES]) -> [Line; LANES] {
    let mut columns = [Line::default(); LANES];
    for (j, column) in columns.iter_mut().enumerate() {
        for (cell, row) in column.0.iter_mut().zip(rows) {
            *cell = row.0[j];
        }
    }
    columns
}

/// Makes `columns` the first columns of up to eight padded rows. Lanes past the last row repeat it.
#[inline(always)]
pub(crate) fn fill_columns<'a>(columns: &mut [Line], count: usize, row: impl Fn(usize) -> &'a [Line]) {
    let mut rows = [&[][..]; LANES];
    for (lane, own) in rows.iter_mut().enumerate() {
        *own = row(lane.min(count - 1));
    }
    for (part, columns) in columns.chunks_mut(LANES).enumerate() {
        let mut lines = [&rows[0][part]; LANES];
        for (line, row) in lines.iter_mut().zip(rows) {
            *line = &row[part];
        }
        let (tile, wanted) = (transposed(lines), columns.len());
        for j in 0..LANES {
            if j < wanted {
                columns[j] = tile[j];
            }
        }
    }
}

/// Proof that an instruction set is there, and the source of [`Lanes`].
#[derive(Clone, Copy)]
pub(crate) struct Vectors<S>(pub S);

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    pub fn load(self, line: &Line) -> Lanes<S> {
        Lanes { simd: self.0, line: *line }
    }

    #[inline(always)]
    pub fn splat(self, value: f64) -> Lanes<S> {
        let mut line = Line::default();
        for part in cast_slice_mut(&mut line.0) {
            *part = self.0.splat_f64s(value);
        }
        self.load(&line)
    }

    /// The positions of the first eight rows.
    #[inline(always)]
    pub fn positions(self) -> Lanes<S> {
        self.load(&Line([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]))
    }

    /// For eight rows at once, the dot product with `factors`.
    #[inline(always)]
    pub fn dot(self, columns: &[Line], factors: &[f64]) -> Lanes<S> {
        // Four running sums hide the latency of the multiply-add.
        let mut sums = [self.splat(0.0); 4];
        let (column_fours, last_columns) = columns.as_chunks::<4>();
        let (factor_fours, last_factors) = factors[..columns.len()].as_chunks::<4>();
        for (columns, factors) in column_fours.iter().zip(factor_fours) {
            for i in 0..4 {
                sums[i] = self.load(&columns[i]).mul_add(self.splat(factors[i]), sums[i]);
            }
        }
        let mut total = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        for (column, factor) in last_columns.iter().zip(last_factors) {
            total = self.load(column).mul_add(self.splat(*factor), total);
        }
        total
    }

    /// [`Self::dot`] with two rows, loading each column once.
    #[inline(always)]
    pub fn two_dots(self, columns: &[Line], [first, second]: [&[f64]; 2]) -> [Lanes<S>; 2] {
        let mut sums = [[self.splat(0.0); 2]; 2];
        let (pairs, last) = columns.as_chunks::<2>();
        let ((first_pairs, first_last), (second_pairs, second_last)) =
            (first.as_chunks::<2>(), second.as_chunks::<2>());
        for ((columns, first), second) in pairs.iter().zip(first_pairs).zip(second_pairs) {
            for i in 0..2 {
                sums[0][i] = self.load(&columns[i]).mul_add(self.splat(first[i]), sums[0][i]);
                sums[1][i] = self.load(&columns[i]).mul_add(self.splat(second[i]), sums[1][i]);
            }
        }
        if let ([column], [first], [second]) = (last, first_last, second_last) {
            sums[0][0] = self.load(column).mul_add(self.splat(*first), sums[0][0]);
            sums[1][0] = self.load(column).mul_add(self.splat(*second), sums[1][0]);
        }
        [sums[0][0] + sums[0][1], sums[1][0] + sums[1][1]]
    }

    /// For eight rows at once, the squared length.
    #[inline(always)]
    pub fn squared(self, columns: &[Line]) -> Lanes<S> {
        let mut sums = [self.splat(0.0); 2];
        let (pairs, last) = columns.as_chunks::<2>();
        for pair in pairs {
            for i in 0..2 {
                sums[i] = self.load(&pair[i]).mul_add(self.load(&pair[i]), sums[i]);
            }
        }
        for column in last {
            sums[0] = self.load(column).mul_add(self.load(column), sums[0]);
        }
        sums[0] + sums[1]
    }

    /// Adds multiples of `N` rows to eight rows, and returns their new squared lengths.
    #[inline(always)]
    pub fn add_outers<const N: usize>(
        self,
        columns: &mut [Line],
        multiples: [Lanes<S>; N],
        rows: [&[f64]; N],
    ) -> Lanes<S> {
        let (count, mut sums) = (columns.len(), [self.splat(0.0); 2]);
        assert!(rows.iter().all(|row| row.len() >= count));
        macro_rules! update {
            ($column:expr, $sum:expr) => {{
                let mut updated = self.load(&columns[$column]);
                for i in 0..N {
                    updated = multiples[i].mul_add(self.splat(rows[i][$column]), updated);
                }
                columns[$column] = updated.line;
                sums[$sum] = updated.mul_add(updated, sums[$sum]);
            }};
        }
        // Two running sums hide the latency of the multiply-add.
        let mut column = 0;
        while column + 1 < count {
            update!(column, 0);
            update!(column + 1, 1);
            column += 2;
        }
        if column < count {
            update!(column, 0);
        }
        sums[0] + sums[1]
    }

    /// Adds `multiples` times the row `factors` to eight rows.
    #[inline(always)]
    pub fn add_outer(self, columns: &mut [Line], multiples: Lanes<S>, factors: &[f64]) {
        for (column, factor) in columns.iter_mut().zip(factors) {
            *column = multiples.mul_add(self.splat(*factor), self.load(column)).line;
        }
    }
}

/// Eight numbers in registers.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S> {
    simd: S,
    pub line: Line,
}

/// Applies an operation on native vectors to each part of some [`Lanes`].
macro_rules! by_part {
    (|$simd:ident, $first:ident $(, $other:ident)*| $result:expr) => {{
        let $simd = $first.simd;
        let mut line = Line::default();
        for part in 0..LANES / S::F64_LANES {
            let $first = cast_slice::<f64, S::f64s>(&$first.line.0)[part];
            $(let $other = cast_slice::<f64, S::f64s>(&$other.line.0)[part];)*
            cast_slice_mut::<f64, S::f64s>(&mut line.0)[part] = $result;
        }
        Lanes { simd: $simd, line }
    }};
}

macro_rules! operators {
    ($($trait:ident $method:ident $native:ident),+) => {$(
        impl<S: Simd> $trait for Lanes<S> {
            type Output = Self;

            #[allow(clippy::suspicious_arithmetic_impl, reason = "the division counts the parts")]
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let first = self;
                by_part!(|simd, first, other| simd.$native(first, other))
            }
        }

        impl<S: Simd> $trait<f64> for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Vectors(self.simd).splat(other))
            }
        }
    )+};
}

operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

macro_rules! reductions {
    ($($method:ident $combine:ident $reduce:ident),+) => {$(
        #[inline(always)]
        pub fn $method(self) -> f64 {
            let parts = cast_slice::<f64, S::f64s>(&self.line.0);
            let mut total = parts[0];
            for part in &parts[1..] {
                total = self.simd.$combine(total, *part);
            }
            self.simd.$reduce(total)
        }
    )+};
}

impl<S: Simd> Lanes<S> {
    reductions!(sum add_f64s reduce_sum_f64s, largest max_f64s reduce_max_f64s, least min_f64s reduce_min_f64s);

    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        let first = self;
        by_part!(|simd, first, factor, term| simd.mul_add_e_f64s(first, factor, term))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        let first = self;
        by_part!(|simd, first, other| simd.max_f64s(first, other))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        let first = self;
        by_part!(|simd, first, other| simd.min_f64s(first, other))
    }

    /// `then` where `self > other`, and `otherwise` in the other lanes.
    #[inline(always)]
    pub fn if_above(self, other: Self, then: Self, otherwise: Self) -> Self {
        let first = self;
        by_part!(|simd, first, other, then, otherwise| simd.select_f64s(
            simd.greater_than_f64s(first, other),
            then,
            otherwise
        ))
    }
}

/// Some of eight lanes.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Mask(u32);

impl Mask {
    /// The lanes where `one > other`.
    #[inline(always)]
    pub fn above(one: &Line, other: &Line) -> Self {
        let mut bits = 0;
        for lane in 0..LANES {
            bits |= u32::from(one.0[lane] > other.0[lane]) << lane;
        }
        Self(bits)
    }

    /// The first `count` lanes, or all of them.
    #[inline(always)]
    pub fn first(count: usize) -> Self {
        Self((1 << count.min(LANES)) - 1)
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    #[inline(always)]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline(always)]
    pub fn size(self) -> usize {
        self.0.count_ones() as usize
    }

    #[inline(always)]
    pub fn lanes(self) -> impl Iterator<Item = usize> {
        let mut bits = self.0;
        std::iter::from_fn(move || {
            let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
            bits &= bits.wrapping_sub(1);
            lane
        })
    }
}

/// Finds the largest of `count` scores that arrive eight at a time. NaN never wins.
pub(crate) struct Largest<S> {
    scores: Lanes<S>,
    slots: Lanes<S>,
    next: Lanes<S>,
    count: Lanes<S>,
}

impl<S: Simd> Largest<S> {
    #[inline(always)]
    pub fn new(v: Vectors<S>, count: usize) -> Self {
        Self {
            scores: v.splat(f64::NEG_INFINITY),
            slots: v.splat(0.0),
            next: v.positions(),
            count: v.splat(count as f64),
        }
    }

    #[inline(always)]
    pub fn push(&mut self, scores: Lanes<S>) {
        let scores = self.count.if_above(self.next, scores, self.scores);
        self.slots = scores.if_above(self.scores, self.next, self.slots);
        self.scores = scores.if_above(self.scores, scores, self.scores);
        self.next = self.next + LANES as f64;
    }

    /// The slot and its score; slot 0 and minus infinity if nothing scored.
    #[inline(always)]
    pub fn finish(self) -> (usize, f64) {
        let score = self.scores.largest();
        let slot = Vectors(self.scores.simd).splat(score).if_above(self.scores, self.count, self.slots).least();
        (slot as u32 as usize, score)
    }
}
