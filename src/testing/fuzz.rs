//! Mangles models and data files, and runs whatever still loads. Nothing may panic or hang.
//!
//! `PROPTEST_CASES=100000 cargo test fuzz` searches for longer.

use std::path::Path;

use proptest::prelude::*;

use super::random_model::{Dice, RandomModel};
use super::{load_with, seeded};
use crate::engine::{Options, Simulation, Unobserved};
use crate::model::load_events;
use crate::source::{Buffers, decode, render, render_all};

const FRAME: &str = "#include(m.inc)
[top] components : c g@Generator q@Queue u@CPU t@Transducer select : q c in : x out : y
link : x in@q link : out@q x@c link : out@g in@u arrived@t link : out@u done@q link : y@c y
[g] distribution : normal mean : 0.01 deviation : 0.002 [u] distribution : chi degreesFreedom : 1 [q] preparation : 00:00:00:005
[c] states : 0=a 1=b initialCellsValue : m.val select : #macro(none)
[a] rule : { #macro(twice) } 5 { time = 5 or t and #macro(twice) > 1 }
";
const MACROS: &str = "#BeginMacro(one)\n1 % é\n#EndMacro\n#BeginMacro(twice)\n(#macro(one) * 2)\n#EndMacro\n#BeginMacro(none)#EndMacro";

const SCRAPS: &str = "( ) { } [ ] , : ; := ~ $ ! ? - . .. @ = % # \n \r é \u{2212} \u{A0} \u{0} 0 -1 1e308 1e-320 99999999999 2147483648 \
    [top] [c] #macro(one) #macro( #include(m.ma) #EndMacro #BeginMacro(one) else:a rule: silent inertial preempt(1,2) send(out,1) \
    portValue(thisPort) bagValue(in,0) [1,2] !1 nth_prime(1e15) poisson(1e14) binomial(1e9,0.5) gamma(1e-300,1e300) moore(3) (0,0) \
    quantum:1 initialMapValue:m.val initialVariablesValue:m.val initialRow:0 width:1 confluentTransition:b portInTransition:in@c(0,0) \
    zone:a{(0,0)..(9,9)} (0,0)=1 (1,1)=[1,2] 00:00:00:005";

fn mangle(text: &str, dice: &mut Dice, edits: usize) -> String {
    let mut text = text.to_string();
    let scraps: Vec<&str> = SCRAPS.split(' ').collect();
    for _ in 0..edits {
        let mut start = text.floor_char_boundary(dice.below(text.len() + 1));
        if dice.one_in(2) {
            start = text[..start].rfind([' ', '\n']).unwrap_or(0);
        }
        let end = text.floor_char_boundary(start + *dice.pick(&[0, 0, 0, 1, 2, 12]));
        let from = text.floor_char_boundary(dice.below(text.len() + 1));
        let scrap = match dice.below(6) {
            0 => String::new(),
            1 => text[from..text.floor_char_boundary(from + 30)].to_string(),
            2 => dice.pick(&scraps).to_string(),
            _ => format!(" {} ", dice.pick(&scraps)),
        };
        text.replace_range(start..end, &scrap);
    }
    decode(text.as_bytes()).0
}

fn load_and_run(seed: u64) {
    let dice = &mut Dice::new(seed);
    let random = RandomModel::new(dice);
    let [text, macros, values, events] = [
        (FRAME.to_string() + &random.text, 4),
        (MACROS.into(), 2),
        ("% none\n".into(), 2),
        (random.events, 2),
    ]
    .map(|(text, most)| {
        let edits = dice.below(most + 1).saturating_sub(1);
        mangle(&text, dice, edits)
    });
    let loaded = load_with(&text, &[("m.inc", &macros), ("m.val", &values)]);
    let report = render_all(&loaded.diagnostics, &loaded.sources, false);
    assert_eq!(loaded.model.is_none(), loaded.diagnostics.iter().any(|d| d.is_error()), "{report}");
    for span in loaded.diagnostics.iter().flat_map(|d| {
        d.span.into_iter().chain(d.fixes.iter().flat_map(|fix| &fix.edits).map(|edit| edit.span))
    }) {
        assert!(loaded.sources.file(span.file).text.get(span.range()).is_some(), "{span:?} in {report}");
    }
    let Some(model) =
        loaded.model.filter(|model| model.spaces.iter().all(|space| space.lattice.cells() < 2000))
    else {
        return;
    };
    let events = load_events(
        &Buffers::default().with("m.ev", events),
        Path::new("m.ev"),
        &model,
        &mut (*model.sources).clone(),
    );
    let options = Options {
        events: events.unwrap_or_default().into(),
        serial: dice.one_in(5),
        check_rules: dice.one_in(5),
        ..Options::default()
    };
    let mut run = Simulation::new(model.clone(), options);
    if let Some(error) = (0..12).find_map(|_| run.step_round(&mut Unobserved).err()) {
        assert!(render(&error.diagnostic(&model), &model.sources, false).contains("-->"));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(300) })]

    #[test]
    fn mangled_files_are_refused_with_a_place_or_else_run(seed: u64) {
        load_and_run(seed);
    }

    #[test]
    fn any_bytes_decode_and_load(bytes in prop::collection::vec(any::<u8>(), 0..200)) {
        let loaded = load_with(&decode(&bytes).0, &[]);
        prop_assert!(render_all(&loaded.diagnostics, &loaded.sources, false).contains("error"));
    }
}
