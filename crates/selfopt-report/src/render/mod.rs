//! Each kind of result in each [`Format`].

mod curve;
mod evaluation;
mod gradient;
mod search;
mod selection;
mod target;
mod verification;
pub(crate) mod wording;

use selfopt_loss::Model;
use serde_json::Value;

pub use self::search::{search_fields, search_rows};
pub use self::target::LossTarget;
pub use self::verification::CrossCheck;
use crate::Format;
use crate::format::json_text;

/// A result that prints as the command line prints it.
///
/// Every method takes the model that the result came from, and may panic with another.
pub trait Render {
    /// The result as text, ending in a newline.
    fn render(&self, model: &Model, format: Format) -> String {
        match format {
            Format::Table => self.table(model),
            Format::Json => json_text(&self.json(model)),
            Format::Csv => self.csv(model),
        }
    }

    /// Sentences on what is unfinished in the result, or easy to misread in it.
    fn notes(&self, model: &Model) -> Vec<String>;

    #[doc(hidden)]
    fn table(&self, model: &Model) -> String;

    #[doc(hidden)]
    fn json(&self, model: &Model) -> Value;

    #[doc(hidden)]
    fn csv(&self, model: &Model) -> String;
}
