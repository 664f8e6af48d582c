//! The closure itself, where it is small: the solver is asked for one new result after another.

use std::collections::BTreeMap;

use super::{Domain, Domains, Holder, Seeds, Slot, is_declared, value_of};
use crate::analysis::inquiry::Inquiry;
use crate::analysis::logic::{Answer, Chance, Claim, Set};
use crate::analysis::lower::Write;
use crate::model::Model;
use crate::value::Value;

/// How many results of calculations a domain may gain, if its bound is finite, and if not.
const MOST_NEW: usize = 128;
const MOST_NEW_OF_ENDLESS: usize = 24;

/// `None` if the budget runs out, since what has been found by then is not closed.
pub fn tighten(model: &Model, seeds: &Seeds, bounds: &Domains, inquiries: &mut [Inquiry]) -> Option<Domains> {
    let mut growth = Growth { model, bounds, domains: seeds.domains.clone(), gained: BTreeMap::new() };
    let messages =
        bounds.slots.iter().filter(|(slot, _)| matches!(slot.holder, Holder::Input(_) | Holder::Output(_)));
    messages.for_each(|(slot, bound)| growth.domains.add(*slot, bound));
    for (from, to) in &seeds.flows {
        bounds.get(*from).into_iter().for_each(|bound| growth.domains.add(*to, bound));
    }
    let mut asked = vec![None; inquiries.len()];
    inquiries.iter_mut().for_each(|inquiry| _ = inquiry.range_over(bounds));
    loop {
        let mut has_asked = false;
        for (inquiry, asked) in
            inquiries.iter_mut().zip(&mut asked).filter(|(inquiry, _)| inquiry.can_occur(bounds))
        {
            let context = inquiry.confined_to(&growth.domains);
            if asked.replace(context) == Some(context) {
                continue;
            }
            has_asked = true;
            for place in 0..inquiry.rules.len() {
                let rule = inquiry.rules[place].clone();
                for write in &rule.writes {
                    growth.exhaust(inquiry, [context, rule.is_tried, rule.holds], write)?;
                }
            }
        }
        if !has_asked {
            return Some(growth.domains);
        }
    }
}

struct Growth<'a> {
    model: &'a Model,
    bounds: &'a Domains,
    domains: Domains,
    gained: BTreeMap<Slot, usize>,
}

impl Growth<'_> {
    /// Adds all that `write` can give when the rule `fires`.
    fn exhaust(&mut self, inquiry: &mut Inquiry, fires: [Claim; 3], write: &Write) -> Option<()> {
        let slot = inquiry.slot(write.holder);
        let Some(bound) = self.bounds.get(slot).filter(|_| !is_declared(self.model, slot)) else {
            return Some(());
        };
        let constant: Option<Vec<f64>> =
            write.parts.iter().map(|part| inquiry.solver.terms().as_constant(*part)).collect();
        let most = if bound.parts.iter().all(|set| set.count().is_finite()) {
            MOST_NEW
        } else {
            MOST_NEW_OF_ENDLESS
        };
        while let Some(domain) = self.domains.slots.get_mut(&slot).filter(|domain| !domain.covers(bound)) {
            let is_new = !domain.claim(inquiry.solver.terms(), &write.parts);
            let gained = self.gained.entry(slot).or_default();
            let answer = inquiry.solver.ask(&[&fires[..], &[is_new]].concat());
            let terms = inquiry.solver.terms();
            let (parts, has_run_away) = match answer {
                Answer::Never => break,
                Answer::OutOfBudget => return None,
                Answer::Undecided => (constant.clone(), false),
                Answer::Found(mut valuation) => {
                    let is_vast = |leaf| !terms.range(leaf).ordinary().contains(valuation.leaf(terms, leaf));
                    let has_run_away = terms.support(&[], &write.parts).into_iter().any(is_vast);
                    (
                        Some(write.parts.iter().map(|part| valuation.number(terms, *part)).collect()),
                        has_run_away,
                    )
                }
            };
            *gained += usize::from(constant.is_none());
            let value = parts.map(value_of).filter(|value| bound.contains(value) && !domain.contains(value));
            let numbers =
                Domain::of_numbers(Set::new(bound.parts[0].ranges().iter().copied(), Chance::Never), 1);
            match value {
                Some(Value::Undefined) if has_run_away && self.bounds.width == 1 => {
                    domain.parts[0].undefined = Chance::OnOverflow;
                }
                Some(value) if constant.is_some() || *gained <= most || value == Value::Undefined => {
                    domain.add(&Domain::of(&[value], self.bounds.width));
                }
                // With too many numbers to list, it is still worth knowing whether `?` is among the results.
                _ if self.bounds.width == 1 && !domain.covers(&numbers) => domain.add(&numbers),
                _ => *domain = bound.clone(),
            }
        }
        Some(())
    }
}
