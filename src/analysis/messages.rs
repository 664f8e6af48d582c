//! Answers as findings that a student can act on.

use super::domains::{Holder, MOST_RANGES};
use super::questions::{ClashKind, Examiner, Unreachable};
use super::review::Clashes;
use super::witness::Fact;
use super::words::{excerpt, list, rule_numbers};
use super::{Finding, Witness, code, fixes};
use crate::model::Space;
use crate::rules::{Evaluator, ExprKind, Firing, Outcome, RuleId};
use crate::source::{Diagnostic, Severity};
use crate::value::{DEFAULT_TOLERANCE, Value};

pub struct Writer<'w, 'a, 'm>(pub &'w mut Examiner<'a, 'm>);

impl Writer<'_, '_, '_> {
    pub fn incomplete(self, witness: &Witness) -> Finding {
        let Examiner { model, section, space, domains, .. } = *self.0;
        let seen_in = &model.spaces[witness.space];
        let message = format!("no rule of [{}] is true {}", section.name, witness.occasion());
        let mut warning = Diagnostic::warning(code::INCOMPLETE, section.span, message);
        let telling = || witness.facts.iter().filter(|fact| fact.matters);
        if let Some(fact) = telling().find(|fact| fact.is_beyond_border) {
            let at = &witness.situation.position;
            warning = warning.hint(format!(
                "for cell {at}, {} lies beyond the border, where every value is {}",
                fact.name, fact.value
            ));
        }
        let is_estimated = |fact: &&Fact| {
            let holder =
                fact.neighbour.filter(|_| !fact.is_beyond_border).map(|(port, _)| Holder::Port(port));
            holder
                .is_some_and(|holder| domains.anywhere(witness.space, holder).members(MOST_RANGES).is_none())
        };
        if let Some(Fact { name, value, .. }) = telling().find(is_estimated) {
            warning = warning.hint(format!(
                "{name} has too many values to list, so it was checked over a range, and a run may never reach {value}"
            ));
        }
        warning.related.extend(
            telling()
                .find_map(|fact| {
                    let maker =
                        maker(seen_in, fact.neighbour.filter(|_| !fact.is_beyond_border)?.0, &fact.value)?;
                    Some((seen_in.rules.rule(maker).span, format!("{} comes from this rule", fact.value)))
                })
                .filter(|_| telling().count() == 1),
        );
        let outcome =
            Evaluator::new(&witness.situation, DEFAULT_TOLERANCE).run(&seen_in.rules, witness.entry);
        let effect = match outcome {
            Ok(Outcome::NoRule { excused: true }) => "a cell that meets this case keeps its value",
            _ => "a run that meets this case stops with an error",
        };
        let rule =
            fixes::closing_rule(space, section, &domains.anywhere(witness.space, Holder::Port(0)).plainest());
        warning = warning.hint(format!("{effect}; add a rule for it, or end the section with `{rule}`"));
        warning.fixes.push(fixes::append_rule(&model.sources, space, section, &rule));
        Finding { diagnostic: warning, witness: Some(witness.clone()) }
    }

    /// `place` is one of each pair: usually the later.
    pub fn clash(self, place: usize, clashes: &Clashes) -> Finding {
        let first = &clashes.listed[0];
        let witness = self.0.show(first);
        let (examiner, sources) = (&*self.0, &self.0.model.sources);
        let (rule, [winner, loser]) =
            (examiner.rule(place), first.pair.map(|place| examiner.rule(place).number));
        let others: Vec<_> = clashes
            .listed
            .iter()
            .map(|clash| examiner.rule(clash.pair[usize::from(clash.pair[0] == place)]))
            .collect();
        let (own, named) =
            (rule.number, rule_numbers(others.iter().map(|rule| rule.number), clashes.has_more));
        let [wins, loses] =
            contrast(&examiner.model.spaces[witness.space], examiner.firings(first, &witness), &witness);
        let mut example =
            format!("{}, rule {winner} gives {wins} and rule {loser} gives {loses}", witness.occasion());
        let book = &examiner.model.spaces[witness.space].rules;
        if let Ok(Outcome::Fired(fired)) =
            Evaluator::new(&witness.situation, DEFAULT_TOLERANCE).run(book, witness.entry)
            && book.rule(fired.rule).number != winner
        {
            example +=
                &format!(" (rule {} is true too, and comes before both)", book.rule(fired.rule).number);
        }
        let (severity, message, hints) = match first.kind {
            ClashKind::Ambiguous => (
                Severity::Warning,
                format!(
                    "rule {own} is true in exactly the same cases as {named}, but gives something else, so it never fires"
                ),
                vec![example, "change one of the conditions, or remove one of the rules".into()],
            ),
            ClashKind::Differ => (
                Severity::Warning,
                format!(
                    "rule {own} can be true together with {named}, and they differ, so their order decides"
                ),
                vec![
                    example,
                    format!(
                        "the first true rule wins; if that is what you mean, say so with `% allow({})`",
                        code::NONDETERMINISTIC
                    ),
                ],
            ),
            ClashKind::Hairline => (
                Severity::Note,
                format!("rule {own} can be true together with {named}, but only within 1e-8 of a threshold"),
                vec![
                    example,
                    "`=`, `<=` and `>=` take numbers this close to be equal, while `<` and `>` are exact"
                        .into(),
                ],
            ),
            ClashKind::Agree => (
                Severity::Note,
                format!("rule {own} can be true together with {named}, and they agree"),
                vec![format!(
                    "{}, rules {winner} and {loser} both give {wins}, so {}",
                    witness.occasion(),
                    if first.pair.iter().any(|place| examiner.rule(*place).has_effects) {
                        "their order decides only what is sent"
                    } else {
                        "their order does not matter"
                    }
                )],
            ),
        };
        let code = code::of_clash(first.kind);
        let mut diagnostic =
            Diagnostic { hints, ..Diagnostic::new(severity, code, Some(rule.span), message) };
        diagnostic.related.extend(others.iter().map(|rule| (rule.span, format!("rule {}", rule.number))));
        if first.kind == ClashKind::Ambiguous {
            diagnostic.fixes.extend(fixes::remove_rule(sources, rule.span));
        } else {
            diagnostic.fixes.push(fixes::allow(sources, code, rule.span, "Allow here"));
            diagnostic.fixes.push(fixes::allow(sources, code, examiner.section.span, "Allow in section"));
        }
        Finding { diagnostic, witness: Some(witness) }
    }

    pub fn unreachable(self, place: usize, why: Unreachable) -> Finding {
        let (rule, space, sources) = (self.0.rule(place), self.0.space, &self.0.model.sources);
        let warning = |reason: String| {
            Diagnostic::warning(
                code::UNREACHABLE,
                rule.span,
                format!("rule {} never fires: {reason}", rule.number),
            )
        };
        let (mut diagnostic, witness) = match why {
            Unreachable::NeverTrue { parts, domains } => {
                let quoted: Vec<String> =
                    parts.iter().map(|part| format!("`{}`", excerpt(sources.text(part.span)))).collect();
                let mut warning = warning(format!(
                    "{} {}",
                    list(&quoted),
                    if parts.len() == 1 { "is never true" } else { "are never true together" }
                ));
                warning
                    .hints
                    .extend(domains.iter().map(|(name, values)| format!("{name} can only be {values}")));
                if !domains.is_empty() && space.states.is_empty() {
                    warning = warning.hint("that is what the initial values lead to; to check the rules for other values too, list them with `states : …`");
                }
                (warning, None)
            }
            Unreachable::Shadowed { by, has_more, witness } => {
                let earlier: Vec<_> = by.iter().map(|id| space.rules.rule(*id)).collect();
                let named = match &by[..] {
                    [] => "an earlier rule".into(),
                    [only] if !has_more && earlier[0].section != rule.section => space.rules.describe(*only),
                    _ if earlier.iter().any(|earlier| earlier.section != rule.section) => {
                        "an earlier rule".into()
                    }
                    _ => {
                        let one_of = if by.len() > 1 || has_more { "one of " } else { "" };
                        format!("{one_of}{}", rule_numbers(earlier.iter().map(|rule| rule.number), has_more))
                    }
                };
                let mut warning = warning(format!("whenever it is true, {named} is true first"));
                warning
                    .related
                    .extend(earlier.iter().map(|rule| (rule.span, format!("rule {}", rule.number))));
                (warning.hint("the first true rule wins: move this one up, narrow the earlier condition, or remove this rule"), witness)
            }
        };
        diagnostic.fixes.extend(fixes::remove_rule(sources, rule.span));
        diagnostic.fixes.push(fixes::allow(sources, code::UNREACHABLE, rule.span, "Allow here"));
        Finding { diagnostic, witness }
    }

    pub fn outside_states(self, place: usize, value: &Value, witness: Witness) -> Finding {
        let rule = self.0.rule(place);
        let message = format!(
            "rule {} gives {value}, which is not one of the `states`, {}",
            rule.number,
            witness.occasion()
        );
        let hint = format!(
            "add {value} to `states`, or change the rule: the rules are checked only for the states listed"
        );
        Finding {
            diagnostic: Diagnostic::warning(code::OUTSIDE_STATES, rule.span, message).hint(hint),
            witness: Some(witness),
        }
    }

    pub fn unexamined(self, place: usize) -> Finding {
        let rule = self.0.rule(place);
        let message = format!(
            "the check of [{}] ran out of time at rule {}, so the rules from there on may have findings too",
            self.0.section.name, rule.number
        );
        Diagnostic::note(code::UNEXAMINED, rule.span, message)
            .hint("a `states` clause, or shorter sections joined by `else`, would leave it less to do")
            .into()
    }
}

/// A rule that plainly gives this value, if the cells do not start with it.
fn maker(space: &Space, port: usize, value: &Value) -> Option<RuleId> {
    let gives = |(to, expr): &(Option<usize>, crate::rules::Expr)| {
        *to == Some(port) && matches!(expr.kind, ExprKind::Constant(number) if Value::from(number) == *value)
    };
    let place = space.rules.rules.iter().position(|rule| rule.results.iter().any(gives))?;
    (!space.initial.iter().any(|initial| initial == *value)).then_some(RuleId(place as u32))
}

/// What two firings give, in as few words as tell them apart.
fn contrast(space: &Space, firings: [Option<Firing>; 2], witness: &Witness) -> [String; 2] {
    const MOST_SAID: usize = 3;
    let aspects = |firing: &Firing| {
        let results = firing.results.iter().map(|(port, value)| match port {
            0 => value.to_string(),
            _ => format!("{} = {value}", Holder::Port(*port).name(space)),
        });
        let variables =
            if firing.variables.is_empty() { &witness.situation.variables } else { &firing.variables };
        let variables =
            space.variables.iter().zip(variables).map(|(name, value)| format!("${name} = {value}"));
        let rule = space.rules.rule(firing.rule);
        let kind =
            if rule.kind == space.delay_kind { String::new() } else { format!(" ({})", rule.kind.name()) };
        let timing =
            firing.delay.map_or("silently".into(), |delay| format!("after {} ms{kind}", delay.millis()));
        (results.chain(variables).collect::<Vec<_>>(), timing, rule.preempt)
    };
    let both = firings.each_ref().map(|firing| firing.as_ref().map(aspects));
    [0, 1].map(|side| {
        let Some((values, timing, preempt)) = &both[side] else { return "a delay that stops the run".into() };
        let other = both[1 - side].as_ref();
        let mut said: Vec<String> = values
            .iter()
            .filter(|value| other.is_none_or(|other| !other.0.contains(value)))
            .take(MOST_SAID)
            .cloned()
            .collect();
        if said.is_empty() {
            said.push(values.first().cloned().unwrap_or("no value".into()));
        }
        let mut text = said.join(", ");
        if other.is_some_and(|other| other.1 != *timing) {
            text += &format!(" {timing}");
        }
        if side == 1 && other.is_some_and(|other| other.2 != *preempt) {
            text += ", preempting other entries";
        }
        text
    })
}
