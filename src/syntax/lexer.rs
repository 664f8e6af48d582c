//! The tokens of a rule.

use std::ops::Range;

use super::ast::{Comparison, Connective, Operator};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenKind {
    /// NaN for `?`.
    Number(f64),
    Name,
    Variable,
    Port,
    Not,
    Operator(Operator),
    Comparison(Comparison),
    Connective(Connective),
    /// `:=`
    Assign,
    /// Any other single character.
    Symbol(char),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub range: Range<usize>,
}

pub fn tokens(text: &str, range: Range<usize>) -> impl Iterator<Item = Token> {
    let mut rest = &text[range.clone()];
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let (kind, len) = token(rest)?;
        let start = range.end - rest.len();
        rest = &rest[len..];
        Some(Token { kind, range: start..start + len })
    })
}

fn token(text: &str) -> Option<(TokenKind, usize)> {
    use TokenKind as T;
    let mut chars = text.chars();
    Some(match (chars.next()?, chars.next().unwrap_or(' ')) {
        ('0'..='9', _) | ('.', '0'..='9') => number(text),
        ('?', _) => (T::Number(f64::NAN), 1),
        ('$', next) if is_word(next) => (T::Variable, 1 + word_len(&text[1..])),
        ('~', next) if is_word(next) => (T::Port, 1 + word_len(&text[1..])),
        (first, _) if first.is_alphabetic() || first == '_' => {
            let word = &text[..word_len(text)];
            let connective = Connective::ALL.into_iter().find(|c| word.eq_ignore_ascii_case(c.name()));
            let other = if word.eq_ignore_ascii_case("not") { T::Not } else { T::Name };
            (connective.map_or(other, T::Connective), word.len())
        }
        (':', '=') => (T::Assign, 2),
        ('!', '=') => (T::Comparison(Comparison::NotEqual), 2),
        ('<', '=') => (T::Comparison(Comparison::LessOrEqual), 2),
        ('>', '=') => (T::Comparison(Comparison::GreaterOrEqual), 2),
        ('=', _) => (T::Comparison(Comparison::Equal), 1),
        ('<', _) => (T::Comparison(Comparison::Less), 1),
        ('>', _) => (T::Comparison(Comparison::Greater), 1),
        ('+', _) => (T::Operator(Operator::Add), 1),
        ('-', _) => (T::Operator(Operator::Subtract), 1),
        ('*', _) => (T::Operator(Operator::Multiply), 1),
        ('/', _) => (T::Operator(Operator::Divide), 1),
        (other, _) => (T::Symbol(other), other.len_utf8()),
    })
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn word_len(text: &str) -> usize {
    text.find(|c| !is_word(c)).unwrap_or(text.len())
}

fn number(text: &str) -> (TokenKind, usize) {
    let bytes = text.as_bytes();
    let digits_from = |at: usize| at + bytes[at..].iter().take_while(|b| b.is_ascii_digit()).count();
    let mut end = digits_from(0);
    if bytes.get(end) == Some(&b'.') {
        end = digits_from(end + 1);
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => end = digits_from(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end = digits_from(end + 2),
        _ => {}
    }
    // `1.2.3` is a slip, and must not pass for a value followed by a delay.
    match text[..end].parse() {
        Ok(number) if bytes.get(end) != Some(&b'.') => (TokenKind::Number(number), end),
        _ => (TokenKind::Symbol('.'), digits_from((end + 1).min(text.len()))),
    }
}
