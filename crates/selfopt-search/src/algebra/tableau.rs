//! The candidates' rows, whitened by an information matrix that changes by rank one.
//!
//! For `A = R'R` and targets `K C`, a candidate's row holds `w = R^-T a`, its pull `u = C' K' A^-1 a`,
//! its leverage `|w|^2` and its score `|u|^2`. Giving it `t` more weight lowers `tr(C' X C)` by
//! `t score / (1 + t leverage)`. Updates act on the square root, so their errors stay within the
//! frame's ridge.

use pulp::Simd;

use super::{Compaction, InstructionSet, LANES, Line, Panel, Reflector, Vectors, vectorised};

/// The value is updated by subtraction, so it may fall only this far below its peak.
pub(super) const LEAST_SHARE_OF_PEAK: f64 = 1e-3;

#[derive(Debug, Clone, Default)]
pub(crate) struct Tableau {
    /// A row for each candidate: the leverage, the score, `w`, then `u`.
    pub(super) rows: Panel,
    /// The same for each column of `K`, so that its pulls are `X C`; kept if asked for.
    pub(super) inputs: Panel,
    /// `C' X C`; kept if asked for.
    pub(super) spread: Panel,
    pub(super) keeps_inputs: bool,
    pub(super) keeps_spread: bool,
    pub(super) width: usize,
    pub(super) targets: usize,
    pub(super) value: f64,
    pub(super) peak: f64,
    /// Roughly the norm of `A^-1` in the frame; each update can only overstate it.
    pub(super) condition: f64,
    pub(super) updates: u32,
    pub(super) current: bool,
    /// Room for two rows.
    pub(super) pivot: Vec<f64>,
}

impl Tableau {
    pub const LEVERAGE: usize = 0;
    pub const SCORE: usize = 1;
    pub(super) const WHITENED: usize = 2;

    /// Whether it matches the node. If not, factorise it again before use.
    #[inline]
    pub fn is_current(&self) -> bool {
        self.current
    }

    #[inline]
    pub fn invalidate(&mut self) {
        self.current = false;
    }

    /// Whether it has had no update since it was factorised.
    #[inline]
    pub fn is_fresh(&self) -> bool {
        self.updates == 0
    }

    /// `tr(C' X C)`.
    #[inline]
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The largest value since it was factorised, which rounding errors are relative to.
    #[inline]
    pub fn peak(&self) -> f64 {
        self.peak
    }

    /// The pulls in one block of [`Self::rows`].
    #[inline(always)]
    pub fn pulls_of<'a>(&self, block: &'a [Line]) -> &'a [Line] {
        &block[self.pulls()..][..self.targets]
    }

    #[inline(always)]
    pub fn read_pull(&self, slot: usize, pull: &mut [f64]) {
        self.rows.read_cells(slot, self.pulls(), pull);
    }

    #[inline]
    pub fn condition(&self) -> f64 {
        self.condition
    }

    #[inline(always)]
    pub fn rows(&self) -> &Panel {
        &self.rows
    }

    #[inline(always)]
    pub fn spread(&self) -> &Panel {
        &self.spread
    }

    #[inline(always)]
    pub fn leverage(&self, slot: usize) -> f64 {
        self.rows.get(slot, Self::LEVERAGE)
    }

    #[inline(always)]
    pub fn score(&self, slot: usize) -> f64 {
        self.rows.get(slot, Self::SCORE)
    }

    #[inline(always)]
    pub(super) fn pulls(&self) -> usize {
        Self::WHITENED + self.width
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.current = other.current;
        if !other.current {
            return;
        }
        self.rows.copy_from(&other.rows);
        if other.keeps_inputs {
            self.inputs.copy_from(&other.inputs);
        }
        if other.keeps_spread {
            self.spread.copy_from(&other.spread);
        }
        (self.keeps_inputs, self.keeps_spread) = (other.keeps_inputs, other.keeps_spread);
        (self.width, self.targets, self.updates) = (other.width, other.targets, other.updates);
        (self.value, self.peak, self.condition) = (other.value, other.peak, other.condition);
        self.pivot.resize(other.pivot.len(), 0.0);
    }

    pub fn compact(&mut self, compaction: &Compaction) {
        if self.current {
            self.rows.compact(compaction, 0..self.pulls() + self.targets);
        }
    }

    /// Appends a candidate's row to `rows`, where it stays valid until the next update.
    pub fn put_aside(&self, slot: usize, rows: &mut Vec<f64>) {
        if self.current {
            let start = rows.len();
            rows.resize(start + self.rows.columns(), 0.0);
            self.rows.read_row(slot, &mut rows[start..]);
        }
    }

    /// Gives the rows that were put aside the next slots.
    pub fn take_back(&mut self, rows: &[f64]) {
        if self.current {
            rows.chunks_exact(self.rows.columns()).for_each(|row| self.rows.push_row(row));
        }
    }

    pub fn truncate(&mut self, slots: usize) {
        if self.current {
            self.rows.truncate(slots);
        }
    }

    /// Picks the candidate that [`Self::couplings`] refers to.
    #[inline(always)]
    pub fn choose_pivot(&mut self, slot: usize) {
        let used = self.pulls() + self.targets;
        self.rows.read_row(slot, &mut self.pivot[..used]);
    }

    /// `w . w_pivot` and `u . u_pivot` for one block of [`Self::rows`].
    #[inline(always)]
    pub fn couplings<S: Simd>(&self, v: Vectors<S>, block: &[Line]) -> [super::Lanes<S>; 2] {
        let (whitened, pulls) = block[Self::WHITENED..self.pulls() + self.targets].split_at(self.width);
        [v.dot(whitened, &self.pivot[Self::WHITENED..]), v.dot(pulls, &self.pivot[self.pulls()..])]
    }

    /// Reflects the targets, and drops the last of them. Needs the spread.
    pub fn drop_target(&mut self, set: InstructionSet, reflector: &Reflector) {
        if !self.current {
            return;
        }
        let (pulls, normal) = (self.pulls(), &reflector.normal[..]);
        self.targets -= 1;
        let kept = self.targets;
        vectorised!(set, |v| {
            for block in self.rows.blocks_mut() {
                let along = v.dot(&block[pulls..=pulls + kept], normal) * -reflector.scale;
                v.add_outer(&mut block[pulls..pulls + kept], along, normal);
                block[Self::SCORE] = v.squared(&block[pulls..pulls + kept]).line;
            }
            // From both sides: X - n y' - y n', with y = scale (X n - scale (n' X n) n / 2).
            let mut curvature = 0.0;
            for ((block, entries), y) in
                self.spread.blocks().zip(normal.chunks(LANES)).zip(self.pivot.as_chunks_mut::<LANES>().0)
            {
                let product = v.dot(&block[..=kept], normal) * reflector.scale;
                curvature += (product * v.load(&padded(entries))).sum();
                *y = product.line.0;
            }
            let y = &mut self.pivot[..=kept];
            y.iter_mut().zip(normal).for_each(|(y, n)| *y -= 0.5 * reflector.scale * curvature * n);
            for ((block, normal_part), y_part) in
                self.spread.blocks_mut().zip(normal.chunks(LANES)).zip(y.chunks(LANES))
            {
                v.add_outer(&mut block[..kept], v.load(&padded(normal_part)) * -1.0, y);
                v.add_outer(&mut block[..kept], v.load(&padded(y_part)) * -1.0, normal);
            }
        });
        self.spread.truncate(kept);
        self.value = (0..kept).map(|i| self.spread.get(i, i)).sum();
        self.current = self.value >= LEAST_SHARE_OF_PEAK * self.peak;
    }

    /// `|X C|^2`. Needs the inputs.
    pub fn squared_input_pulls(&self) -> f64 {
        (0..self.inputs.rows()).map(|input| self.inputs.get(input, Self::SCORE)).sum()
    }

    /// An entry of `X C`. Needs the inputs.
    #[inline]
    pub fn input_pull(&self, input: usize, target: usize) -> f64 {
        self.inputs.get(input, self.pulls() + target)
    }
}

#[inline(always)]
pub(crate) fn padded(entries: &[f64]) -> Line {
    Line(std::array::from_fn(|lane| entries.get(lane).copied().unwrap_or(0.0)))
}
