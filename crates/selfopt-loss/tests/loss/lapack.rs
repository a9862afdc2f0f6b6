//! The kernel against the textbook formulas on LAPACK.

use selfopt_loss::{Selection, Uncertainty, textbook_losses};

use crate::formulas::assert_close;
use crate::plants::{AWKWARD, case, random, subsets};

#[test]
fn the_kernel_agrees_wherever_the_textbook_formulas_are_accurate() {
    let ordinary =
        ["evaporator", "evaporator-steam-price", "reactor", "toy"].map(case).into_iter().chain((0..24).map(random));
    let mut awkward_compared = 0;
    for (model, awkward) in ordinary.map(|model| (model, false)).chain(AWKWARD.map(|name| (case(name), true))) {
        let subsets = subsets(&model, 1);
        let mut compared = 0;
        for (subset, &uncertainty) in subsets.iter().zip(Uncertainty::ALL.iter().cycle()) {
            let Some((average, worst)) = textbook_losses(&model, subset, uncertainty) else { continue };
            let selection = Selection::optimal(&model, subset, uncertainty).unwrap();
            assert_close(selection.average_loss, average, 1e-7, subset);
            assert_close(selection.worst_loss, worst, 1e-7, subset);
            compared += 1;
        }
        assert!(awkward || compared * 10 >= subsets.len() * 9, "compared {compared} of {}", subsets.len());
        assert!(awkward || compared > 0);
        awkward_compared += if awkward { compared } else { 0 };
    }
    assert!(awkward_compared > 2000, "compared {awkward_compared} subsets of the awkward plants");
}

#[test]
fn the_textbook_formulas_decline_what_they_cannot_compute() {
    let all: Vec<usize> = (0..9).collect();
    assert_eq!(textbook_losses(&case("awkward-tiny-noise"), &all, Uncertainty::Ball), None);
    assert_eq!(textbook_losses(&case("evaporator"), &[3, 9], Uncertainty::Ball), None);
}
