//! Cuts one line into the pieces that are coloured, explained and completed.
//!
//! A line is read on its own, so the cost of a frame does not grow with the file, and half-typed text is no trouble.

use std::ops::Range;

use crate::rules::{AtomicWord, Builtin, TotalKind, sum_word};
use crate::source::plain_char;
use crate::studio::workspace::document::Buffer;
use crate::studio::workspace::vocabulary::{holds_formulas, is_of_atomics, keyword};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Comment,
    Directive,
    /// What a directive names: a macro or a file.
    Argument,
    /// `[name]`
    Header,
    Key,
    Keyword,
    Function,
    Number,
    /// `(0,1)` where it means a neighbour.
    Offset,
    Variable,
    Port,
    Name,
    Sign,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Token {
    pub kind: Kind,
    pub range: Range<usize>,
}

/// Of a line longer than this, only the part around the place of interest is read.
const LONGEST_LINE: usize = 8000;

/// The tokens of the line that holds `offset`, as ranges of the buffer.
pub fn around(buffer: &Buffer, offset: usize) -> Vec<Token> {
    let text = buffer.text();
    let mut line = buffer.line(buffer.line_of(offset));
    if line.len() > LONGEST_LINE {
        let start = text.floor_char_boundary(offset.saturating_sub(LONGEST_LINE / 8)).max(line.start);
        line = start..text.floor_char_boundary(offset + LONGEST_LINE / 8).min(line.end);
    }
    let moved =
        |Token { kind, range }| Token { kind, range: range.start + line.start..range.end + line.start };
    of_line(&text[line.clone()], buffer.is_data()).into_iter().map(moved).collect()
}

pub fn at(buffer: &Buffer, offset: usize) -> Option<Token> {
    around(buffer, offset).into_iter().find(|token| token.range.contains(&offset))
}

/// The last token of a kind that ends by `offset`, if it is not very far back.
pub fn last_before(buffer: &Buffer, offset: usize, kinds: &[Kind]) -> Option<Token> {
    const MOST_LINES: usize = 3000;
    let lines = (0..=buffer.line_of(offset)).rev().take(MOST_LINES).map(|line| buffer.line(line));
    let marks: &[char] = if kinds.contains(&Kind::Key) { &['[', ':'] } else { &['['] };
    lines.filter(|line| buffer.text()[line.clone()].contains(marks)).find_map(|line| {
        let tokens = around(buffer, line.end.min(offset));
        tokens.into_iter().rfind(|token| token.range.end <= offset && kinds.contains(&token.kind))
    })
}

/// The key of the clause that holds `offset`. Text under no key is a macro's, and most likely part of a rule.
pub fn key_at(buffer: &Buffer, offset: usize) -> &str {
    last_before(buffer, offset, &[Kind::Key]).map_or("rule", |key| &buffer.text()[key.range])
}

/// The name of the section that holds `offset`.
pub fn section_at(buffer: &Buffer, offset: usize) -> Option<&str> {
    let header = last_before(buffer, offset, &[Kind::Header])?;
    Some(buffer.text()[header.range].trim_matches(['[', ']', ' ', '\t']))
}

pub fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn of_line(line: &str, is_data: bool) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    // Lines that go on from an earlier one nearly always belong to a rule.
    let mut key = if is_data { "data" } else { "rule" };
    let mut rest = line.trim_start();
    while !rest.is_empty() {
        let start = line.len() - rest.len();
        let before = tokens.last().map(|token| (token.kind, &line[token.range.clone()]));
        let follows_directive = matches!(&tokens[..], [.., Token { kind: Kind::Directive, .. }, _]);
        let (kind, len) = match rest.find(')').unwrap_or(rest.len()) {
            len @ 1.. if follows_directive && before == Some((Kind::Sign, "(")) => (Kind::Argument, len),
            _ => token(rest, before, key),
        };
        if kind == Kind::Key {
            key = &rest[..len];
        }
        tokens.push(Token { kind, range: start..start + len });
        rest = rest[len..].trim_start();
    }
    tokens
}

fn token(text: &str, before: Option<(Kind, &str)>, key: &str) -> (Kind, usize) {
    let in_rule = holds_formulas(key);
    let run = |from: usize, holds: fn(char) -> bool| {
        from + text[from..].find(|c| !holds(c)).unwrap_or(text.len() - from)
    };
    let first = text.chars().next().unwrap_or_default();
    let sign = (Kind::Sign, first.len_utf8());
    match first {
        '%' => (Kind::Comment, text.len()),
        '#' => match &*text[1..run(1, is_word)].to_lowercase() {
            "include" | "macro" | "beginmacro" | "endmacro" => (Kind::Directive, run(1, is_word)),
            _ if before.is_none() => (Kind::Comment, text.len()),
            _ => sign,
        },
        '[' if before.is_none() && key != "data" => {
            let end = text.find([']', ',', '(', '$', '?']).filter(|&end| text[end..].starts_with(']'));
            end.map_or(sign, |end| (Kind::Header, end + 1))
        }
        '(' => {
            let is_list = key.eq_ignore_ascii_case("neighbors");
            let function =
                before.filter(|(kind, _)| *kind == Kind::Function).and_then(|(_, name)| Builtin::named(name));
            let is_call = function.is_some_and(|function| function.arity() > 1)
                || is_of_atomics(key)
                || before.is_some_and(|(_, word)| word.eq_ignore_ascii_case("preempt"));
            let is_line = before.is_some_and(|(_, word)| word.eq_ignore_ascii_case("cell"))
                || (is_list && before.is_none_or(|(kind, _)| kind != Kind::Keyword));
            match offset(text) {
                Some((parts, len)) if (in_rule || is_list) && !is_call && (parts.len() > 1 || is_line) => {
                    (Kind::Offset, len)
                }
                _ => sign,
            }
        }
        '$' => (Kind::Variable, run(1, is_word)),
        '~' => (Kind::Port, run(1, is_word)),
        '?' => (Kind::Number, 1),
        '0'..='9' => (Kind::Number, run(0, |c| c.is_ascii_alphanumeric() || c == '.')),
        _ if is_word(first) => {
            let long = run(0, |c| is_word(c) || c == '-');
            let after = text[long..].trim_start();
            if key != "data" && after.starts_with(':') && !after.starts_with(":=") {
                return (Kind::Key, long);
            }
            let word = &text[..if in_rule { run(0, is_word) } else { long }];
            let kind = match keyword(word, key) {
                Some(_) => Kind::Keyword,
                None if in_rule && Builtin::named(word).is_some() => Kind::Function,
                None if is_of_atomics(key) && AtomicWord::named(word).is_some() => Kind::Function,
                None if in_rule && TotalKind::named(word).is_some() && after.starts_with('(') => {
                    Kind::Function
                }
                None if in_rule && sum_word(word).is_some() => Kind::Function,
                None => Kind::Name,
            };
            (kind, word.len())
        }
        _ => sign,
    }
}

/// The whole numbers in brackets at the start of `text`, and the bytes that they take up.
pub fn offset(text: &str) -> Option<(Vec<i32>, usize)> {
    let inside = text.strip_prefix('(')?;
    let end = inside.find(|c| !matches!(plain_char(c), '0'..='9' | '-' | '+' | ',' | ' ' | '\t'))?;
    if !inside[end..].starts_with(')') {
        return None;
    }
    let plain: String = inside[..end].chars().map(plain_char).collect();
    let parts = plain.split(',').map(|part| part.trim().parse().ok()).collect::<Option<_>>()?;
    Some((parts, end + 2))
}

/// The bracket just before or at `caret`, and its partner if it has one nearby.
pub fn brackets(buffer: &Buffer, caret: usize) -> Option<(usize, Option<usize>)> {
    const PAIRS: &[u8] = b"(){}[]";
    const MOST_LINES: usize = 200;
    let bytes = buffer.text().as_bytes();
    let code = |line: usize| {
        let line = buffer.line(line);
        let line = line.start.max(caret.saturating_sub(LONGEST_LINE))..line.end.min(caret + LONGEST_LINE);
        line.start..line.clone().find(|&at| bytes[at] == b'%').unwrap_or(line.end)
    };
    let line = buffer.line_of(caret);
    let kind_at =
        |at: usize| if code(line).contains(&at) { PAIRS.iter().position(|&b| b == bytes[at]) } else { None };
    let (start, kind) = [caret.wrapping_sub(1), caret].into_iter().find_map(|at| Some((at, kind_at(at)?)))?;
    let mut depth = 0;
    let closes = |&at: &usize| {
        depth += i32::from(bytes[at] == PAIRS[kind]) - i32::from(bytes[at] == PAIRS[kind ^ 1]);
        depth == 0
    };
    let partner = if kind % 2 == 0 {
        (line..buffer.line_count()).take(MOST_LINES).flat_map(code).filter(|&at| at >= start).find(closes)
    } else {
        (0..=line)
            .rev()
            .take(MOST_LINES)
            .flat_map(|line| code(line).rev())
            .filter(|&at| at <= start)
            .find(closes)
    };
    Some((start, partner))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str) -> String {
        let tokens = of_line(line, false).into_iter().filter(|token| token.kind != Kind::Sign);
        tokens.map(|token| format!("{:?}={}", token.kind, &line[token.range])).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_word_is_read_by_where_it_stands() {
        assert_eq!(
            read("Rule : { $a-1 } { (0,−1)~p > uniform(0,1) AND t } % why"),
            "Key=Rule Variable=$a Number=1 Offset=(0,−1) Port=~p Function=uniform Number=0 Number=1 Keyword=AND Keyword=t Comment=% why"
        );
        assert_eq!(
            read("[a] dim : (2,3) else : exp-t"),
            "Header=[a] Key=dim Number=2 Number=3 Key=else Name=exp-t"
        );
        assert_eq!(read("neighbors : (-1) moore(1)"), "Key=neighbors Offset=(-1) Keyword=moore Number=1");
        assert_eq!(read("#macro(is-on) # no"), "Directive=#macro Argument=is-on Name=no");
        assert_eq!(read("  # a note"), "Comment=# a note");
    }

    #[test]
    fn brackets_pair_across_lines_and_not_in_comments() {
        let buffer = Buffer::new("a.ma".into(), "{ (a) % }\n b } (".into());
        assert_eq!(brackets(&buffer, 0), Some((0, Some(13))));
        assert_eq!(brackets(&buffer, 14), Some((13, Some(0))));
        assert_eq!(brackets(&buffer, 16), Some((15, None)));
        assert_eq!(brackets(&buffer, 9), None);
    }
}
