//! A number given from outside the text, in place of a parameter's or a macro's own.

use std::fmt;
use std::str::FromStr;

use super::same_name;
use crate::source::shorten;
use crate::value::{Value, parse_number};

/// Written `NAME=VALUE`.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub name: String,
    pub value: f64,
}

impl Setting {
    /// What `settings` give to `name`. Of several, the last counts.
    pub fn value_of(name: &str, settings: &[Self]) -> Option<f64> {
        settings.iter().rfind(|setting| same_name(&setting.name, name)).map(|setting| setting.value)
    }
}

impl FromStr for Setting {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Some((name, value)) = text.split_once('=').filter(|(name, _)| !name.trim().is_empty()) else {
            return Err("write NAME=VALUE, as in density=0.6".into());
        };
        Ok(Self { name: name.trim().into(), value: finite_number(value)? })
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.name, Value::from(self.value))
    }
}

/// A number that a slider can stand at: neither `?` nor infinite.
pub fn finite_number(text: &str) -> Result<f64, String> {
    match parse_number(text) {
        Ok(number) if number.is_finite() => Ok(number + 0.0),
        Err(cause) if text.contains(',') || text.trim().is_empty() => Err(cause),
        _ => Err(format!("`{}` is not a plain number", shorten(text))),
    }
}
