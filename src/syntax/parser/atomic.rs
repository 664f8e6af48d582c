//! The clauses of an atomic section. They are read on request, since in any other section their keys mean nothing.

use super::{Budget, Parsed, Parser};
use crate::source::{Diagnostic, Sources, Spanned, report_to};
use crate::syntax::Clause;
use crate::syntax::ast::{AtomicRule, Effect, Expr, Name};
use crate::syntax::lexer::TokenKind;

const OUTPUT: &str = "an output is `output : PORT { VALUE } { CONDITION }`";
const TRANSITION: &str =
    "a transition is `{ $variable := VALUE; } { CONDITION }`, and its first braces may be empty";

/// Each method gives `None` after reporting an error.
pub struct AtomicParser<'a> {
    pub sources: &'a Sources,
    pub budget: &'a mut Budget,
    pub diagnostics: &'a mut Vec<Diagnostic>,
}

impl AtomicParser<'_> {
    /// A number, a name or `{ formula }`.
    pub fn value(&mut self, clause: &Clause) -> Option<Expr> {
        self.whole(clause, |parser| parser.operand("a value"))
    }

    /// Several such values.
    pub fn values(&mut self, clause: &Clause) -> Option<Vec<Expr>> {
        self.whole(clause, |parser| {
            let mut values = Vec::new();
            while parser.peek() != TokenKind::End {
                values.push(parser.listed_value()?);
            }
            Ok(values.into_iter().collect())
        })
    }

    /// `tick { $count } { t }`
    pub fn output(&mut self, clause: &Clause) -> Option<AtomicRule> {
        self.whole(clause, |parser| {
            let Some(port) = parser.port_as_declared() else {
                return parser.expected("the name of an output port", Some(OUTPUT));
            };
            if parser.peek() == TokenKind::End {
                return parser.expected("a value", Some(OUTPUT));
            }
            let value = parser.operand("a value")?;
            parser.guarded(clause, value.map(|value| Effect::Output(port, value)), OUTPUT)
        })
    }

    /// `{ $count := $count + 1; } { t }`
    pub fn transition(&mut self, clause: &Clause) -> Option<AtomicRule> {
        self.whole(clause, |parser| {
            if parser.peek() != TokenKind::Symbol('{') {
                return parser.expected("assignments in braces", Some(TRANSITION));
            }
            let assignments = parser.braces(|parser| {
                parser.statements(|parser| match parser.peek() {
                    TokenKind::Variable => parser.variable_assignment(),
                    _ => parser.expected("a variable such as `$a`", Some(TRANSITION)),
                })
            })?;
            parser.guarded(clause, assignments.map(Effect::Assignments), TRANSITION)
        })
    }

    fn whole<T>(
        &mut self,
        clause: &Clause,
        read: impl FnOnce(&mut Parser) -> Parsed<Option<T>>,
    ) -> Option<T> {
        let text = &clause.value;
        if text.text.is_empty() {
            let message = format!("`{}` has no value", clause.key.item);
            report_to(self.diagnostics, Diagnostic::error("bad-value", clause.span, message));
            return None;
        }
        let all = 0..text.text.len();
        let mut parser =
            Parser::new(text, std::slice::from_ref(&all), self.sources, self.budget, self.diagnostics)?;
        let parsed = read(&mut parser).ok()??;
        if parser.peek() != TokenKind::End {
            let hint = "the next clause starts with its key and a `:`, and a comment with `%`";
            return parser.expected("the end of the clause", Some(hint)).ok();
        }
        Some(parsed)
    }
}

impl Parser<'_> {
    /// Reads the condition that follows an effect.
    fn guarded(
        &mut self,
        clause: &Clause,
        effect: Option<Effect>,
        shape: &str,
    ) -> Parsed<Option<AtomicRule>> {
        if self.peek() != TokenKind::Symbol('{') {
            return self.expected("a condition in braces", Some(shape));
        }
        let condition = self.braces(Self::expression)?;
        Ok(effect.zip(condition).map(|(effect, condition)| AtomicRule {
            span: clause.span,
            effect,
            condition,
        }))
    }

    fn listed_value(&mut self) -> Parsed<Option<Expr>> {
        let value = match self.peek() {
            TokenKind::Symbol('{') => self.braces(Self::expression)?,
            _ => Some(self.literal()?),
        };
        // `1, 5` is two values, but `1,5` is more likely a decimal comma.
        if self.peek() == TokenKind::Symbol(',') && self.touches_next() {
            return self.expected("a space", Some("a number has a decimal point, not a comma"));
        }
        self.eat(',');
        Ok(value)
    }

    /// A port may be named by any word, such as `job-done`, which is several tokens.
    fn port_as_declared(&mut self) -> Option<Name> {
        let first = self.at;
        while !matches!(self.peek(), TokenKind::Symbol('{' | '[') | TokenKind::End) {
            let goes_on = self.touches_next();
            self.at += 1;
            if !goes_on {
                break;
            }
        }
        if self.at == first {
            return None;
        }
        let name = &self.expanded.text[self.tokens[first].range.start..self.tokens[self.at - 1].range.end];
        Some(Spanned::new(name.into(), self.span_from(first)))
    }

    fn touches_next(&self) -> bool {
        self.tokens[self.at].range.end == self.tokens[self.at + 1].range.start
    }
}
