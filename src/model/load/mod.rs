//! From a syntax tree to a checked model, reporting everything that is wrong on the way.

mod clauses;
mod events;
mod geometry;
mod hierarchy;
mod initial;
mod links;
mod space;
mod transitions;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

pub use events::load_events;

use super::{AtomicModel, Model, Network, Space};
use crate::atomic::AtomicKinds;
use crate::source::{Diagnostic, Files, Sources, Span};
use crate::syntax::{self, Tree};

/// Everything that one load found, whether or not the model can run.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub sources: Arc<Sources>,
    pub tree: Arc<Tree>,
    /// The errors first, then in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if there is an error.
    pub model: Option<Arc<Model>>,
}

pub fn load(files: &dyn Files, path: &Path, kinds: &AtomicKinds) -> Loaded {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let tree = syntax::parse(files, path, &mut sources, &mut diagnostics);
    let mut loader = Loader {
        files,
        kinds,
        tree: &tree,
        sources,
        diagnostics,
        network: Network::default(),
        spaces: vec![],
        atomics: vec![],
        loaded: BTreeSet::new(),
        values: 0,
    };
    if !tree.sections.is_empty() || !loader.has_errors() {
        loader.root();
    }
    let is_sound = !loader.has_errors();
    let Loader { sources, mut diagnostics, network, spaces, atomics, .. } = loader;
    let place = |d: &Diagnostic| d.span.map(|span| (sources.outermost(span), span));
    diagnostics.sort_by_cached_key(|d| (d.severity, place(d), d.message.clone()));
    // A section that two spaces share, or a macro that many rules use, is wrong only once.
    let mut seen = BTreeSet::new();
    diagnostics.retain(|d| seen.insert((d.span.map(|span| (span.file, span.start)), d.message.clone())));
    let sources = Arc::new(sources);
    let model = is_sound.then(|| Arc::new(Model { spaces, atomics, network, sources: sources.clone() }));
    Loaded { sources, tree: Arc::new(tree), diagnostics, model }
}

struct Loader<'a> {
    files: &'a dyn Files,
    kinds: &'a AtomicKinds,
    tree: &'a Tree,
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
    network: Network,
    spaces: Vec<Space>,
    atomics: Vec<AtomicModel>,
    /// The lower-case names of the components so far.
    loaded: BTreeSet<String>,
    /// Cells times their ports and variables, so far.
    values: usize,
}

impl Loader<'_> {
    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Returns `None`, so that a caller can report and give up in one step.
    fn report<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        const MOST: usize = 10_000;
        if self.diagnostics.len() < MOST || (diagnostic.is_error() && !self.has_errors()) {
            self.diagnostics.push(diagnostic);
        }
        None
    }

    fn add(&mut self, diagnostic: Diagnostic) {
        self.report::<()>(diagnostic);
    }

    fn refuse<T>(&mut self, code: &'static str, span: Span, message: impl Into<String>) -> Option<T> {
        self.report(Diagnostic::error(code, span, message))
    }

    fn error(&mut self, code: &'static str, span: Span, message: impl Into<String>) {
        self.add(Diagnostic::error(code, span, message));
    }

    fn warn(&mut self, code: &'static str, span: Span, message: impl Into<String>) {
        self.add(Diagnostic::warning(code, span, message));
    }
}
