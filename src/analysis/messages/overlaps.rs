//! Rules that are true together.

use super::{dead_rules, evaluate};
use crate::analysis::domains::Holder;
use crate::analysis::properties::{Overlap, OverlapKind, SectionChecker};
use crate::analysis::review::Overlaps;
use crate::analysis::words::rule_numbers;
use crate::analysis::{Finding, Witness, code, fixes};
use crate::model::Space;
use crate::rules::{Firing, Outcome, Rule};
use crate::source::{Diagnostic, Severity};

/// The finding goes on the rule at `place`, which is in every pair, and is usually the later of the two.
pub fn overlap(checker: &mut SectionChecker, place: usize, overlaps: &Overlaps) -> Finding {
    let first = &overlaps.listed[0];
    let witness = checker.overlap_witness(first);
    let rule = checker.rule(place);
    let other = |overlap: &Overlap| if overlap.pair[0] == place { overlap.pair[1] } else { overlap.pair[0] };
    let others: Vec<&Rule> = overlaps.listed.iter().map(|overlap| checker.rule(other(overlap))).collect();
    let own = rule.number;
    let named = rule_numbers(others.iter().map(|rule| rule.number), overlaps.has_more);

    let message = match first.kind {
        OverlapKind::Ambiguous => format!(
            "rule {own} is true in exactly the same cases as {named}, but gives something else, so it never fires"
        ),
        OverlapKind::Differ => {
            format!("rule {own} can be true together with {named}, and they differ, so their order decides")
        }
        OverlapKind::WithinTolerance => {
            format!("rule {own} can be true together with {named}, but only within 1e-8 of a threshold")
        }
        OverlapKind::Agree => format!("rule {own} can be true together with {named}, and they agree"),
    };
    let severity = if first.kind <= OverlapKind::Differ { Severity::Warning } else { Severity::Note };
    let code = code::of_overlap(first.kind);
    let mut diagnostic = Diagnostic::new(severity, code, Some(rule.span), message)
        .hint(overlap_example(checker, first, &witness));
    diagnostic = match first.kind {
        OverlapKind::Ambiguous => diagnostic.hint("change one of the conditions, or remove one of the rules"),
        OverlapKind::Differ => diagnostic.hint(format!(
            "the first true rule wins; if that is what you mean, say so with `% allow({code})`"
        )),
        OverlapKind::WithinTolerance => diagnostic
            .hint("`=`, `<=` and `>=` take numbers this close to be equal, while `<` and `>` are exact"),
        OverlapKind::Agree => diagnostic,
    };
    diagnostic.related.extend(others.iter().map(|rule| (rule.span, format!("rule {}", rule.number))));

    let mut finding = Finding::shown_by(diagnostic, witness);
    if first.kind == OverlapKind::Ambiguous {
        dead_rules::advise(checker, place, &others, &mut finding);
    } else {
        let (sources, offered) = (&checker.model.sources, &mut finding.diagnostic.fixes);
        offered.push(fixes::allow(sources, code, rule.span, "Allow here"));
        offered.push(fixes::allow(sources, code, checker.section.span, "Allow in section"));
    }
    finding
}

/// "when (0,0) = 1, rule 1 gives 0 and rule 2 gives 5"
fn overlap_example(checker: &SectionChecker, overlap: &Overlap, witness: &Witness) -> String {
    let space = &checker.model.spaces[witness.space];
    let when = witness.when();
    let [earlier, later] = overlap.pair.map(|place| checker.rule(place).number);
    let [earlier_gives, later_gives] = contrast(space, checker.firings(overlap, witness), witness);
    if overlap.kind == OverlapKind::Agree {
        let sends = overlap.pair.iter().any(|place| checker.rule(*place).has_effects);
        let order =
            if sends { "their order decides only what is sent" } else { "their order does not matter" };
        return format!("{when}, rules {earlier} and {later} both give {earlier_gives}, so {order}");
    }
    let mut example =
        format!("{when}, rule {earlier} gives {earlier_gives} and rule {later} gives {later_gives}");
    if let Some(Outcome::Fired(fired)) = evaluate(space, witness) {
        let winner = space.rules.rule(fired.rule).number;
        if winner != earlier {
            example += &format!(" (rule {winner} is true too, and comes before both)");
        }
    }
    example
}

/// What a firing gives, in words.
struct Given<'s> {
    rule: &'s Rule,
    /// Each result and each variable.
    values: Vec<String>,
    timing: String,
}

impl<'s> Given<'s> {
    fn new(space: &'s Space, firing: &Firing, witness: &Witness) -> Self {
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
        Self { rule, values: results.chain(variables).collect(), timing }
    }

    /// Only what `other` does not give too, or else the first value.
    fn as_against(&self, other: Option<&Self>) -> String {
        const MOST_SAID: usize = 3;
        let is_own = |value: &&String| other.is_none_or(|other| !other.values.contains(value));
        let own: Vec<&str> = self.values.iter().filter(is_own).take(MOST_SAID).map(String::as_str).collect();
        let mut text = own.join(", ");
        if own.is_empty() {
            text = self.values.first().cloned().unwrap_or("no value".into());
        }
        if other.is_some_and(|other| other.timing != self.timing) {
            text += &format!(" {}", self.timing);
        }
        text
    }
}

/// What two firings give, in as few words as tell them apart.
pub fn contrast(space: &Space, firings: [Option<Firing>; 2], witness: &Witness) -> [String; 2] {
    let [earlier, later] = firings.map(|firing| firing.map(|firing| Given::new(space, &firing, witness)));
    let say = |own: &Option<Given>, other: &Option<Given>| match own {
        Some(own) => own.as_against(other.as_ref()),
        None => "a delay that stops the run".into(),
    };
    let mut texts = [say(&earlier, &later), say(&later, &earlier)];
    if let (Some(earlier), Some(later)) = (earlier, later)
        && earlier.rule.preempt != later.rule.preempt
    {
        texts[1] += ", preempting other entries";
    }
    texts
}
