//! Every number that steers the search. None of them can make an answer wrong, only slow.
//!
//! Margins for rounding are not here: each stands beside the inequality that it protects.

use serde::{Deserialize, Serialize};

macro_rules! tuning {
    ($($(#[$doc:meta])+ $name:ident: $type:ty = $default:expr,)+) => {
        /// Work is counted roughly in nanoseconds. The benchmark's `policies` suite switches each policy off in turn.
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Tuning {
            $($(#[$doc])+ pub $name: $type,)+
        }

        impl Default for Tuning {
            fn default() -> Self {
                Self { $($name: $default,)+ }
            }
        }
    };
}

tuning! {
    // The opening.
    /// Two sensors are look-alikes if the square of their difference is under this share of one's own.
    alike: f64 = 0.08,
    /// And neighbours in a smooth field if it is under this.
    akin: f64 = 0.3,
    /// Parts are sought among up to this many candidates, at a product for each two.
    most_parted: usize = 1000,
    /// With up to this many spare sensors, a search is near square.
    near_square: usize = 3,
    /// There, cells need a first bound of this share of the cutoff.
    gap_for_cells: f64 = 0.6,
    /// A first bound under this share of the cutoff leaves a wide gap.
    wide_gap: f64 = 0.5,
    /// One under this share leaves a relaxation next to nothing to prune.
    idle_bound: f64 = 0.02,
    /// The same near square, in a smooth field.
    idle_on_fields: f64 = 0.24,
    /// The work of a search by a relaxation that has little gap to close.
    short_search: f64 = 1.5e6,

    // Samples of the tree.
    /// The work before the first samples.
    first_samples: f64 = 1.5e7,
    /// The same under cells, unless the search is near square or its first gap is wide.
    late_samples: f64 = 1e8,
    /// Samples are taken again when the search's work has grown this many times: if it is overdue, and otherwise.
    sample_interval: [f64; 2] = [1.5, 3.0],
    /// Their share of the work at first. It falls with the cube root of the work, down to the last share.
    first_sample_share: f64 = 0.2,
    /// Their share of a long search.
    last_sample_share: f64 = 0.02,
    /// That work includes what is foretold, up to this many times what has been done.
    foresight: f64 = 10.0,
    /// Nodes stand for each other if their gaps are within this ratio.
    gap_ratio: f64 = 1.6,
    /// Another plan takes over if it is foretold to be this many times as fast.
    lead: f64 = 1.3,
    /// Each new start multiplies the lead that the next needs by this, so that close rivals do not take turns.
    reluctance: f64 = 1.5,
    /// The lead under a joint objective.
    joint_lead: f64 = 3.0,
    /// Earlier samples count this many times their width.
    memory: f64 = 1.0,
    /// A new start must also save this share of the work that it throws away.
    toll: f64 = 0.7,
    /// A narrow sample is mostly too low. It counts as this much more, over its width: for the plan that the first node
    /// points to, for another in use, and for any other.
    narrowness: [f64; 3] = [0.0, 1.0, 2.5],

    // Trials.
    /// The trials' work over the search's.
    trial_share: f64 = 0.03,
    /// The same when the proof will not fit in the time limit.
    hopeless_trial_share: f64 = 6.0,
    /// It will not if it is foretold to take this many times what is left.
    hopeless: f64 = 2.5,
    /// But not before the work done is this share of what is left, since the incumbent may still be poor.
    first_try: f64 = 0.15,
    /// A trial is given up at this many times the work that it was meant to take.
    trial_patience: f64 = 2.5,
    /// The work of the first trial, and of the shortest spell of searching.
    smallest_trial: f64 = 5e5,
    /// Each trial is meant to take this many times the work of the last.
    trial_growth: f64 = 3.0,

    // Dives.
    /// A dive goes on while its bound is within this share of the gap from the weakest.
    near_weakest: f64 = 0.1,
    /// A dive's least work: in all, in first nodes, and as a share of the search so far.
    dive: [f64; 3] = [6e6, 60.0, 0.06],
    /// The same under cells, whose subtrees keep their weights and are cheap to take up again.
    cells_dive: [f64; 3] = [0.0, 30.0, 0.01],
    /// Dives are as short as can be until there has been this much work for each further subset to list.
    listing_work: f64 = 2e5,

    // Incumbents.
    /// Local search gets this share of the work at first.
    local_share: f64 = 0.1,
    /// Past this much work, the share falls with its cube root.
    local_work: f64 = 3e8,
    /// Annealing starts at a temperature between these, as shares of the value for each sensor.
    heat: [f64; 2] = [0.3, 6.0],
    /// It ends at this share of that.
    cooling: f64 = 0.1,
    /// For the worst case its shift is one of these, as for the swaps.
    annealing_shifts: [f64; 4] = [0.0, 0.3, 0.8, 0.97],
    /// It tries to swap each sensor this often, and more in a long search.
    annealing_rounds: f64 = 10.0,
    /// For the worst case, swaps lower `tr((X^-1 - shift)^-1)`, with the shift these shares of the way to its pole.
    swap_shifts: [f64; 5] = [0.5, 0.8, 0.95, 0.99, 0.999],
    /// Under a joint objective, swaps lower the sum of these powers of the cases' losses, one after another.
    swap_powers: [i32; 3] = [8, 48, 400],
    /// One such descent is cut short at this much work.
    joint_descent_work: f64 = 3e7,
    /// Where instruments fail, a swap is tried with this many candidates.
    shortlist: usize = 24,
    /// Its annealing starts at a temperature between these, as shares of the value for each sensor.
    joint_heat: [f64; 2] = [0.02, 1.0],

    // The look ahead.
    /// It is for the worst case with at most this many open places.
    look_ahead_places: usize = 7,
    /// And for any search whose sensors together lose under this share of the cutoff, as perfect ones do.
    no_loss: f64 = 1e-6,
    /// At most this many of the places may be spare.
    look_ahead_spare: usize = 2,
    /// It gets the work of this many factorisations for each candidate that it rules out.
    look_ahead_work: f64 = 0.8,
    /// And that of this many candidates in advance.
    look_ahead_advance: u64 = 10,
    /// After it has failed, it passes over more and more nodes, up to this many.
    look_ahead_rest: u32 = 31,
    /// It asks the downward bound if the square of the candidates to drop is over this share of what that costs.
    look_ahead_downward: f64 = 0.3,

    // The last places.
    /// At most this many are enumerated.
    last_places: usize = 5,
    /// And only if that takes no more work than this many factorisations.
    last_places_work: f64 = 1.2,

    // The relaxation by exchanges.
    /// With more candidates than this, the inertia is not kept up to date until it can say something.
    many_candidates: usize = 2000,
    /// For the worst case, the shift as a share of the one that would make `A` singular at the cutoff.
    exchange_shift: f64 = 0.35,
    /// The share of the identity that is added to its multipliers, to keep every direction alive.
    multiplier_floor: f64 = 0.003,
    /// The multipliers are updated after this many exchanges at the latest.
    round_steps: usize = 12,
    /// Weights that miss a prune by this share of the value get no further round.
    far_miss: f64 = 0.5,
    /// The weights have converged when their gap is under this multiple of what a prune lacks: in a first node,
    /// with the rank bound, and otherwise.
    exchange_tolerance: [f64; 3] = [0.1, 1.0, 2.0],
    /// The rank bound takes this share of the relaxation's `L`, which has no eye for the eigenvalues.
    rank_shrink: f64 = 0.9,

    // The relaxation by Newton's method.
    /// The most steps from a parent's weights.
    newton_steps: usize = 30,
    /// The weights have converged when their gap is under this share of what a prune lacks.
    newton_tolerance: f64 = 0.6,
    /// A fixing that moves less weight than this is not worth another solve.
    unmoved: f64 = 0.02,
    /// Only this many whole weights, of the lowest scores, may fall in one step.
    most_whole: usize = 32,
    /// This many candidates may gain their first weight in one step, and more for a large support.
    few_entering: usize = 6,
    /// They are sought among the best of at most this many stretches of the candidates.
    stretches: usize = 96,
    /// The curvature of the penalty on a broken constraint, in units of the merit.
    stiffness: f64 = 3.0,
    /// For the worst case, a step goes this share of the way to the boundary of the cone.
    boundary_share: f64 = 0.97,
    /// A step that would pass it is shortened to this share.
    backtrack: f64 = 0.7,
    /// A step aims for a share of the complementarity between these: the less, the longer the last step was.
    centring: [f64; 2] = [0.2, 0.6],
    /// But not for less than this share of what better weights could still add.
    gap_centring: f64 = 0.1,
    /// After it, `t` stays this share of that aim inside the cone.
    kept_slack: f64 = 0.5,
    /// It starts this share of the shortfall inside the cone.
    first_slack: f64 = 0.1,
    /// A parent's dual is moved this far towards the central path.
    central_share: f64 = 0.3,
    /// Its look-alikes are those of `A - t K K'`, with `t` this share of the way to singularity.
    lean: f64 = 0.9,
    /// A candidate with less weight than this goes with its nearest neighbour.
    least_weight: f64 = 0.02,

    // The joint relaxation.
    /// The monotone plan competes with it up to this many spare sensors.
    joint_spare: usize = 3,
    /// The most steps from a parent's weights.
    joint_steps: usize = 18,
    /// A cluster that may fail is as worth splitting off as if its weight were this far from whole.
    failing_move: f64 = 0.3,
    /// The weights have converged when their gap is under this share of what a prune lacks.
    joint_tolerance: f64 = 0.2,
    /// The curvature of the penalty on a case that falls short of the others, or on a broken constraint.
    joint_stiffness: f64 = 1000.0,
    /// A step watches the cases whose merit is within this ratio of the least.
    watched_ratio: f64 = 1.5,
    /// But no more than this many, beside those that have a share.
    most_watched: usize = 12,
    /// The largest eigenvalue is first smoothed over a share of itself between these: the less, the nearer a prune is.
    smoothing: [f64; 2] = [0.02, 0.05],
    /// Once the weights have converged, that share is multiplied by this.
    sharpening: f64 = 0.5,
    /// A step may lower the least merit to this, if it helps the cases by their shares and the last step lowered none.
    lapse: f64 = 0.97,
}
