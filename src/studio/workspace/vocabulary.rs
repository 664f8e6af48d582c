//! The words of the language that are neither clauses nor functions, which have tables of their own.

use crate::model::{Key, Place};

pub struct Keyword {
    /// The clause in whose value it stands.
    pub key: &'static str,
    pub name: &'static str,
    pub help: &'static str,
}

const fn word(key: &'static str, name: &'static str, help: &'static str) -> Keyword {
    Keyword { key, name, help }
}

#[rustfmt::skip]
pub static KEYWORDS: &[Keyword] = &[
    word("rule", "t", "The condition that is always true: a last rule with { t } means \"otherwise\". As a value it is 1."),
    word("rule", "f", "The condition that is always false, or the value 0. f(a, b) is a draw from Fisher's distribution."),
    word("rule", "and", "True if both sides are. It binds no tighter than or, so use brackets when mixing them."),
    word("rule", "or", "True if either side is. a or b and c means (a or b) and c."),
    word("rule", "not", "Turns true into false and false into true; undefined stays undefined."),
    word("rule", "xor", "True if exactly one side is."),
    word("rule", "imp", "Implies: false only if the left side is true and the right is false."),
    word("rule", "eqv", "True if both sides have the same truth value, undefined included."),
    word("rule", "cell", "cell(-1) reads a neighbour in a space of one dimension."),
    word("rule", "thisPort", "In portValue(thisPort), the port of the input being handled."),
    word("rule", "transport", "Before the delay: this rule's result queues up behind those that are waiting."),
    word("rule", "inertial", "Before the delay: this rule's result can preempt those that are waiting."),
    word("rule", "silent", "In place of the delay: the result is computed, but nothing is scheduled."),
    word("rule", "preempt", "After an inertial delay, preempt(from,to) breaks only those waiting entries, counted from 1."),
    word("rule", "preempt_first", "After an inertial delay, preempt_first(n) breaks only the first n waiting entries."),
    word("rule", "preempt_last", "After an inertial delay, preempt_last(n) breaks only the last n waiting entries."),
    word("parameter", "in", "in low..high: the ends of the parameter's slider."),
    word("parameter", "step", "How finely the parameter's slider moves."),
    word("type", "cell", "This section is a cell space."),
    word("type", "flat", "The same as cell."),
    word("type", "atomic", "This section is an atomic model, with timeAdvance, output, internal and external."),
    word("delay", "transport", "Every change is published after its delay."),
    word("delay", "inertial", "A newer change preempts one that is still waiting."),
    word("delay", "hybrid", "As transport, but a newer change preempts those that would come out no sooner than it."),
    word("border", "wrapped", "Opposite edges are joined."),
    word("border", "nowrapped", "Beyond the edge every value is ?, or the borderValue."),
    word("neighbors", "moore", "moore(r): the cells within r steps across edges or corners."),
    word("neighbors", "vonNeumann", "vonNeumann(r): the cells within r steps across edges."),
    word("lattice", "square", "Square cells."),
    word("lattice", "hexagonal", "Hexagons; odd rows lie half a cell to the right."),
    word("lattice", "triangular", "Triangles that point up and down in turn."),
    word("semantics", "cdpp", "A transport result is a change if it differs from the published value."),
    word("semantics", "formal", "A transport result is a change if it differs from the computed value."),
    word("distribution", "constant", "Always value."),
    word("distribution", "exponential", "Exponential, with a mean."),
    word("distribution", "poisson", "Poisson, with a mean."),
    word("distribution", "normal", "Normal, with a mean and a deviation."),
    word("distribution", "chi", "Chi-squared, with degreesFreedom."),
];

#[rustfmt::skip]
pub static DIRECTIVES: &[Keyword] = &[
    word("#", "#include", "#include(file) makes the macros of that file known."),
    word("#", "#macro", "#macro(name) pastes the text of a macro here."),
    word("#", "#BeginMacro", "In an included file, #BeginMacro(name) starts a macro."),
    word("#", "#EndMacro", "Ends a macro."),
];

/// Whether the clause is written in the language of rules.
pub fn holds_formulas(key: &str) -> bool {
    ["rule", "measure", "stop", "assert", "initialValue", "stateValues"]
        .iter()
        .any(|known| known.eq_ignore_ascii_case(key))
        || is_of_atomics(key)
}

/// Whether the clause is one of the functions of an atomic section.
pub fn is_of_atomics(key: &str) -> bool {
    Key::named(key).is_some_and(|key| key.place == Place::Behaviour)
}

pub fn keyword(name: &str, key: &str) -> Option<&'static Keyword> {
    let key = if holds_formulas(key) { "rule" } else { key };
    KEYWORDS.iter().find(|word| word.name.eq_ignore_ascii_case(name) && word.key.eq_ignore_ascii_case(key))
}
