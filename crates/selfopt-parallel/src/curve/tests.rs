//! Which searches a curve makes once its time is up.

use selfopt_generate::Generator;

use super::*;

const BOTH: [Criterion; 2] = [Criterion::Average, Criterion::Worst];

/// The curves of sizes 3 to 8 without any time, and the sizes that were searched. Each search outlasts the grace.
fn out_of_time(earlier: impl Fn(Criterion, usize) -> Earlier) -> (Vec<Curve>, Vec<usize>) {
    let (model, mut searched) = (Generator::random(12, 3, 2).build().unwrap(), Vec::new());
    let run = |options: &SearchOptions| {
        let n = options.n.unwrap();
        if !options.monitor.is_interrupted() {
            searched.push(n);
            std::thread::sleep(GRACE);
        }
        let finished = earlier(options.criterion, n) == Earlier::Finished;
        search(&model, &if finished { SearchOptions::new().n(n) } else { options.clone() })
    };
    let curves = curves_by(&model, 3..=8, &BOTH, &SearchOptions::new().time_limit(Duration::ZERO), &earlier, run);
    (curves.unwrap(), searched)
}

#[test]
fn no_size_is_searched_after_the_time_is_up() {
    let (curves, searched) = out_of_time(|_, _| Earlier::Nothing);
    assert_eq!(searched, [3]);
    assert!(curves[0].sizes[0].was_reached());
    let rest: Vec<_> = curves.iter().flat_map(|curve| &curve.sizes).skip(1).collect();
    assert_eq!(rest.len(), 11);
    for result in rest {
        assert_eq!((result.was_reached(), result.status, result.lower_bound), (false, Status::TimeLimit, 0.0));
    }
}

#[test]
fn saved_sizes_are_recalled_and_the_first_unfinished_one_advances() {
    let (curves, searched) = out_of_time(|_, n| match n {
        3 | 6 => Earlier::Finished,
        7 => Earlier::Unfinished,
        _ => Earlier::Nothing,
    });
    assert_eq!(searched, [3, 3, 4]);
    let statuses: Vec<Status> = curves[1].sizes.iter().map(|result| result.status).collect();
    assert_eq!(statuses, [3, 4, 5, 6, 7, 8].map(|n| if n % 3 == 0 { Status::Optimal } else { Status::TimeLimit }));
}
