//! Reads one rule. After an error, [`recovery`] reads on for more.

pub mod atomic;
mod expression;
mod recovery;

use std::ops::Range;

use super::ast::{DelayKind, Expr, Name, Preempt, Rule, RuleResult};
use super::expanded::{Expanded, MISSING_MACRO};
use super::lexer::{Token, TokenKind, tokens};
use crate::source::{Diagnostic, Sources, Span, Spanned, report_to, shorten};

/// Keeps the trees of all rules within a few hundred MiB.
const MAX_TOKENS: usize = 1 << 22;

pub const SHAPE: &str = "a rule is `rule : VALUE DELAY { CONDITION }`";

/// How many tokens the model's rules have used.
#[derive(Default)]
pub struct Budget(usize);

/// An error has been reported.
struct Reported;

type Parsed<T> = Result<T, Reported>;

/// The rules in `parts`, which follow the key at `key_start`. As in CD++, one key may hold several.
pub fn rules(
    expanded: &Expanded,
    key_start: usize,
    parts: &[Range<usize>],
    sources: &Sources,
    budget: &mut Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Vec<Rule>> {
    let mut parser = Parser::new(expanded, parts, sources, budget, diagnostics)?;
    let mut rules = vec![parser.rule_or_its_errors(key_start)];
    while parser.peek() != TokenKind::End {
        if !parser.may_start_rule() {
            let hint = "the next rule starts with `rule :`, and a comment with `%`";
            return parser.expected("the end of the rule", Some(hint)).ok();
        }
        rules.push(parser.rule_or_its_errors(parser.tokens[parser.at].range.start));
    }
    rules.into_iter().collect()
}

/// A value or a condition that stands alone, perhaps in braces. Messages call it `subject`.
pub fn formula(
    expanded: &Expanded,
    range: Range<usize>,
    subject: &'static str,
    sources: &Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Expr> {
    let mut parser = Parser::new(expanded, &[range], sources, &mut Budget::default(), diagnostics)?;
    parser.subject = subject;
    let formula = match parser.peek() {
        TokenKind::Symbol('{') => parser.braces(Parser::expression).ok()??,
        _ => parser.expression().ok()?,
    };
    if parser.peek() == TokenKind::End {
        Some(formula)
    } else {
        parser.expected(&format!("the end of {subject}"), None).ok()
    }
}

struct Parser<'a> {
    expanded: &'a Expanded,
    sources: &'a Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The last is `End`.
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
    /// What is being read, for messages.
    subject: &'static str,
}

impl<'a> Parser<'a> {
    fn new(
        expanded: &'a Expanded,
        parts: &[Range<usize>],
        sources: &'a Sources,
        budget: &mut Budget,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Option<Self> {
        let range = parts.first()?.start..parts.last()?.end;
        if expanded.text[range.clone()].contains(MISSING_MACRO) || budget.0 > MAX_TOKENS {
            return None;
        }
        let mut tokens: Vec<Token> = parts
            .iter()
            .flat_map(|part| tokens(&expanded.text, part.clone()))
            .take(MAX_TOKENS + 1 - budget.0)
            .collect();
        budget.0 += tokens.len();
        if budget.0 > MAX_TOKENS {
            let message = format!("the rules pass the limit of {MAX_TOKENS} numbers, names and signs");
            diagnostics.push(Diagnostic::error("limit", expanded.span(range, sources), message));
            return None;
        }
        let last =
            tokens.last().map_or(range.start.saturating_sub(1)..range.start, |token| token.range.clone());
        tokens.push(Token { kind: TokenKind::End, range: last });
        Some(Self { expanded, sources, diagnostics, tokens, at: 0, depth: 0, subject: "the rule" })
    }

    fn may_start_rule(&self) -> bool {
        let starts_value = matches!(
            self.peek(),
            TokenKind::Number(_) | TokenKind::Operator(_) | TokenKind::Symbol('{' | '[')
        );
        starts_value && self.tokens[self.at + 1..].iter().any(|token| token.kind == TokenKind::Symbol('{'))
    }

    /// `start` is where its span starts in the expanded text. `None` if its braces held errors.
    fn rule(&mut self, start: usize) -> Parsed<Option<Rule>> {
        let result = if self.opens_ports() {
            self.braces(|p| p.statements(Self::port_assignment))?.map(RuleResult::Ports)
        } else if self.opens_assignments() {
            Some(RuleResult::Ports(vec![]))
        } else {
            self.operand("a value")?.map(RuleResult::Value)
        };
        let assignments = match self.opens_assignments() || self.opens_nothing() {
            true => self.braces(|p| p.statements(Self::variable_assignment))?,
            false => Some(vec![]),
        };
        let kind =
            [DelayKind::Transport, DelayKind::Inertial].into_iter().find(|kind| self.eat_word(kind.name()));
        let delay_start = self.at;
        let delay = if self.eat_word("silent") { Some(None) } else { self.operand("a delay")?.map(Some) };
        let preempt = self.preempt()?;
        if self.peek() == TokenKind::End && self.tokens[delay_start].kind == TokenKind::Symbol('{') {
            let error = Diagnostic::error(
                "syntax",
                self.span_from(delay_start),
                "this rule lacks its delay or its condition",
            );
            return self.fail(error.hint(SHAPE));
        }
        if self.peek() != TokenKind::Symbol('{') {
            return self.expected("a condition in braces", Some(SHAPE));
        }
        let condition = self.braces(Self::expression)?;
        let span = self.expanded.span(start..self.tokens[self.at - 1].range.end, self.sources);
        match (result, assignments, delay, condition) {
            (Some(result), Some(assignments), Some(delay), Some(condition)) => {
                Ok(Some(Rule { span, result, assignments, kind, delay, preempt, condition }))
            }
            _ => Ok(None),
        }
    }

    fn opens_nothing(&self) -> bool {
        self.peek() == TokenKind::Symbol('{') && self.ahead(1) == TokenKind::Symbol('}')
    }

    fn opens_assignments(&self) -> bool {
        [self.peek(), self.ahead(1), self.ahead(2)]
            == [TokenKind::Symbol('{'), TokenKind::Variable, TokenKind::Assign]
    }

    fn opens_ports(&self) -> bool {
        let mut inside =
            self.tokens[self.at..].iter().take_while(|token| token.kind != TokenKind::Symbol('}'));
        let sends =
            self.is_word(self.at + 1, "send") && inside.any(|token| token.kind == TokenKind::Symbol(';'));
        self.opens_nothing()
            || (self.peek() == TokenKind::Symbol('{') && (self.ahead(1) == TokenKind::Port || sends))
    }

    /// A literal or `{ expression }`; `None` if the braces held an error.
    fn operand(&mut self, what: &str) -> Parsed<Option<Expr>> {
        match self.peek() {
            TokenKind::Symbol('{') => self.braces(Self::expression),
            TokenKind::Number(_) | TokenKind::Name | TokenKind::Operator(_) | TokenKind::Symbol('[') => {
                let literal = self.literal()?;
                if self.peek() == TokenKind::Symbol(',') {
                    return self.expected(
                        "the next part of the rule",
                        Some("a number has a decimal point, not a comma"),
                    );
                }
                Ok(Some(literal))
            }
            TokenKind::Symbol('(') | TokenKind::Variable => {
                self.expected(what, Some("anything but a plain number goes in braces, as in `{ (0,0) + 1 }`"))
            }
            _ => self.expected(what, Some(SHAPE)),
        }
    }

    /// `{ … }`; `None` if it held an error but its end was found.
    fn braces<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        let open = self.at;
        self.at += 1;
        self.depth = 0;
        if let Ok(parsed) = inside(self).and_then(|parsed| self.close('}', open).map(|()| parsed)) {
            return Ok(Some(parsed));
        }
        self.read_on_in_braces();
        if self.eat('}') { Ok(None) } else { Err(Reported) }
    }

    fn statements(&mut self, statement: fn(&mut Self) -> Parsed<(Name, Expr)>) -> Parsed<Vec<(Name, Expr)>> {
        let mut statements = Vec::new();
        while !matches!(self.peek(), TokenKind::Symbol('}' | '{') | TokenKind::End) {
            statements.push(statement(self)?);
            if !self.eat(';') && self.peek() != TokenKind::Symbol('}') {
                return self.expected("`;`", None);
            }
        }
        Ok(statements)
    }

    fn port_assignment(&mut self) -> Parsed<(Name, Expr)> {
        if !self.eat_word("send") {
            return self.assignment(TokenKind::Port, "a port such as `~p`");
        }
        let open = self.at;
        if !self.eat('(') || !matches!(self.peek(), TokenKind::Name | TokenKind::Port) {
            return self.expected("`send(port, value)`", None);
        }
        let port = self.name();
        if !self.eat(',') {
            return self.expected("`,`", None);
        }
        let value = self.expression()?;
        self.close(')', open).map(|()| (port, value))
    }

    fn variable_assignment(&mut self) -> Parsed<(Name, Expr)> {
        self.assignment(TokenKind::Variable, "a variable such as `$a`")
    }

    fn assignment(&mut self, target: TokenKind, what: &str) -> Parsed<(Name, Expr)> {
        if self.peek() != target {
            return self
                .expected(what, Some("ports and variables are set in separate braces, the ports first"));
        }
        let name = self.name();
        if self.peek() != TokenKind::Assign {
            return self.expected("`:=`", None);
        }
        self.at += 1;
        Ok((name, self.expression()?))
    }

    fn preempt(&mut self) -> Parsed<Option<Spanned<Preempt>>> {
        let start = self.at;
        let Some(word) =
            ["preempt", "preempt_first", "preempt_last"].into_iter().find(|word| self.eat_word(word))
        else {
            return Ok(None);
        };
        let preempt = match (word, self.whole_numbers().as_deref()) {
            ("preempt_first", Some(&[count])) if count >= 0 => Preempt::First(count as u32),
            ("preempt_last", Some(&[count])) if count >= 0 => Preempt::Last(count as u32),
            ("preempt", Some(&[from, to])) if (1..=to).contains(&from) => {
                Preempt::Range(from as u32, to as u32)
            }
            _ => {
                let message =
                    "write `preempt_first(n)`, `preempt_last(n)` or `preempt(from,to)`, with whole numbers";
                let hint = "entries count from 1, in the order they were scheduled";
                return self.fail(Diagnostic::error("syntax", self.span_from(start), message).hint(hint));
            }
        };
        Ok(Some(Spanned::new(preempt, self.span_from(start))))
    }

    fn peek(&self) -> TokenKind {
        self.ahead(0)
    }

    fn ahead(&self, count: usize) -> TokenKind {
        self.tokens.get(self.at + count).map_or(TokenKind::End, |token| token.kind)
    }

    fn text(&self, token: usize) -> &str {
        self.tokens.get(token).map_or("", |token| &self.expanded.text[token.range.clone()])
    }

    fn eat(&mut self, symbol: char) -> bool {
        let found = self.peek() == TokenKind::Symbol(symbol);
        self.at += usize::from(found);
        found
    }

    fn is_word(&self, token: usize, word: &str) -> bool {
        self.text(token).eq_ignore_ascii_case(word) && self.tokens[token].kind == TokenKind::Name
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let found = self.is_word(self.at, word);
        self.at += usize::from(found);
        found
    }

    /// Takes a name, a variable or a port, without its sign.
    fn name(&mut self) -> Name {
        let range = self.tokens[self.at].range.clone();
        let name = self.text(self.at).trim_start_matches(['$', '~']).to_string();
        self.at += 1;
        let span = self.expanded.span(range.end - name.len()..range.end, self.sources);
        Spanned::new(name, span)
    }

    /// From token `first` to the last one taken.
    fn span_from(&self, first: usize) -> Span {
        self.span_of(first, self.at.saturating_sub(1).max(first))
    }

    fn span_of(&self, first: usize, last: usize) -> Span {
        self.expanded.span(self.tokens[first].range.start..self.tokens[last].range.end, self.sources)
    }

    fn close(&mut self, symbol: char, open: usize) -> Parsed<()> {
        if self.eat(symbol) {
            return Ok(());
        }
        let mut error = self.mismatch(&format!("`{symbol}`"));
        if matches!(self.peek(), TokenKind::End | TokenKind::Symbol('{' | '}' | ']' | ';')) {
            error = error.related(self.span_of(open, open), "this is never closed");
        }
        self.fail(error)
    }

    fn expected<T>(&mut self, what: &str, hint: Option<&str>) -> Parsed<T> {
        let mut error = self.mismatch(what);
        if error.hints.is_empty() {
            error.hints.extend(hint.map(String::from));
        }
        self.fail(error)
    }

    fn mismatch(&self, what: &str) -> Diagnostic {
        let message = match self.peek() {
            TokenKind::End => format!("{} ends here, but {what} should follow", self.subject),
            _ => format!("expected {what}, but found `{}`", shorten(self.text(self.at))),
        };
        let hint = match (self.text(self.at.saturating_sub(1)), self.text(self.at)) {
            _ if self.is_cut_by_comment() => {
                Some("`%` starts a comment; what is left of a division is `remainder(a, b)`")
            }
            _ if self.peek() == TokenKind::End => None,
            (_, "mod") => Some("write `remainder(a, b)`"),
            (before, ",")
                if [before, self.text(self.at + 1)].iter().all(|text| text.parse::<u64>().is_ok()) =>
            {
                Some("a number has a decimal point, not a comma")
            }
            ("=", "=") => Some("equality is written with one `=`"),
            ("<", ">") => Some("`!=` means \"is not equal to\""),
            ("=", "<" | ">") => Some("write `<=` or `>=`"),
            (_, "&") => Some("write `and`"),
            (_, "|") => Some("write `or`"),
            (_, "!") => Some("write `not`"),
            (_, "^") | ("*", "*") => Some("write `power(x, n)`"),
            ("/", "/") | (_, "#") => Some("a comment starts with `%`"),
            _ => None,
        };
        let error = Diagnostic::error("syntax", self.span_of(self.at, self.at), message);
        hint.into_iter().fold(error, Diagnostic::hint)
    }

    /// Whether a `%` after the last token hides a closing brace.
    fn is_cut_by_comment(&self) -> bool {
        let last = self.at.saturating_sub(1);
        let span = self.span_of(last, last);
        let after = self.sources.file(span.file).text[span.range().end..].trim_start_matches([' ', '\t']);
        self.text(last) != "}"
            && after.starts_with('%')
            && after.lines().take(1).any(|line| line.contains('}'))
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Parsed<T> {
        report_to(self.diagnostics, error);
        Err(Reported)
    }
}
