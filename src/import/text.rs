//! An automaton as the text of a `.ma` file.

use super::rule::{Counting, Grid, Neighbourhood, Rule};
use super::{Automaton, Imported};
use crate::formats::rle::Pattern;
use crate::syntax::MAX_MODEL_BYTES;

/// The delay of every rule, in ms.
const GENERATION: u32 = 100;
const MOST_COMMENTS: usize = 20;

pub fn too_large() -> String {
    format!("its initial rows would pass the limit of {} MiB for a model", MAX_MODEL_BYTES >> 20)
}

/// The model, with the top left of `start` at `corner`.
pub fn write(
    automaton: &Automaton,
    start: &Pattern,
    corner: [usize; 2],
    notes: Vec<String>,
) -> Result<Imported, String> {
    let Automaton { rule, grid: Grid { rows, columns, wrapped } } = automaton;
    let shape = match (rule, wrapped) {
        (Rule::Wolfram(_), true) => format!("a ring of {columns} cells"),
        (Rule::Wolfram(_), false) => format!("a line of {columns} cells"),
        (_, true) => format!("a torus of {rows} rows and {columns} columns"),
        (_, false) => format!("a plane of {rows} rows and {columns} columns"),
    };
    let summary = format!("{rule} on {shape}");
    let mut lines = vec![format!("% {summary}. A generation takes {GENERATION} ms.")];
    let remarks =
        start.comments.iter().take(MOST_COMMENTS).map(|remark| remark.replace(char::is_control, " "));
    lines.extend(remarks.map(|remark| format!("% {remark}").trim_end().into()));
    let border = if *wrapped { "wrapped" } else { "nowrapped" };
    lines.push(format!(
        "\n[top]\ncomponents : cells\n\n[cells]\ntype : cell\ndim : ({rows},{columns})\ndelay : transport\n\
         defaultDelayTime : {GENERATION}\nborder : {border}"
    ));
    let (neighbours, rules) = match rule {
        Rule::Counting(counting) => (neighbours(counting.neighbourhood), counting_rules(counting)),
        Rule::Wolfram(number) => {
            (vec!["neighbors : cells(0,-1) cells(0,0) cells(0,1)".into()], wolfram_rules(*number))
        }
    };
    lines.extend(neighbours);
    lines.push("localTransition : rules\ninitialValue : 0".into());
    lines.extend(initial_rows(start, corner, *columns)?);
    lines.push("\n[rules]".into());
    lines.extend(rules);
    lines.push(format!("rule : 0 {GENERATION} {{ t }}\n"));
    let text = lines.join("\n");
    if text.len() > MAX_MODEL_BYTES as usize {
        Err(too_large())
    } else {
        Ok(Imported { text, summary, notes, files: vec![] })
    }
}

fn neighbours(neighbourhood: Neighbourhood) -> Vec<String> {
    let row = |rows| {
        let columns = (-1..=1).filter(|columns| neighbourhood.contains([rows, *columns]));
        format!(
            "neighbors :{}",
            columns.map(|columns| format!(" cells({rows},{columns})")).collect::<String>()
        )
    };
    let remark = "% Hexagons, sheared onto squares as in Golly".into();
    (neighbourhood == Neighbourhood::Hexagonal)
        .then_some(remark)
        .into_iter()
        .chain((-1..=1).map(row))
        .collect()
}

fn rule(remark: &str, value: &str, condition: &str) -> String {
    format!("% {remark}\nrule : {value} {GENERATION} {{ {condition} }}")
}

fn counting_rules(Counting { birth, survival, states, neighbourhood }: &Counting) -> Vec<String> {
    let any_of = |counts: &[usize], own: usize| {
        let tests: Vec<_> = counts.iter().map(|count| format!("trueCount = {}", count + own)).collect();
        if tests.len() == 1 { tests.concat() } else { format!("({})", tests.join(" or ")) }
    };
    let mut rules = Vec::new();
    if !birth.is_empty() {
        rules.push(rule("Birth", "1", &format!("(0,0) = 0 and {}", any_of(birth, 0))));
    }
    if !survival.is_empty() {
        let condition = format!("(0,0) = 1 and {}", any_of(survival, 1));
        rules.push(rule("Survival: trueCount counts the cell itself too", "1", &condition));
    }
    if *states > 2 && survival.len() <= neighbourhood.size() {
        let fails =
            if survival.is_empty() { String::new() } else { format!(" and not {}", any_of(survival, 1)) };
        rules.push(rule("A living cell starts to die", "2", &format!("(0,0) = 1{fails}")));
    }
    if *states > 3 {
        rules.push(rule(
            "A dying cell ages",
            "{ (0,0) + 1 }",
            &format!("(0,0) >= 2 and (0,0) < {}", states - 1),
        ));
    }
    rules
}

fn wolfram_rules(number: u8) -> Vec<String> {
    let cells = ["(0,-1)", "(0,0)", "(0,1)"];
    let case = |case: u8| {
        // `!= 1` holds beyond a border too, where the value is `?`.
        let test = |at: usize| format!("{} {} 1", cells[at], if case & (4 >> at) == 0 { "!=" } else { " =" });
        format!("rule : 1 {GENERATION} {{ {} and {} and {} }}  % {case:03b}", test(0), test(1), test(2))
    };
    (0..8).rev().filter(|case| number >> case & 1 == 1).map(case).collect()
}

fn initial_rows(start: &Pattern, [top, left]: [usize; 2], columns: usize) -> Result<Vec<String>, String> {
    let used: Vec<usize> =
        (0..start.rows).filter(|row| start.row(*row).iter().any(|state| *state > 0)).collect();
    let (key, gap) = if start.cells.iter().all(|state| *state < 10) {
        ("initialRowValue", "")
    } else {
        ("initialRow", " ")
    };
    if used.len() * columns * (1 + gap.len()) > MAX_MODEL_BYTES as usize {
        return Err(too_large());
    }
    let width = (top + start.rows).to_string().len();
    let words: Vec<String> = (0..=u8::MAX).map(|state| format!("{state}{gap}")).collect();
    let line = |row: usize| {
        let dead = |count| words[0].repeat(count);
        let cells: String = start.row(row).iter().map(|state| &*words[usize::from(*state)]).collect();
        let after = dead(columns - left - start.columns);
        format!("{key} : {:width$} {}{cells}{after}", top + row, dead(left)).trim_end().into()
    };
    Ok(used.into_iter().map(line).collect())
}
