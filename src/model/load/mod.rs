//! From a syntax tree to a checked model, reporting everything that is wrong on the way.

mod behaviours;
mod clauses;
mod events;
mod geometry;
mod given;
mod graphs;
mod hierarchy;
mod includes;
mod initial;
mod links;
mod macro_states;
mod measures;
mod numbers;
mod parameters;
mod rasters;
mod rows;
mod space;
mod stand_ins;
mod transitions;
mod value_files;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

pub use events::{fitting_events, load_events, read_events};
use rustc_hash::FxHashMap;

use super::{AtomicModel, Model, Network, Origin, Parameter, Space};
use crate::atomic::AtomicKinds;
use crate::rules::Constants;
use crate::source::{
    Diagnostic, Files, Finder, MissingFile, Severity, Sources, Span, did_you_mean, explain_pasted_signs,
    has_room, quoted_list, report_to, shorten,
};
use crate::syntax::{self, Setting, Tree, same_name};

/// Everything that one load found, whether or not the model can run.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub sources: Arc<Sources>,
    pub tree: Arc<Tree>,
    /// The errors first, then in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// The files that the model names and that were found nowhere. Each has an error with the same span.
    pub missing_files: Vec<MissingFile>,
    /// `None` if there is an error.
    pub model: Option<Arc<Model>>,
    /// If there is an error, the spaces as far as they could be read: enough to show a log on, not to run.
    pub salvaged: Vec<Space>,
    /// The model's, also if it has errors.
    pub parameters: Vec<Parameter>,
}

/// If one of `names` is none of the `parameters`, says so and lists those that there are.
pub fn unknown_parameter<'a>(
    parameters: &[Parameter],
    mut names: impl Iterator<Item = &'a str>,
) -> Option<String> {
    let unknown = names.find(|name| !parameters.iter().any(|known| same_name(&known.name, name)))?;
    let used =
        || parameters.iter().filter(|known| known.origin != Origin::UnusedMacro).map(|known| &*known.name);
    let known = match did_you_mean(unknown, used()) {
        _ if used().next().is_none() => {
            "the model has no `parameter`, and no macro that is one number".into()
        }
        Some(near) => format!("did you mean `{near}`? The model has {}", quoted_list(used())),
        None => format!("the model has {}", quoted_list(used())),
    };
    Some(format!("there is no parameter `{}`; {known}", shorten(unknown)))
}

pub fn load(files: &dyn Files, path: &Path, kinds: &AtomicKinds) -> Loaded {
    load_with(files, path, kinds, &[])
}

/// A setting whose name the model lacks has no effect: see [`unknown_parameter`].
pub fn load_with(files: &dyn Files, path: &Path, kinds: &AtomicKinds, settings: &[Setting]) -> Loaded {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let mut finder = Finder::new(files, path);
    let tree = syntax::parse(&mut finder, settings, &mut sources, &mut diagnostics);
    let mut loader = Loader {
        finder,
        kinds,
        tree: &tree,
        sources,
        diagnostics,
        network: Network::default(),
        spaces: vec![],
        atomics: vec![],
        behaviours: Default::default(),
        loaded: BTreeSet::new(),
        components: FxHashMap::default(),
        used_rules: BTreeSet::new(),
        values: 0,
        parameters: vec![],
        constants: Constants::default(),
    };
    let (mut measures, mut stops, mut assertions) = (vec![], vec![], vec![]);
    if !tree.sections.is_empty() || !loader.has_errors() {
        loader.check_text_outside_macros();
        loader.read_parameters(settings);
        loader.root();
        loader.find_macro_states();
        measures = loader.measures();
        stops = loader.stops(&measures);
        assertions = loader.assertions(&measures);
        loader.excuse_unused_rules();
    }
    let is_sound = !loader.has_errors();
    let Loader { finder, sources, mut diagnostics, network, mut spaces, atomics, parameters, .. } = loader;
    let salvaged = if is_sound { vec![] } else { std::mem::take(&mut spaces) };
    let place = |d: &Diagnostic| d.span.map(|span| (sources.outermost(span), span));
    diagnostics.sort_by_cached_key(|d| (d.severity, place(d), d.message.clone()));
    // A section that two spaces share, or a macro that many rules use, is wrong only once.
    let mut seen = BTreeSet::new();
    diagnostics.retain(|d| seen.insert((d.span.map(|span| (span.file, span.start)), d.message.clone())));
    diagnostics.iter_mut().for_each(|diagnostic| explain_pasted_signs(diagnostic, &sources));
    let sources = Arc::new(sources);
    let model = is_sound.then(|| {
        Arc::new(Model {
            spaces,
            atomics,
            network,
            parameters: parameters.clone(),
            measures,
            stops,
            assertions,
            sources: sources.clone(),
        })
    });
    let missing_files = finder.missing;
    Loaded { sources, tree: Arc::new(tree), diagnostics, missing_files, model, salvaged, parameters }
}

struct Loader<'a> {
    finder: Finder<'a>,
    kinds: &'a AtomicKinds,
    tree: &'a Tree,
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
    network: Network,
    spaces: Vec<Space>,
    atomics: Vec<AtomicModel>,
    behaviours: behaviours::Behaviours,
    /// The lower-case names of the components so far, also of those that failed to load.
    loaded: BTreeSet<String>,
    /// By lower-case name, the index of each component in the network.
    components: FxHashMap<String, usize>,
    /// The headers of the sections whose rules some cell runs.
    used_rules: BTreeSet<Span>,
    /// Cells times their ports and variables, so far.
    values: usize,
    parameters: Vec<Parameter>,
    /// The parameters and, while a space or an atomic section is being read, the names of its states.
    constants: Constants,
}

impl Loader<'_> {
    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// CD++ never reads the rules of a section that no cell runs, so a slip there must not stop the model.
    fn excuse_unused_rules(&mut self) {
        // After any other error, we may not know which sections are meant to be used.
        if !has_room(&self.diagnostics) || self.diagnostics.iter().any(|d| d.is_error() && d.code != "syntax")
        {
            return;
        }
        let unused = self.tree.sections.iter().filter(|section| !self.used_rules.contains(&section.span()));
        let broken: BTreeSet<Span> = unused
            .flat_map(|section| &section.broken_rules)
            .map(|rule| self.sources.outermost(*rule))
            .collect();
        for error in self.diagnostics.iter_mut().filter(|d| d.is_error()) {
            let Some(at) = error.span.map(|span| self.sources.outermost(span)) else { continue };
            let before = broken.range(..=at.with_range(at.range().start..u32::MAX as usize)).next_back();
            if before.is_some_and(|rule| rule.file == at.file && at.end <= rule.end) {
                error.severity = Severity::Warning;
                error.hints.push("no cell runs this section, so the model still loads".into());
            }
        }
    }

    fn component_named(&self, name: &str) -> Option<usize> {
        self.components.get(&name.to_lowercase()).copied()
    }

    /// Returns `None`, so that a caller can report and give up in one step.
    fn report<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        report_to(&mut self.diagnostics, diagnostic);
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
