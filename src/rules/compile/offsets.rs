//! References to neighbours, by an offset that is written out or by one that is computed.

use super::Compiler;
use super::formulas::{Context, Input};
use super::sums::Hearing;
use crate::rules::{Evaluator, Expr, ExprKind, Node, Situation, whole_offset};
use crate::source::{Diagnostic, Edit, Fix, Span, report_to};
use crate::syntax::ast;
use crate::value::{Coordinates, DEFAULT_TOLERANCE};

impl Compiler<'_> {
    pub(super) fn reference(
        &mut self,
        offset: &Coordinates,
        port: Option<&ast::Name>,
        span: Span,
    ) -> Option<ExprKind> {
        self.allow(Input::Cell, span)?;
        let port = port.map_or(Some(0), |port| self.port(&port.item, port.span))?;
        if let Hearing::Edges(_) = self.scope.hearing {
            return if offset.is_origin() { self.own(port, span) } else { self.no_offsets(span) };
        }
        if matches!(self.context, Context::Term { .. }) {
            return self.reference_in_total(offset, port, span);
        }
        if let Some(neighbour) = self.scope.neighbours.iter().position(|neighbour| neighbour == offset) {
            return Some(ExprKind::Neighbour { neighbour, port });
        }
        let mut warning =
            Diagnostic::warning("not-a-neighbour", span, format!("{offset} is not in `neighbors`"))
                .hint("the run stops if this rule is ever tried");
        if offset.len() != self.scope.dimensions {
            warning =
                warning.hint(format!("a neighbour in this space has {} coordinates", self.scope.dimensions));
        } else if let Some(end) = self.scope.neighbours_end {
            let edit = Edit { span: end, text: format!(" {offset}") };
            let fix = Fix::new(format!("Add {offset} to the neighbours"), vec![edit]);
            warning = warning.offer(fix.which("also wakes the cell and adds to its counts"));
        }
        report_to(self.diagnostics, warning);
        Some(ExprKind::Stray(offset.clone()))
    }

    /// `(0,1-2)` is known now, and `(0,$heading)` only in the run.
    pub(super) fn computed_reference(
        &mut self,
        offset: &[ast::Expr],
        port: Option<&ast::Name>,
        span: Span,
    ) -> Option<ExprKind> {
        self.allow(Input::Cell, span)?;
        let reported = self.diagnostics.len();
        let offset = self.values(offset);
        if self.diagnostics[reported..].iter().any(Diagnostic::is_error) {
            return None;
        }
        if offset.iter().all(|coordinate| Node::Expr(coordinate).is_constant()) {
            let whole = self.constant_offset(&offset, span)?;
            return self.reference(&whole, port, span);
        }
        if let Hearing::Edges(_) = self.scope.hearing {
            return self.no_offsets(span);
        }
        if matches!(self.context, Context::Term { .. }) {
            let error = Diagnostic::error("type", span, "an offset in a total cannot depend on the cell");
            return self.fail(error.hint("let a rule keep that neighbour's value in a variable"));
        }
        let dimensions = self.scope.dimensions;
        if offset.len() != dimensions {
            let message =
                format!("this offset has {} coordinates, but the space has {dimensions}", offset.len());
            return self.fail(Diagnostic::error("dimensions", span, message));
        }
        let port = port.map_or(Some(0), |port| self.port(&port.item, port.span))?;
        let neighbours = self.scope.neighbours;
        let among = self.among.get_or_insert_with(|| neighbours.iter().cloned().zip(0..).collect()).clone();
        Some(ExprKind::Chosen { offset, port, among })
    }

    fn constant_offset(&mut self, offset: &[Expr], span: Span) -> Option<Coordinates> {
        let nothing = Situation::default();
        let mut evaluator = Evaluator::new(&nothing, DEFAULT_TOLERANCE);
        let values: Vec<_> = offset.iter().map(|coordinate| evaluator.value(coordinate)).collect();
        whole_offset(&values, DEFAULT_TOLERANCE).map_or_else(
            |text| {
                self.fail(Diagnostic::error(
                    "type",
                    span,
                    format!("an offset has whole numbers, but this is {text}"),
                ))
            },
            Some,
        )
    }
}
