//! A proof of full rank that no rounding can touch.
//!
//! A double is a whole number times a power of two, so it has a residue modulo an odd prime, and sums and products
//! carry over. A determinant whose residue is not zero is not zero. On a smooth field that settles in a microsecond
//! what otherwise takes 32 digits or more.

use crate::candidates::Candidates;

/// Modulo this prime, `2^31` is 1.
const PRIME: u64 = (1 << 31) - 1;

/// True only if the columns of `[Gy Gyd]` on these rows are independent. If they are, it is false about once in 2e9.
pub(super) fn has_independent_columns(model: &Candidates, subset: &[usize]) -> bool {
    has_full_rank(&mut residues(model, subset), model.gy.ncols() + model.gyd.ncols())
}

/// The same of every subset of size `n` of these rows. It takes a few nanoseconds for each square one.
pub(super) fn all_have_independent_columns(model: &Candidates, sensors: &[usize], n: usize) -> bool {
    let width = model.gy.ncols() + model.gyd.ncols();
    n >= width && !has_crowded_hyperplane(&residues(model, sensors), width, n, &mut vec![Vec::new(); width])
}

fn residues(model: &Candidates, subset: &[usize]) -> Vec<u32> {
    let mut cells = Vec::with_capacity(subset.len() * (model.gy.ncols() + model.gyd.ncols()));
    for &sensor in subset {
        cells.extend(model.gy.row(sensor).iter().map(residue));
        cells.extend(model.gyd.row(sensor).iter().map(residue));
    }
    cells
}

/// Whether some hyperplane holds `count` of the rows. Each row is tried as the first of them that is not zero, and
/// eliminated from those after it.
fn has_crowded_hyperplane(cells: &[u32], width: usize, count: usize, levels: &mut [Vec<u32>]) -> bool {
    let zeros = cells.chunks_exact(width).filter(|row| row.iter().all(|&cell| cell == 0)).count();
    let Some((next, deeper)) = levels.split_first_mut().filter(|_| width > 1 && zeros < count) else {
        return zeros >= count;
    };
    let (mut later, mut wanted) = (cells, count);
    while let Some(first) = later.split_off(..width).filter(|_| later.len() >= (wanted - 1) * width) {
        let Some(column) = first.iter().position(|&cell| cell != 0) else {
            wanted -= 1;
            continue;
        };
        next.clear();
        for row in later.chunks_exact(width) {
            let (pivot, opposite) = (u64::from(first[column]), PRIME - u64::from(row[column]));
            let others = (0..width - 1).map(|j| j + usize::from(j >= column));
            next.extend(others.map(|j| reduced(pivot * u64::from(row[j]) + opposite * u64::from(first[j]))));
        }
        if has_crowded_hyperplane(next, width - 1, wanted - 1, deeper) {
            return true;
        }
    }
    false
}

/// Gaussian elimination without division, on rows of `width` residues.
fn has_full_rank(mut cells: &mut [u32], width: usize) -> bool {
    for column in 0..width {
        let Some(row) = cells.chunks_exact(width).position(|row| row[column] != 0) else { return false };
        (column..width).filter(|_| row > 0).for_each(|j| cells.swap(j, row * width + j));
        let (pivots, rest) = cells.split_at_mut(width);
        let pivot = u64::from(pivots[column]);
        for row in rest.chunks_exact_mut(width) {
            let opposite = PRIME - u64::from(row[column]);
            for (cell, entry) in row[column + 1..].iter_mut().zip(&pivots[column + 1..]) {
                *cell = reduced(pivot * u64::from(*cell) + opposite * u64::from(*entry));
            }
        }
        cells = rest;
    }
    true
}

/// Of the value times `2^1075`, which is whole.
fn residue(value: &f64) -> u32 {
    let bits = value.to_bits();
    let (exponent, fraction) = ((bits >> 52) & 0x7ff, bits & ((1 << 52) - 1));
    let whole = if exponent == 0 { fraction << 1 } else { fraction | (1 << 52) };
    let size = u64::from(reduced(whole)) << (exponent % 31);
    reduced(if *value < 0.0 { (PRIME << 31) - size } else { size })
}

#[inline(always)]
fn reduced(value: u64) -> u32 {
    // Folding is cheaper than a division, and vectorises.
    let once = (value & PRIME) + (value >> 31);
    let twice = ((once & PRIME) + (once >> 31)) as u32;
    twice.min(twice.wrapping_sub(PRIME as u32))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_regular(rows: &[[f64; 3]]) -> bool {
        has_full_rank(&mut rows.iter().flatten().map(residue).collect::<Vec<_>>(), 3)
    }

    #[test]
    fn a_crowded_hyperplane_is_found_wherever_its_rows_are() {
        let (mut state, mut verdicts) = (1_u64, [0; 2]);
        for case in 0..3000 {
            let (width, rows) = (1 + case % 4, 7);
            let count = width + case / 4 % 3;
            let mut draw = |_| {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                ((state >> 33) % (2 + case as u64 % 5)) as u32
            };
            let cells = Vec::from_iter((0..rows * width).map(&mut draw));
            let is_deficient = |bits: u32| {
                let chosen = cells.chunks(width).enumerate().filter(|(i, _)| bits >> i & 1 == 1);
                !has_full_rank(&mut Vec::from_iter(chosen.flat_map(|(_, row)| row.to_vec())), width)
            };
            let expected = (0..1_u32 << rows).filter(|bits| bits.count_ones() as usize == count).any(is_deficient);
            assert_eq!(has_crowded_hyperplane(&cells, width, count, &mut vec![Vec::new(); width]), expected, "{case}");
            verdicts[usize::from(expected)] += 1;
        }
        assert!(verdicts.iter().all(|&count| count > 300), "{verdicts:?}");
    }

    #[test]
    fn the_last_bit_decides() {
        for scale in [1.0, -3.0, 2.0_f64.powi(900), f64::MIN_POSITIVE / 64.0] {
            let (a, b) = ([0.0, -1.5, 20.0].map(|x| x * scale), [0.25, 7.0, -1024.0].map(|x| x * scale));
            let mut sum = [0, 1, 2].map(|j| a[j] - 3.0 * b[j]);
            assert!(!is_regular(&[a, b, sum]) && !is_regular(&[a, a, [-0.0; 3], b, sum]), "{scale}");
            sum[1] = sum[1].next_up();
            assert!(is_regular(&[a, b, sum]) && is_regular(&[a, a, [-0.0; 3], b, sum]), "{scale}");
        }
    }
}
