//! Tuples of any length, in which an atomic model can keep its jobs.
//!
//! A tuple of one item is that item, so a number counts as a list of one, and `?` as the empty list.

use super::{Expr, ExprKind};
use crate::value::Value;

/// `append` stops at this many items, and a run in which a variable comes to hold as many is stopped.
pub const MOST_ITEMS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListFunction {
    Length,
    Item,
    Append,
    Drop,
}

pub fn list_items(list: &Value) -> &[f64] {
    if let Value::Undefined = list { &[] } else { list.items() }
}

pub fn joined<'a>(lists: impl IntoIterator<Item = &'a Value>) -> Value {
    let mut all = Vec::new();
    for list in lists {
        let items = list_items(list);
        all.extend_from_slice(&items[..items.len().min(MOST_ITEMS - all.len())]);
    }
    Value::tuple(all)
}

impl ListFunction {
    #[cfg(any(test, feature = "studio"))]
    pub fn name(self) -> &'static str {
        ["length", "item", "append", "drop"][self as usize]
    }

    /// `Length` takes no `second`.
    pub fn apply(self, list: &Value, second: &Value) -> Value {
        let rest = match *second {
            Value::Number(count) if count >= 0.0 => {
                list_items(list).get(count as usize..).unwrap_or_default()
            }
            _ => &[],
        };
        match self {
            Self::Length => Value::Number(list_items(list).len() as f64),
            Self::Item => rest.first().map_or(Value::Undefined, |item| (*item).into()),
            Self::Append => joined([list, second]),
            Self::Drop => Value::tuple(rest.to_vec()),
        }
    }
}

/// Whether the expression may give a tuple whose length the text does not fix.
pub fn gives_list(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::List(ListFunction::Append | ListFunction::Drop, _) | ExprKind::Bag(_) => true,
        ExprKind::If(_, branches) => branches.iter().any(gives_list),
        _ => false,
    }
}
