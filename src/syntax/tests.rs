use std::path::Path;

use super::ast::{Expr, ExprKind, RuleResult};
use super::*;

fn parse_with(model: &str, macros: &str) -> (Tree, Sources, Vec<Diagnostic>) {
    let files = Buffers::default().with("m.ma", model).with("m.inc", macros);
    let (mut sources, mut diagnostics) = Default::default();
    (
        parse(&mut Finder::new(&files, Path::new("m.ma")), &[], &mut sources, &mut diagnostics),
        sources,
        diagnostics,
    )
}

/// Each problem as `file:line:column message`, with the macro uses it came through.
fn problems(model: &str, macros: &str) -> Vec<String> {
    let (_, sources, diagnostics) = parse_with(model, macros);
    let place = |span: Span| {
        let at = sources.position(span);
        format!("{}:{}:{} ", sources.file(span.file).path.display(), at.line, at.column)
    };
    diagnostics
        .iter()
        .map(|d| sources.trace(d.span.unwrap()).map(place).collect::<String>() + &d.message)
        .collect()
}

fn shape(expr: &Expr) -> String {
    let list = |items: &[Expr]| items.iter().map(shape).collect::<Vec<_>>().join(" ");
    match &expr.kind {
        ExprKind::Number(number) => number.to_string(),
        ExprKind::Name(name) | ExprKind::Variable(name) | ExprKind::Port(name) => name.clone(),
        ExprKind::Reference(offset, port) => {
            format!("{offset}{}", port.as_ref().map_or("", |port| &port.item))
        }
        ExprKind::PortOf(name, port) => format!("{}~{}", name.item, port.item),
        ExprKind::ComputedReference(offset, _) => format!("({})", list(offset)),
        ExprKind::Call(name, arguments) => format!("{}<{}>", name.item, list(arguments)),
        ExprKind::Tuple(items) => format!("[{}]", list(items)),
        ExprKind::Item(tuple, index) => format!("<{}!{}>", shape(tuple), shape(index)),
        ExprKind::Negate(inner) => format!("<-{}>", shape(inner)),
        ExprKind::Not(inner) => format!("<not {}>", shape(inner)),
        ExprKind::Compare(op, a, b) => format!("<{} {op:?} {}>", shape(a), shape(b)),
        ExprKind::Arithmetic(first, rest) => {
            rest.iter().fold(shape(first), |a, (op, b)| format!("<{a} {op:?} {}>", shape(b)))
        }
        ExprKind::Logic(first, rest) => {
            rest.iter().fold(shape(first), |a, (op, b)| format!("<{a} {op:?} {}>", shape(b)))
        }
    }
}

fn condition(text: &str) -> String {
    let (tree, _, diagnostics) = parse_with(&format!("[r] rule : 0 0 {{ {text} }}"), "");
    assert!(!diagnostics.iter().any(Diagnostic::is_error), "{diagnostics:?}");
    shape(&tree.sections[0].rules[0].condition)
}

#[test]
fn operators_group_as_in_cdpp() {
    assert_eq!(condition("a or b AND c"), "<<a Or b> And c>");
    assert_eq!(condition("not a = 1 or b"), "<<not <a Equal 1>> Or b>");
    assert_eq!(condition("a-1*-(0,0)!=1e-3"), "<<a Subtract <1 Multiply <-(0,0)>>> NotEqual 0.001>");
    assert_eq!(condition("(0,\u{2212}1)~p!0 + cell(-1) > (2)"), "<<<(0,-1)p!0> Add (-1)> Greater 2>");
}

#[test]
fn clauses_share_lines_span_lines_and_reopen_sections() {
    let (tree, _, diagnostics) =
        parse_with("# note\n[A] x : 1 y:[1,\n 2] % z : 3\n[b] t : 00:00:01:000 [a]\nX : C:\\v", "");
    assert_eq!(diagnostics, []);
    let values =
        |name| tree.section(name).unwrap().clauses.iter().map(|c| c.value().text).collect::<Vec<_>>();
    assert_eq!(values("a"), ["1", "[1,\n 2]", "C:\\v"]);
    assert_eq!(values("B"), ["00:00:01:000"]);
}

#[test]
fn macros_paste_anywhere_and_the_first_definition_wins() {
    let macros = "text\n#BeginMacro(one)\n1 % c\n#EndMacro\n#BeginMacro(ONE) 2 #EndMacro #BeginMacro(up)(-#macro(one),0)#EndMacro";
    let (tree, sources, diagnostics) =
        parse_with("#include(M.INC)\n[r]\nrule : { #Macro(up) + 2 } 5 {t}", macros);
    assert_eq!(diagnostics.iter().map(|d| sources.text(d.span.unwrap())).collect::<Vec<_>>(), ["ONE"]);
    let RuleResult::Value(value) = &tree.sections[0].rules[0].result else { panic!() };
    assert_eq!(shape(value), "<(-1,0) Add 2>");
    assert_eq!(sources.text(value.span), "#Macro(up) + 2");
}

#[test]
fn every_error_is_reported_at_its_place() {
    let model = "#include(m.inc)\n[r]\nrule : { 1 + } 10 { (0,0) == 1 }\nrule : 1 10 { #macro(bad) }\nrule : 1 { t }\n\
                 rule : 1 10 { (t\nrule : 1 10 { #macro(bda) }\nrule : 1,5 10 { t }";
    assert_eq!(
        problems(model, "#BeginMacro(bad)\n1 & 2\n#EndMacro"),
        [
            "m.ma:7:22 there is no macro `bda`",
            "m.ma:3:14 expected a value or a condition, but found `}`",
            "m.ma:3:28 expected a value or a condition, but found `=`",
            "m.inc:2:3 m.ma:4:15 expected `}`, but found `&`",
            "m.ma:5:10 this rule lacks its delay or its condition",
            "m.ma:6:16 the rule ends here, but `)` should follow",
            "m.ma:8:9 expected the next part of the rule, but found `,`",
        ]
    );
}

#[test]
fn cycles_and_limits_are_named() {
    let last = |model: &str, macros: &str| problems(model, macros).pop().unwrap();
    let macros = "#BeginMacro(a) #macro(b) #EndMacro #BeginMacro(b) #macro(a) #EndMacro";
    assert!(last("#include(m.inc) #macro(a)", macros).ends_with("these macros form a cycle: a -> b -> a"));
    assert!(last("#include(m.inc)", "#include(m.ma)").ends_with("form a cycle: m.ma -> m.inc -> m.ma"));
    let nested = |depth| format!("[r] rule : 0 0 {{ {}t{} }}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(problems(&nested(256), ""), [""; 0]);
    assert!(last(&nested(257), "").ends_with("limit of 256"));
    assert_eq!(problems(&format!("[r] rule : {{ 1{} }} 0 {{ t }}", " + 1".repeat(10_000)), ""), [""; 0]);
}

#[test]
fn flat_precedence_is_warned_of_with_both_fixes() {
    let text = "[r] rule : 0 0 { a or b and c or d and e }";
    let (_, _, diagnostics) = parse_with(text, "");
    let fixed = |fix: &crate::source::Fix| {
        let mut edits = fix.edits.clone();
        edits.sort_by_key(|edit| std::cmp::Reverse(edit.span.start));
        edits.iter().fold(text.to_string(), |mut text, edit| {
            text.replace_range(edit.span.range(), &edit.text);
            text
        })
    };
    assert_eq!(fixed(&diagnostics[0].fixes[0]), "[r] rule : 0 0 { ((a or b) and c or d) and e }");
    assert_eq!(fixed(&diagnostics[0].fixes[1]), "[r] rule : 0 0 { a or (b and c) or (d and e) }");
    assert_eq!(problems("[r] rule : 0 0 { a and b or c }", ""), [""; 0]);
}

#[test]
fn every_syntax_error_of_a_rule_is_reported_once() {
    let found = |rule: &str| {
        let loaded = crate::testing::load(&format!(
            "[c] dim : (2,2) neighbors : (0,0) (0,1) localTransition : r [r] rule : {rule}"
        ));
        let errors = loaded.diagnostics.iter().filter(|diagnostic| diagnostic.code == "syntax");
        errors.map(|error| loaded.sources.text(error.span.unwrap())).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(found("1 100 { (0,0) == 1 and ((0,1) <> 2 or (0,1) => 3) }"), "= > >");
    assert_eq!(found("1 100 { (0,0) = 1 && (0,1) = 1 || t }"), "& |");
    assert_eq!(found("{ min((0,0) ^ 2, (0,1) ^ 2) } 100 { t }"), "^ ^");
    assert_eq!(found("{ ~a = 1; ~b := 2 +; ~c 3; } 100 { t }"), "= ; 3");
    assert_eq!(found("(0,0) 100 { (0,0) == 1 }"), "( =");
    assert_eq!(found("1 100 { t t }  2 100 { (0,0) = }"), "t }");
    assert_eq!(found("1 100 { ((0,0) == 1 or (0,-1) = 2) and max(1, -2) < 3 }"), "=");
    assert_eq!(found("1 100 { (0,0) > 0,5 }"), ",");
}
