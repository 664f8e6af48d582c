//! A problem as data: where it is, what it is, and what to do about it.

use super::Span;

/// Ordered with the worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

/// Edits that mend a problem. They do not overlap, and their spans are in the text before any of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
    /// How a model that runs now may run differently afterwards, as words that follow "which".
    pub effect: Option<String>,
}

impl Fix {
    pub fn new(title: impl Into<String>, edits: Vec<Edit>) -> Self {
        Self { title: title.into(), edits, effect: None }
    }

    pub fn which(self, effect: impl Into<String>) -> Self {
        Self { effect: Some(effect.into()), ..self }
    }

    /// What it is offered as.
    pub fn label(&self) -> String {
        match &self.effect {
            Some(effect) => format!("{}, which {effect}", self.title),
            None => self.title.clone(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// A stable name for the kind of problem, such as `unknown-name`.
    pub code: &'static str,
    pub message: String,
    /// `None` only when no file could be read.
    pub span: Option<Span>,
    /// Other places that take part, each with a label.
    pub related: Vec<(Span, String)>,
    pub hints: Vec<String>,
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    pub fn new(
        severity: Severity,
        code: &'static str,
        span: Option<Span>,
        message: impl Into<String>,
    ) -> Self {
        Self { severity, code, message: message.into(), span, related: vec![], hints: vec![], fixes: vec![] }
    }

    pub fn error(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, Some(span), message)
    }

    pub fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, Some(span), message)
    }

    pub fn note(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, code, Some(span), message)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    /// A fix that leaves the run as it is, or that mends an error, before which there is no run.
    pub fn fix(self, title: impl Into<String>, edits: Vec<Edit>) -> Self {
        self.offer(Fix::new(title, edits))
    }

    pub fn offer(mut self, fix: Fix) -> Self {
        self.fixes.push(fix);
        self
    }

    /// If one of `known` is near `name`, says so and offers to write it over `span`.
    pub fn suggest<'a>(self, span: Span, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match did_you_mean(name, known) {
            Some(near) => {
                let fix = Fix::new(format!("Change to {near}"), vec![Edit { span, text: near.into() }]);
                let fix = if self.is_error() { fix } else { fix.which("may change the run") };
                self.hint(format!("did you mean `{near}`?")).offer(fix)
            }
            None => self,
        }
    }
}

/// Whether it is worth adding to the list. Past a thousand, more would only cost time and memory.
pub fn has_room(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.len() < 1000
}

/// Adds to the list if it has room, or if this is its first error, which must never be lost.
pub fn report_to(diagnostics: &mut Vec<Diagnostic>, diagnostic: Diagnostic) {
    if has_room(diagnostics)
        || (diagnostic.is_error() && !diagnostics.last().is_some_and(Diagnostic::is_error))
    {
        diagnostics.push(diagnostic);
    }
}

/// The known name nearest to `name`, if it is near enough to be a slip.
pub fn did_you_mean<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 64;
    const MOST_CANDIDATES: usize = 1000;
    if name.len() > LONGEST {
        return None;
    }
    let name = name.to_lowercase();
    let candidates = known.into_iter().take(MOST_CANDIDATES).filter(|known| known.len() <= LONGEST);
    candidates
        .map(|known| (strsim::osa_distance(&name, &known.to_lowercase()), known))
        .filter(|(distance, _)| *distance <= name.len().div_ceil(3) && *distance < name.len())
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, known)| known)
}

/// "`a`, `b` and `c`", for messages.
pub fn quoted_list<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let names: Vec<String> = names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect();
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

/// "1 value" or "2 values", for messages.
pub fn count_of(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The start of a user's text, short and printable enough to quote in a message.
pub fn shorten(text: &str) -> String {
    const LONGEST: usize = 40;
    let line = text.trim().lines().next().unwrap_or_default();
    let start = line.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c });
    start.chain(line.chars().nth(LONGEST).map(|_| '…')).collect()
}
