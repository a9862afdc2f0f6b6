//! The language of equations: text in, operations in postfix order out.

mod keys;
mod parser;
mod tokens;

pub(crate) use self::keys::{declaration, signature};
pub(crate) use self::parser::relation;
use crate::graph::{Binary, Unary};

/// Postfix order keeps a long sum flat, so that nothing recurses deeper than the brackets do.
pub(crate) type Expression = Vec<Item>;

#[derive(Debug, Clone)]
pub(crate) enum Item {
    Number(f64),
    /// `x`, or `x[i + 1, j]`, with the byte at which it starts.
    Name {
        name: String,
        indices: Vec<Expression>,
        at: usize,
    },
    Unary(Unary),
    Binary(Binary),
    Sum(Vec<IndexRange>, Expression),
    Call {
        name: String,
        arguments: Vec<Expression>,
        at: usize,
    },
    /// `[1, 2]`, as a whole argument.
    List(Vec<Expression>),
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
pub(crate) struct Declaration {
    pub stem: String,
    pub subscripts: Vec<Subscript>,
}

#[derive(Debug, Clone)]
pub(crate) enum Subscript {
    /// As in `x[N]`.
    One(Expression),
    /// As in `x[i = 1..N]`.
    Range(IndexRange),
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
