//! The search as a mixed-integer quadratic program, for an outside solver.
//!
//! Yelchuru and Skogestad (2010) minimise `|H Y|_F^2` subject to `H Gy = Juu^1/2` and `|H_ji| <= M s_i`,
//! with `n` of the binary `s_i` set. Here each column of `H` is scaled by its sensor's error, so that the
//! objective holds the square of every coefficient. No coefficient of an optimum can then exceed the root
//! of any feasible objective, and that root is a valid `M`. A sensor without error has no such bound, so
//! indicator constraints take the place of its `M`.

mod lp;

use std::iter::once;

use selfopt_loss::kernel::{Design, Objective};
use selfopt_search::Rules;

use self::lp::Lp;
use crate::{
    Combination, Criterion, Error, Method, Model, ModelError, SearchError, SearchOptions, SearchResult, search,
};

/// Keeps the optimum clear of its bounds, whatever the solver's rounding.
const M_MARGIN: f64 = 1.01;

/// An error below this share of its reading counts as none.
const PERFECT: f64 = 1e-75;

/// Solvers take 1e-6 for zero, so past this coefficient a sensor that is off can still be seen.
const LARGEST_SAFE_COEFFICIENT: f64 = 1e4;

/// A program in the CPLEX LP format, which SCIP, Gurobi and CPLEX read.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LpFile {
    /// The file's contents. The binary `s1` is 1 if the model's first measurement is chosen, and so on.
    pub text: String,
    /// The loss is the objective times this power of ten. It is 1 unless the loss is very small or large.
    pub loss_per_objective: f64,
    /// Sentences on why a solver's answer may be off.
    pub warnings: Vec<String>,
}

/// Writes the question in `options`, with its constraints, as a big-M program whose `M` is valid.
///
/// The criterion must be the average loss or the gradient. `M` comes from a quick search for one feasible
/// subset, so constraints that cannot be met are an error.
pub fn export(model: &Model, options: &SearchOptions) -> Result<LpFile, Error> {
    let refuse = |key, problem| Err(SearchError::Option(ModelError::new(key, problem)).into());
    if options.combination != Combination::Optimal {
        return refuse("combination", format!("found {}; expected optimal", options.combination));
    }
    if !matches!(options.criterion, Criterion::Average | Criterion::Gradient) {
        let criterion = options.criterion;
        return refuse("criterion", format!("{criterion} is not a quadratic program; expected average or gradient"));
    }
    let objective = Objective::new(model, options.criterion, options.uncertainty)?;
    let known = search(model, &options.clone().method(Method::Auto).top(1).threads(1).gap(1.0 - f64::EPSILON))?;
    let Some(subset) = known.best() else {
        let problem = known.conflict.unwrap_or_else(|| "stopped before finding a subset to take M from".to_owned());
        return Err(ModelError::new("export", problem).into());
    };
    // Any number above the optimum will do, and with perfect sensors the subset's own may be zero.
    let ceiling = if subset.score > 0.0 { subset.score } else { objective.factor(known.n) };
    let loss_per_objective = if (0.1..1e5).contains(&ceiling) { 1.0 } else { power_of_ten(ceiling) };
    let program = Program::new(&objective.design.complete(), (ceiling / objective.factor(known.n)).sqrt());

    let mut lp = Lp::default();
    describe(&mut lp, model, &known, loss_per_objective);
    program.write_objective(&mut lp, ceiling / loss_per_objective);
    lp.section("Subject To");
    program.write_response(&mut lp);
    program.write_switches(&mut lp);
    write_rules(&mut lp, &Rules::new(model, &options.constraints)?, model.ny(), known.n);
    program.write_bounds(&mut lp);
    lp.section("Binaries");
    lp.words((0..model.ny()).map(switch));
    lp.section("End");
    Ok(LpFile { text: lp.finish(), loss_per_objective, warnings: program.warning().into_iter().collect() })
}

fn power_of_ten(value: f64) -> f64 {
    format!("1e{}", value.log10().floor()).parse().unwrap_or(value)
}

fn switch(sensor: usize) -> String {
    format!("s{}", sensor + 1)
}

fn coefficient(input: usize, sensor: usize) -> String {
    format!("h{}_{}", input + 1, sensor + 1)
}

fn leak(input: usize, disturbance: usize) -> String {
    format!("z{}_{}", input + 1, disturbance + 1)
}

fn describe(lp: &mut Lp, model: &Model, known: &SearchResult, loss_per_objective: f64) {
    let (n, ny, criterion, uncertainty) = (known.n, model.ny(), known.criterion, known.uncertainty);
    lp.comment(&format!(
        "selfopt: the best {n} of {ny} measurements; criterion {criterion}, uncertainty {uncertainty}"
    ));
    lp.comment(&format!("loss = {loss_per_objective:?} * objective"));
    lp.comment("hJ_I is a scaled entry of H, and zJ_K the effect of disturbance K on controlled variable J.");
    lp.comment("sI is 1 if measurement I is chosen:");
    for (sensor, name) in model.measurements().iter().enumerate() {
        lp.comment(&format!("  {} {name}", switch(sensor)));
    }
}

/// The continuous part, in variables whose squares sum to at most 1 at the optimum.
struct Program {
    nu: usize,
    /// Each sensor's response to the inputs, and then to the disturbances.
    rows: Vec<Vec<f64>>,
    perfect: Vec<bool>,
}

impl Program {
    fn new(design: &Design, size: f64) -> Self {
        let scaled = |sensor: usize| {
            let mut row = vec![0.0; design.width()];
            let error = design.unit_row(sensor, &mut row);
            let perfect = error < PERFECT;
            let weight = if perfect { 1.0 } else { 1.0 / error };
            let (gains, effects) = row.split_at(design.nu());
            let row = gains.iter().map(|gain| gain * size).chain(effects.iter().copied());
            (row.map(|cell| cell * weight).collect(), perfect)
        };
        let (rows, perfect) = (0..design.ny()).map(scaled).unzip();
        Self { nu: design.nu(), rows, perfect }
    }

    /// Each input with each sensor.
    fn entries(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.nu).flat_map(|input| (0..self.rows.len()).map(move |sensor| (input, sensor)))
    }

    fn leaks(&self) -> impl Iterator<Item = String> + '_ {
        (0..self.nu).flat_map(|input| (0..self.rows[0].len() - self.nu).map(move |source| leak(input, source)))
    }

    fn write_objective(&self, lp: &mut Lp, weight: f64) {
        let noisy = self.entries().filter(|&(_, sensor)| !self.perfect[sensor]);
        lp.section("Minimize");
        lp.sum_of_squares("loss", weight, noisy.map(|(input, sensor)| coefficient(input, sensor)).chain(self.leaks()));
    }

    fn write_response(&self, lp: &mut Lp) {
        for input in 0..self.nu {
            for column in 0..self.rows[0].len() {
                let terms = (0..).zip(&self.rows).map(|(sensor, row)| (row[column], coefficient(input, sensor)));
                match column.checked_sub(self.nu) {
                    None => {
                        lp.row(&format!("gain{}_{}", input + 1, column + 1), terms, "=", f64::from(column == input))
                    }
                    Some(source) => {
                        let name = format!("effect{}_{}", input + 1, source + 1);
                        lp.row(&name, terms.chain(once((-1.0, leak(input, source)))), "=", 0.0);
                    }
                }
            }
        }
    }

    fn write_switches(&self, lp: &mut Lp) {
        for (input, sensor) in self.entries() {
            let (h, s) = (coefficient(input, sensor), switch(sensor));
            if self.perfect[sensor] {
                lp.words([format!("off_{h}: {s} = 0 -> {h} = 0")]);
            } else {
                lp.row(&format!("max_{h}"), [(1.0, h.clone()), (-M_MARGIN, s.clone())], "<=", 0.0);
                lp.row(&format!("min_{h}"), [(1.0, h.clone()), (M_MARGIN, s)], ">=", 0.0);
            }
        }
    }

    fn write_bounds(&self, lp: &mut Lp) {
        let bounded = |name: String| format!("-{M_MARGIN} <= {name} <= {M_MARGIN}");
        lp.section("Bounds");
        for (input, sensor) in self.entries() {
            let name = coefficient(input, sensor);
            lp.words([if self.perfect[sensor] { format!("{name} free") } else { bounded(name) }]);
        }
        self.leaks().for_each(|name| lp.words([bounded(name)]));
    }

    fn warning(&self) -> Option<String> {
        let largest = self.rows.iter().flatten().fold(0.0, |most: f64, cell| most.max(cell.abs()));
        (largest > LARGEST_SAFE_COEFFICIENT).then(|| {
            format!(
                "M is valid, but some errors are so small that coefficients reach {largest:.1e}. Within its \
                 tolerances a solver may use a sensor that is off, so check its subset with selfopt evaluate"
            )
        })
    }
}

fn write_rules(lp: &mut Lp, rules: &Rules, ny: usize, n: usize) {
    lp.row("size", (0..ny).map(|sensor| (1.0, switch(sensor))), "=", n as f64);
    for (kind, sensors, value) in [("require", &rules.required, 1.0), ("exclude", &rules.excluded, 0.0)] {
        for &sensor in sensors {
            lp.row(&format!("{kind}{}", sensor + 1), [(1.0, switch(sensor))], "=", value);
        }
    }
    for (number, group) in (1..).zip(&rules.groups) {
        let members = || (0..).zip(&group.holds).map(|(sensor, &holds)| (f64::from(holds), switch(sensor)));
        lp.comment(&format!("group{number} is {}", group.name));
        lp.row(&format!("group{number}_least"), members(), ">=", group.least as f64);
        lp.row(&format!("group{number}_most"), members(), "<=", group.most.min(n) as f64);
    }
    if rules.budget.is_finite() {
        // In shares of the dearest sensor, since a solver's tolerances know nothing of the currency.
        let unit = power_of_ten(rules.prices.iter().copied().fold(1e-300, f64::max));
        let prices = (0..).zip(&rules.prices).map(|(sensor, price)| (price / unit, switch(sensor)));
        lp.row("budget", prices, "<=", (rules.budget / unit).min(10.0 * n as f64));
    }
}
