//! The parts of `state` and `config` as ports, parameters and variables.

use indexmap::{IndexMap, IndexSet};

use super::json::Json;
use super::scenario::Kind;
use crate::import::names::Names;
use crate::value::Value;

pub struct Field {
    /// Empty for a state that is one number.
    pub name: String,
    /// By kind; `?` for one that lacks it.
    pub values: Vec<Value>,
    /// Cells hold numbers, so each text that it takes stands for its index here.
    pub texts: IndexSet<String>,
}

/// Those under `key`, in the order in which they first appear.
pub fn fields(kinds: &[Kind], key: &str, names: &mut Names, notes: &mut Vec<String>) -> Vec<Field> {
    let mut by_path = IndexMap::<String, Field>::new();
    for (index, kind) in kinds.iter().enumerate() {
        for (path, leaf) in kind.json.get(key).leaves() {
            let field = by_path.entry(path).or_insert_with_key(|path| {
                let name = match &**path {
                    "" if key == "state" => String::new(),
                    _ if path.starts_with(|c: char| !c.is_ascii_digit()) => names.take(path),
                    _ => names.take(format!("{key}_{path}").trim_end_matches('_')),
                };
                if name != *path && path.starts_with(char::is_alphabetic) {
                    notes.push(format!("`{path}` is called `{name}` here"));
                }
                Field { name, values: vec![Value::Undefined; kinds.len()], texts: IndexSet::new() }
            });
            field.values[index] = match leaf {
                Json::Number(number) => (*number).into(),
                Json::Truth(is_true) => f64::from(*is_true).into(),
                Json::Text(text) => (field.texts.insert_full(text.clone()).0 as f64).into(),
                _ => Value::Undefined,
            };
        }
    }
    by_path.into_values().collect()
}

impl Field {
    /// The one number that the cells of all these kinds have.
    pub fn common_value(&self, kinds: &[usize]) -> Option<&Value> {
        let first = &self.values[kinds[0]];
        (*first != Value::Undefined && kinds.iter().all(|kind| self.values[*kind] == *first)).then_some(first)
    }

    /// A comment that says what its numbers stand for; empty if they are just numbers.
    pub fn key_to_texts(&self) -> String {
        let each: Vec<String> = self
            .texts
            .iter()
            .enumerate()
            .take(50)
            .map(|(number, text)| format!("{number} is {text:?}"))
            .collect();
        let name = if self.name.is_empty() { "the value" } else { &self.name };
        if each.is_empty() { String::new() } else { format!("% In {name}, {}.\n", each.join(", ")) }
    }
}
