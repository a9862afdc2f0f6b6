//! Recursive descent over the tokens. From loose to tight: `or`, `and`, comparisons, `+ -`, `* /`, a sign, `^`.
//!
//! Outside brackets a comparison makes an equation or a constraint. Inside them it is 1 if true, and else 0.

use super::tokens::{Token, tokens};
use super::{Comparison, Expression, IndexRange, Item, Relation, SyntaxError};
use crate::graph::{Binary, Test, Unary};

/// How deep brackets, calls, signs and powers may nest.
pub(crate) const MAX_NESTING: usize = 100;

/// The most indices of one name or one sum.
const MAX_INDICES: usize = 4;

pub(super) type Parsed<T = ()> = Result<T, SyntaxError>;

pub(super) struct Parser<'a> {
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
        relation.comparisons.push(match parser.peek() {
            Token::Compare(Test::Below | Test::AtMost) => Comparison::AtMost,
            Token::Compare(Test::Above | Test::AtLeast) => Comparison::AtLeast,
            Token::Compare(Test::Equal) => Comparison::Equal,
            Token::End => return Ok(relation),
            Token::Compare(Test::Unequal) | Token::Name("and" | "or") => {
                return Err(parser.error("this belongs in a condition, as in if(a > 0 and b != 1, x, y)"));
            }
            Token::Sign(')' | ']') => return Err(parser.error("this bracket closes nothing")),
            _ => return Err(parser.misplaced("an operator")),
        });
        parser.next += 1;
    }
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Parsed<Self> {
        Ok(Self { tokens: tokens(text)?, next: 0, depth: 0 })
    }

    pub fn peek(&self) -> Token<'a> {
        self.tokens[self.next].1
    }

    fn at(&self) -> usize {
        self.tokens[self.next].0
    }

    pub fn take(&mut self, token: Token<'_>) -> bool {
        let found = self.peek() == token;
        self.next += usize::from(found);
        found
    }

    pub fn error(&self, problem: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.at(), problem)
    }

    /// An error after a complete operand, where the usual slips are a missing `*` and a decimal comma.
    fn misplaced(&self, expected: &str) -> SyntaxError {
        let hint = match self.peek() {
            Token::Name("if" | "then" | "else") => "; a choice is written if(condition, a, b)",
            Token::Number(_) | Token::Name(_) | Token::Sign('(') => "; a product needs its *",
            Token::Sign(',') => "; decimals take a point",
            Token::Sign('[') => "; two indices are written x[i, j]",
            _ => "",
        };
        self.error(format!("expected {expected}{hint}"))
    }

    pub fn close(&mut self, bracket: char) -> Parsed {
        if self.take(Token::Sign(bracket)) { Ok(()) } else { Err(self.misplaced(&format!("\"{bracket}\""))) }
    }

    pub fn name(&mut self) -> Parsed<String> {
        let Token::Name(name) = self.peek() else { return Err(self.error("expected a name")) };
        self.next += 1;
        Ok(name.to_owned())
    }

    /// Items with commas between them, and then `bracket`.
    pub fn list<T>(&mut self, bracket: char, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(Token::Sign(',')) {
            items.push(item(self)?);
        }
        self.close(bracket).map(|()| items)
    }

    /// What stands in square brackets after a name, if any do.
    pub fn indices<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let at = self.at();
        let indices = if self.take(Token::Sign('[')) { self.list(']', item)? } else { Vec::new() };
        if indices.len() > MAX_INDICES {
            return Err(SyntaxError::new(at, format!("expected at most {MAX_INDICES} indices")));
        }
        Ok(indices)
    }

    pub fn at_range(&self) -> bool {
        matches!(self.tokens[self.next..], [(_, Token::Name(_)), (_, Token::Compare(Test::Equal)), ..])
    }

    pub fn range(&mut self) -> Parsed<IndexRange> {
        if !self.at_range() {
            return Err(self.error("expected a range such as i = 1..N"));
        }
        let index = self.name()?;
        self.next += 1;
        let first = self.expression()?;
        if !self.take(Token::Through) {
            return Err(self.misplaced("\"..\""));
        }
        Ok(IndexRange { index, first, last: self.expression()? })
    }

    pub fn expression(&mut self) -> Parsed<Expression> {
        let mut out = Vec::new();
        self.terms(&mut out).map(|()| out)
    }

    fn condition(&mut self, out: &mut Expression) -> Parsed {
        self.chain(out, &[(Token::Name("or"), Binary::Test(Test::Either))], |parser, out| {
            parser.chain(out, &[(Token::Name("and"), Binary::Test(Test::Both))], Self::comparison)
        })
    }

    fn comparison(&mut self, out: &mut Expression) -> Parsed {
        self.terms(out)?;
        let Token::Compare(test) = self.peek() else { return Ok(()) };
        self.next += 1;
        self.terms(out)?;
        out.push(Item::Binary(Binary::Test(test)));
        match self.peek() {
            Token::Compare(_) => Err(self.error("in a condition, write a < x and x < b")),
            _ => Ok(()),
        }
    }

    fn terms(&mut self, out: &mut Expression) -> Parsed {
        self.chain(out, &[(Token::Sign('+'), Binary::Add), (Token::Sign('-'), Binary::Subtract)], |parser, out| {
            parser.chain(out, &[(Token::Sign('*'), Binary::Multiply), (Token::Sign('/'), Binary::Divide)], Self::factor)
        })
    }

    fn chain(
        &mut self,
        out: &mut Expression,
        operators: &[(Token<'_>, Binary)],
        operand: fn(&mut Self, &mut Expression) -> Parsed,
    ) -> Parsed {
        operand(self, out)?;
        while let Some((_, operation)) = operators.iter().find(|(token, _)| self.take(*token)) {
            operand(self, out)?;
            out.push(Item::Binary(*operation));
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
            self.condition(out)?;
            return self.close(')');
        }
        let name = self.name().map_err(|_| self.error("expected a number, a name or \"(\""))?;
        out.push(match self.take(Token::Sign('(')) {
            true if name == "sum" => self.sum()?,
            true => Item::Call { name, arguments: self.list(')', Self::argument)?, at },
            false => Item::Name { name, indices: self.indices(Self::expression)?, at },
        });
        Ok(())
    }

    fn argument(&mut self) -> Parsed<Expression> {
        if self.take(Token::Sign('[')) {
            return Ok(vec![Item::List(self.list(']', Self::expression)?)]);
        }
        let mut out = Vec::new();
        self.condition(&mut out).map(|()| out)
    }

    fn sum(&mut self) -> Parsed<Item> {
        let mut ranges = Vec::new();
        while ranges.is_empty() || (self.at_range() && ranges.len() < MAX_INDICES) {
            ranges.push(self.range()?);
            if !self.take(Token::Sign(',')) {
                return Err(self.misplaced("\",\" and the term to add up"));
            }
        }
        let term = self.expression()?;
        self.close(')').map(|()| Item::Sum(ranges, term))
    }
}
