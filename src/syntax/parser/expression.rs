//! Expressions and conditions, by precedence climbing.

use super::{Parsed, Parser};
use crate::source::{Diagnostic, Edit, Fix, has_room};
use crate::syntax::MAX_NESTING;
use crate::syntax::ast::{Connective, Expr, ExprKind, Name, Operator};
use crate::syntax::lexer::TokenKind;
use crate::value::Coordinates;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Logic,
    Comparison,
    Sum,
    Product,
    Sign,
}

fn level_of(token: TokenKind) -> Option<Level> {
    match token {
        TokenKind::Connective(_) => Some(Level::Logic),
        TokenKind::Comparison(_) => Some(Level::Comparison),
        TokenKind::Operator(Operator::Add | Operator::Subtract) => Some(Level::Sum),
        TokenKind::Operator(_) => Some(Level::Product),
        _ => None,
    }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(Level::Logic)
    }

    fn nested(&mut self, level: Level) -> Parsed<Expr> {
        self.deepen()?;
        let parsed = self.binding(level);
        self.depth -= 1;
        parsed
    }

    fn deepen(&mut self) -> Parsed<()> {
        if self.depth > MAX_NESTING {
            let message = format!("this expression nests deeper than the limit of {MAX_NESTING}");
            return self.fail(Diagnostic::error("limit", self.span_of(self.at, self.at), message));
        }
        self.depth += 1;
        Ok(())
    }

    /// An expression whose operators bind at least as tightly as `loosest`.
    fn binding(&mut self, loosest: Level) -> Parsed<Expr> {
        let start = self.at;
        let mut left = self.prefixed()?;
        while let Some(level) = level_of(self.peek()).filter(|level| *level >= loosest) {
            let kind = match level {
                Level::Logic => self.logic(left, start),
                Level::Comparison => self.comparison(left),
                _ => self.arithmetic(left, level),
            };
            left = self.node(kind?, start);
        }
        Ok(left)
    }

    fn node(&self, kind: ExprKind, start: usize) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }

    fn logic(&mut self, first: Expr, start: usize) -> Parsed<ExprKind> {
        let mut rest = Vec::new();
        let mut places = Vec::new();
        while let TokenKind::Connective(connective) = self.peek() {
            places.push((connective, self.at));
            self.at += 1;
            rest.push((connective, self.binding(Level::Comparison)?));
        }
        self.warn_of_flat_precedence(start, &places);
        Ok(ExprKind::Logic(Box::new(first), rest))
    }

    /// Elsewhere `and` binds tightest, then `xor`, `or`, `imp` and `eqv`; here they all group from the left.
    fn warn_of_flat_precedence(&mut self, start: usize, places: &[(Connective, usize)]) {
        const USUAL: [Connective; 5] =
            [Connective::Eqv, Connective::Imp, Connective::Or, Connective::Xor, Connective::And];
        let tightness = |connective| USUAL.iter().position(|c| *c == connective);
        let surprises: Vec<usize> =
            (1..places.len()).filter(|&i| tightness(places[i].0) > tightness(places[i - 1].0)).collect();
        let Some(&first) = surprises.first().filter(|_| has_room(self.diagnostics)) else { return };
        let (loose, tight) = (places[first - 1].0.name(), places[first].0.name());
        let message = format!("`a {loose} b {tight} c` means `(a {loose} b) {tight} c` in this language");
        let mut warning = Diagnostic::warning("precedence", self.span_of(places[first].1, places[first].1), message)
            .hint("logical operators share one precedence and group from the left; add brackets to say what you mean");

        // Operand `i` lies between connectives `i - 1` and `i`.
        let opens = |i: usize| if i == 0 { start } else { places[i - 1].1 + 1 };
        let closes = |i: usize| places.get(i).map_or(self.at, |place| place.1) - 1;
        let as_it_runs = surprises.iter().map(|&i| (opens(0), closes(i))).collect();
        let mut as_usual = Vec::new();
        let mut i = 0;
        for run in places.chunk_by(|a, b| a.0 == b.0) {
            if run[0].0 == Connective::And {
                as_usual.push((opens(i), closes(i + run.len())));
            }
            i += run.len();
        }
        let only_and_or = places.iter().all(|place| matches!(place.0, Connective::And | Connective::Or));
        if let Some(edits) = self.bracket_edits(as_it_runs) {
            warning = warning.fix("Add brackets that keep the result", edits);
        }
        if only_and_or && let Some(edits) = self.bracket_edits(as_usual) {
            warning = warning
                .offer(Fix::new(format!("Make `{tight}` bind tighter"), edits).which("changes the result"));
        }
        self.diagnostics.push(warning);
    }

    /// Edits that put brackets round each range of tokens, unless one starts and ends in different macros.
    fn bracket_edits(&self, groups: Vec<(usize, usize)>) -> Option<Vec<Edit>> {
        let mut edits: Vec<Edit> = Vec::new();
        for (first, last) in groups {
            let span = self.span_of(first, last);
            let inside = |neighbour: usize| self.span_of(neighbour.min(first), neighbour.max(last)) == span;
            if first.checked_sub(1).is_some_and(inside)
                || (self.tokens[last + 1].kind != TokenKind::End && inside(last + 1))
            {
                return None;
            }
            for (at, text) in [(span.range().start, "("), (span.range().end, ")")] {
                let span = span.with_range(at..at);
                match edits.first_mut().filter(|edit| edit.span == span) {
                    Some(edit) => edit.text.push_str(text),
                    None => edits.push(Edit { span, text: text.into() }),
                }
            }
        }
        Some(edits)
    }

    fn comparison(&mut self, left: Expr) -> Parsed<ExprKind> {
        let TokenKind::Comparison(comparison) = self.peek() else {
            return self.expected("a comparison", None);
        };
        self.at += 1;
        let right = self.binding(Level::Sum)?;
        if let TokenKind::Comparison(_) = self.peek() {
            return self.expected("`and` or `or`", Some("comparisons do not chain: write `a < b and b < c`"));
        }
        Ok(ExprKind::Compare(comparison, Box::new(left), Box::new(right)))
    }

    fn arithmetic(&mut self, first: Expr, level: Level) -> Parsed<ExprKind> {
        let mut rest = Vec::new();
        while let TokenKind::Operator(operator) = self.peek()
            && level_of(self.peek()) == Some(level)
        {
            self.at += 1;
            rest.push((
                operator,
                self.binding(if level == Level::Sum { Level::Product } else { Level::Sign })?,
            ));
        }
        Ok(ExprKind::Arithmetic(Box::new(first), rest))
    }

    fn prefixed(&mut self) -> Parsed<Expr> {
        let (start, token) = (self.at, self.peek());
        let (TokenKind::Not | TokenKind::Operator(Operator::Add | Operator::Subtract)) = token else {
            let primary = self.primary()?;
            return self.items_of(primary, start);
        };
        self.at += 1;
        let operand = self.nested(if token == TokenKind::Not { Level::Comparison } else { Level::Sign })?;
        Ok(self.node(apply_prefix(token, operand), start))
    }

    fn items_of(&mut self, mut tuple: Expr, start: usize) -> Parsed<Expr> {
        if self.eat('!') {
            self.deepen()?;
            let index = self.primary()?;
            self.depth -= 1;
            tuple = self.node(ExprKind::Item(Box::new(tuple), Box::new(index)), start);
        }
        Ok(tuple)
    }

    /// A value or a delay outside braces. It takes no operator, since `1 -2` is two of them.
    pub(super) fn literal(&mut self) -> Parsed<Expr> {
        let (start, token) = (self.at, self.peek());
        if !matches!(token, TokenKind::Operator(Operator::Add | Operator::Subtract)) {
            return self.primary();
        }
        self.at += 1;
        let operand = self.primary()?;
        Ok(self.node(apply_prefix(token, operand), start))
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let kind = match self.peek() {
            TokenKind::Number(number) => {
                self.at += 1;
                ExprKind::Number(number)
            }
            TokenKind::Variable => ExprKind::Variable(self.name().item),
            TokenKind::Port => ExprKind::Port(self.name().item),
            TokenKind::Name => self.named()?,
            TokenKind::Symbol('[') => ExprKind::Tuple(self.list(']')?),
            TokenKind::Symbol('(') => self.bracketed()?,
            _ => return self.expected("a value or a condition", None),
        };
        Ok(self.node(kind, start))
    }

    fn named(&mut self) -> Parsed<ExprKind> {
        let is_cell = self.is_word(self.at, "cell");
        let has_ports = self.is_word(self.at, "self") || self.is_word(self.at, "other");
        let name = self.name();
        if has_ports && let Some(port) = self.port() {
            return Ok(ExprKind::PortOf(Box::new(name), port));
        }
        if self.peek() != TokenKind::Symbol('(') {
            return Ok(ExprKind::Name(name.item));
        }
        if is_cell {
            if let Some(offset) = self.whole_numbers() {
                return Ok(ExprKind::Reference(offset, self.port()));
            }
            if self.ahead(1) == TokenKind::Symbol(')') {
                return self.expected("an offset, as in `cell(-1)`", None);
            }
            return Ok(ExprKind::ComputedReference(self.list(')')?, self.port()));
        }
        Ok(ExprKind::Call(Box::new(name), self.list(')')?))
    }

    fn bracketed(&mut self) -> Parsed<ExprKind> {
        let open = self.at;
        if let Some(offset) = self.whole_numbers().filter(|offset| offset.len() > 1) {
            return Ok(ExprKind::Reference(offset, self.port()));
        }
        self.at = open + 1;
        let inner = self.expression()?;
        if self.peek() != TokenKind::Symbol(',') {
            return self.close(')', open).map(|()| inner.kind);
        }
        let mut offset = vec![inner];
        while self.eat(',') {
            offset.push(self.expression()?);
        }
        self.close(')', open)?;
        Ok(ExprKind::ComputedReference(offset, self.port()))
    }

    /// The `~p` after an offset.
    fn port(&mut self) -> Option<Box<Name>> {
        (self.peek() == TokenKind::Port).then(|| Box::new(self.name()))
    }

    fn list(&mut self, close: char) -> Parsed<Vec<Expr>> {
        let open = self.at;
        self.at += 1;
        let mut items = Vec::new();
        if close == ')' && self.eat(close) {
            return Ok(items);
        }
        items.push(self.expression()?);
        while self.eat(',') {
            items.push(self.expression()?);
        }
        self.close(close, open).map(|()| items)
    }

    /// Takes `(1,-2,…)` if that is what comes next.
    pub(super) fn whole_numbers(&mut self) -> Option<Coordinates> {
        let mut numbers = Vec::new();
        let mut ahead = 0;
        while self.ahead(ahead) == TokenKind::Symbol(if ahead == 0 { '(' } else { ',' }) {
            let sign = self.ahead(ahead + 1);
            ahead += 1 + usize::from(level_of(sign) == Some(Level::Sum));
            let TokenKind::Number(number) = self.ahead(ahead) else { return None };
            let whole = (f64::from(number as i32) == number).then_some(number as i32)?;
            numbers.push(if sign == TokenKind::Operator(Operator::Subtract) { -whole } else { whole });
            ahead += 1;
        }
        (ahead > 0 && self.ahead(ahead) == TokenKind::Symbol(')')).then(|| {
            self.at += ahead + 1;
            numbers.into_iter().collect()
        })
    }
}

fn apply_prefix(prefix: TokenKind, operand: Expr) -> ExprKind {
    match (prefix, &operand.kind) {
        (TokenKind::Not, _) => ExprKind::Not(Box::new(operand)),
        (TokenKind::Operator(Operator::Add), _) => operand.kind,
        // Subtracting from zero keeps `-0` the same value as `0`.
        (_, ExprKind::Number(number)) => ExprKind::Number(0.0 - number),
        _ => ExprKind::Negate(Box::new(operand)),
    }
}
