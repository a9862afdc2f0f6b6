//! A symmetric matrix under a run of sweeps, of which only the pivots' rows are ever needed.
//!
//! A sweep on `p` takes `u u' / T_pp` off the other rows, where `u` is row `p` with `T_pp - 1` in place of `T_pp`. The
//! `u` are kept, and a row catches up with them when its turn comes. That is half the arithmetic, and none of the stores.

use pulp::Simd;

use super::{Dense, LANES, Line, Vectors};

#[derive(Debug, Default)]
pub(crate) struct LazySweeps {
    /// For each sweep `u`; further lines are leftovers. And `-1 / T_pp`.
    updates: Vec<Line>,
    scales: Vec<f64>,
    /// For each row, the sweeps that it has had.
    seen: Vec<usize>,
    /// The lines that were multiplied since the start.
    pub work: usize,
}

impl LazySweeps {
    /// For a matrix of `size` rows, and at most `most` sweeps.
    pub fn start(&mut self, size: usize, most: usize) {
        let lines = most * size.div_ceil(LANES);
        if self.updates.len() < lines {
            self.updates.resize(lines, Line::default());
        }
        self.seen.clear();
        self.seen.resize(size, 0);
        self.scales.clear();
        self.work = 0;
    }

    /// Sweeps on `pivot`, or with a `direction` of -1 undoes that. `side` is swept as a further row, and `diagonal`
    /// kept up to date.
    #[inline(always)]
    pub fn sweep<S: Simd>(
        &mut self,
        v: Vectors<S>,
        matrix: &mut Dense,
        (pivot, direction): (usize, f64),
        [side, diagonal]: [&mut [Line]; 2],
    ) {
        let row = matrix.padded_row_mut(pivot);
        let (stride, part, lane) = (row.len(), pivot / LANES, pivot % LANES);
        let mut first = 0;
        while first < stride {
            first += match stride - first {
                1 => self.catch_up::<S, 1>(v, row, first, pivot),
                5 => self.catch_up::<S, 5>(v, row, first, pivot),
                6 => self.catch_up::<S, 6>(v, row, first, pivot),
                2 => self.catch_up::<S, 2>(v, row, first, pivot),
                3 => self.catch_up::<S, 3>(v, row, first, pivot),
                _ => self.catch_up::<S, 4>(v, row, first, pivot),
            };
        }
        self.work += (self.scales.len() - self.seen[pivot] + 8) * stride;

        let inverse = row[part].0[lane].recip();
        let along = side[part].0[lane];
        let kept = &mut self.updates[self.scales.len() * stride..][..stride];
        let mut distance = v.positions() - pivot as f64;
        for ((line, update), (side, diagonal)) in row.iter_mut().zip(kept).zip(side.iter_mut().zip(diagonal)) {
            // Lanes are chosen without a store of one number, which the next load of its line would wait for.
            let (apart, half, entries) = (distance * distance, v.splat(0.5), v.load(line));
            let own = apart.if_above(half, entries, entries - direction);
            let share = own * -inverse;
            *update = own.line;
            *line = apart.if_above(half, entries * (direction * inverse), v.splat(-inverse)).line;
            let swept = share.mul_add(v.splat(along), v.load(side));
            *side = apart.if_above(half, swept, v.splat(direction * along * inverse)).line;
            *diagonal = apart.if_above(half, share.mul_add(own, v.load(diagonal)), v.splat(-inverse)).line;
            distance = distance + LANES as f64;
        }
        self.scales.push(-inverse);
        self.seen[pivot] = self.scales.len();
    }

    /// Brings `N` lines of a row up to date, in registers. Returns `N`.
    #[inline(always)]
    fn catch_up<S: Simd, const N: usize>(&self, v: Vectors<S>, row: &mut [Line], first: usize, pivot: usize) -> usize {
        let (stride, mut sums) = (row.len(), [v.splat(0.0); N]);
        for i in 0..N {
            sums[i] = v.load(&row[first + i]);
        }
        let seen = self.seen[pivot];
        let mut updates = &self.updates[seen * stride..];
        for scale in &self.scales[seen..] {
            let (whole, later) = updates.split_at(stride);
            let (factor, update) = (v.splat(scale * whole[pivot / LANES].0[pivot % LANES]), &whole[first..][..N]);
            updates = later;
            for i in 0..N {
                sums[i] = v.load(&update[i]).mul_add(factor, sums[i]);
            }
        }
        for i in 0..N {
            row[first + i] = sums[i].line;
        }
        N
    }
}
