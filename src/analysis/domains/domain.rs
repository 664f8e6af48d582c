//! The values that one port or variable may hold.

use std::fmt;

use crate::analysis::logic::{Claim, Set, Term, Terms};
use crate::value::Value;

/// The most tuples that are remembered one by one.
const MOST_LISTED: usize = 128;

/// A value as plain numbers: its items, filled up with `?` to the model's widest tuple, and then their count.
pub fn parts_of(value: &Value, width: usize) -> impl Iterator<Item = f64> + '_ {
    let items = value.items();
    (0..width).map(|place| items.get(place).copied().unwrap_or(f64::NAN)).chain([items.len() as f64])
}

pub fn value_of(mut parts: Vec<f64>) -> Value {
    let length = parts.pop().unwrap_or_default();
    parts.truncate(length as usize);
    Value::tuple(parts)
}

#[derive(Clone, Debug, PartialEq)]
pub struct Domain {
    /// What each of the [parts](parts_of) may be.
    pub parts: Vec<Set>,
    /// Where there are tuples, and few: the only combinations of the parts that occur.
    listed: Option<Vec<Value>>,
}

impl Domain {
    pub fn of_parts(parts: Vec<Set>) -> Self {
        Self { parts, listed: None }
    }

    pub fn of(values: &[Value], width: usize) -> Self {
        let mut columns = vec![Vec::new(); width + 1];
        for value in values {
            columns.iter_mut().zip(parts_of(value, width)).for_each(|(column, part)| column.push(part));
        }
        let listed = (width > 1 && values.len() <= MOST_LISTED).then(|| values.to_vec());
        Self { parts: columns.into_iter().map(Set::of).collect(), listed }
    }

    /// These numbers, and no tuples.
    pub fn of_numbers(numbers: Set, width: usize) -> Self {
        let mut domain = Self::of(&[Value::Undefined], width);
        domain.parts[0] = numbers;
        Self::of_parts(domain.parts)
    }

    pub fn anything(width: usize) -> Self {
        Self::of_parts([vec![Set::everything(); width], vec![Set::wholes(1.0, width as f64)]].concat())
    }

    fn width(&self) -> usize {
        self.parts.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.parts.iter().any(Set::is_empty)
    }

    pub fn contains(&self, value: &Value) -> bool {
        match &self.listed {
            Some(listed) => listed.contains(value),
            None => {
                self.parts.iter().zip(parts_of(value, self.width())).all(|(set, part)| set.contains(part))
            }
        }
    }

    /// Whether it plainly holds all of `other`.
    pub fn covers(&self, other: &Self) -> bool {
        match (&self.listed, &other.listed) {
            (_, Some(values)) => values.iter().all(|value| self.contains(value)),
            (Some(_), None) => false,
            (None, None) => other.parts.iter().zip(&self.parts).all(|(theirs, ours)| theirs.is_subset(ours)),
        }
    }

    pub fn add(&mut self, other: &Self) {
        if other.is_empty() {
            return;
        }
        self.parts.iter_mut().zip(&other.parts).for_each(|(ours, theirs)| *ours = ours.union(theirs));
        self.listed = self.listed.take().zip(other.listed.as_ref()).and_then(|(mut ours, theirs)| {
            let new: Vec<Value> = theirs.iter().filter(|value| !ours.contains(value)).cloned().collect();
            ours.extend(new);
            (ours.len() <= MOST_LISTED).then_some(ours)
        });
    }

    /// That the value with these parts is a member.
    pub fn claim(&self, terms: &mut Terms, parts: &[Term]) -> Claim {
        let Some(listed) = &self.listed else {
            let claims: Vec<Claim> =
                parts.iter().zip(&self.parts).map(|(part, set)| terms.within(*part, set.clone())).collect();
            return terms.all(claims);
        };
        let is = |value: &Value| {
            Self::of_parts(parts_of(value, self.width()).map(|part| Set::of([part])).collect())
                .claim(terms, parts)
        };
        let cases: Vec<Claim> = listed.iter().map(is).collect();
        terms.any(cases)
    }

    pub fn plainest(&self) -> Value {
        let first = self.listed.iter().flatten().next().cloned();
        first.unwrap_or_else(|| value_of(self.parts.iter().map(Set::plainest).collect()))
    }

    /// Its members, if there are at most `most`.
    pub fn members(&self, most: usize) -> Option<Vec<Value>> {
        let numbers = &self.parts[0];
        let members = match &self.listed {
            Some(listed) => listed.clone(),
            None if self.has_tuples() || numbers.count() > most as f64 => return None,
            None => numbers
                .numbers()
                .chain(numbers.may_be_undefined().then_some(f64::NAN))
                .map(Value::from)
                .collect(),
        };
        (members.len() <= most).then_some(members)
    }

    fn has_tuples(&self) -> bool {
        self.parts[self.width()].least_from(2.0).is_some()
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.has_tuples() {
            return self.parts[0].fmt(f);
        }
        if let Some(members) = self.members(12) {
            return f.write_str(&members.iter().map(Value::to_string).collect::<Vec<_>>().join(", "));
        }
        let longest = self.parts[self.width()].hull().map_or(0, |lengths| lengths.high as usize);
        let items =
            self.parts.iter().take(longest).enumerate().map(|(place, set)| format!("item {place}: {set}"));
        write!(f, "tuples ({})", items.collect::<Vec<_>>().join("; "))
    }
}
