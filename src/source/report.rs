//! Diagnostics as a compiler prints them.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Diagnostic, Severity, Sources, Span};

/// Beyond this many, more messages help nobody.
const MOST_SHOWN: usize = 100;
const MOST_MACRO_USES: usize = 8;

pub fn render(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message).id(diagnostic.code));
    if let Some(span) = diagnostic.span {
        group = group.element(snippet(sources, span, AnnotationKind::Primary, None));
        for used in sources.trace(span).skip(1).take(MOST_MACRO_USES) {
            group = group.element(snippet(sources, used, AnnotationKind::Context, Some("in this macro")));
        }
    }
    for (span, label) in &diagnostic.related {
        group = group.element(snippet(sources, *span, AnnotationKind::Context, Some(label)));
    }
    group = group.elements(diagnostic.hints.iter().map(|hint| Level::HELP.message(hint)));
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[group])
}

pub fn render_all(diagnostics: &[Diagnostic], sources: &Sources, colour: bool) -> String {
    let mut shown: Vec<String> =
        diagnostics.iter().take(MOST_SHOWN).map(|d| render(d, sources, colour)).collect();
    if diagnostics.len() > MOST_SHOWN {
        shown.push(format!("… and {} more", diagnostics.len() - MOST_SHOWN));
    }
    shown.join("\n\n")
}

/// Only the first line of the span is shown: a rule can run over pages.
fn snippet<'a>(
    sources: &'a Sources,
    span: Span,
    kind: AnnotationKind,
    label: Option<&'a str>,
) -> Snippet<'a, Annotation<'a>> {
    /// How much of a very long line is kept after the place.
    const TAIL: usize = 400;
    let file = sources.file(span.file);
    let text = &*file.text;
    let start = text.floor_char_boundary(span.start as usize);
    let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
    let line_end = line_end.min(text.floor_char_boundary(start + TAIL));
    let end = text.floor_char_boundary(span.end as usize).clamp(start, line_end);
    Snippet::source(&text[line_start..line_end])
        .path(file.path.to_string_lossy())
        .line_start(file.position(start).line)
        .annotation(kind.span(start - line_start..end - line_start).label(label))
}
