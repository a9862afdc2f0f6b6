//! The language of equations: text in, operations in postfix order out.

mod parser;
mod tokens;

pub(crate) use self::parser::{declaration, relation};
use crate::graph::{Binary, Unary};

/// Postfix order keeps a long sum flat, so that nothing recurses deeper than the brackets do.
pub(crate) type Expression = Vec<Item>;

#[derive(Debug, Clone)]
pub(crate) enum Item {
    Number(f64),
    /// `x`, or `x[i + 1]`, with the byte at which it starts.
    Name {
        name: String,
        index: Option<Expression>,
        at: usize,
    },
    Unary(Unary),
    Binary(Binary),
    Sum(IndexRange, Expression),
}

/// `i = first..last`, both ends included.
#[derive(Debug, Clone)]
pub(crate) struct IndexRange {
    pub index: String,
    pub first: Expression,
    pub last: Expression,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comparison {
    AtMost,
    Equal,
    AtLeast,
}

/// Expressions with a comparison between each two; a plain expression has one side.
#[derive(Debug, Clone)]
pub(crate) struct Relation {
    /// Each with its own text.
    pub sides: Vec<(Expression, String)>,
    pub comparisons: Vec<Comparison>,
}

/// What the key of an entry declares.
#[derive(Debug, Clone)]
pub(crate) enum Declaration {
    /// `x` or `x[N]`.
    One(String, Option<Expression>),
    /// `x[i = 1..N]`.
    Family(String, IndexRange),
}

#[derive(Debug, Clone)]
pub(crate) struct SyntaxError {
    /// The byte of the text at which it lies.
    pub at: usize,
    pub problem: String,
}

impl SyntaxError {
    pub fn new(at: usize, problem: impl Into<String>) -> Self {
        Self { at, problem: problem.into() }
    }
}
