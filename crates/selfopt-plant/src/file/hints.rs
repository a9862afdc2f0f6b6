//! What to say about a name or a function that does not exist.

use super::calls::OTHERS;
use super::scope::{Indices, Scope};
use crate::graph::Unary;
use crate::wording;

/// Functions of other languages, and how they are written here. A similar spelling would mislead for most of them.
const FOREIGN: [(&str, &str); 24] = [
    ("pow power", "a^b"),
    ("sgn signum", "sign(x)"),
    ("where ifelse if_else iif iff piecewise select", "if(condition, a, b)"),
    ("step heaviside", "if(x > 0, 1, 0)"),
    ("not", "the opposite comparison"),
    ("and or", "a > 0 and b > 0, inside if or brackets"),
    ("interp1 interp1d interpolate interpolant lookup table spline", "interp(x, [x1, x2, ...], [y1, y2, ...])"),
    ("clip clamp sat saturate", "min(max(x, low), high)"),
    ("ceil", "-floor(-x)"),
    ("round", "floor(x + 0.5)"),
    ("mod rem fmod", "a - b*floor(a/b)"),
    ("log2", "ln(x)/ln(2)"),
    ("log1p", "ln(1 + x)"),
    ("exp2 exp10", "2^x or 10^x"),
    ("expm1", "exp(x) - 1"),
    ("cbrt nthroot", "x^(1/3)"),
    ("square sq", "x^2"),
    ("cot coth sec csc sech sinc", "a quotient, such as 1/tan(x)"),
    ("asinh arcsinh", "ln(x + sqrt(x^2 + 1))"),
    ("acosh arccosh", "ln(x + sqrt(x^2 - 1))"),
    ("atanh arctanh", "ln((1 + x)/(1 - x))/2"),
    ("atan2 arctan2", "atan(y/x), for x > 0"),
    ("arcsin arccos arctan", "asin, acos or atan"),
    ("der diff ddt", "the derivative under [states]"),
];

impl Scope {
    fn function_names(&self) -> impl Iterator<Item = &str> {
        let own = self.functions.defined.keys().map(String::as_str);
        own.chain(Unary::NAMED.map(|(name, _)| name)).chain(OTHERS.map(|(name, _)| name))
    }

    /// The first member, if `name` is a list or a family.
    fn first_member(&self, name: &str) -> Option<&str> {
        let exists = |(suffix, _): &(&str, &str)| self.names.contains_key(&format!("{name}{suffix}"));
        let numbered = name.ends_with(|c: char| c.is_ascii_digit());
        [("1", "[1]"), ("1_1", "[1, 1]")].into_iter().find(exists).filter(|_| !numbered).map(|(_, index)| index)
    }

    pub fn unknown_function(&self, name: &str) -> String {
        let foreign = FOREIGN.iter().find(|(names, _)| names.split(' ').any(|other| other.eq_ignore_ascii_case(name)));
        let hint = match (foreign, wording::nearest(name, self.function_names())) {
            _ if self.names.contains_key(name) => "it is a value, and a product needs its *".to_owned(),
            _ if self.first_member(name).is_some() => "an index takes square brackets".to_owned(),
            (Some((_, spelling)), _) => format!("write {spelling}"),
            (_, Some(near)) => format!("did you mean {near:?}?"),
            _ => "define it under [functions], as in \"f(x)\" = \"2*x\"".to_owned(),
        };
        format!("unknown function {}; {hint}", wording::quoted(name))
    }

    pub fn unknown_name(&self, name: &str, indices: &Indices) -> String {
        let within: String = indices.iter().map(|(index, value)| format!(" at {index} = {value}")).collect();
        let hint = match (self.first_member(name), wording::nearest(name, self.names.keys().map(String::as_str))) {
            (Some(index), _) => format!("; it needs an index, as in {name}{index}"),
            _ if self.function_names().any(|known| known == name) => format!("; a function needs brackets: {name}(x)"),
            _ if self.graph.width() == 0 => "; only parameters above this line can be used here".to_owned(),
            (_, Some(near)) if indices.is_empty() => format!("; did you mean {near:?}?"),
            _ => String::new(),
        };
        format!("unknown name {}{within}{hint}", wording::quoted(name))
    }
}
