//! JSON whose objects keep their order, which is that of the numbers in a Cadmium log.

use indexmap::IndexMap;
use serde::Deserialize;

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(untagged)]
pub enum Json {
    #[default]
    Null,
    Number(f64),
    Text(String),
    Truth(bool),
    Object(IndexMap<String, Json>),
    List(Vec<Json>),
}

impl Json {
    /// `Null` if there is no such key.
    pub fn get(&self, key: &str) -> &Self {
        match self {
            Self::Object(entries) => entries.get(key).unwrap_or(&Self::Null),
            _ => &Self::Null,
        }
    }

    /// The merge patch of RFC 7386: objects merge key by key, `null` removes a key, and all else replaces.
    pub fn patch(&mut self, patch: Self) {
        let Self::Object(changes) = patch else { return *self = patch };
        let mut entries =
            if let Self::Object(entries) = std::mem::take(self) { entries } else { IndexMap::new() };
        for (key, change) in changes {
            if change == Self::Null {
                entries.shift_remove(&key);
            } else {
                entries.entry(key).or_default().patch(change);
            }
        }
        *self = Self::Object(entries);
    }

    /// `None` unless it is a list of whole numbers of a sensible size.
    pub fn whole_numbers(&self) -> Option<Vec<i32>> {
        let Self::List(items) = self else { return None };
        let whole = |item: &Self| match item {
            Self::Number(number) if number.fract() == 0.0 && number.abs() < 1e9 => Some(*number as i32),
            _ => None,
        };
        items.iter().map(whole).collect()
    }

    /// All that is no object and no list, each with the keys and indices that lead to it.
    pub fn leaves(&self) -> Vec<(String, &Self)> {
        let children: Vec<(String, &Self)> = match self {
            Self::Null => return vec![],
            Self::Object(entries) => entries.iter().map(|(key, child)| (key.clone(), child)).collect(),
            Self::List(items) => {
                items.iter().enumerate().map(|(index, item)| (index.to_string(), item)).collect()
            }
            _ => return vec![(String::new(), self)],
        };
        let mut leaves = Vec::new();
        for (key, child) in children {
            let within = |path: String| if path.is_empty() { key.clone() } else { format!("{key}_{path}") };
            leaves.extend(child.leaves().into_iter().map(|(path, leaf)| (within(path), leaf)));
        }
        leaves
    }
}
