//! Forward selection.

use crate::algebra::{Factoriser, InstructionSet, LANES, Largest, Line, Recipe, Tableau, vectorised};

/// In numbers. Past this, choosing many takes long enough to look at the request to stop.
const LONG_SWEEP: usize = 1 << 18;

/// The slots of `count` candidates, each the one that lowers the trace most. Overwrites `tableau`.
/// Once `stop` says so, the rest are taken in one batch.
pub(crate) fn choose_greedily(
    set: InstructionSet,
    recipe: Recipe<'_>,
    count: usize,
    factoriser: &mut Factoriser,
    tableau: &mut Tableau,
    stop: &dyn Fn() -> bool,
) -> Vec<usize> {
    let slots = recipe.candidates.len();
    // A trace of every sensor keeps the loss finite while fewer than `nu` are chosen.
    let recipe =
        Recipe { ridge: 1e-3 * (count + recipe.included.len()) as f64 / recipe.frame.sensors as f64, ..recipe };
    let mut taken = vec![Line::default(); slots.div_ceil(LANES)];
    let mut chosen = Vec::with_capacity(count);
    tableau.invalidate();
    while chosen.len() < count {
        let weight = |slot: usize| taken[slot / LANES].0[slot % LANES];
        if !tableau.is_current() && !factoriser.factorise(set, &recipe, weight, tableau) {
            break;
        }
        let before = chosen.len();
        let is_late = slots * recipe.frame.width > LONG_SWEEP && before >= recipe.frame.nu && stop();
        // Once many are chosen, one more changes little, so they are taken in batches.
        let batch = if is_late { count - before } else { (before / 8).min(count - before) };
        if is_late || batch > 2 * recipe.frame.width {
            let mut rest: Vec<usize> = (0..slots).filter(|&slot| weight(slot) == 0.0).collect();
            rest.select_nth_unstable_by(batch - 1, |&a, &b| tableau.score(b).total_cmp(&tableau.score(a)));
            chosen.extend_from_slice(&rest[..batch]);
            tableau.invalidate();
        } else {
            let (slot, gain) = vectorised!(set, |v| {
                let mut best = Largest::new(v, slots);
                for (block, taken) in tableau.rows().blocks().zip(&taken) {
                    let gain = v.load(&block[Tableau::SCORE]) / (v.load(&block[Tableau::LEVERAGE]) + 1.0);
                    best.push(v.load(taken).if_above(v.splat(0.0), v.splat(-1.0), gain));
                }
                best.finish()
            });
            if gain < 0.0 {
                break;
            }
            chosen.push(slot);
            tableau.reweight(set, slot, 1.0);
        }
        chosen[before..].iter().for_each(|slot| taken[slot / LANES].0[slot % LANES] = 1.0);
    }
    let missing = count - chosen.len();
    chosen.extend((0..slots).filter(|slot| taken[slot / LANES].0[slot % LANES] == 0.0).take(missing));
    chosen
}
