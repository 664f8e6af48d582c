//! Signs pasted from a paper or typed on an East Asian keyboard, and what to type in their place.

use std::borrow::Cow;

use super::{Diagnostic, Edit, Fix, Severity, Sources, Span, shorten};

const QUOTES: [char; 7] = ['“', '”', '„', '‘', '’', '«', '»'];

/// What to type for `sign`, if it is one that the keyboard has another form of. Empty for one to delete.
pub fn typed_form(sign: char) -> Option<Cow<'static, str>> {
    let typed = match sign {
        // Word keeps the signs of its Symbol font at U+F0xx.
        '≤' | '⩽' | '≦' | '\u{F0A3}' => "<=",
        '≥' | '⩾' | '≧' | '\u{F0B3}' => ">=",
        '≠' | '\u{F0B9}' => "!=",
        '≈' | '≃' | '≅' | '═' => "=",
        '≔' | '←' | '⟵' => ":=",
        '×' | '·' | '⋅' | '∙' | '•' | '∗' | '✕' | '\u{F0B4}' => "*",
        '÷' | '∕' | '⁄' => "/",
        '―' | '﹣' | '˗' | '⁻' => "-",
        '∧' | '⋀' | '˄' | '\u{F0D9}' => " and ",
        '∨' | '⋁' | '˅' | '\u{F0DA}' => " or ",
        '¬' | '￢' | '\u{F0D8}' => " not ",
        '⊕' | '⊻' => " xor ",
        '→' | '⇒' | '⟶' | '⟹' => " imp ",
        '↔' | '⇔' | '⟺' | '≡' => " eqv ",
        '⊤' => "t",
        '⊥' => "f",
        'π' => "pi",
        '∞' => "inf",
        '√' => "sqrt",
        '…' | '‥' | '⋯' => "..",
        '∼' | '˜' | '〜' => "~",
        '∶' | '꞉' => ":",
        _ if QUOTES.contains(&sign) => "",
        '、' => ",",
        '。' => ".",
        '【' | '〔' => "[",
        '】' | '〕' => "]",
        '〈' | '⟨' | '‹' => "<",
        '〉' | '⟩' | '›' => ">",
        'ﬀ' => "ff",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        '\u{AD}' | '\u{200C}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}' => "",
        _ => return ascii_form(sign).map(|plain| plain.to_string().into()),
    };
    Some(typed.into())
}

/// Unicode repeats ASCII at full width, and the alphabet and digits in each of the styles of a formula.
fn ascii_form(sign: char) -> Option<char> {
    const LETTERS: &[u8; 52] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    let after = |first: char| sign as usize - first as usize;
    let ascii = match sign {
        '！'..='～' => b'!' + after('！') as u8,
        '𝐀'..='𝚣' => LETTERS[after('𝐀') % LETTERS.len()],
        '𝟎'..='𝟿' => b'0' + (after('𝟎') % 10) as u8,
        _ => return None,
    };
    Some(ascii.into())
}

/// What to write for a sign that no other sign can replace.
fn function_for(sign: char) -> Option<&'static str> {
    match sign {
        '²' => Some("`power(x, 2)`"),
        '³' => Some("`power(x, 3)`"),
        '⁰' | '¹' | '⁴'..='⁹' => Some("`power(x, n)`, or `1e5` for a power of ten"),
        '⌊' | '⌋' => Some("`trunc(x)`"),
        '⌈' | '⌉' => Some("`truncUpper(x)`"),
        '∈' | '∉' => Some("comparisons, as in `(x = 1 or x = 2)`"),
        '½' | '¼' | '¾' => Some("a decimal such as `0.5`"),
        _ => None,
    }
}

/// If the text that a diagnostic points at holds such a sign, says what to type, and offers to mend its line.
pub fn explain_pasted_signs(diagnostic: &mut Diagnostic, sources: &Sources) {
    let Some(span) = diagnostic.span else { return };
    // The name of a file may hold any sign.
    if diagnostic.severity == Severity::Note || diagnostic.code == "unreadable-file" {
        return;
    }
    let mut signs = before_comment(sources.text(span)).chars();
    let Some(hint) = signs.find_map(hint_for) else { return };
    // The hints of a syntax error guess at a cause, and this is the cause.
    if diagnostic.code == "syntax" {
        diagnostic.hints.clear();
    }
    diagnostic.hints.insert(0, hint);
    let edits = edits(span, sources);
    if !edits.is_empty() {
        diagnostic.fixes.insert(0, Fix::new("Type the plain signs", edits));
    }
}

fn hint_for(sign: char) -> Option<String> {
    if let Some(function) = function_for(sign) {
        return Some(format!("in place of `{sign}`, write {function}"));
    }
    Some(match typed_form(sign)?.trim() {
        "" if QUOTES.contains(&sign) => format!(
            "only a file's name may be quoted, with a plain `\"`; `{sign}` means nothing here, so delete it"
        ),
        "" => format!("there is an invisible character here, U+{:04X}: delete it", u32::from(sign)),
        typed => format!("in place of `{sign}`, type `{typed}`"),
    })
}

/// The warning for a `%` after `number`, which makes no percentage of it.
pub fn percent_sign(number: &str, span: Span) -> Diagnostic {
    let number = shorten(number);
    Diagnostic::warning(
        "percent-sign",
        span,
        format!("`{number}%` is read as {number}, since `%` starts a comment"),
    )
    .hint("write a percentage as a fraction, such as 0.15 for 15%")
}

fn before_comment(text: &str) -> &str {
    text.split(['\n', '%']).next().unwrap_or_default()
}

/// Replaces each sign from the start of `span` to the end of its line.
fn edits(span: Span, sources: &Sources) -> Vec<Edit> {
    const MOST: usize = 100;
    let start = span.range().start;
    let text = &sources.file(span.file).text;
    let mut edits: Vec<Edit> = Vec::new();
    for (offset, sign) in before_comment(&text[start..]).char_indices() {
        let Some(typed) = typed_form(sign) else { continue };
        let range = start + offset..start + offset + sign.len_utf8();
        let mut typed = &*typed;
        let follows_space = match edits.last() {
            Some(last) if last.span.range().end == range.start => last.text.ends_with(' '),
            _ => text[..range.start].ends_with(' '),
        };
        if follows_space {
            typed = typed.trim_start();
        }
        if text[range.end..].starts_with(' ') {
            typed = typed.trim_end();
        }
        edits.push(Edit { span: span.with_range(range), text: typed.into() });
        if edits.len() == MOST {
            break;
        }
    }
    edits
}
