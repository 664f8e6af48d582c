//! Text in, a model or a run out: what tests in every module share.

mod fuzz;
pub mod random_graph;
pub mod random_model;
pub mod random_network;
pub mod random_rules;

use std::path::Path;
use std::sync::Arc;

use crate::atomic::AtomicKinds;
use crate::engine::{Options, Simulation};
use crate::model::{Loaded, Model, load_events};
use crate::source::{Buffers, Fix, render_all};

/// Loads `model.ma` with this text, beside the other files.
pub fn load_with(text: &str, others: &[(&str, &str)]) -> Loaded {
    let files = others
        .iter()
        .fold(Buffers::default().with("model.ma", text), |files, (name, text)| files.with(name, *text));
    crate::model::load(&files, Path::new("model.ma"), &AtomicKinds::default())
}

pub fn load(text: &str) -> Loaded {
    load_with(text, &[])
}

/// The model, which must have no errors.
#[track_caller]
pub fn sound(loaded: Loaded) -> Arc<Model> {
    match loaded.model {
        Some(model) => model,
        None => panic!("{}", render_all(&loaded.diagnostics, &loaded.sources, false)),
    }
}

#[track_caller]
pub fn model(text: &str) -> Arc<Model> {
    sound(load(text))
}

/// A run of the model, fed by the lines of an `.ev` file.
#[track_caller]
pub fn simulation(model: Arc<Model>, events: &str, options: Options) -> Simulation {
    let files = Buffers::default().with("model.ev", events);
    let events = load_events(&files, Path::new("model.ev"), &model, &mut (*model.sources).clone()).unwrap();
    Simulation::new(model, Options { events: events.into(), ..options })
}

/// The text of a model of one file, after a fix.
pub fn fixed(text: &str, fix: &Fix) -> String {
    let (mut text, mut edits) = (text.to_string(), fix.edits.clone());
    edits.sort_by_key(|edit| edit.span.start);
    edits.iter().rev().for_each(|edit| text.replace_range(edit.span.range(), &edit.text));
    text
}

/// Settings under which a property test tries the same cases every time.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(2026);
    // `PROPTEST_CASES` asks for a longer search.
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
