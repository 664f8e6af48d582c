//! Comments that were probably not meant as comments: `#marco(x)`, `#define N 3` and `15%`.

use crate::source::{Diagnostic, Edit, Fix, Sources, Span, did_you_mean, percent_sign, plain_char, shorten};

/// What Word and Pages put for Shift+Enter. Editors show it as a new line.
pub const SOFT_BREAKS: [char; 3] = ['\u{B}', '\u{2028}', '\u{2029}'];

const DIRECTIVES: [&str; 4] = ["macro", "include", "BeginMacro", "EndMacro"];

/// A warning if the text at `span` is a slip. It runs from a `%`, a `#` that starts no directive, or a soft break
/// in a comment, to the end of its line.
pub fn check(span: Span, sources: &Sources, is_macro: impl Fn(&str) -> bool) -> Option<Diagnostic> {
    let text = sources.text(span);
    if let Some(comment) = text.strip_prefix('%') {
        return percentage(span, comment, sources);
    }
    if text.starts_with(SOFT_BREAKS) {
        let message = "a word processor's line break ends no comment, so the text after it is ignored";
        return Some(
            Diagnostic::warning("stray-text", span, message).hint("type a plain line end in its place"),
        );
    }
    let written = text.split('%').next()?.trim_end();
    let span = span.with_range(span.range().start..span.range().start + written.len());
    let plain: String = written.chars().map(plain_char).collect();
    let message = format!("`{}` is not a directive, and pastes or defines nothing", shorten(written));
    let warning = Diagnostic::warning("mistyped-directive", span, message);
    let Some(meant) = meant(&plain, is_macro) else {
        let hint = "only `#include`, `#BeginMacro`, `#EndMacro` and `#macro` are known, and a comment starts with `%`";
        return if is_for_c(&plain) || is_shaped_like_a_directive(&plain) {
            Some(warning.hint(hint))
        } else {
            None
        };
    };
    let warning =
        warning.hint(format!("did you mean `{}`? If it is a comment, start it with `%`", meant.directive));
    let mended = format!("{}{}", meant.directive, meant.rest);
    let fix = Fix::new(format!("Change to {}", meant.directive), vec![Edit { span, text: mended }]);
    Some(warning.offer(fix.which("may change the run")))
}

/// A `%` straight after a number, unless a remark follows it as closely.
fn percentage(span: Span, comment: &str, sources: &Sources) -> Option<Diagnostic> {
    let before = &sources.file(span.file).text[..span.range().start];
    let lead = before.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number = &before[lead.len()..];
    let is_number =
        number.parse::<f64>().is_ok() && !lead.ends_with(|c: char| c.is_alphabetic() || "_-".contains(c));
    let starts_remark = comment.starts_with(|c: char| c.is_alphabetic() || c == '%');
    if is_number && !starts_remark {
        return Some(percent_sign(number, span.with_range(lead.len()..before.len() + 1)));
    }
    None
}

/// A line for C's preprocessor, whose `#if 0` hides nothing here.
fn is_for_c(line: &str) -> bool {
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["#endif" | "#else"] | ["#ifdef" | "#ifndef" | "#undef", _] | ["#if", "0" | "1"] | ["#define", _] => {
            true
        }
        ["#define", name, value, ..] => name.contains('(') || !value.starts_with(char::is_alphabetic),
        _ => false,
    }
}

/// `#word(name)`, or a directive's word with no name.
fn is_shaped_like_a_directive(line: &str) -> bool {
    let (word, rest) = split_word(&line[1..]);
    // `#life(0,1)` is a neighbour that has been commented out.
    let is_name = |text: &str| text.starts_with(char::is_alphabetic);
    let is_call = is_name(word) && rest.strip_prefix('(').is_some_and(is_name) && rest.ends_with(')');
    is_call || (rest.is_empty() && DIRECTIVES.iter().any(|known| known.eq_ignore_ascii_case(word)))
}

struct Meant<'a> {
    /// As it should be written: `#macro(fire)`.
    directive: String,
    /// The rest of the line.
    rest: &'a str,
}

/// The directive that `line` is a slip for. A remark such as `# macros for the walls` is none.
fn meant(line: &str, is_macro: impl Fn(&str) -> bool) -> Option<Meant<'_>> {
    let line = line.trim_start_matches('#');
    let is_attached = !line.starts_with(char::is_whitespace);
    let Call { word, name, is_bracketed, rest } = Call::parse(line.trim_start());
    // `#macro_fire`, `#mac ro(fire)` and `#fire`
    let joined = line.replace([' ', '\t', '(', ')'], "");
    let bare_name = match joined.split_at_checked("macro".len()) {
        Some((start, name)) if start.eq_ignore_ascii_case("macro") => {
            name.trim_start_matches(['_', '-', '.'])
        }
        _ => &joined,
    };
    if is_attached && is_macro(bare_name) {
        return Some(Meant { directive: format!("#macro({bare_name})"), rest: "" });
    }
    let is_file =
        name.rsplit_once('.').is_some_and(|(_, extension)| extension.starts_with(char::is_alphabetic));
    let directive = match nearest_directive(&word) {
        Some("EndMacro") if is_bracketed || name.is_empty() => {
            return Some(Meant { directive: "#EndMacro".into(), rest });
        }
        Some("BeginMacro") if is_bracketed || rest.is_empty() => "BeginMacro",
        Some("include") if is_file && (is_bracketed || rest.is_empty()) => "include",
        Some("include") if is_attached && word == "include" && rest.is_empty() => "include",
        Some("macro") if is_macro(name) && (is_bracketed || rest.is_empty() || is_attached) => "macro",
        Some(directive @ ("include" | "macro")) if is_bracketed && is_attached => directive,
        // `#call(fire)` and `#import(parts.inc)`
        _ if !is_attached => return None,
        _ if is_bracketed && is_macro(name) => "macro",
        _ if is_file && rest.is_empty() && name.to_lowercase().ends_with(".inc") => "include",
        _ => return None,
    };
    if name.is_empty() {
        return None;
    }
    Some(Meant { directive: format!("#{directive}({name})"), rest })
}

fn nearest_directive(word: &str) -> Option<&'static str> {
    match word.to_lowercase().as_str() {
        "macrobegin" | "startmacro" | "defmacro" | "definemacro" => Some("BeginMacro"),
        "macroend" => Some("EndMacro"),
        _ => did_you_mean(word, DIRECTIVES),
    }
}

/// A word and the name that follows it, in any brackets or none.
struct Call<'a> {
    /// With its parts joined, if it is written `Begin Macro` or `begin_macro`.
    word: String,
    name: &'a str,
    is_bracketed: bool,
    rest: &'a str,
}

impl<'a> Call<'a> {
    fn parse(line: &'a str) -> Self {
        const OPEN: [char; 8] = ['(', '[', '{', '<', '"', '\'', '（', '“'];
        const CLOSE: [char; 8] = [')', ']', '}', '>', '"', '\'', '）', '”'];
        let (first, mut tail) = split_word(line);
        let mut word = first.to_string();
        let (second, after_second) = split_word(tail.trim_start_matches([' ', '_', '-']));
        if ["begin", "end"].iter().any(|start| first.eq_ignore_ascii_case(start))
            && second.eq_ignore_ascii_case("macro")
        {
            word += second;
            tail = after_second;
        }
        let tail = tail.trim_start_matches([' ', '\t', ':', '=']);
        let is_bracketed = tail.starts_with(OPEN);
        let inside = tail.trim_start_matches(OPEN);
        let end = inside.find(|c: char| CLOSE.contains(&c) || (!is_bracketed && c.is_whitespace()));
        let (name, rest) = inside.split_at(end.unwrap_or(inside.len()));
        Self { word, name: name.trim(), is_bracketed, rest: rest.strip_prefix(CLOSE).unwrap_or(rest) }
    }
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_alphanumeric()).unwrap_or(text.len()))
}
