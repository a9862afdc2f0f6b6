//! Plants from the literature, to try the commands on and to copy from.

/// A plant file that comes with selfopt.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Example {
    /// The Williams-Otto reactor.
    WilliamsOtto,
    /// A reactor, a column and a recycle.
    Recycle,
    /// Three heat exchangers in parallel.
    ExchangerNetwork,
    /// A column for benzene, toluene and xylene.
    BtxColumn,
}

selfopt_loss::named_choices!(
    Example, "plant",
    WilliamsOtto => "williams-otto", Recycle => "recycle", ExchangerNetwork => "exchanger-network",
    BtxColumn => "btx-column",
);

impl Example {
    /// The file, for [`Plant::parse`](super::Plant::parse).
    pub fn text(self) -> &'static str {
        match self {
            Self::WilliamsOtto => include_str!("../../plants/williams-otto.toml"),
            Self::Recycle => include_str!("../../plants/recycle.toml"),
            Self::ExchangerNetwork => include_str!("../../plants/exchanger-network.toml"),
            Self::BtxColumn => include_str!("../../plants/btx-column.toml"),
        }
    }
}
