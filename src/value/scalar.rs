//! The value of one cell.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::source::shorten;

/// Numbers this close are equal, as in CD++.
pub const DEFAULT_TOLERANCE: f64 = 1e-8;

/// What a cell, a port or a variable holds.
///
/// `==` is exact. The `=` of the language has a tolerance: see [`Value::equals`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Value {
    /// `?`
    #[default]
    Undefined,
    /// Never NaN: build it with `Value::from`, which reads NaN as `?`.
    Number(f64),
    /// `[a,b]`, with NaN for an item that is `?`.
    Tuple(Arc<[f64]>),
}

/// The `=` of the language on numbers, where NaN stands for `?`.
#[inline(always)]
pub fn equal_within(a: f64, b: f64, tolerance: f64) -> bool {
    // No branches, so that loops over it become vector code.
    (a == b) | ((a - b).abs() < tolerance) | (a.is_nan() & b.is_nan())
}

impl Value {
    /// A tuple of these items; a single item is just that item.
    pub fn tuple(items: Vec<f64>) -> Self {
        match items[..] {
            [] => Self::Undefined,
            [only] => only.into(),
            _ => Self::Tuple(items.into()),
        }
    }

    /// The number, the first item of a tuple, or NaN for `?`.
    #[inline]
    pub fn number(&self) -> f64 {
        match self {
            Self::Undefined => f64::NAN,
            Self::Number(number) => *number,
            Self::Tuple(items) => items.first().copied().unwrap_or(f64::NAN),
        }
    }

    /// The items of a tuple; any other value is its own only item.
    pub fn items(&self) -> &[f64] {
        match self {
            Self::Undefined => &[f64::NAN],
            Self::Number(number) => std::slice::from_ref(number),
            Self::Tuple(items) => items,
        }
    }

    /// The `=` of the language: `?` equals `?`, and numbers within `tolerance` are equal.
    #[inline]
    pub fn equals(&self, other: &Self, tolerance: f64) -> bool {
        self.matches(other, |a, b| equal_within(a, b, tolerance))
    }

    #[inline]
    pub(crate) fn matches(&self, other: &Self, same: impl Fn(f64, f64) -> bool) -> bool {
        let (ours, theirs) = (self.items(), other.items());
        ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| same(*a, *b))
    }

    pub(crate) fn is_tuple(&self) -> bool {
        matches!(self, Self::Tuple(_))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.is_tuple() == other.is_tuple() && self.equals(other, 0.0)
    }
}

impl From<f64> for Value {
    #[inline]
    fn from(number: f64) -> Self {
        if number.is_nan() { Self::Undefined } else { Self::Number(number) }
    }
}

/// Prints the shortest text that reads back to the same value, or as many decimals as the format asks for.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let precision = f.precision();
        let item = |number: &f64| match (number + 0.0, precision) {
            (number, _) if number.is_nan() => "?".to_string(),
            (number, Some(decimals)) => format!("{number:.decimals$}"),
            (number, None) if number == 0.0 || (1e-6..1e16).contains(&number.abs()) => number.to_string(),
            (number, None) => format!("{number:e}"),
        };
        let text = match self {
            Self::Tuple(items) => format!("[{}]", items.iter().map(item).collect::<Vec<_>>().join(",")),
            _ => item(&self.number()),
        };
        write!(f, "{text:>0$}", f.width().unwrap_or(0))
    }
}

impl FromStr for Value {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        match text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            Some(items) => items.split(',').map(parse_number).collect::<Result<Vec<_>, _>>().map(Self::tuple),
            None => parse_number(text).map(Self::from),
        }
    }
}

/// A number as data files write it, or NaN for `?`.
pub fn parse_number(text: &str) -> Result<f64, String> {
    let text = text.trim();
    match text.parse::<f64>() {
        Ok(number) if !number.is_nan() => Ok(number),
        _ if text == "?" => Ok(f64::NAN),
        _ if text.is_empty() => Err("a value is missing".into()),
        _ if text.trim_end_matches(',').contains(',')
            && text.replacen(',', ".", 1).parse::<f64>().is_ok() =>
        {
            Err(format!(
                "`{}` has a comma: write a decimal point, and no separator between thousands",
                shorten(text)
            ))
        }
        _ => Err(format!("`{}` is not a number, `?` or a tuple such as [1,2]", shorten(text))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_read_back_as_written() {
        for text in ["?", "0", "-2.5", "0.1", "1e300", "6.626e-34", "[412.5,?,1]"] {
            assert_eq!(text.parse::<Value>().unwrap().to_string(), text);
        }
        assert_eq!(Value::from(-0.0).to_string(), "0");
        assert_eq!(format!("{:8.2}|{:3.2}", Value::from(1.0), Value::Undefined), "    1.00|  ?");
    }

    #[test]
    fn a_decimal_comma_is_named() {
        assert!("1,5".parse::<Value>().unwrap_err().contains("decimal point"));
        for text in ["nan", "1,"] {
            assert!(text.parse::<Value>().unwrap_err().contains("is not a number"));
        }
    }
}
