//! The tree of components, from the root down.

use rustc_hash::FxHashMap;

use super::Loader;
use super::clauses::words;
use crate::atomic::{Definition, Settings};
use crate::model::{AtomicModel, Component, ComponentKind, Place};
use crate::source::{Diagnostic, FileId, Span, shorten};
use crate::syntax::{MAX_NESTING, Section, Word, same_name};

pub fn is_space(section: &Section) -> bool {
    let has = |key: &&str| section.first(key).is_some();
    // CD++ ignores keys that it does not know, so these two count only where they can mean nothing else.
    let names_file = |key: &&str| section.first(key).is_some_and(|clause| clause.value().text.contains('.'));
    let is_sized_by_file = ["cells", "initialRaster"].iter().any(names_file) && !has(&"components");
    (["type", "dim", "width"].iter().any(has) || is_sized_by_file) && !section.is_atomic()
}

impl Loader<'_> {
    pub(super) fn root(&mut self) {
        let tree = self.tree;
        let is_model = |section: &&Section| is_space(section) || section.is_atomic();
        let models: Vec<&Section> = tree.sections.iter().filter(is_model).collect();
        let Some(root) = tree.section("top").or(models.first().copied().filter(|_| models.len() == 1)) else {
            let span = tree.sections.first().map_or(Span::new(FileId::MODEL, 0..0), Section::span);
            let hint = "a model starts with `[top]` and `components : name`, unless it is a single cell space or atomic model";
            return self.add(Diagnostic::error("no-top", span, "there is no section [top]").hint(hint));
        };
        self.loaded.insert(root.name.to_lowercase());
        self.composite(root, None);
        self.check_paths();
        for section in &tree.sections {
            if section.has_rules()
                && !is_space(section)
                && !self.loaded.contains(&section.name.to_lowercase())
            {
                self.check_keys(section, Place::Rules, &[]);
            }
        }
    }

    fn add_component(
        &mut self,
        name: &str,
        span: Span,
        kind: ComponentKind,
        parent: Option<usize>,
        ports: [Vec<String>; 2],
    ) -> usize {
        let [inputs, outputs] = ports;
        self.components.insert(name.to_lowercase(), self.network.components.len());
        self.network.components.push(Component {
            name: name.into(),
            span,
            kind,
            parent,
            children: vec![],
            inputs,
            outputs,
        });
        self.network.components.len() - 1
    }

    /// Loads the model that a section describes, and returns its index.
    fn composite(&mut self, section: &Section, parent: Option<usize>) -> usize {
        if section.is_atomic() {
            let instance = self.instance(&section.name, section.span(), section);
            return self.add_atomic(
                &section.name,
                section.span(),
                &section.name,
                Definition::Written(instance),
                parent,
            );
        }
        let ports = ["in", "out"].map(|key| self.names(section, key));
        let component =
            self.add_component(&section.name, section.span(), ComponentKind::Coupled, parent, ports);
        if is_space(section) {
            self.add_space(section, component);
        } else {
            self.coupled(section, component);
        }
        component
    }

    /// Apart from its caller, which recurses and so must not have a space on its stack.
    fn add_space(&mut self, section: &Section, component: usize) {
        self.check_keys(section, Place::Space, &[]);
        if let Some(space) = self.space(section, component) {
            self.network.components[component].kind = ComponentKind::Space(self.spaces.len());
            self.spaces.push(space);
        }
    }

    fn coupled(&mut self, section: &Section, component: usize) {
        if section.all("components").all(|clause| clause.value().text.is_empty()) {
            let error = Diagnostic::error(
                "empty-model",
                section.span(),
                format!("[{}] has no components", section.name),
            );
            self.add(error.hint(
                "list them with `components : …`, or make it a cell space with `dim : (rows,columns)`",
            ));
        } else {
            self.check_keys(section, Place::Coupled, &[]);
        }
        let mut children: Vec<usize> =
            words(section, "components").filter_map(|word| self.child(word, component)).collect();
        let mut ranks = FxHashMap::default();
        for (rank, word) in words(section, "select").enumerate() {
            if let Some(child) = self.child_named(word.text, component) {
                ranks.entry(child).or_insert(rank);
            } else {
                let message = format!("`{}` is not a component of [{}]", shorten(word.text), section.name);
                self.warn("unknown-name", word.span(), message);
            }
        }
        children.sort_by_key(|child| ranks.get(child).unwrap_or(&usize::MAX));
        self.network.components[component].children = children;
        self.coupled_links(section, component);
    }

    pub(super) fn child_named(&self, name: &str, parent: usize) -> Option<usize> {
        let child = self.component_named(name)?;
        if self.network.components[child].parent == Some(parent) { Some(child) } else { None }
    }

    fn child(&mut self, word: Word, parent: usize) -> Option<usize> {
        let word = word.slice(0..word.text.trim_end_matches(',').len());
        let (name, kind) = word.split_once("@").map_or((word, None), |(name, kind)| (name, Some(kind)));
        let components = &self.network.components;
        let ancestors = std::iter::successors(Some(parent), |index| components[*index].parent);
        let mut path: Vec<&str> = ancestors.map(|index| components[index].name.as_str()).collect();
        if let Some(first) = path.iter().position(|ancestor| same_name(ancestor, name.text)) {
            path.truncate(first + 1);
            path.reverse();
            let message = format!("these components form a cycle: {} -> {}", path.join(" -> "), name.text);
            return self.refuse("cycle", name.span(), message);
        }
        if path.len() > MAX_NESTING {
            return self.refuse(
                "limit",
                name.span(),
                format!("coupled models nest deeper than the limit of {MAX_NESTING}"),
            );
        }
        if !self.loaded.insert(name.text.to_lowercase()) {
            return self.refuse(
                "repeated-name",
                name.span(),
                format!("`{}` is already a component", shorten(name.text)),
            );
        }
        match kind {
            Some(kind) => self.atomic(name, kind, parent),
            None => self
                .section_named(name.text, name.span())
                .map(|section| self.composite(section, Some(parent))),
        }
    }

    fn atomic(&mut self, name: Word, kind: Word, parent: usize) -> Option<usize> {
        let written = self.tree.section(kind.text).filter(|section| section.is_atomic());
        let (kind, definition) = match (self.kinds.find(kind.text), written) {
            (Some((built_in, build)), _) => {
                if written.is_some() {
                    let message =
                        format!("`{built_in}` is built in, so the atomic section of that name is not used");
                    self.add(
                        Diagnostic::warning("repeated-name", kind.span(), message)
                            .hint("give the section another name"),
                    );
                }
                let section = self.tree.section(name.text);
                let mut settings = Settings::new(
                    section,
                    name.span(),
                    &self.constants,
                    &self.sources,
                    &mut self.diagnostics,
                );
                let initial = build(&mut settings);
                let known = settings.into_asked();
                if let Some(section) = section {
                    self.check_keys(section, Place::Atomic, &known);
                }
                (built_in, Definition::Coded(initial))
            }
            (None, Some(section)) => {
                (&*section.name, Definition::Written(self.instance(name.text, name.span(), section)))
            }
            (None, None) => {
                self.unknown_kind(kind);
                return None;
            }
        };
        Some(self.add_atomic(name.text, name.span(), kind, definition, Some(parent)))
    }

    fn add_atomic(
        &mut self,
        name: &str,
        span: Span,
        kind: &str,
        definition: Definition,
        parent: Option<usize>,
    ) -> usize {
        let component = self.add_component(
            name,
            span,
            ComponentKind::Atomic(self.atomics.len()),
            parent,
            definition.ports(),
        );
        self.atomics.push(AtomicModel { component, kind: kind.into(), definition });
        component
    }
}
