//! After a syntax error, reads on to report those that follow. Nothing that is read here is kept.

use super::Parser;
use crate::syntax::ast::Rule;
use crate::syntax::lexer::TokenKind;

/// Past this many in one pair of braces, the text is most likely no rule at all.
const MOST_ERRORS: usize = 10;

impl Parser<'_> {
    /// If the rule has lost its shape, each pair of braces that is left is still read by itself.
    pub(super) fn rule_or_its_errors(&mut self, start: usize) -> Option<Rule> {
        if let Ok(rule) = self.rule(start) {
            return rule;
        }
        while self.peek() != TokenKind::End {
            if self.peek() != TokenKind::Symbol('{') {
                self.at += 1;
            } else if self.opens_assignments() {
                _ = self.braces(|parser| parser.statements(Self::variable_assignment));
            } else if self.opens_ports() {
                _ = self.braces(|parser| parser.statements(Self::port_assignment));
            } else {
                _ = self.braces(Self::expression);
            }
        }
        None
    }

    /// Goes to the next brace. After each sign that an operand must follow, whatever came before, it reads that operand.
    pub(super) fn read_on_in_braces(&mut self) {
        let mut errors = 0;
        // What nests too deeply does so all through.
        let is_hopeless = self.diagnostics.last().is_some_and(|last| last.code == "limit");
        while !matches!(self.peek(), TokenKind::Symbol('{' | '}') | TokenKind::End) {
            let sign = self.peek();
            self.at += 1;
            self.depth = 0;
            let is_doubled = self.peek() == sign;
            let read = match sign {
                _ if is_hopeless || errors == MOST_ERRORS => continue,
                TokenKind::Symbol(';') if matches!(self.peek(), TokenKind::Variable | TokenKind::Port) => {
                    self.assignment(self.peek(), "").map(drop)
                }
                TokenKind::Connective(_) | TokenKind::Assign => self.expression().map(drop),
                TokenKind::Operator(_) | TokenKind::Symbol(',' | '&' | '|') if !is_doubled => {
                    self.expression().map(drop)
                }
                _ => continue,
            };
            // The brackets that are open here are not known, so any may close.
            let may_follow =
                matches!(self.peek(), TokenKind::Symbol(')' | ']' | ',' | ';' | '{' | '}') | TokenKind::End);
            if read.is_err() || (!may_follow && self.expected::<()>("an operator", None).is_err()) {
                errors += 1;
            }
        }
    }
}
