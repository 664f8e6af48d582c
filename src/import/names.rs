//! Names from other programs' files, made fit for a model.

use std::collections::HashSet;

use crate::rules::is_built_in_value;

/// These would mean something else in a rule or in a table of cells.
const RESERVED: &str =
    "and or not xor imp eqv cell self other weight out value silent transport inertial thisport";

/// Those that are taken, in lower case.
#[derive(Default)]
pub struct Names(HashSet<String>);

impl Names {
    pub fn besides(taken: &[&str]) -> Self {
        Self(taken.iter().map(|name| name.to_lowercase()).collect())
    }

    /// `wanted` if it can be a name and is free, and otherwise something like it.
    pub fn take(&mut self, wanted: &str) -> String {
        let mut name = wanted.replace(|c: char| !c.is_alphanumeric(), "_");
        if !name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            name.insert(0, '_');
        }
        while is_built_in_value(&name)
            || RESERVED.split(' ').any(|word| word.eq_ignore_ascii_case(&name))
            || !self.0.insert(name.to_lowercase())
        {
            name.push('_');
        }
        name
    }
}

/// A clause takes the name of a file as one word.
pub fn fit_for_a_clause(file_name: &str) -> String {
    file_name.replace(|c: char| c.is_whitespace() || "%#():[]".contains(c), "_")
}
