//! Splits the text of an equation into numbers, names and signs.

use super::SyntaxError;
use crate::graph::Test;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Sign(char),
    Compare(Test),
    /// The `..` of a range.
    Through,
    End,
}

/// Signs of two characters come first. The typographic ones arrive with text pasted from papers.
const SIGNS: [(&str, Token<'static>); 29] = [
    ("**", Token::Sign('^')),
    ("..", Token::Through),
    ("<=", Token::Compare(Test::AtMost)),
    (">=", Token::Compare(Test::AtLeast)),
    ("==", Token::Compare(Test::Equal)),
    ("!=", Token::Compare(Test::Unequal)),
    ("~=", Token::Compare(Test::Unequal)),
    ("&&", Token::Name("and")),
    ("||", Token::Name("or")),
    ("≠", Token::Compare(Test::Unequal)),
    ("=", Token::Compare(Test::Equal)),
    ("<", Token::Compare(Test::Below)),
    (">", Token::Compare(Test::Above)),
    ("≤", Token::Compare(Test::AtMost)),
    ("≥", Token::Compare(Test::AtLeast)),
    ("+", Token::Sign('+')),
    ("-", Token::Sign('-')),
    ("−", Token::Sign('-')),
    ("–", Token::Sign('-')),
    ("*", Token::Sign('*')),
    ("×", Token::Sign('*')),
    ("·", Token::Sign('*')),
    ("/", Token::Sign('/')),
    ("^", Token::Sign('^')),
    ("(", Token::Sign('(')),
    (")", Token::Sign(')')),
    ("[", Token::Sign('[')),
    ("]", Token::Sign(']')),
    (",", Token::Sign(',')),
];

/// Each token with the byte at which it starts. The last is [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(usize, Token<'_>)>, SyntaxError> {
    let mut found = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let at = text.len() - rest.len();
        let (length, token) = if let Some((sign, token)) = SIGNS.iter().find(|(sign, _)| rest.starts_with(sign)) {
            (sign.len(), *token)
        } else if first.is_ascii_digit() || first == '.' {
            let digits = &rest[..number_length(rest.as_bytes())];
            let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
            (digits.len(), Token::Number(value.ok_or_else(|| SyntaxError::new(at, "expected a finite number"))?))
        } else if first.is_alphabetic() || first == '_' {
            let length = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            (length, Token::Name(&rest[..length]))
        } else {
            let hint = match first {
                '?' => "; a choice is written if(condition, a, b)",
                ':' => "; a range is written 1..N",
                '&' | '|' => "; write and, or, or abs(x)",
                _ => "",
            };
            return Err(SyntaxError::new(at, format!("{first:?} has no meaning in an equation{hint}")));
        };
        found.push((at, token));
        rest = rest[length..].trim_start();
    }
    found.push((text.len(), Token::End));
    Ok(found)
}

fn number_length(text: &[u8]) -> usize {
    let digits_from = |start: usize| start + text[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = digits_from(0);
    if text.get(end) == Some(&b'.') && text.get(end + 1) != Some(&b'.') {
        end = digits_from(end + 1);
    }
    if matches!(text.get(end), Some(b'e' | b'E')) {
        let exponent = end + 1 + usize::from(matches!(text.get(end + 1), Some(b'+' | b'-')));
        if digits_from(exponent) > exponent {
            end = digits_from(exponent);
        }
    }
    end
}
