//! Exact rank: every double is a whole number times a power of two.

use dashu_float::Repr;
use dashu_int::IBig;

/// The positions of as many independent rows as there are, by Bareiss's elimination without fractions.
pub(crate) fn independent_rows(rows: &[Vec<f64>]) -> Vec<usize> {
    // Each with the column of its pivot.
    let mut basis: Vec<(Vec<IBig>, usize)> = Vec::new();
    let mut positions = Vec::new();
    for (position, row) in rows.iter().enumerate() {
        if basis.len() == row.len() {
            break;
        }
        let (mut row, mut divisor) = (whole_numbers(row), &IBig::ONE);
        for (earlier, column) in &basis {
            let (pivot, entry) = (&earlier[*column], row[*column].clone());
            row.iter_mut().zip(earlier).for_each(|(cell, above)| *cell = (&*cell * pivot - &entry * above) / divisor);
            divisor = pivot;
        }
        if let Some(column) = row.iter().position(|cell| *cell != IBig::ZERO) {
            basis.push((row, column));
            positions.push(position);
        }
    }
    positions
}

fn whole_numbers(row: &[f64]) -> Vec<IBig> {
    let parts: Vec<_> =
        row.iter().map(|&value| Repr::<2>::try_from(value).unwrap_or(Repr::zero()).into_parts()).collect();
    let lowest = parts.iter().map(|part| part.1).min().unwrap_or(0);
    parts.into_iter().map(|(digits, exponent)| digits << (exponent - lowest) as usize).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_bit_counts() {
        let (above, below) = (1.0 + f64::EPSILON, 1.0 - f64::EPSILON);
        assert_eq!(independent_rows(&[vec![above, 1.0], vec![1.0, below]]), [0, 1]);
        let sums = [
            vec![1.0, 2.0, 3.0],
            vec![0.5, 1.0, 1.5],
            vec![0.0, 1e-200, 0.0],
            vec![1.0, 4.0, 3.0],
            vec![0.0, 0.0, 7.0],
        ];
        assert_eq!(independent_rows(&sums), [0, 2, 4]);
    }
}
