//! PI controllers with limits and anti-windup, in continuous time.
//!
//! With `e` the setpoint less the reading, a loop wants `v = nominal + gain e + I` and gives `u`, which is
//! `v` within its limits. `dI/dt = gain e / integral_time + (u - v) / tracking_time`.

use super::SeriesKind;
use super::circuit::Circuit;
use super::recorder::Probe;
use super::variables::{Variables, decoupled, loops_of};
use crate::definition::{Controlled, Definition, Loop, Manipulated, Tuning};
use crate::graph::{Binary, Node};
use crate::steady::Row;
use crate::structure::Resolved;
use crate::{Linearization, LoopTuning, PlantError, wording};

pub(super) struct Controllers {
    pub probes: Vec<Probe>,
    /// For each loop, by how much its limits cut its output.
    pub cuts: Vec<Node>,
}

/// Closes every loop of the plant file.
pub(super) fn close(
    circuit: &mut Circuit<'_>,
    local: &Linearization,
    structure: &Resolved,
    given: &[LoopTuning],
) -> Result<Controllers, PlantError> {
    let plant = &*local.nominal.plant.0;
    let (loops, tunings) = (&plant.loops, tunings(plant, given)?);
    let outermost = loops_of(loops, local.model.nu())?;
    let Variables { offsets, mut probes } = Variables::new(circuit, local, structure);
    let manipulated: Vec<Node> = outermost.iter().map(|k| moved_by(plant, &loops[*k])).collect();
    let distances = decoupled(circuit, structure, &offsets, &manipulated);

    let (mut outputs, mut cuts) = (vec![None; loops.len()], vec![None; loops.len()]);
    let outer_of = |k: usize| loops.iter().position(|outer| outer.manipulates == Manipulated::SetpointOf(k));
    let mut order: Vec<usize> = (0..loops.len()).collect();
    order.sort_by_cached_key(|k| std::iter::successors(Some(*k), |k| outer_of(*k)).count());
    for k in order {
        let one = &loops[k];
        let above_setpoint = match (one.controls, tunings[k], &distances) {
            (Controlled::Variable(j), Tuning::Given { .. }, _) => offsets[j],
            (Controlled::Variable(j), Tuning::Automatic { .. }, Some(distances)) => distances[j],
            (Controlled::Variable(_), ..) => {
                let problem = "what the controlled variables' loops manipulate cannot move freely while the active constraints are held";
                return Err(PlantError::at(one.line, problem));
            }
            (Controlled::Expression(node), ..) => {
                let nominal = circuit.at_optimum.value(node);
                let setpoint = outer_of(k).and_then(|outer| outputs[outer]);
                let setpoint = setpoint.unwrap_or_else(|| circuit.graph.constant(one.setpoint.unwrap_or(nominal)));
                probes.push((one.controls_text.clone(), SeriesKind::Controlled, node));
                probes.push((format!("{} setpoint", one.controls_text), SeriesKind::Setpoint, setpoint));
                let reading = match (one.error, local.model.indices(&[&one.controls_text])) {
                    (Some(error), _) => circuit.read(node, local.model.ny() + k, error.of(nominal)),
                    (None, Ok(found)) => circuit.read(node, found[0], local.model.errors()[found[0]]),
                    (None, Err(_)) => node,
                };
                circuit.graph.binary(Binary::Subtract, reading, setpoint)
            }
        };
        let [output, cut] = controller(circuit, one, tunings[k], above_setpoint);
        (outputs[k], cuts[k]) = (Some(output), Some(cut));
        if let Manipulated::Input(place) = one.manipulates {
            let mismatch = circuit.graph.binary(Binary::Subtract, plant.graph.variable(place), output);
            circuit.rows.push(Row::Node(mismatch));
            circuit.movable[place] = 1.0;
        }
    }
    Ok(Controllers { probes, cuts: cuts.into_iter().flatten().collect() })
}

fn tunings(plant: &Definition, given: &[LoopTuning]) -> Result<Vec<Tuning>, PlantError> {
    let mut tunings: Vec<Tuning> = plant.loops.iter().map(|one| one.tuning).collect();
    let names = || plant.loops.iter().map(|one| one.name.as_str());
    for LoopTuning { name, gain, integral_time } in given {
        let k = names().position(|known| known == name);
        let k = k.ok_or_else(|| PlantError::option("tune", wording::unknown("loop", name, names())))?;
        if !gain.is_finite() || integral_time.is_some_and(|time| !(time > 0.0 && time.is_finite())) {
            return Err(PlantError::option(
                "tune",
                format!("{name}: expected a finite gain, and an integral time above 0"),
            ));
        }
        tunings[k] = Tuning::Given { gain: *gain, integral_time: *integral_time };
    }
    Ok(tunings)
}

/// The input that a loop moves, or what its inner loop controls.
fn moved_by(plant: &Definition, one: &Loop) -> Node {
    match one.manipulates {
        Manipulated::Input(place) => plant.graph.variable(place),
        Manipulated::SetpointOf(inner) => match plant.loops[inner].controls {
            Controlled::Expression(node) => node,
            Controlled::Variable(_) => unreachable!("the reader refuses to move a controlled variable's setpoint"),
        },
    }
}

/// The loop's output, and by how much the limits cut it.
fn controller(circuit: &mut Circuit<'_>, one: &Loop, tuning: Tuning, above_setpoint: Node) -> [Node; 2] {
    let plant = &*circuit.nominal.plant.0;
    let moved = moved_by(plant, one);
    let nominal = circuit.at_optimum.value(moved);
    let (gain, integral) = match tuning {
        Tuning::Given { gain, integral_time } => (gain, integral_time.map(|time| (gain / time, time))),
        Tuning::Automatic { response_time } => (0.0, Some((1.0 / response_time, response_time / 10.0))),
    };
    let size = match one.manipulates {
        Manipulated::Input(place) => circuit.typical[place].max(nominal.abs()),
        Manipulated::SetpointOf(_) if nominal == 0.0 => 1.0,
        Manipulated::SetpointOf(_) => nominal.abs(),
    };
    let memory = integral.map(|_| circuit.variable(size));
    let wanted =
        circuit.graph.linear(nominal, [(-gain, above_setpoint)].into_iter().chain(memory.map(|(node, _)| (1.0, node))));

    // The constraints on what it moves limit a loop, unless it has limits of its own for a setpoint.
    let text = match one.manipulates {
        Manipulated::SetpointOf(inner) => Some(&plant.loops[inner].controls_text),
        Manipulated::Input(_) => None,
    };
    let mut output = wanted;
    for (upper, own, clamp) in [(false, one.min, Binary::Max), (true, one.max, Binary::Min)] {
        let inherited = plant.limits.iter().filter(|limit| limit.upper == upper && (text.is_none() || own.is_none()));
        let inherited = inherited.filter(|limit| limit.quantity == moved || Some(&limit.quantity_text) == text);
        let own = own.map(|bound| circuit.graph.constant(bound));
        output = own
            .into_iter()
            .chain(inherited.map(|l| l.bound))
            .fold(output, |u, bound| circuit.graph.binary(clamp, u, bound));
    }
    let cut = circuit.graph.binary(Binary::Subtract, output, wanted);
    if let Some(((rate, tracking_time), (_, place))) = integral.zip(memory) {
        let tracking = 1.0 / one.tracking_time.unwrap_or(tracking_time);
        let derivative = circuit.graph.linear(0.0, [(-rate, above_setpoint), (tracking, cut)]);
        circuit.integrate(place, derivative);
    }
    [output, cut]
}
