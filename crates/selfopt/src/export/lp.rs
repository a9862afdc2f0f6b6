//! The CPLEX LP text format.

/// Some readers cut lines at 255 characters.
const LINE_WIDTH: usize = 110;

#[derive(Default)]
pub(super) struct Lp(String);

impl Lp {
    /// One short line of ASCII, whatever `text` holds, so that no name can become part of the program.
    pub(super) fn comment(&mut self, text: &str) {
        let escaped = text.chars().flat_map(|c| match c {
            ' '..='~' => vec![c],
            _ => c.escape_default().collect(),
        });
        self.0 += "\\ ";
        self.0.extend(escaped.take(LINE_WIDTH).chain(['\n']));
    }

    pub(super) fn section(&mut self, keyword: &str) {
        self.0.extend([keyword, "\n"]);
    }

    /// One statement, over as many lines as it needs.
    pub(super) fn words(&mut self, words: impl IntoIterator<Item = String>) {
        let mut used = 0;
        for word in words {
            if used > 0 && used + word.len() >= LINE_WIDTH {
                self.0 += "\n  ";
                used = 2;
            }
            self.0.extend([" ", &word]);
            used += 1 + word.len();
        }
        self.0.push('\n');
    }

    /// A linear constraint. It keeps one zero term if there is no other, as the format has no empty sum.
    pub(super) fn row(&mut self, name: &str, terms: impl IntoIterator<Item = (f64, String)>, sense: &str, side: f64) {
        let mut terms: Vec<_> = terms.into_iter().collect();
        match terms.iter().any(|term| term.0 != 0.0) {
            true => terms.retain(|term| term.0 != 0.0),
            false => terms.truncate(1),
        }
        let terms = terms.iter().map(|(factor, variable)| term(*factor, variable));
        self.words([format!("{name}:")].into_iter().chain(terms).chain([format!("{sense} {side:?}")]));
    }

    /// The objective, `weight` times the sum of the variables' squares.
    pub(super) fn sum_of_squares(&mut self, name: &str, weight: f64, variables: impl Iterator<Item = String>) {
        let squares: Vec<String> = variables.map(|variable| term(2.0 * weight, &format!("{variable}^2"))).collect();
        match squares.is_empty() {
            true => self.words([format!("{name}:")]),
            false => self.words([format!("{name}: [")].into_iter().chain(squares).chain(["] / 2".to_owned()])),
        }
    }

    pub(super) fn finish(self) -> String {
        self.0
    }
}

fn term(factor: f64, variable: &str) -> String {
    let sign = if factor < 0.0 { '-' } else { '+' };
    if factor.abs() == 1.0 { format!("{sign} {variable}") } else { format!("{sign} {:?} {variable}", factor.abs()) }
}
