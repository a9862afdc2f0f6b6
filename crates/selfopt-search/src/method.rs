//! The ways to search.

/// Which bounds a search uses. All methods give the same losses.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Method {
    /// Opens with the bounds that suit the first node, and changes to others that prove faster in trials.
    #[default]
    Auto,
    /// The upward and downward monotone bounds, without the relaxation.
    Bidirectional,
    /// Only the bound from dropping measurements.
    Downward,
    /// Only the bound from adding measurements.
    Upward,
    /// No bound: every subset is evaluated.
    Exhaustive,
}

selfopt_loss::named_choices!(
    Method, "method",
    Auto => "auto", Bidirectional => "bidirectional", Downward => "downward", Upward => "upward", Exhaustive => "exhaustive",
);
