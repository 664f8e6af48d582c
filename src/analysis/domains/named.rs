//! The values that a model's author has in mind, whether or not any cell comes to hold them.

use super::Holder;
use crate::model::Space;
use crate::rules::{Comparison, Cond, CondKind, Expr, ExprKind, Node};

/// The constants that rules give to a port or a variable, test it for, or count in it.
pub fn named_values(space: &Space) -> Vec<(Holder, f64)> {
    let mut named = Vec::new();
    let mut add = |holder: Option<Holder>, expr: &Expr| {
        if let (Some(holder), ExprKind::Constant(number)) = (holder, &expr.kind)
            && !number.is_nan()
        {
            named.push((holder, *number));
        }
    };
    let holder = |expr: &Expr| match expr.kind {
        ExprKind::Neighbour { port, .. } | ExprKind::Own(port) | ExprKind::Other(port) => {
            Some(Holder::Port(port))
        }
        ExprKind::Variable(variable) => Some(Holder::Variable(variable)),
        _ => None,
    };
    for rule in &space.rules.rules {
        rule.results.iter().for_each(|(port, expr)| add(port.map(Holder::Port), expr));
        rule.assignments.iter().for_each(|(variable, expr)| add(Some(Holder::Variable(*variable)), expr));
        rule.walk(&mut |node| match node {
            Node::Expr(Expr { kind: ExprKind::Count { value, port }, .. }) => {
                add(Some(Holder::Port(*port)), value)
            }
            Node::Cond(Cond {
                kind: CondKind::Compare(Comparison::Equal | Comparison::NotEqual, sides),
                ..
            }) => {
                add(holder(&sides[0]), &sides[1]);
                add(holder(&sides[1]), &sides[0]);
            }
            _ => {}
        });
    }
    named.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    named.dedup();
    named
}
