//! How to read a file that does not follow the usual spellings.

use std::fmt;
use std::sync::Arc;

use encoding_rs::Encoding;

use crate::error::{FileError, Result, printable, quoted};

type Callback = dyn Fn(&str) + Send + Sync;

/// The settings of [`load_with`](crate::load_with).
#[derive(Clone, Default)]
#[must_use]
pub struct LoadOptions {
    pub(crate) map: Vec<(String, String)>,
    encoding: Option<String>,
    on_note: Option<Arc<Callback>>,
    on_account: Option<Arc<Callback>>,
}

impl LoadOptions {
    /// The defaults: the usual spellings, a detected encoding, and no notes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the model's `key` from the variable, sheet or column `name`, as in `map("Gy", "gains")`.
    /// A field of a struct is named with a dot: `map("Gy", "plant.A")`.
    pub fn map(mut self, key: impl Into<String>, name: impl Into<String>) -> Self {
        self.map.push((key.into(), name.into()));
        self
    }

    /// The encoding of text that has no byte-order mark, such as `windows-1251` or `shift_jis`.
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.encoding = Some(label.into());
        self
    }

    /// Calls `callback` with a sentence whenever the reader assumes or passes over something that
    /// the user may want to know of.
    pub fn on_note(mut self, callback: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.on_note = Some(Arc::new(callback));
        self
    }

    /// Calls `callback` with the lines that say which variable or cells became which key.
    #[doc(hidden)]
    pub fn on_account(mut self, callback: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.on_account = Some(Arc::new(callback));
        self
    }

    pub(crate) fn explain(&self, account: impl FnOnce() -> String) {
        if let Some(callback) = &self.on_account {
            callback(&account());
        }
    }

    pub(crate) fn note(&self, note: &str) {
        if let Some(callback) = &self.on_note {
            callback(&printable(note));
        }
    }

    pub(crate) fn chosen_encoding(&self) -> Result<Option<&'static Encoding>> {
        let find = |label: &str| {
            let python_spelling =
                label.to_lowercase().replace("latin-", "latin").replace("cp932", "sjis").replace("cp936", "gbk");
            Encoding::for_label_no_replacement(python_spelling.as_bytes()).ok_or_else(|| {
                let expected = "expected a name such as utf-8, windows-1251 or shift_jis";
                FileError::new(format!("encoding: unknown encoding {}; {expected}", quoted(label)))
            })
        };
        self.encoding.as_deref().map(find).transpose()
    }
}

impl fmt::Debug for LoadOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LoadOptions").field("map", &self.map).field("encoding", &self.encoding).finish_non_exhaustive()
    }
}
