//! Findings, rules and firing counts as places in the text on show, which may have been edited since it was loaded.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Editor, current};
use crate::model::RuleOwner;
use crate::rules::RuleId;
use crate::source::{Diagnostic, FileId, Sources, Span};
use crate::studio::workspace::document::Drift;
use crate::studio::workspace::{Workspace, debugger, findings, run};

pub type Finding<'a> = (Range<usize>, (&'a Sources, &'a Diagnostic));

/// Finds the spans of one load in the buffer on show.
struct Placer<'a> {
    sources: &'a Sources,
    file: Option<(FileId, Drift)>,
}

impl<'a> Placer<'a> {
    fn new(editor: &Editor, workspace: &Workspace, sources: &'a Sources) -> Self {
        let buffer = current(editor, workspace).0;
        let file =
            sources.find(&buffer.path).map(|file| (file, buffer.drift_since(&sources.file(file).text)));
        Self { sources, file }
    }

    /// Text in a macro is marked both there and where the macro is used.
    fn place(&self, span: Span) -> Option<Range<usize>> {
        let (file, drift) = self.file.as_ref()?;
        self.sources.trace(span).find(|span| span.file == *file).map(|span| drift.follow(span.range()))
    }
}

/// The worst first. One that covers several lines is marked on the first.
pub fn findings<'a>(editor: &Editor, workspace: &'a Workspace) -> Vec<Finding<'a>> {
    let buffer = current(editor, workspace).0;
    let mut placed = Vec::new();
    for group in findings::findings(workspace).chunk_by(|a, b| std::ptr::eq(a.0, b.0)) {
        let placer = Placer::new(editor, workspace, group[0].0);
        placed.extend(group.iter().filter_map(|&(sources, finding)| {
            let range = placer.place(finding.span?)?;
            Some((
                range.start..range.end.min(buffer.line(buffer.line_of(range.start)).end),
                (sources, finding),
            ))
        }));
    }
    placed.sort_by_key(|(_, (_, finding))| finding.severity);
    placed
}

pub fn highlighted_rule(editor: &Editor, workspace: &Workspace) -> Option<Range<usize>> {
    let (sources, span) = debugger::highlighted_rule(workspace)?;
    Placer::new(editor, workspace, sources).place(span)
}

/// Things by the line on which they start, for those that start within `shown`.
fn by_line<T>(
    editor: &Editor,
    workspace: &Workspace,
    sources: &Sources,
    shown: &Range<usize>,
    things: impl IntoIterator<Item = (Span, T)>,
) -> BTreeMap<usize, Vec<T>> {
    let (placer, mut lines) = (Placer::new(editor, workspace, sources), BTreeMap::<_, Vec<_>>::new());
    for (span, thing) in things {
        if let Some(range) =
            placer.place(span).filter(|range| !range.is_empty() && shown.contains(&range.start))
        {
            lines.entry(current(editor, workspace).0.line_of(range.start)).or_default().push(thing);
        }
    }
    lines
}

pub fn rules(
    editor: &Editor,
    workspace: &Workspace,
    shown: &Range<usize>,
) -> BTreeMap<usize, Vec<(RuleOwner, RuleId)>> {
    let Some(model) = workspace.document.runnable().map(|runnable| &runnable.model) else {
        return BTreeMap::new();
    };
    let rules = model.rule_books().flat_map(|(owner, book)| {
        (0..).zip(&book.rules).map(move |(id, rule)| (rule.span, (owner, RuleId(id))))
    });
    by_line(editor, workspace, &model.sources, shown, rules)
}

/// Where the last rule that reaches into `shown` ends, or leaves it.
pub fn end_of_rules(editor: &Editor, workspace: &Workspace, shown: &Range<usize>) -> Option<usize> {
    let loaded = workspace.document.loaded()?;
    let placer = Placer::new(editor, workspace, &loaded.sources);
    let rules = loaded.tree.sections.iter().flat_map(|section| &section.rules);
    let places = rules.filter_map(|rule| placer.place(rule.span));
    let in_view = places.filter(|place| place.start < shown.end && place.end > shown.start);
    in_view.map(|place| place.end.min(shown.end)).max()
}

pub fn firing_counts(
    editor: &Editor,
    workspace: &Workspace,
    shown: &Range<usize>,
) -> BTreeMap<usize, Vec<u64>> {
    run::firing_counts(workspace)
        .map_or_else(BTreeMap::new, |(sources, counts)| by_line(editor, workspace, sources, shown, counts))
}
