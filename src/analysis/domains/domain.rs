//! The values that one port or variable may hold.

use std::fmt;

use crate::analysis::logic::{Formula, Set, Term, Terms};
use crate::model::Space;
use crate::value::Value;

/// The most separate values and ranges that a domain keeps apart.
pub const MOST_RANGES: usize = 256;
/// The most tuples that are remembered one by one.
const MOST_LISTED: usize = 128;

/// The solver knows only numbers, so a value is split into *parts*: its items, filled up with `?` to the `width` of
/// the model's widest tuple, and then their count. With a width of 3, `[4,5]` is 4, 5, `?`, 2.
pub fn parts_of(value: &Value, width: usize) -> impl Iterator<Item = f64> + '_ {
    let items = value.items();
    (0..width).map(|place| items.get(place).copied().unwrap_or(f64::NAN)).chain([items.len() as f64])
}

/// The reverse of [`parts_of`].
pub fn value_of(mut parts: Vec<f64>) -> Value {
    let length = parts.pop().unwrap_or_default();
    parts.truncate(length as usize);
    Value::tuple(parts)
}

#[derive(Clone, Debug, PartialEq)]
pub struct Domain {
    /// What each of the [parts](parts_of) may be.
    pub parts: Vec<Set>,
    /// The members one by one, if the model has tuples and they are few. `parts` alone would allow any mix of items.
    listed: Option<Vec<Value>>,
}

impl Domain {
    pub fn of_parts(parts: Vec<Set>) -> Self {
        Self { parts, listed: None }
    }

    pub fn empty(width: usize) -> Self {
        Self::of(&[], width)
    }

    pub fn of(values: &[Value], width: usize) -> Self {
        let mut columns = vec![Vec::new(); width + 1];
        for value in values {
            for (column, part) in columns.iter_mut().zip(parts_of(value, width)) {
                column.push(part);
            }
        }
        let listed = if width > 1 && values.len() <= MOST_LISTED { Some(values.to_vec()) } else { None };
        Self { parts: columns.into_iter().map(Set::of).collect(), listed }
    }

    pub fn of_states(space: &Space, width: usize) -> Self {
        Self::of(&space.states.iter().map(|state| state.value.clone()).collect::<Vec<_>>(), width)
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

    /// For a model whose widest tuple is another. It may gain members.
    pub fn in_width(&self, width: usize) -> Self {
        if self.width() == width {
            return self.clone();
        }
        let has_no_tuples = self.parts[self.width()].is_subset(&Set::of([1.0]));
        if has_no_tuples { Self::of_numbers(self.parts[0].clone(), width) } else { Self::anything(width) }
    }

    pub fn is_empty(&self) -> bool {
        self.parts.iter().any(Set::is_empty)
    }

    pub fn is_anything(&self) -> bool {
        Set::everything().is_subset(&self.parts[0])
    }

    pub fn contains(&self, value: &Value) -> bool {
        match &self.listed {
            Some(listed) => listed.contains(value),
            None => {
                self.parts.iter().zip(parts_of(value, self.width())).all(|(set, part)| set.contains(part))
            }
        }
    }

    /// True only if it holds all of `other`.
    pub fn covers(&self, other: &Self) -> bool {
        match (&self.listed, &other.listed) {
            (_, Some(values)) => values.iter().all(|value| self.contains(value)),
            (Some(listed), None) => other
                .members(listed.len())
                .is_some_and(|values| values.iter().all(|value| listed.contains(value))),
            (None, None) => other.parts.iter().zip(&self.parts).all(|(theirs, ours)| theirs.is_subset(ours)),
        }
    }

    pub fn add(&mut self, other: &Self) {
        if other.is_empty() {
            return;
        }
        for (ours, theirs) in self.parts.iter_mut().zip(&other.parts) {
            *ours = ours.union(theirs);
        }
        let (Some(mut ours), Some(theirs)) = (self.listed.take(), &other.listed) else { return };
        let new: Vec<Value> = theirs.iter().filter(|value| !ours.contains(value)).cloned().collect();
        ours.extend(new);
        if ours.len() <= MOST_LISTED {
            self.listed = Some(ours);
        }
    }

    /// With one more member.
    pub fn with(mut self, value: &Value) -> Self {
        self.add(&Self::of(std::slice::from_ref(value), self.width()));
        self
    }

    /// That the value with these parts is a member.
    pub fn formula(&self, terms: &mut Terms, parts: &[Term]) -> Formula {
        let Some(listed) = &self.listed else {
            let formulas: Vec<Formula> =
                parts.iter().zip(&self.parts).map(|(part, set)| terms.within(*part, set.clone())).collect();
            return terms.all(formulas);
        };
        let is = |value: &Value| {
            Self::of_parts(parts_of(value, self.width()).map(|part| Set::of([part])).collect())
                .formula(terms, parts)
        };
        let cases: Vec<Formula> = listed.iter().map(is).collect();
        terms.any(cases)
    }

    pub fn simplest(&self) -> Value {
        let first = self.listed.iter().flatten().next().cloned();
        first.unwrap_or_else(|| value_of(self.parts.iter().map(Set::simplest).collect()))
    }

    /// Its members, if there are at most `most`.
    pub fn members(&self, most: usize) -> Option<Vec<Value>> {
        let numbers = &self.parts[0];
        let members = match &self.listed {
            Some(listed) => listed.clone(),
            None if self.has_tuples() || numbers.count() > most as f64 => return None,
            None => numbers.members().map(Value::from).collect(),
        };
        if members.len() <= most { Some(members) } else { None }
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
