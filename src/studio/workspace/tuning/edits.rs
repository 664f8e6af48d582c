//! The edits that give a parameter a value, make one of a number, and add a measure.

use crate::model::{Loaded, Model, Space};
use crate::rules::{Expr, ExprKind, Node, is_built_in_value, is_name};
use crate::source::{Edit, FileId, Span};
use crate::studio::workspace::document::Change;
use crate::studio::workspace::paint::clauses;
use crate::syntax::{Setting, is_keyword, same_name};
use crate::value::Value;

pub fn set_parameters(loaded: &Loaded, settings: &[Setting]) -> Change {
    let edits = loaded.parameters.iter().filter_map(|parameter| {
        let value =
            Setting::value_of(&parameter.name, settings).filter(|value| *value != parameter.written)?;
        let mut text = Value::from(value).to_string();
        // The point says that the slider need not keep to whole numbers.
        if loaded.sources.text(parameter.span).contains('.') && !text.contains(['.', 'e']) {
            text += ".0";
        }
        Some(Edit { span: parameter.span, text })
    });
    let title =
        if let [only] = settings { format!("setting {}", only.name) } else { "setting parameters".into() };
    Change::new(title).edits(&loaded.sources, edits)
}

/// Why a new parameter or measure cannot have this name, if it cannot.
pub fn objection(model: &Model, name: &str) -> Option<&'static str> {
    let parameters = model.parameters.iter().map(|known| &known.name);
    let mut taken = parameters.chain(model.measures.iter().map(|known| &known.name));
    if !is_name(name) {
        Some("A name is one word of letters, digits and _.")
    } else if is_keyword(name) || is_built_in_value(name) {
        Some("That is a built-in word.")
    } else {
        taken.any(|known| same_name(known, name)).then_some("That name is taken.")
    }
}

/// `stem`, or else `stem2` and so on.
pub fn free_name(model: &Model, stem: &str) -> String {
    let names = (1..1000).map(|number| if number == 1 { stem.into() } else { format!("{stem}{number}") });
    names.into_iter().find(|name| objection(model, name).is_none()).unwrap_or_default()
}

/// Every place in the rules where a number is written as `text`, each once.
pub fn places_of_number(model: &Model, text: &str) -> Vec<Span> {
    let mut places = Vec::new();
    for rule in model.spaces.iter().flat_map(|space| &space.rules.rules) {
        rule.walk(&mut |node| {
            if let Node::Expr(Expr { kind: ExprKind::Constant(_), span }) = node
                && model.sources.text(*span) == text
            {
                places.push(Span::new(span.file, span.range()));
            }
        });
    }
    places.sort_unstable();
    places.dedup();
    places
}

/// Declares `name` in the section of `space`, and writes it at each of `places`.
pub fn make_parameter(
    loaded: &Loaded,
    space: Option<&Space>,
    name: &str,
    number: &str,
    places: &[Span],
) -> Change {
    let clause = format!("parameter : {name} = {number}");
    let sections = || loaded.tree.sections.iter();
    let section = sections().rfind(|section| section.first("parameter").is_some());
    let declaration = match section.or_else(|| loaded.tree.section(&space?.name)).or(sections().next()) {
        Some(section) => clauses::add(&loaded.sources, section, "parameter", &clause),
        None => Edit { span: Span::new(FileId::MODEL, 0..0), text: format!("[parameters]\n{clause}\n") },
    };
    let uses = places.iter().map(|span| Edit { span: *span, text: name.into() });
    Change::new("making a parameter").edits(&loaded.sources, uses.chain([declaration]))
}

pub fn add_measure(loaded: &Loaded, space: &Space, name: &str, formula: &str) -> Change {
    let clause = format!("measure : {name} = {formula}");
    let edit = loaded
        .tree
        .section(&space.name)
        .map(|section| clauses::add(&loaded.sources, section, "measure", &clause));
    Change::new("adding a measure").edits(&loaded.sources, edit)
}
