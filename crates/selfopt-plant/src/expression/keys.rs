//! The keys of entries: names, families and functions.

use super::parser::{Parsed, Parser};
use super::tokens::Token;
use super::{Declaration, Subscript};

/// `x`, `x[N]`, or a family such as `x[i = 1..N, j = 1..3]`.
pub(crate) fn declaration(text: &str) -> Parsed<Declaration> {
    let mut parser = Parser::new(text)?;
    let stem = parser.name()?;
    let subscripts = parser.indices(|parser| match parser.at_range() {
        true => parser.range().map(Subscript::Range),
        false => parser.expression().map(Subscript::One),
    })?;
    end(&parser, Declaration { stem, subscripts })
}

/// The name and the arguments of `f(x, y)`.
pub(crate) fn signature(text: &str) -> Parsed<(String, Vec<String>)> {
    let mut parser = Parser::new(text)?;
    let name = parser.name()?;
    if !parser.take(Token::Sign('(')) {
        return Err(parser.error("expected \"(\""));
    }
    let arguments = parser.list(')', Parser::name)?;
    end(&parser, (name, arguments))
}

fn end<T>(parser: &Parser<'_>, parsed: T) -> Parsed<T> {
    if parser.peek() == Token::End { Ok(parsed) } else { Err(parser.error("expected the end of the name")) }
}
