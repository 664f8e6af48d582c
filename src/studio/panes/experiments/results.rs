//! The plot of an experiment, the runs behind its points, and its exports.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{ComboBox, CursorIcon, Label, RichText, Sense, Ui};
use indicatif::HumanCount;

use crate::experiment::{MOST_CURVES, Plot, Reading, Shape, Spot, table};
use crate::figure::{Colour, Ink};
use crate::studio::widgets::{self, icons, marks, theme};
use crate::studio::workspace::context_menu::{ContextMenu, Entry};
use crate::studio::workspace::experiments::{self, Results};
use crate::studio::workspace::{
    Action, Commands, LocalCommand, Menu, Workspace, exports, figures, window, words,
};

const FIGURE_TITLE: &str = "Export the experiment as a figure…";
const MOST_SEEDS_LISTED: u64 = 12;

#[derive(Default)]
pub struct View {
    /// By name, so that it lasts from one experiment to the next.
    measure: String,
    shape: Option<Shape>,
    /// With all that it was made from.
    plot: Option<(Subject, Plot)>,
    /// Where each spot was last drawn.
    #[cfg(test)]
    pub places: Vec<(egui::Pos2, Spot)>,
}

#[derive(PartialEq)]
struct Subject {
    started: crate::platform::Instant,
    done: u64,
    measure: usize,
    shape: Shape,
    colours: [Colour; 6],
}

#[derive(Clone)]
pub enum Command {
    Figure,
    Runs(PathBuf),
    Summary(PathBuf),
}

impl LocalCommand for Command {}

pub fn actions(workspace: &Workspace, table: &mut Vec<Action>) {
    if workspace.experiments.results.is_some() {
        table.push(Action::new(Menu::File, 55, FIGURE_TITLE, Command::Figure));
    }
}

fn exports_of(workspace: &Workspace, results: &Results) -> Vec<Entry> {
    let csv = |title: &str, what, then: fn(PathBuf) -> Command| {
        Entry::new(title, exports::choice(workspace, title, what, &["csv"], then))
    };
    let words = [
        "celldevs",
        "sweep",
        &workspace.document.name(),
        "--experiment",
        &results.experiment.name,
        "-o",
        "runs.csv",
    ];
    vec![
        Entry::new(FIGURE_TITLE, Command::Figure),
        csv("Export the runs as CSV…", "runs", Command::Runs),
        csv("Export the summary as CSV…", "summary", Command::Summary),
        Entry::new(
            "Copy the command that runs it",
            window::Command::Copy(shlex::try_join(words).unwrap_or_default()),
        ),
    ]
}

impl View {
    fn subject(&self, results: &Results, colours: &theme::Colours) -> Subject {
        let shapes = Shape::all_for(&results.sweep);
        Subject {
            started: results.started,
            done: results.gathered().done,
            measure: results
                .sweep
                .model
                .measures
                .iter()
                .position(|known| known.name == self.measure)
                .unwrap_or(0),
            shape: self
                .shape
                .filter(|shape| shapes.iter().any(|suited| suited.title() == shape.title()))
                .unwrap_or(shapes[0]),
            colours: colours.series.map(marks::colour),
        }
    }

    pub fn apply(&mut self, workspace: &Workspace, command: Command, out: &mut Commands) {
        let Some(results) = workspace.experiments.results.clone() else { return };
        type Writer = fn(&Results) -> Result<Vec<u8>, String>;
        let (write, path): (Writer, _) = match command {
            Command::Figure => {
                let plot = plot(&results, &self.subject(&results, theme::ON_PAPER));
                let draw = move |size: crate::figure::Size| plot.draw(size.page(), Ink::ON_PAPER).0;
                return out.push(figures::Command::Ask(figures::Request::new("experiment", draw)));
            }
            Command::Runs(path) => (runs_csv, path),
            Command::Summary(path) => (summary_csv, path),
        };
        out.push(exports::Command::Start(Some(Arc::new(move |_| Some((write(&results), None)))), path));
    }

    pub fn show(&mut self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        let Some(results) = &workspace.experiments.results else {
            return widgets::empty(
                ui,
                "The results are drawn here as they come in. A click on a point opens that run.",
            );
        };
        let subject = self.subject(results, theme::colours(ui));
        ui.horizontal(|ui| self.controls(workspace, results, &subject, ui, out));
        self.plot.take_if(|(made_from, _)| *made_from != subject);
        let (_, plot) = self.plot.get_or_insert_with(|| {
            let plot = plot(results, &subject);
            (subject, plot)
        });
        let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::click());
        let (response, painter) = (widgets::labelled(response, "Results"), ui.painter_at(rect));
        painter.rect_filled(rect, 4, theme::colours(ui).canvas);
        let (drawing, frame) = plot.draw(marks::area(rect), marks::ink(ui));
        marks::paint(&painter, &drawing.marks);
        #[cfg(test)]
        {
            self.places =
                plot.spots.iter().map(|spot| (marks::position(frame.to_page(spot.at)), *spot)).collect();
        }
        let spot = response.hover_pos().and_then(|pointer| plot.spot_at(&frame, marks::point(pointer)));
        widgets::offer_menu(&response, out, || menu(workspace, results, spot));
        let Some(spot) = spot else { return };
        painter.circle_stroke(marks::position(frame.to_page(spot.at)), 6.0, (2.0, theme::colours(ui).text));
        if response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text_at_pointer(describe(results, spot))
            .clicked()
        {
            out.push(experiments::Command::Open(spot.run, spot.time));
        }
    }

    fn controls(
        &mut self,
        workspace: &Workspace,
        results: &Results,
        subject: &Subject,
        ui: &mut Ui,
        out: &mut Commands,
    ) {
        let (measures, mut chosen) = (&results.sweep.model.measures, subject.measure);
        if measures.len() > 1 {
            let list =
                ComboBox::from_id_salt("measure")
                    .show_index(ui, &mut chosen, measures.len(), |index| &measures[index].name);
            if widgets::labelled(list, "Measure to plot").changed() {
                self.measure = measures[chosen].name.clone();
            }
        }
        let shapes = Shape::all_for(&results.sweep);
        for &shape in shapes.iter().filter(|_| shapes.len() > 1) {
            if ui.selectable_label(shape.title() == subject.shape.title(), shape.title()).clicked() {
                self.shape = Some(shape);
            }
        }
        if let Shape::OverTime { mut skips_start } = subject.shape
            && ui.checkbox(&mut skips_start, "Leave out time 0").changed()
        {
            self.shape = Some(Shape::OverTime { skips_start });
        }
        let button = icons::button(ui, "Export the experiment", icons::export);
        if button.clicked() {
            let menu = ContextMenu::new(&results.experiment.name).group(exports_of(workspace, results));
            out.push(window::Command::OpenMenu(menu, button.rect.left_bottom()));
        }
        let left_out = self.plot.as_ref().map_or(0, |(_, plot)| plot.left_out);
        remark(workspace, results, left_out, ui, out);
    }
}

fn plot(results: &Results, subject: &Subject) -> Plot {
    Plot::new(&results.sweep, &results.gathered(), subject.measure, subject.shape, &subject.colours)
}

/// The most important thing to know about these results.
fn remark(workspace: &Workspace, results: &Results, left_out: u64, ui: &mut Ui, out: &mut Commands) {
    let (gathered, colours, design) = (results.gathered(), theme::colours(ui), &results.sweep.design);
    let (text, colour) = if let Some((run, message)) = &gathered.first_failure {
        if ui.small_button(format!("{} failed: open the first", HumanCount(gathered.failed))).clicked() {
            out.push(experiments::Command::Open(*run, None));
        }
        (message.replace('`', ""), colours.error)
    } else if results.is_stale(workspace) {
        ("The model has changed since this was run.".into(), colours.warning)
    } else if gathered.done < design.runs() && !experiments::is_busy(workspace) {
        (
            format!("Cancelled after {} of {} runs.", HumanCount(gathered.done), HumanCount(design.runs())),
            colours.warning,
        )
    } else if left_out > 0 {
        (
            format!(
                "Only the first {MOST_CURVES} of {} curves are drawn.",
                HumanCount(MOST_CURVES + left_out)
            ),
            colours.warning,
        )
    } else if design.seeds > 1 {
        ("A band is the 95% interval of its mean.".into(), colours.weak)
    } else {
        return;
    };
    ui.add(Label::new(RichText::new(text).color(colour)).truncate());
}

fn describe(results: &Results, spot: &Spot) -> String {
    let brief = |number: f64| words::brief(&number.into());
    let reading = match spot.reading {
        Reading::Mean(moments) if moments.count() > 1 => {
            let [low, high] = moments.interval().map(brief);
            format!("Mean {} of {} runs, from {low} to {high}", brief(moments.mean()), moments.count())
        }
        Reading::Mean(moments) => brief(moments.mean()),
        Reading::OneRun(number) => brief(number),
    };
    let time = spot.time.map_or(String::new(), |time| format!(" at {}", words::duration(time)));
    format!("{reading}{time}\nClick to open {}", results.sweep.describe(spot.run))
}

fn menu(workspace: &Workspace, results: &Results, spot: Option<&Spot>) -> ContextMenu {
    let (sweep, design) = (&results.sweep, &results.sweep.design);
    let runs = spot.into_iter().flat_map(|spot| {
        let repeats = 0..design.seeds.min(MOST_SEEDS_LISTED);
        repeats.map(|repeat| (repeat * design.settings() + design.setting_of(spot.run), spot.time))
    });
    let entries = runs.map(|(run, time)| {
        Entry::new(format!("Open {}", sweep.describe(run)), experiments::Command::Open(run, time))
    });
    ContextMenu::new(&results.experiment.name).group(entries.collect()).group(exports_of(workspace, results))
}

fn runs_csv(results: &Results) -> Result<Vec<u8>, String> {
    let (gathered, mut bytes) = (results.gathered(), Vec::new());
    if (gathered.outcomes.len() as u64) < gathered.done {
        return Err(
            "there were too many rows to keep; `celldevs sweep --experiment` writes them as they come".into(),
        );
    }
    let written = table::write_header(&results.sweep, &mut bytes)
        .and_then(|()| table::write_rows(&results.sweep, &gathered.outcomes, &mut bytes));
    written.map(|()| bytes).map_err(|cause| cause.to_string())
}

fn summary_csv(results: &Results) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let written = results.gathered().summary.write(&results.sweep, &mut bytes);
    written.map(|()| bytes).map_err(|cause| cause.to_string())
}
