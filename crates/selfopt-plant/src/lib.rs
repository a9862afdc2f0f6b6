//! Nonlinear plants: from equations to an optimum, a local model and a validated control structure.

/// Whether `text` is a plant file rather than a model file: only a plant has an `[inputs]` table.
pub fn is_plant(text: &str) -> bool {
    text.lines().filter_map(|line| line.trim_start().strip_prefix('[')).any(|header| {
        let name = header.split([']', '.']).next().unwrap_or_default();
        name.trim() == "inputs"
    })
}
