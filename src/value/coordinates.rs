//! The place of a cell, or the offset of a neighbour.

use std::fmt;
use std::str::FromStr;

use smallvec::SmallVec;

use crate::source::shorten;

pub const MAX_DIMENSIONS: usize = 16;

/// Written `(row,column,…)`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Coordinates(SmallVec<[i32; 4]>);

impl Coordinates {
    pub fn origin(dimensions: usize) -> Self {
        std::iter::repeat_n(0, dimensions).collect()
    }

    pub fn is_origin(&self) -> bool {
        self.iter().all(|&c| c == 0)
    }
}

impl std::ops::Deref for Coordinates {
    type Target = [i32];

    #[inline]
    fn deref(&self) -> &[i32] {
        &self.0
    }
}

impl std::ops::DerefMut for Coordinates {
    #[inline]
    fn deref_mut(&mut self) -> &mut [i32] {
        &mut self.0
    }
}

impl FromIterator<i32> for Coordinates {
    fn from_iter<I: IntoIterator<Item = i32>>(items: I) -> Self {
        Self(items.into_iter().collect())
    }
}

impl From<&[i32]> for Coordinates {
    fn from(items: &[i32]) -> Self {
        Self(items.into())
    }
}

impl fmt::Display for Coordinates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (axis, coordinate) in self.iter().enumerate() {
            write!(f, "{}{coordinate}", if axis == 0 { '(' } else { ',' })?;
        }
        f.write_str(")")
    }
}

impl FromStr for Coordinates {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let inner = text.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let whole = |part: &str| match part.trim().strip_prefix('-') {
            Some(digits) => digits.trim_start().parse::<i32>().map(i32::saturating_neg),
            None => part.trim().parse(),
        };
        inner
            .and_then(|inner| inner.split(',').map(whole).collect::<Result<Self, _>>().ok())
            .ok_or_else(|| format!("`{}` is not a list of whole numbers such as (2,3)", shorten(text)))
    }
}
