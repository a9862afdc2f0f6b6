//! Samples that stand for a box far better than as many random draws do.
//!
//! Each column takes each of `count` evenly spaced values once, in the order of a scrambled Halton sequence, which
//! fills the corners where curvature costs most. Owen's ranked Gram-Schmidt then reorders them a little, until the
//! columns are all but uncorrelated, so a quadratic loss gets its exact mean.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::numerics::{add_scaled, dot};

const ROUNDS: usize = 4;

/// The digits of 0 to `count - 1` in `base`, each place with its own shuffle, mirrored about the point.
fn halton(count: usize, base: usize, random: &mut ChaCha8Rng) -> Vec<f64> {
    let (mut column, mut digits, mut unit) = (vec![0.0; count], Vec::from_iter(0..base), 1);
    while unit < count {
        digits.shuffle(random);
        let worth = 1.0 / (unit * base) as f64;
        column.iter_mut().enumerate().for_each(|(k, value)| *value += digits[k / unit % base] as f64 * worth);
        unit *= base;
    }
    column
}

/// `width` new columns of `count` shares from -1 to 1, uncorrelated with each other and with those `given`. Where
/// there are samples to spare, they are uncorrelated with the products of those too.
pub(super) fn columns(count: usize, width: usize, given: &[Vec<f64>], seed: u64) -> Vec<Vec<f64>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    // Validation draws from the streams below a million, so its draws are fresh ones.
    random.set_stream(u64::MAX - given.len() as u64);
    let levels: Vec<f64> = (0..count).map(|k| (2 * k + 1) as f64 / count as f64 - 1.0).collect();
    let mut all = given.to_vec();
    if 2 * given.len().pow(2) < count {
        let pairs = given.iter().enumerate().flat_map(|(i, a)| given[..=i].iter().map(move |b| (a, b)));
        for (a, b) in pairs {
            let mean = dot(a, b) / count as f64;
            all.push(a.iter().zip(b).map(|(a, b)| a * b - mean).collect());
        }
    }
    let level = |column: &mut [f64]| {
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|a, b| column[*a].total_cmp(&column[*b]));
        order.into_iter().zip(&levels).for_each(|(row, level)| column[row] = *level);
    };
    let primes = (2_usize..).filter(|n| (2..=n.isqrt()).all(|factor| n % factor != 0));
    for base in primes.skip(given.len()).take(width) {
        let mut column = halton(count, base, &mut random);
        level(&mut column);
        for _ in 0..if 2 * all.len() < count { ROUNDS } else { 0 } {
            for other in &all {
                let overlap = dot(&column, other) / dot(other, other).max(f64::MIN_POSITIVE);
                add_scaled(&mut column, -overlap, other);
            }
            level(&mut column);
        }
        all.push(column);
    }
    all.split_off(all.len() - width)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_have_the_moments_of_an_even_draw() {
        let first = columns(300, 11, &[], 1);
        let all = [columns(300, 5, &first, 1), first].concat();
        for (i, a) in all.iter().enumerate() {
            assert!(a.iter().sum::<f64>().abs() < 1e-10 && (dot(a, a) - 100.0).abs() < 0.01);
            // Random columns would have products of about 6.
            assert!(all[..i].iter().all(|b| dot(a, b).abs() < 1.0));
        }
    }
}
