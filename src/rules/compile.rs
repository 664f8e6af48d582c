//! Resolves the names in a rule, and tells its conditions from its values.

pub mod atomic;
mod formulas;
mod offsets;
pub mod sums;

use self::formulas::{Context, Input};
use self::sums::{Hearing, Sums};
use super::{Among, Constants, Read, Rule, SectionId, Truth};
use super::{BUILTINS, Builtin, Cond, CondKind, DelayKind, DrawId, Expr, ExprKind, InputPort, Meaning, Node};
use crate::random::Key;
use crate::source::{Diagnostic, Edit, Span, Spanned, has_room, quoted_list, report_to};
use crate::syntax::ast::{self, ExprKind as Ast};
use crate::value::Coordinates;

/// The names that one space's rules may use.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub dimensions: usize,
    pub neighbours: &'a [Coordinates],
    pub hearing: Hearing<'a>,
    /// The first is the cell's own value, and has no name.
    pub ports: &'a [String],
    pub variables: &'a [String],
    pub inputs: &'a [String],
    pub outputs: &'a [String],
    pub constants: &'a Constants,
    pub delay_kind: DelayKind,
    /// Where a fix may add a neighbour.
    pub neighbours_end: Option<Span>,
}

impl<'a> Scope<'a> {
    /// For formulas that read no cell.
    pub fn without_cells(constants: &'a Constants) -> Self {
        Self {
            dimensions: 0,
            neighbours: &[],
            hearing: Hearing::Offsets,
            ports: &[],
            variables: &[],
            inputs: &[],
            outputs: &[],
            constants,
            delay_kind: DelayKind::default(),
            neighbours_end: None,
        }
    }
}

/// Always gives a result; if it reported an error, the result must not be run.
pub struct Compiler<'a> {
    scope: Scope<'a>,
    diagnostics: &'a mut Vec<Diagnostic>,
    last_draw: Key,
    context: Context,
    /// What computed offsets choose among, once one has needed it.
    among: Option<Among>,
    sums: Sums,
}

const UNDEFINED: ExprKind = ExprKind::Constant(f64::NAN);

impl<'a> Compiler<'a> {
    pub fn new(scope: Scope<'a>, diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        Self {
            scope,
            diagnostics,
            last_draw: Key::default(),
            context: Context::Rule,
            among: None,
            sums: Sums::default(),
        }
    }

    pub fn rule(&mut self, rule: &ast::Rule, section: SectionId, section_name: &str, number: u32) -> Rule {
        self.last_draw = Key::default().with_name(section_name).with(number.into());
        let condition = self.condition(&rule.condition);
        let delay = rule.delay.as_ref().map(|delay| self.value(delay));
        let assignments = rule.assignments.iter().map(|(name, expr)| {
            let variable = self.variable(&name.item, name.span);
            (variable.unwrap_or_default(), self.value(expr))
        });
        let assignments = assignments.collect();
        let results = match &rule.result {
            ast::RuleResult::Value(expr) => vec![(Some(0), self.value(expr))],
            ast::RuleResult::Ports(ports) => {
                ports.iter().map(|(name, expr)| self.port_result(name, expr)).collect()
            }
        };
        let kind = rule.kind.unwrap_or(self.scope.delay_kind);
        if let Some(preempt) =
            rule.preempt.as_ref().filter(|_| kind != DelayKind::Inertial || delay.is_none())
        {
            let error =
                Diagnostic::error("preempt-not-inertial", preempt.span, "only an inertial entry can preempt");
            report_to(self.diagnostics, error.hint("write `inertial` and a delay before it"));
        }
        let condition_draws = Node::Cond(&condition).contains(|kind| matches!(kind, ExprKind::Draw(..)));
        let preempt = rule.preempt.as_ref().map(|preempt| preempt.item).unwrap_or_default();
        let (span, has_effects) = (rule.span, false);
        let rule = Rule {
            span,
            section,
            number,
            condition,
            delay,
            kind,
            preempt,
            assignments,
            results,
            condition_draws,
            has_effects,
        };
        let mut has_effects = false;
        rule.walk(&mut |node| {
            has_effects |=
                matches!(node, Node::Expr(Expr { kind: ExprKind::Send(..) | ExprKind::Stray(_), .. }))
        });
        Rule { has_effects, ..rule }
    }

    /// `~p := e` sets a neighbour port, or sends on an output port of that name.
    fn port_result(&mut self, name: &ast::Name, expr: &ast::Expr) -> (Option<usize>, Expr) {
        let value = self.value(expr);
        match (self.find_port(&name.item), position(self.scope.outputs, &name.item)) {
            (None, Some(output)) => {
                (None, Expr { span: value.span, kind: ExprKind::Send(output, Box::new(value)) })
            }
            _ => (self.port(&name.item, name.span), value),
        }
    }

    pub fn condition(&mut self, expr: &ast::Expr) -> Cond {
        let kind = match &expr.kind {
            Ast::Not(inner) => CondKind::Not(Box::new(self.condition(inner))),
            Ast::Logic(first, rest) => {
                let first = Box::new(self.condition(first));
                CondKind::Logic(
                    first,
                    rest.iter().map(|(connective, cond)| (*connective, self.condition(cond))).collect(),
                )
            }
            Ast::Compare(comparison, a, b) => CondKind::Compare(*comparison, self.pair(a, b)),
            _ => self.simple_condition(expr),
        };
        Cond { kind, span: expr.span }
    }

    fn simple_condition(&mut self, expr: &ast::Expr) -> CondKind {
        match &expr.kind {
            Ast::Name(name) if name.eq_ignore_ascii_case("t") => return CondKind::Constant(Truth::True),
            Ast::Name(name) if name.eq_ignore_ascii_case("f") => return CondKind::Constant(Truth::False),
            Ast::Number(number) if number.is_nan() => return CondKind::Constant(Truth::Undefined),
            Ast::Number(number @ (0.0 | 1.0)) => return CondKind::Constant((*number == 1.0).into()),
            Ast::Call(name, arguments) => {
                if let Some(builtin @ Builtin { meaning: Meaning::Test(predicate), .. }) =
                    Builtin::named(&name.item)
                {
                    return match self.arguments(builtin, arguments, expr.span).as_deref() {
                        Some([argument]) => CondKind::Test(*predicate, Box::new(self.value(argument))),
                        _ => CondKind::Constant(Truth::Undefined),
                    };
                }
            }
            _ => {}
        }
        CondKind::Number(self.boxed(expr))
    }

    fn pair(&mut self, a: &ast::Expr, b: &ast::Expr) -> Box<[Expr; 2]> {
        Box::new([self.operand(a), self.operand(b)])
    }

    fn values(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn boxed(&mut self, expr: &ast::Expr) -> Box<Expr> {
        Box::new(self.value(expr))
    }

    /// Beside an operator a condition, which must then stand in brackets, is 1, 0 or `?`.
    fn operand(&mut self, expr: &ast::Expr) -> Expr {
        if !matches!(expr.kind, Ast::Not(_) | Ast::Logic(..) | Ast::Compare(..)) {
            return self.value(expr);
        }
        let span = expr.span;
        let numbers = [1.0, 0.0, f64::NAN].map(|number| Expr { kind: ExprKind::Constant(number), span });
        Expr { kind: ExprKind::If(Box::new(self.condition(expr)), numbers.into()), span }
    }

    fn value(&mut self, expr: &ast::Expr) -> Expr {
        if let Some(own) = self.atomic_value(expr) {
            return own;
        }
        let span = expr.span;
        let kind = match &expr.kind {
            Ast::Number(number) => Some(ExprKind::Constant(*number)),
            Ast::Variable(name) => self.read_variable(name, span),
            Ast::Reference(offset, port) => self.reference(offset, port.as_deref(), span),
            Ast::ComputedReference(offset, port) => self.computed_reference(offset, port.as_deref(), span),
            Ast::Name(name) if self.is_sum_word(name) => self.sum_word(name, None, span),
            Ast::Name(name) => {
                self.own_name(name, span).or_else(|| self.call(Spanned::new(name, span), &[], span))
            }
            Ast::PortOf(name, port) => self.sum_word(&name.item, Some(port), span),
            Ast::Call(name, arguments) if let Some(word) = sums::function(&name.item) => {
                self.sum_function(word, arguments, span)
            }
            Ast::Call(name, arguments) => self
                .total(&name.item, arguments, span)
                .or_else(|| self.call(Spanned::new(&name.item, name.span), arguments, span)),
            Ast::Tuple(items) => Some(ExprKind::Tuple(self.values(items))),
            Ast::Item(tuple, index) => Some(ExprKind::Item(self.pair(tuple, index))),
            Ast::Negate(inner) => Some(ExprKind::Negate(self.boxed(inner))),
            Ast::Arithmetic(first, rest) => {
                let first = Box::new(self.operand(first));
                Some(ExprKind::Arithmetic(
                    first,
                    rest.iter().map(|(operator, expr)| (*operator, self.operand(expr))).collect(),
                ))
            }
            Ast::Port(name) => self.bare_port(name, span),
            Ast::Not(_) | Ast::Logic(..) | Ast::Compare(..) => self.not_a_value(span),
        };
        Expr { kind: kind.unwrap_or(UNDEFINED), span }
    }

    fn read_variable(&mut self, name: &str, span: Span) -> Option<ExprKind> {
        self.allow(Input::Variable, span)?;
        let variable = self.variable(name, span.with_range(span.range().start + 1..span.range().end))?;
        self.slot_for(Read::Variable(variable)).or(Some(ExprKind::Variable(variable)))
    }

    fn bare_port(&mut self, name: &str, span: Span) -> Option<ExprKind> {
        self.allow(Input::Cell, span)?;
        let origin = match self.scope.hearing {
            Hearing::Edges(_) => "self".into(),
            _ => Coordinates::origin(self.scope.dimensions).to_string(),
        };
        self.fail(Diagnostic::error("type", span, format!("say whose port this is, as in `{origin}~{name}`")))
    }

    fn not_a_value(&mut self, span: Span) -> Option<ExprKind> {
        let error = Diagnostic::error("type", span, "this is a condition, but a value is needed here");
        self.fail(error.hint("`if(condition, 1, 0)` turns a condition into a value"))
    }

    fn call(&mut self, name: Spanned<&str>, arguments: &[ast::Expr], span: Span) -> Option<ExprKind> {
        if arguments.is_empty()
            && (name.item.eq_ignore_ascii_case("t") || name.item.eq_ignore_ascii_case("f"))
        {
            return Some(ExprKind::Constant(name.item.eq_ignore_ascii_case("t").into()));
        }
        if Builtin::named(name.item).is_none()
            && let Some(offset) = offset_in(arguments)
                .filter(|offset| offset.len() > 1 && self.scope.neighbours.contains(offset))
        {
            let error =
                Diagnostic::error("unknown-name", name.span, format!("there is no function `{}`", name.item));
            let text = offset.to_string();
            let error = error.hint(format!("a rule reads this neighbour as `{text}`"));
            return self.fail(error.fix(format!("Change to {text}"), vec![Edit { span, text }]));
        }
        let builtin = self.builtin(name)?;
        if let Some(input) = Input::of(builtin.meaning) {
            self.allow(input, span)?;
        }
        self.allow_beside_sums(builtin.meaning, span)?;
        let arguments = self.arguments(builtin, arguments, span)?;
        Some(match (builtin.meaning, &arguments[..]) {
            (Meaning::Unary(function), [x]) => ExprKind::Unary(function, self.boxed(x)),
            (Meaning::Binary(function), [a, b]) => ExprKind::Binary(function, self.pair(a, b)),
            (Meaning::If, [condition, branches @ ..]) => {
                ExprKind::If(Box::new(self.condition(condition)), self.values(branches))
            }
            (meaning, arguments) => return self.special_call(meaning, arguments, span),
        })
    }

    fn special_call(&mut self, meaning: Meaning, arguments: &[ast::Expr], span: Span) -> Option<ExprKind> {
        Some(match (meaning, arguments) {
            (Meaning::Constant(number), _) => ExprKind::Constant(number),
            (Meaning::Draw(distribution), _) => {
                self.last_draw = self.last_draw.with(0);
                ExprKind::Draw(DrawId(self.last_draw.bits()), distribution, self.values(arguments))
            }
            (Meaning::CountOf(number), _) => {
                ExprKind::Count { value: Box::new(Expr { kind: ExprKind::Constant(number), span }), port: 0 }
            }
            (Meaning::StateCount, [value]) => ExprKind::Count { value: self.boxed(value), port: 0 },
            (Meaning::StateCount, [value, port]) => {
                let name = self.port_name(port)?;
                ExprKind::Count { value: self.boxed(value), port: self.port(name.item, name.span)? }
            }
            (Meaning::Position, [axis]) => ExprKind::Position(self.boxed(axis)),
            (Meaning::Time, _) => ExprKind::Time,
            (Meaning::PortValue, [port]) => ExprKind::PortValue(self.input(port)?),
            (Meaning::BagSize, [port]) => ExprKind::BagSize(self.input(port)?),
            (Meaning::BagValue, [port, place]) => ExprKind::BagValue(self.input(port)?, self.boxed(place)),
            (Meaning::Send, [port, value]) => {
                let output = self.linked_port(port, self.scope.outputs, "leaves");
                let value = self.boxed(value);
                // A port that nothing is linked to swallows its messages.
                ExprKind::Send(output?.unwrap_or(self.scope.outputs.len()), value)
            }
            _ => return self.not_a_value(span),
        })
    }

    fn builtin(&mut self, name: Spanned<&str>) -> Option<&'static Builtin> {
        Builtin::named(name.item).or_else(|| {
            let error = Diagnostic::error(
                "unknown-name",
                name.span,
                format!("there is no function or constant `{}`", name.item),
            );
            let error = self.hint_for(name.item).into_iter().fold(error, Diagnostic::hint);
            let instead = match name.item.to_lowercase().as_str() {
                _ if position(self.scope.variables, name.item).is_some() => Some(format!("${}", name.item)),
                "true" => Some("t".into()),
                "false" => Some("f".into()),
                "floor" => Some("trunc".into()),
                "ceil" => Some("truncUpper".into()),
                "mod" => Some("remainder".into()),
                "rand" => Some("random".into()),
                "pow" => Some("power".into()),
                _ => None,
            };
            self.fail(match instead {
                Some(text) => error
                    .hint(format!("write `{text}`"))
                    .fix(format!("Change to {text}"), vec![Edit { span: name.span, text }]),
                None if !has_room(self.diagnostics) => error,
                None => {
                    let own = self.own_names();
                    let built_in = BUILTINS.iter().map(|builtin| -> &str { builtin.name() });
                    error.suggest(
                        name.span,
                        name.item,
                        own.iter().map(String::as_str).chain(built_in).chain(sums::names()),
                    )
                }
            })
        })
    }

    /// Checks the number of arguments, and reads `trunc(0,0,0)` as `trunc((0,0,0))`.
    fn arguments<'e>(
        &mut self,
        builtin: &Builtin,
        arguments: &'e [ast::Expr],
        span: Span,
    ) -> Option<std::borrow::Cow<'e, [ast::Expr]>> {
        if let Some(offset) = offset_in(arguments)
            .filter(|o| builtin.arity() == 1 && o.len() > 1 && o.len() == self.scope.dimensions)
        {
            return Some(vec![ast::Expr { kind: Ast::Reference(offset, None), span }].into());
        }
        if arguments.len() == builtin.arity()
            || (builtin.meaning == Meaning::StateCount && arguments.len() == 2)
        {
            return Some(arguments.into());
        }
        let takes = ["no arguments", "one argument", "two arguments", "three arguments", "four arguments"]
            [builtin.arity()];
        let message = format!("`{}` takes {takes}, but has {} here", builtin.name(), arguments.len());
        self.fail(
            Diagnostic::error("arguments", span, message)
                .hint(format!("{}: {}", builtin.signature, builtin.help)),
        )
    }

    fn port_name<'e>(&mut self, expr: &'e ast::Expr) -> Option<Spanned<&'e str>> {
        match &expr.kind {
            Ast::Name(name) => Some(Spanned::new(name, expr.span)),
            Ast::Port(name) => Some(Spanned::new(
                name,
                expr.span.with_range(expr.span.range().start + 1..expr.span.range().end),
            )),
            _ => self.fail(Diagnostic::error("type", expr.span, "the name of a port is needed here")),
        }
    }

    fn input(&mut self, expr: &ast::Expr) -> Option<InputPort> {
        if matches!(&expr.kind, Ast::Name(name) if name.eq_ignore_ascii_case("thisPort")) {
            return Some(InputPort::This);
        }
        let port = self.linked_port(expr, self.scope.inputs, "reaches")?;
        Some(InputPort::Named(port.unwrap_or(self.scope.inputs.len())))
    }

    /// `Some(None)`, with a warning, for a port that no link names.
    fn linked_port(&mut self, expr: &ast::Expr, known: &[String], verb: &str) -> Option<Option<usize>> {
        let name = self.port_name(expr)?;
        let found = position(known, name.item);
        if found.is_none() {
            let warning = Diagnostic::warning(
                "unlinked-port",
                name.span,
                format!("no link {verb} a cell's port `{}`", name.item),
            );
            report_to(
                self.diagnostics,
                warning.suggest(name.span, name.item, known.iter().map(String::as_str)),
            );
        }
        Some(found)
    }

    /// CD++ also knows a port by the name under which it arrives at a neighbour.
    fn find_port(&self, name: &str) -> Option<usize> {
        let name = name.to_lowercase();
        position(self.scope.ports, &name)
            .or_else(|| matches!(&*name, "out" | "neighborchange").then_some(0))
            .or_else(|| position(self.scope.ports, name.strip_prefix("in_")?).filter(|port| *port > 0))
    }

    fn port(&mut self, name: &str, span: Span) -> Option<usize> {
        self.find_port(name)
            .or_else(|| self.undeclared(name, span, "port", "neighborPorts", &self.scope.ports[1..]))
    }

    fn variable(&mut self, name: &str, span: Span) -> Option<usize> {
        position(self.scope.variables, name)
            .or_else(|| self.undeclared(name, span, "variable", "stateVariables", self.scope.variables))
    }

    fn undeclared(
        &mut self,
        name: &str,
        span: Span,
        what: &str,
        clause: &str,
        known: &[String],
    ) -> Option<usize> {
        let hint = match known {
            [] => format!("declare it with `{clause} : {name}`"),
            _ => format!("`{clause}` has {}", quoted_list(known.iter().take(20))),
        };
        let error = Diagnostic::error("unknown-name", span, format!("there is no {what} `{name}`"));
        self.fail(error.suggest(span, name, known.iter().map(String::as_str)).hint(hint))
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        report_to(self.diagnostics, error);
        None
    }
}

/// The arguments as an offset, if they are all whole numbers.
fn offset_in(arguments: &[ast::Expr]) -> Option<Coordinates> {
    let whole = |argument: &ast::Expr| match argument.kind {
        Ast::Number(number) if number.fract() == 0.0 => Some(number as i32),
        _ => None,
    };
    arguments.iter().map(whole).collect()
}

fn position(names: &[String], name: &str) -> Option<usize> {
    names.iter().position(|known| crate::syntax::same_name(known, name))
}
