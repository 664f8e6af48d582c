//! What to do about a kind of atomic model that we lack: atomic sections that can stand in for the common ones.

use std::collections::BTreeSet;

use super::Loader;
use super::clauses::{sound, words};
use super::links::ends;
use crate::source::{Diagnostic, Edit, FileId, Span, has_room, quoted_list, shorten};
use crate::syntax::{Section, Word, same_name};

#[derive(Clone, Copy)]
enum StandIn {
    TimedSource,
    SourceOnRequest,
    Delay,
    Counter,
}

/// The ports of a kind that links use, as they spell them.
#[derive(Default)]
struct Ports<'a> {
    inputs: Vec<&'a str>,
    outputs: Vec<&'a str>,
}

impl<'a> Loader<'a> {
    pub(super) fn unknown_kind(&mut self, kind: Word) {
        let name = shorten(kind.text);
        let written = self.tree.sections.iter().filter(|section| section.is_atomic());
        let known = self.kinds.names().chain(written.map(|section| section.name.as_str()));
        let message = format!("`{name}` is not a built-in atomic model, and no atomic section has that name");
        let mut error = Diagnostic::error("unknown-kind", kind.span(), message);
        if !has_room(&self.diagnostics) {
            return self.add(error);
        }
        error = error
            .suggest(kind.span(), kind.text, known)
            .hint(format!(
                "the built-in kinds are {}; any other is C++ that was compiled into CD++",
                quoted_list(self.kinds.names())
            ))
            .hint(format!("to go on, say what it does in a section [{name}] with `type : atomic`"));
        // The clauses of a section with that name would be merged with those of the new one.
        let is_taken = |section: &Section| {
            ["type", "dim", "width", "components"].iter().any(|key| section.first(key).is_some())
        };
        let is_plain = kind.text.starts_with(char::is_alphabetic)
            && kind.text.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
        if is_plain && !self.tree.section(kind.text).is_some_and(is_taken) {
            let ports = self.linked_ports(kind.text);
            let file = &self.sources.file(FileId::MODEL).text;
            let end = Span::new(FileId::MODEL, file.len()..file.len());
            let gap = if file.ends_with('\n') { "\n" } else { "\n\n" };
            for stand_in in StandIn::choices(&ports) {
                let text = format!("{gap}{}", stand_in.section(kind.text, &ports));
                error = error.fix(format!("Write it as {}", stand_in.name()), vec![Edit { span: end, text }]);
            }
            error = error.hint("the studio can write that section, with the ports that the links use");
        }
        self.add(error);
    }

    fn linked_ports(&self, kind: &str) -> Ports<'a> {
        const MOST_PORTS: usize = 1000;
        let mut ports = Ports::default();
        for section in &self.tree.sections {
            let listed = words(section, "components").filter_map(|word| word.unlisted().split_once("@"));
            let instances: BTreeSet<String> = listed
                .filter(|(_, of_kind)| same_name(of_kind.text, kind))
                .map(|(name, _)| name.text.to_lowercase())
                .collect();
            for clause in sound(section, "link") {
                let ends = ends(clause.value());
                for (place, end) in ends.iter().enumerate() {
                    let Some((port, owner)) = end.split_once("@") else { continue };
                    // CD++ reads a longer list as pairs.
                    let is_source = place == 0 || (ends.len().is_multiple_of(2) && place.is_multiple_of(2));
                    let side = if is_source { &mut ports.outputs } else { &mut ports.inputs };
                    if instances.contains(&owner.text.to_lowercase())
                        && side.len() < MOST_PORTS
                        && !side.iter().any(|known| same_name(known, port.text))
                    {
                        side.push(port.text);
                    }
                }
            }
        }
        ports
    }
}

impl StandIn {
    /// Those that can do something with these ports, the likeliest first.
    fn choices(ports: &Ports) -> Vec<Self> {
        if ports.inputs.is_empty() {
            vec![Self::TimedSource]
        } else if ports.outputs.is_empty() {
            vec![Self::Counter]
        } else {
            vec![Self::SourceOnRequest, Self::TimedSource, Self::Delay, Self::Counter]
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::TimedSource => "a timed source",
            Self::SourceOnRequest => "a source on request",
            Self::Delay => "a delay",
            Self::Counter => "a counter",
        }
    }

    fn section(self, kind: &str, ports: &Ports) -> String {
        let (summary, variables, first_values, advance, emitted) = match self {
            Self::TimedSource => (
                "Emits $value every $period ms. Either may be a draw, such as exponential($period).",
                "period value",
                "1000 1",
                "$period",
                "$value",
            ),
            Self::SourceOnRequest => (
                "Answers each input with $value, $wait ms later. The output may be a draw, such as uniform(0, 1).",
                "wait value asked",
                "0 1 0",
                "if($asked = 1, $wait, inf)",
                "$value",
            ),
            Self::Delay => (
                "Passes each input on after $wait ms. $due has the time at which each of $held leaves.",
                "wait held due",
                "1000 ? ?",
                "if(length($due) > 0, item($due, 0) - time, inf)",
                "item($held, 0)",
            ),
            Self::Counter => (
                "Counts its inputs, and emits the count whenever it grows.",
                "count grown",
                "0 0",
                "if($grown = 1, 0, inf)",
                "$count",
            ),
        };
        let (internal, external) = match self {
            Self::TimedSource => ("", None),
            Self::SourceOnRequest => ("$asked := 0; ", Some("$asked := 1;".into())),
            Self::Delay => ("$held := drop($held, 1); $due := drop($due, 1); ", Some(hold(&ports.inputs))),
            Self::Counter => {
                let sizes: Vec<String> =
                    readable(&ports.inputs).map(|port| format!("bagSize({port})")).collect();
                ("$grown := 0; ", Some(format!("$count := $count + {}; $grown := 1;", sizes.join(" + "))))
            }
        };
        let mut lines = vec![format!("% {summary}"), format!("[{kind}]"), "type : atomic".into()];
        for (key, names) in [("in", &ports.inputs), ("out", &ports.outputs)] {
            if !names.is_empty() {
                lines.push(format!("{key} : {}", names.join(" ")));
            }
        }
        lines.push(format!("stateVariables : {variables}"));
        lines.push(format!("stateValues : {first_values}"));
        lines.push(format!("timeAdvance : {{ {advance} }}"));
        lines.extend(ports.outputs.iter().map(|port| format!("output : {port} {{ {emitted} }} {{ t }}")));
        lines.push(format!("internal : {{ {internal}}} {{ t }}"));
        lines.extend(external.map(|external| format!("external : {{ {external} }} {{ t }}")));
        lines.join("\n") + "\n"
    }
}

/// The inputs as a formula names them. One such as `job-in` is no word of a formula, but `thisPort` reaches it.
fn readable<'a>(inputs: &[&'a str]) -> impl Iterator<Item = &'a str> {
    let names = if inputs.iter().all(|port| crate::rules::is_name(port)) {
        inputs.to_vec()
    } else {
        vec!["thisPort"]
    };
    names.into_iter()
}

/// The assignments with which a delay takes its inputs.
fn hold(inputs: &[&str]) -> String {
    let each = |port| {
        format!("$held := append($held, bag({port})); $due := append($due, 0 * bag({port}) + time + $wait);")
    };
    readable(inputs).map(each).collect::<Vec<_>>().join("\n             ")
}
