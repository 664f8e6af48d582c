//! Other ways to write a term that give the very same float. Telling the SAT solver of one can spare it a search
//! through every case, as when one rule adds its neighbours up in another order than the next.

use std::collections::BTreeMap;

use super::terms::TermKind;
use super::{LeafId, Narrower, Operation, Set, Term, Valuation};

/// Sums of whole numbers below this are exact, in any order.
const EXACT: f64 = 1e15;
/// A sum of parts that read one leaf with no more values than this becomes a table.
const LARGEST_TABLE: f64 = 64.0;
const MOST_PARTS: usize = 2000;

/// `others` are terms that have been asked about.
pub fn equivalent(narrower: &mut Narrower, term: Term, others: &[Term]) -> Option<Term> {
    match narrower.terms.kind(term) {
        TermKind::Apply(Operation::ADD | Operation::SUBTRACT, ..) => ordered_sum(narrower, term),
        TermKind::Apply(Operation::REMAINDER, x, modulus) => {
            // The last digit of a number is the last digit of its last two.
            let (small, terms) = (narrower.terms.as_constant(modulus)?, &mut narrower.terms);
            let wider = others.iter().filter_map(|other| match terms.kind(*other) {
                TermKind::Apply(Operation::REMAINDER, y, large) if x == y => {
                    Some((*other, terms.as_constant(large)?))
                }
                _ => None,
            });
            let multiples = wider.filter(|(_, large)| *large > small && large % small == 0.0);
            let (wider, _) = multiples.min_by(|a, b| a.1.total_cmp(&b.1))?;
            Some(terms.apply(Operation::REMAINDER, wider, modulus))
        }
        _ => None,
    }
}

/// A sum of whole numbers with one part for each leaf, in the order of the leaves.
fn ordered_sum(narrower: &mut Narrower, sum: Term) -> Option<Term> {
    let mut by_leaves: BTreeMap<Vec<LeafId>, Vec<(Term, f64)>> = BTreeMap::new();
    for (part, factor) in parts(narrower, sum)? {
        by_leaves.entry(narrower.terms.support(&[], &[part])).or_default().push((part, factor));
    }
    let (mut offset, mut sign, mut addends) = (0.0, None, Vec::new());
    let mut valuation = Valuation::new(vec![0.0; narrower.terms.leaf_count()]);
    for (leaves, parts) in by_leaves {
        let terms = &mut narrower.terms;
        let total = |valuation: &mut Valuation| {
            parts.iter().map(|(part, factor)| factor * valuation.number(terms, *part)).sum::<f64>()
        };
        match leaves[..] {
            [] => offset += total(&mut valuation),
            [leaf] if terms.range(leaf).count() <= LARGEST_TABLE => {
                let range = terms.range(leaf);
                let rows =
                    range.numbers().chain(range.may_be_undefined().then_some(f64::NAN)).map(|number| {
                        valuation.set(leaf, number);
                        (number, total(&mut valuation))
                    });
                let rows: Vec<(f64, f64)> = rows.collect();
                // Starting each table at 0 and the first upwards makes `falseCount` a function of `trueCount`.
                let first = rows.iter().map(|row| row.1).find(|result| !result.is_nan()).unwrap_or(0.0);
                let step = rows.iter().map(|row| row.1 - first).find(|step| step.abs() > 0.0);
                let sign = step.map_or(1.0, |step| *sign.get_or_insert(step.signum()));
                offset += first;
                let (leaf, zero) = (terms.leaf(leaf), terms.constant(0.0));
                let table = rows.iter().fold(zero, |otherwise, (number, result)| {
                    let (is_chosen, result) =
                        (terms.within(leaf, Set::of([*number])), terms.constant((result - first) * sign));
                    if result == zero { otherwise } else { terms.choose(is_chosen, result, otherwise) }
                });
                addends.extend((table != zero).then_some(table));
            }
            _ => {
                let sign = *sign.get_or_insert(1.0);
                addends.extend(
                    parts.iter().map(|(part, factor)| terms.by(Operation::MULTIPLY, *part, factor * sign)),
                );
            }
        }
    }
    valuation.charge(&narrower.budget);
    let terms = &mut narrower.terms;
    let total = terms.sum(&addends);
    let signed = terms.by(Operation::MULTIPLY, total, sign.unwrap_or(1.0));
    Some(terms.by(Operation::ADD, signed, offset))
}

/// What is added up, each with its factor; `None` unless all is whole and so small that nothing rounds.
fn parts(narrower: &mut Narrower, sum: Term) -> Option<BTreeMap<Term, f64>> {
    let (mut parts, mut open, mut reach) = (BTreeMap::new(), vec![(sum, 1.0_f64)], 0.0);
    for _ in 0..MOST_PARTS {
        let Some((term, factor)) = open.pop() else { return (reach < EXACT).then_some(parts) };
        let whole =
            |term| narrower.terms.as_constant(term).filter(|number| number.fract() == 0.0 && *number != 0.0);
        match narrower.terms.kind(term) {
            TermKind::Apply(Operation::ADD, a, b) => open.extend([(a, factor), (b, factor)]),
            TermKind::Apply(Operation::SUBTRACT, a, b) => open.extend([(a, factor), (b, -factor)]),
            TermKind::Apply(Operation::MULTIPLY, a, b) if whole(a).is_some() => {
                open.push((b, factor * whole(a)?))
            }
            TermKind::Apply(Operation::MULTIPLY, a, b) if whole(b).is_some() => {
                open.push((a, factor * whole(b)?))
            }
            _ => {
                let base = narrower.base(term);
                let hull = narrower.terms.set(base).hull().filter(|hull| hull.whole)?;
                reach += factor.abs() * hull.low.abs().max(hull.high.abs()).max(1.0);
                *parts.entry(term).or_default() += factor;
            }
        }
    }
    None
}
