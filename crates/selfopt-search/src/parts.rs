//! The parts that a plant falls into, such as the columns of a train. Sensors of one say next to nothing of another.

use crate::algebra::Frame;

/// Two sensors are in one part if the square of the cosine between their rows in the frame is above this.
const COUPLED: f64 = 0.01;

/// For each sensor of the model, the number of its part. `None` unless there are several, and no more than inputs.
pub(crate) fn find_parts(frame: &Frame, candidates: &[usize], ny: usize) -> Option<Vec<usize>> {
    let mut unreached = Vec::from_iter(candidates.iter().map(|&sensor| (sensor, frame.product(sensor, sensor))));
    let (mut part_of, mut parts) = (vec![0; ny], 0);
    while let Some(first) = unreached.pop() {
        let (mut members, mut next) = (vec![first], 0);
        while let Some(&(sensor, own)) = members.get(next).filter(|_| !unreached.is_empty()) {
            let is_coupled =
                |&mut (other, length): &mut (usize, f64)| frame.product(sensor, other).powi(2) > COUPLED * own * length;
            members.extend(unreached.extract_if(.., is_coupled));
            next += 1;
        }
        // Sensors that stand alone stay in the first part.
        if members.len() > 2 {
            members.iter().for_each(|&(sensor, _)| part_of[sensor] = parts);
            parts += 1;
        }
    }
    (2..=frame.nu).contains(&parts).then_some(part_of)
}
