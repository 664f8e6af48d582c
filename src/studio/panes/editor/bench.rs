//! How long the window's thread takes over a key press, as the text grows.

use std::time::Duration;

use egui::{Context, Event, RawInput, Rect, vec2};

use super::{Command, Selection};
use crate::platform::Instant;
use crate::platform::desktop::Desktop;
use crate::studio::app::Studio;
use crate::studio::workspace::document::BufferId;
use crate::studio::workspace::{PaneId, files, layout};

const PRESSES: usize = 101;

fn model(rules: usize) -> String {
    let head = "[row]\ndim : (1000,1000)\nborder : wrapped\nneighbors : (0,0) (0,1)\n\
                initialCellsValue : start.val\nlocalTransition : rules\n[rules]\n";
    let rules = (0..rules).map(|n| format!("rule : {n} 100 {{ (0,0) = {n} and (0,1) > {} }}\n", n % 7));
    format!("{head}{}rule : 0 100 {{ t }}\n", rules.collect::<String>())
}

fn frame(studio: &mut Studio, events: Vec<Event>) -> Duration {
    let (ctx, start) = (studio.workspace.ctx.clone(), Instant::now());
    let screen_rect = Some(Rect::from_min_size(egui::Pos2::ZERO, vec2(1280.0, 720.0)));
    let mut output =
        ctx.run_ui(RawInput { screen_rect, events, ..RawInput::default() }, |ui| studio.frame(ui));
    output.textures_delta.clear();
    std::hint::black_box(ctx.tessellate(output.shapes, output.pixels_per_point));
    start.elapsed()
}

/// The median frame while typing in the middle of the model or of its values, with every worker running.
fn typing(rules: usize, values: usize) -> Duration {
    let desktop = Desktop { settings_folder: None, recovery_folder: None, has_dialogs: false };
    let mut studio = Studio::new(&Context::default(), None, Default::default(), desktop);
    let lines: String = (0..values).map(|n| format!("({},{}) = 1\n", n / 1000, n % 1000)).collect();
    let files = vec![("row.ma".into(), model(rules).into()), ("start.val".into(), lines.into())];
    studio
        .apply(files::Command::OpenCopy { files, then: vec![layout::Command::Focus(PaneId::EDITOR).into()] });
    let shown = studio
        .workspace
        .document
        .find("start.val".as_ref())
        .filter(|_| values > 0)
        .unwrap_or(BufferId::MODEL);
    let buffer = &studio.workspace.document[shown];
    let (middle, before) = (buffer.line(buffer.line_count() / 2).end, buffer.text().len());
    studio.apply(Command::Show(shown));
    studio.apply(Command::Select(Selection::at(middle)));
    while studio.workspace.document.runnable().is_none() {
        frame(&mut studio, vec![]);
    }
    let press = |_| {
        crate::platform::sleep(Duration::from_millis(30));
        frame(&mut studio, vec![Event::Text(" ".into())])
    };
    let mut frames: Vec<Duration> = (0..PRESSES).map(press).collect();
    assert_eq!(studio.workspace.document[shown].text().len(), before + PRESSES);
    frames.sort();
    frames[PRESSES / 2]
}

pub fn run() {
    let cases = [
        ("a model of 30 rules", 30, 0),
        ("a model of 2,000 rules", 2000, 0),
        ("a .val of 1,000,000 lines", 30, 1_000_000),
    ];
    let times = cases.map(|(name, rules, values)| (name, typing(rules, values).as_secs_f64()));
    for (name, seconds) in times {
        println!(
            "a key press in {name}: {:.1} ms, {:.1} times the first",
            seconds * 1e3,
            seconds / times[0].1
        );
    }
}
