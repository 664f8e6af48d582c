//! The questions that validation asks of one section, wherever it is used.

mod pairs;
mod reach;

pub use pairs::{Clash, ClashKind};
pub use reach::Unreachable;

use super::Witness;
use super::budget::Budget;
use super::domains::{Domains, Holder};
use super::inquiry::{Doubt, Inquiry};
use super::logic::{Claim, Knowledge, Valuation};
use super::lower::{Lowered, Source};
use crate::model::{Model, Space};
use crate::rules::{Evaluator, Fault, Outcome, Rule, RuleSection, Situation};
use crate::value::{DEFAULT_TOLERANCE, Value};

/// One inquiry whose chain includes the section.
#[derive(Clone, Copy)]
pub struct Use {
    pub inquiry: usize,
    /// The place of the section's first rule in the chain.
    pub first: usize,
}

/// `Ok(None)` is a proof that there is none.
pub type Sought<T> = Result<Option<T>, Doubt>;

/// Values for which a goal holds, borne out by the evaluator.
#[derive(Clone)]
struct Example {
    /// An index into the uses.
    at: usize,
    goal: Vec<Claim>,
    valuation: Valuation,
    situation: Situation,
}

/// Runs the real evaluator, to see whether it agrees with the solver.
type Test<'t> = &'t dyn Fn(&Inquiry, Use, &Situation) -> Result<bool, Fault>;

pub struct Examiner<'a, 'm> {
    pub model: &'m Model,
    /// One of the spaces that use the section, for its text.
    pub space: &'m Space,
    pub section: &'m RuleSection,
    uses: &'a [Use],
    inquiries: &'a mut [Inquiry<'m>],
    pub domains: &'a Domains,
    budget: &'a Budget,
    /// By use and rule: what plainly follows from the rule's condition; `None` if it plainly cannot hold.
    plain: Vec<Vec<Option<Knowledge>>>,
    /// Valuations in which a cell comes to the section, each with its use.
    samples: Vec<(usize, Valuation)>,
}

impl<'a, 'm> Examiner<'a, 'm> {
    pub fn new(
        (model, space, section): (&'m Model, &'m Space, &'m RuleSection),
        uses: &'a [Use],
        inquiries: &'a mut [Inquiry<'m>],
        domains: &'a Domains,
        budget: &'a Budget,
    ) -> Self {
        let of_use = |used: &Use| {
            let Inquiry { rules, solver, .. } = &mut inquiries[used.inquiry];
            let follows = |rule: &Lowered| {
                let mut known = Knowledge::default();
                (budget.is_cancelled() || solver.narrower.assume(&mut known, rule.holds)).then_some(known)
            };
            rules[used.first..][..section.rules.len()].iter().map(follows).collect()
        };
        let plain = uses.iter().map(of_use).collect();
        Self { model, space, section, uses, inquiries, domains, budget, plain, samples: vec![] }
    }

    /// By its place in the section.
    pub fn rule(&self, place: usize) -> &'m Rule {
        &self.space.rules.rules[self.section.rules.start as usize + place]
    }

    fn inquiry(&mut self, at: usize) -> &mut Inquiry<'m> {
        &mut self.inquiries[self.uses[at].inquiry]
    }

    fn lowered(&self, at: usize, place: usize) -> &Lowered {
        &self.inquiries[self.uses[at].inquiry].rules[self.uses[at].first + place]
    }

    /// That the cell has come to this section.
    fn entered(&self, at: usize) -> Claim {
        self.lowered(at, 0).is_tried
    }

    /// The first thing that `seek` finds in any use. Without one, any doubt stands.
    fn anywhere<T>(&mut self, mut seek: impl FnMut(&mut Self, usize) -> Sought<T>) -> Sought<T> {
        let mut nothing = Ok(None);
        for at in 0..self.uses.len() {
            match seek(self, at) {
                Ok(None) => {}
                Err(doubt) => nothing = Err(doubt),
                found => return found,
            }
        }
        nothing
    }

    fn confirmed(
        &self,
        at: usize,
        goal: Vec<Claim>,
        mut valuation: Valuation,
        test: Test,
    ) -> Result<Example, Doubt> {
        let (used, inquiry) = (self.uses[at], &self.inquiries[self.uses[at].inquiry]);
        self.budget.spend(200 + 20 * inquiry.space.neighbours.len() * inquiry.space.ports.len());
        let situation = inquiry.situation(&mut valuation, self.domains).ok_or(Doubt::Unconfirmed)?;
        match test(inquiry, used, &situation) {
            Ok(true) => Ok(Example { at, goal, valuation, situation }),
            Err(Fault::Stray { .. }) => Err(Doubt::Stray),
            _ => Err(Doubt::Unconfirmed),
        }
    }

    fn example(&mut self, at: usize, goal: Vec<Claim>, test: Test) -> Sought<Example> {
        self.inquiry(at).find(&goal)?.map(|found| self.confirmed(at, goal, found, test)).transpose()
    }

    fn plainest(&mut self, example: Example, test: Test) -> Example {
        let budget = self.budget;
        let plain = self.inquiry(example.at).plainest(&example.goal, example.valuation.clone(), budget);
        self.confirmed(example.at, example.goal.clone(), plain, test).unwrap_or(example)
    }

    fn witness(&self, mut example: Example) -> Witness {
        let inquiry = &self.inquiries[self.uses[example.at].inquiry];
        inquiry.witness(example.situation, &mut example.valuation, &example.goal, &self.model.sources)
    }

    /// A situation in which no rule of the section, or after its `else`, is true.
    pub fn gap(&mut self) -> Sought<Witness> {
        let test: Test =
            &|inquiry, _, situation| Ok(matches!(run(inquiry, situation)?, Outcome::NoRule { .. }));
        // A gap in the middle of the space says more than one at its edge, so every use is looked at.
        let mut best: Option<Witness> = None;
        let at_edge = |witness: &Witness| {
            witness.facts.iter().filter(|fact| fact.matters && fact.value == Value::Undefined).count()
        };
        let sought = self.anywhere(|this, at| {
            let goal = vec![this.inquiry(at).none_holds];
            let Some(example) = this.example(at, goal, test)? else { return Ok(None) };
            let example = this.plainest(example, test);
            best = best.take().into_iter().chain([this.witness(example)]).min_by_key(at_edge);
            Ok(best.iter().find(|best| at_edge(best) == 0).map(drop))
        });
        if best.is_some() { Ok(best) } else { sought.map(|_| None) }
    }

    /// A situation in which the rule fires and gives a value that is not one of the `states`, and that value.
    pub fn stray_result(&mut self, place: usize) -> Sought<(Witness, Value)> {
        let result = |inquiry: &Inquiry, used: Use, situation: &Situation| {
            let Outcome::Fired(firing) = run(inquiry, situation)? else { return Ok(None) };
            let is_stray = |value: &Value| {
                !inquiry.space.states.iter().any(|state| state.value.equals(value, DEFAULT_TOLERANCE))
            };
            let value = firing.results.into_iter().find(|(port, value)| *port == 0 && is_stray(value));
            Ok(value.filter(|_| firing.rule == inquiry.rules[used.first + place].id).map(|(_, value)| value))
        };
        let test: Test = &|inquiry, used, situation| Ok(result(inquiry, used, situation)?.is_some());
        self.anywhere(|this, at| {
            let rule = this.lowered(at, place).clone();
            let inquiry = this.inquiry(at);
            let write = rule.writes.iter().find(|write| write.holder == Holder::Port(0));
            let Some(write) = write.filter(|_| !inquiry.space.states.is_empty()) else { return Ok(None) };
            // What comes in from outside is for whoever sends it to get right.
            let support = inquiry.solver.terms().support(&[], &write.parts);
            let is_message = |source: &Source| matches!(source, Source::Input(_) | Source::Message { .. });
            if inquiry
                .unknowns
                .held
                .iter()
                .any(|(source, leaves)| is_message(source) && support.contains(&leaves[0]))
            {
                return Ok(None);
            }
            let is_state = inquiry.lowering().is_state(&write.parts);
            let Some(example) = this.example(at, vec![rule.is_tried, rule.holds, !is_state], test)? else {
                return Ok(None);
            };
            let example = this.plainest(example, test);
            let value = result(&this.inquiries[this.uses[at].inquiry], this.uses[at], &example.situation)
                .ok()
                .flatten();
            Ok(value.map(|value| (this.witness(example), value)))
        })
    }
}

fn run(inquiry: &Inquiry, situation: &Situation) -> Result<Outcome, Fault> {
    Evaluator::new(situation, DEFAULT_TOLERANCE).run(&inquiry.space.rules, inquiry.setting.entry)
}

/// Whether the cell comes to the section, and these of its rules are true.
fn all_true(
    inquiry: &Inquiry,
    used: Use,
    situation: &Situation,
    places: &[usize],
    tolerance: f64,
) -> Result<bool, Fault> {
    let mut evaluator = Evaluator::new(situation, tolerance);
    for place in (0..used.first).chain(places.iter().map(|place| used.first + place)) {
        let id = inquiry.rules[place].id;
        if (evaluator.test(id, inquiry.space.rules.rule(id))? == crate::rules::Truth::True)
            != (place >= used.first)
        {
            return Ok(false);
        }
    }
    Ok(true)
}
