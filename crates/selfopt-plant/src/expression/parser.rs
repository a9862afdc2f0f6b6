//! Recursive descent over the tokens. From loose to tight: comparisons, `+ -`, `* /`, a sign, `^`.

use super::tokens::{Token, tokens};
use super::{Comparison, Declaration, Expression, IndexRange, Item, Relation, SyntaxError};
use crate::graph::{Binary, Unary};
use crate::wording;

/// How deep brackets, calls, signs and powers may nest.
pub(crate) const MAX_NESTING: usize = 100;

type Parsed<T = ()> = Result<T, SyntaxError>;

struct Parser<'a> {
    tokens: Vec<(usize, Token<'a>)>,
    next: usize,
    depth: usize,
}

/// An expression, an equation or a chain of inequalities.
pub(crate) fn relation(text: &str) -> Parsed<Relation> {
    let mut parser = Parser::new(text)?;
    let mut relation = Relation { sides: Vec::new(), comparisons: Vec::new() };
    loop {
        let start = parser.at();
        let side = parser.expression()?;
        relation.sides.push((side, text[start..parser.at()].split_whitespace().collect::<Vec<_>>().join(" ")));
        match parser.peek() {
            Token::Compare(comparison) => relation.comparisons.push(comparison),
            Token::End => return Ok(relation),
            Token::Sign(')' | ']') => return Err(parser.error("this bracket closes nothing")),
            _ => return Err(parser.misplaced("an operator")),
        }
        parser.next += 1;
    }
}

/// The key of an entry.
pub(crate) fn declaration(text: &str) -> Parsed<Declaration> {
    let mut parser = Parser::new(text)?;
    let name = parser.name()?;
    let mut declared = Declaration::One(name.clone(), None);
    if parser.take(Token::Sign('[')) {
        declared = match parser.tokens.get(parser.next + 1) {
            Some((_, Token::Compare(Comparison::Equal))) => Declaration::Family(name, parser.range()?),
            _ => Declaration::One(name, Some(parser.expression()?)),
        };
        parser.expect(Token::Sign(']'), "\"]\"")?;
    }
    if parser.peek() == Token::End { Ok(declared) } else { Err(parser.error("expected the end of the name")) }
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Parsed<Self> {
        Ok(Self { tokens: tokens(text)?, next: 0, depth: 0 })
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].1
    }

    fn at(&self) -> usize {
        self.tokens[self.next].0
    }

    fn take(&mut self, token: Token<'_>) -> bool {
        let found = self.peek() == token;
        self.next += usize::from(found);
        found
    }

    fn error(&self, problem: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.at(), problem)
    }

    /// An error after a complete operand, where the usual slips are a missing `*` and a decimal comma.
    fn misplaced(&self, expected: &str) -> SyntaxError {
        let hint = match self.peek() {
            Token::Number(_) | Token::Name(_) | Token::Sign('(') => "; a product needs its *",
            Token::Sign(',') => "; decimals take a point",
            _ => "",
        };
        self.error(format!("expected {expected}{hint}"))
    }

    fn expect(&mut self, token: Token<'_>, expected: &str) -> Parsed {
        if self.take(token) { Ok(()) } else { Err(self.misplaced(expected)) }
    }

    fn name(&mut self) -> Parsed<String> {
        let Token::Name(name) = self.peek() else { return Err(self.error("expected a name")) };
        self.next += 1;
        Ok(name.to_owned())
    }

    fn range(&mut self) -> Parsed<IndexRange> {
        let index = self.name()?;
        self.expect(Token::Compare(Comparison::Equal), "a range such as i = 1..N")?;
        let first = self.expression()?;
        self.expect(Token::Through, "\"..\"")?;
        Ok(IndexRange { index, first, last: self.expression()? })
    }

    fn expression(&mut self) -> Parsed<Expression> {
        let mut out = Vec::new();
        self.terms(&mut out)?;
        Ok(out)
    }

    fn terms(&mut self, out: &mut Expression) -> Parsed {
        self.chain(out, [('+', Binary::Add), ('-', Binary::Subtract)], |parser, out| {
            parser.chain(out, [('*', Binary::Multiply), ('/', Binary::Divide)], Self::factor)
        })
    }

    fn chain(
        &mut self,
        out: &mut Expression,
        operators: [(char, Binary); 2],
        operand: fn(&mut Self, &mut Expression) -> Parsed,
    ) -> Parsed {
        operand(self, out)?;
        while let Some((_, operation)) = operators.into_iter().find(|(sign, _)| self.take(Token::Sign(*sign))) {
            operand(self, out)?;
            out.push(Item::Binary(operation));
        }
        Ok(())
    }

    /// Every recursion passes through here.
    fn factor(&mut self, out: &mut Expression) -> Parsed {
        if self.depth == MAX_NESTING {
            return Err(self.error(format!("nested more than {MAX_NESTING} deep; give the inner part a name")));
        }
        self.depth += 1;
        if self.take(Token::Sign('-')) {
            self.factor(out)?;
            out.push(Item::Unary(Unary::Negate));
        } else if self.take(Token::Sign('+')) {
            self.factor(out)?;
        } else {
            self.operand(out)?;
            if self.take(Token::Sign('^')) {
                self.exponent(out)?;
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn exponent(&mut self, out: &mut Expression) -> Parsed {
        let negative = self.take(Token::Sign('-'));
        if !negative {
            self.take(Token::Sign('+'));
        }
        self.operand(out)?;
        out.extend(negative.then_some(Item::Unary(Unary::Negate)));
        out.push(Item::Binary(Binary::Power));
        // MATLAB reads a^b^c from the left and Python from the right.
        if self.peek() == Token::Sign('^') { Err(self.error("write (a^b)^c or a^(b^c)")) } else { Ok(()) }
    }

    fn operand(&mut self, out: &mut Expression) -> Parsed {
        let at = self.at();
        if let Token::Number(value) = self.peek() {
            self.next += 1;
            out.push(Item::Number(value));
            return Ok(());
        }
        if self.take(Token::Sign('(')) {
            self.terms(out)?;
            return self.expect(Token::Sign(')'), "\")\"");
        }
        let name = self.name().map_err(|_| self.error("expected a number, a name or \"(\""))?;
        if self.take(Token::Sign('(')) {
            self.arguments(&name, at, out)?;
            return self.expect(Token::Sign(')'), "\")\"");
        }
        let mut index = None;
        if self.take(Token::Sign('[')) {
            index = Some(self.expression()?);
            self.expect(Token::Sign(']'), "\"]\"")?;
        }
        out.push(Item::Name { name, index, at });
        Ok(())
    }

    fn arguments(&mut self, function: &str, at: usize, out: &mut Expression) -> Parsed {
        match function {
            "sum" => {
                let range = self.range()?;
                self.expect(Token::Sign(','), "\",\" and the term to add up")?;
                out.push(Item::Sum(range, self.expression()?));
            }
            "min" | "max" => {
                self.terms(out)?;
                if self.peek() != Token::Sign(',') {
                    return Err(self.error(format!("{function} takes two or more arguments")));
                }
                while self.take(Token::Sign(',')) {
                    self.terms(out)?;
                    out.push(Item::Binary(if function == "min" { Binary::Min } else { Binary::Max }));
                }
            }
            _ => {
                let Some((_, operation)) = Unary::NAMED.iter().find(|(name, _)| *name == function) else {
                    let known = ["min", "max", "sum"].into_iter().chain(Unary::NAMED.map(|(name, _)| name));
                    let hint = match wording::nearest(function, known) {
                        Some(near) => format!("did you mean {near:?}?"),
                        None => "a product needs its *, and an index takes square brackets".to_owned(),
                    };
                    return Err(SyntaxError::new(
                        at,
                        format!("unknown function {}; {hint}", wording::quoted(function)),
                    ));
                };
                self.terms(out)?;
                if self.peek() == Token::Sign(',') {
                    return Err(self.error(format!("{function} takes one argument")));
                }
                out.push(Item::Unary(*operation));
            }
        }
        Ok(())
    }
}
