use proptest::prelude::*;

use super::*;
use crate::studio::workspace::paint::tests::edited;
use crate::testing::{load_with, seeded, sound};

type Texts = Vec<(String, String)>;

fn load(texts: &Texts) -> Loaded {
    let others: Vec<(&str, &str)> = texts[1..].iter().map(|(name, text)| (&**name, &**text)).collect();
    load_with(&texts[0].1, &others)
}

fn texts(clauses: &str, others: &[(&str, &str)]) -> Texts {
    let model = format!("[s]\ndim : (3,4)\nlocalTransition : r\n{clauses}\n[r]\nrule : 1 1 {{ t }}\n");
    [("model.ma", &*model)]
        .iter()
        .chain(others)
        .map(|(name, text)| (name.to_string(), text.to_string()))
        .collect()
}

fn painted(texts: &Texts, variable: Option<usize>, cells: &[(usize, &str)]) -> Texts {
    let files =
        texts.iter().fold(crate::source::Buffers::default(), |files, (name, text)| files.with(name, &**text));
    let cells: Vec<_> = cells.iter().map(|(cell, value)| (*cell, value.parse().unwrap())).collect();
    let loaded = load(texts);
    let Rewrite { edits, new_files } = rewrite(
        &loaded,
        &files,
        &sound(loaded.clone()).spaces[0],
        variable.map_or(Channel::Port(0), Channel::Variable),
        &cells,
    );
    let old = texts.iter().map(|(name, text)| {
        let file = loaded.sources.find(Path::new(name));
        (name.clone(), file.map_or(text.clone(), |file| edited(&loaded.sources, file, &edits)))
    });
    old.chain(new_files.into_iter().map(|(path, text)| (path.display().to_string(), text))).collect()
}

#[test]
fn a_small_space_gets_rows_of_digits_in_order() {
    let before = texts("  initialValue : 0 % all dead\n  initialRowValue : 1 0000 % middle", &[]);
    let after = "  initialValue : 0 % all dead\n  initialRowValue : 0 ?000\n  initialRowValue : 1 0700 % middle\n  initialRowValue : 2 0001";
    assert_eq!(painted(&before, None, &[(0, "?"), (5, "7"), (11, "1")]), texts(after, &[]));
}

#[test]
fn a_value_that_is_no_digit_goes_into_a_new_val() {
    let taken = ("MODEL.val", "another model's");
    let after = texts(
        "initialValue : 0\ninitialCellsValue : model-2.val",
        &[taken, ("model-2.val", "(0,1) = 2.5\n")],
    );
    assert_eq!(painted(&texts("initialValue : 0", &[taken]), None, &[(1, "2.5")]), after);
}

#[test]
fn a_stroke_over_many_rows_adds_one_line_to_the_model() {
    let model = "[s]\ndim : (30,4)\nlocalTransition : r\ninitialValue : 0\n[r]\nrule : 1 1 { t }\n";
    let column: Vec<_> = (0..30).map(|row| (row * 4, "1")).collect();
    let after = painted(&vec![("model.ma".into(), model.into())], None, &column);
    assert_eq!(after[0].1, model.replace("[r]", "initialCellsValue : model.val\n[r]"));
    assert_eq!(after[1].1.lines().count(), 30);
}

#[test]
fn lines_of_a_val_are_changed_removed_and_added_around_its_comments() {
    let with = |val| texts("initialCellsValue : a.val", &[("a.val", val)]);
    let before = with("% walls\n(0,0)=1 % corner\n(0,1) = 1\n(0,2) = 1\n(0,2) = 2\n(0,3) = 1");
    let after = with("% walls\n(0,0)=0 % corner\n(0,2) = 1\n(0,2) = 0\n(0,3) = [1,2]\n(2,0) = 5\n");
    assert_eq!(painted(&before, None, &[(0, "0"), (1, "0"), (2, "0"), (3, "[1,2]"), (8, "5")]), after);
}

#[test]
fn a_spreadsheets_grid_and_quotes_keep_their_form() {
    let with = |map, val| texts("initialMapValue : m\ninitialCellsValue : v", &[("m", map), ("v", val)]);
    let before = with("1;2;3;4\n5;;7;8,5\n", "\"(2,0) = 1\";;\n");
    let after = with("1;9;3;4\n5;;7;0.5\n", "\"(2,0) = 2\";;\n(1,1) = 6\n");
    assert_eq!(painted(&before, None, &[(1, "9"), (5, "6"), (7, "0.5"), (8, "2")]), after);
}

#[test]
fn a_variable_keeps_the_others_of_its_cell() {
    let after = painted(&texts("stateVariables : a b\nstateValues : 1 2", &[]), Some(1), &[(4, "9")]);
    assert_eq!(after[1], ("model.var".into(), "(1,0) = 1 9\n".into()));
    assert_eq!(sound(load(&after)).spaces[0].initial_variables[1].number(4), 9.0);
}

/// Each way to give initial values. The second space reads the same macro and the same files.
const CLAUSES: [&str; 10] = [
    "initialValue : 3 % everywhere",
    "initialRow : 0 1 2.5 −3 ? % first\ninitialRow : 1 4 4 4 4",
    "initialRow : 2 9 9\ninitialRow : 9 9",
    "initialRowValue : 1 01?0 2 11 % two rows",
    "#macro(rows)",
    "initialRowValue : 0 #macro(digits)",
    "initialCellsValue : A.val",
    "#macro(file)",
    "initialMapValue : short.map",
    "[top] components : s other [other] dim : (3,4) localTransition : r #macro(rows) #macro(file) initialMapValue : short.map [s]",
];

const FILES: [(&str, &str); 3] = [
    (
        "m.inc",
        "#BeginMacro(rows)\ninitialRowValue : 2 5555\n#EndMacro\n#BeginMacro(digits)\n6006\n#EndMacro\n\
               #BeginMacro(file)\ninitialCellsValue : a.val\n#EndMacro\n",
    ),
    ("a.val", "(1,1) = 8 % eight\n(2,3)..(2,3) = 0\nnot a line\n(1,1) = 7\n(9,9) = 1\n(2,0) = 1\n"),
    ("short.map", "1\n% second\n2 % two\n?"),
];

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn painting_changes_just_those_cells_and_keeps_every_comment(
        clauses in proptest::sample::subsequence(&CLAUSES[..], 0..5).prop_shuffle(),
        strokes in prop::collection::vec(prop::collection::vec((0..12_usize, prop::sample::select(&["0", "3", "?", "-1.5", "[1,2]"][..])), 1..4), 1..4),
    ) {
        let mut texts = texts(&format!("#include(m.inc)\n{}", clauses.join("\n")), &FILES);
        let Some(before) = load(&texts).model else { return Ok(()) };
        let mut wanted: Vec<_> = before.spaces.iter().map(|space| space.initial.clone()).collect();
        let original = texts.clone();
        for stroke in strokes {
            stroke.iter().for_each(|(cell, value)| wanted[0].set(*cell, &value.parse().unwrap()));
            texts = painted(&texts, None, &stroke);
            let found: Vec<_> = sound(load(&texts)).spaces.iter().map(|space| space.initial.clone()).collect();
            prop_assert_eq!(&found, &wanted, "{:?}", texts);
        }
        let comments = |text: &str| text.lines().filter_map(|line| Some(line.split_once('%')?.1.to_string())).collect::<Vec<_>>();
        for ((_, old), (_, new)) in original.iter().zip(&texts) {
            prop_assert_eq!(comments(old), comments(new));
        }
    }
}
