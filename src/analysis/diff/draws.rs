//! Which draw of one model stands for which of the other.
//!
//! Draws are independent. So if the rules agree whenever paired draws give the same number, each result is as likely
//! in both models, whatever the pairing is.

use std::collections::BTreeMap;

use crate::rules::{DrawId, Expr, ExprKind, Node, RuleBook, SectionId};

/// Up to this many draws, every pairing is tried.
const MOST_PERMUTED: usize = 4;

/// For draws of the second model, those of the first.
pub type Pairing = BTreeMap<DrawId, DrawId>;

/// The id that a draw of the second model has in the joint one, and the other way round.
pub fn counterpart(id: DrawId) -> DrawId {
    DrawId(!id.0)
}

/// In the order of the text.
pub fn draws_of(book: &RuleBook, entry: SectionId) -> Vec<DrawId> {
    let mut draws = Vec::new();
    for (_, rule) in book.chain(entry) {
        rule.walk(&mut |node| {
            if let Node::Expr(Expr { kind: ExprKind::Draw(id, ..), .. }) = node {
                draws.push(*id);
            }
        });
    }
    draws
}

/// The pairings that are worth a try. The first is that of a run, in which draws at the same place are the same.
pub fn pairings(first: &[DrawId], second: &[DrawId]) -> Vec<Pairing> {
    let mut pairings =
        vec![second.iter().map(|id| (*id, counterpart(*id))).filter(|(_, id)| first.contains(id)).collect()];
    let count = first.len().max(second.len());
    let orders = if count <= MOST_PERMUTED { orders(count) } else { vec![(0..count).collect()] };
    for order in orders {
        let pairing: Pairing =
            second.iter().zip(order).filter_map(|(id, place)| Some((*id, *first.get(place)?))).collect();
        if !pairings.contains(&pairing) {
            pairings.push(pairing);
        }
    }
    pairings
}

/// Every order of the numbers below `count`, the rising one first.
fn orders(count: usize) -> Vec<Vec<usize>> {
    let Some(last) = count.checked_sub(1) else { return vec![vec![]] };
    let with_last =
        |order: Vec<usize>| (0..count).rev().map(move |at| [&order[..at], &[last], &order[at..]].concat());
    orders(last).into_iter().flat_map(with_last).collect()
}
