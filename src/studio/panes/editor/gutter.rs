//! Left of the text: breakpoints, line numbers, and how often each rule has fired.

use egui::{Align2, CursorIcon, FontId, Rect, Role, Sense, Ui, Vec2, WidgetInfo, pos2};

use super::marks::{self, Finding};
use super::text_area::VisibleRows;
use super::{Command, Editor, Selection, current};
use crate::studio::widgets::{icons, theme};
use crate::studio::workspace::document::Buffer;
use crate::studio::workspace::{Commands, PaneId, Workspace, debugger, layout};

const COUNT_WIDTH: f32 = 27.0;

pub fn width(buffer: &Buffer, advance: f32) -> f32 {
    COUNT_WIDTH + (buffer.line_count().ilog10() + 1).max(2) as f32 * advance + 15.0
}

/// At most four characters.
fn compact(count: u64) -> String {
    let thousands = count.max(1).ilog10() / 3;
    let unit = ["", "k", "M", "G", "T", "P", "E"][thousands as usize];
    let whole = count / 1000u64.pow(thousands);
    match whole {
        ..10 if thousands > 0 => format!("{whole}.{}{unit}", count / (1000u64.pow(thousands) / 10) % 10),
        _ => format!("{whole}{unit}"),
    }
}

/// A breakpoint: a tag behind the line number, pointing at the rule.
fn flag(ui: &Ui, rect: Rect, colour: egui::Color32) {
    let body = rect.shrink2(egui::vec2(0.0, 1.5)).with_max_x(rect.right() - 9.0);
    let tip = pos2(rect.right() - 4.0, rect.center().y);
    let corners = vec![body.left_top(), body.right_top(), tip, body.right_bottom(), body.left_bottom()];
    ui.painter().add(egui::Shape::convex_polygon(corners, colour, egui::Stroke::NONE));
}

pub fn show(
    editor: &Editor,
    workspace: &Workspace,
    ui: &Ui,
    area: Rect,
    visible: &VisibleRows,
    findings: &[Finding],
    out: &mut Commands,
) {
    let (buffer, selection) = current(editor, workspace);
    let colours = theme::colours(ui);
    let painter = ui.painter();
    let shown = visible.range();
    let rules = marks::rules(editor, workspace, &shown);
    let counts = marks::firing_counts(editor, workspace, &shown);
    for (row, band) in visible.bands().filter(|(row, _)| row.starts_line) {
        let cell = Rect::from_x_y_ranges(area.x_range(), band.y_range());
        let line = buffer.line(row.line);
        let middle = cell.center().y;
        let worst = findings.iter().find(|(range, _)| (line.start..=line.end).contains(&range.start));
        let worst = worst.map(|(_, (_, finding))| finding.severity);
        let plain = if buffer.line_of(selection.caret) == row.line {
            colours.text
        } else {
            colours.weak.gamma_multiply(0.75)
        };
        let rules = rules.get(&row.line).map_or(&[][..], Vec::as_slice);
        let is_set = |&(owner, rule): &(_, _)| debugger::has_breakpoint(workspace, owner, rule);
        let stops = rules.iter().any(is_set);
        let response = ui.interact(cell, ui.scope_id().with(("gutter", row.line)), Sense::CLICK);
        let (left, number) = cell.split_left_right_at_x(area.left() + COUNT_WIDTH + 2.0);
        if stops || (response.hovered() && !rules.is_empty()) {
            flag(ui, number, colours.error.gamma_multiply(if stops { 1.0 } else { 0.25 }));
        }
        let colour =
            if stops { colours.canvas } else { worst.map_or(plain, |severity| colours.severity(severity)) };
        painter.text(
            pos2(number.right() - 10.0, middle),
            Align2::RIGHT_CENTER,
            row.line + 1,
            visible.font.clone(),
            colour,
        );

        let count = counts.get(&row.line).map(|counts| counts.iter().sum::<u64>());
        if let Some(count) = count {
            let colour = if count == 0 { colours.weak.gamma_multiply(0.6) } else { colours.good };
            painter.text(
                pos2(left.left() + 3.0, middle),
                Align2::LEFT_CENTER,
                compact(count),
                FontId::proportional(10.5),
                colour,
            );
        } else if let Some(severity) = worst {
            let square = Rect::from_center_size(left.center(), Vec2::splat(14.0));
            icons::paint(ui, square, colours.severity(severity), icons::severity(severity));
        }

        if rules.is_empty() {
            if response.clicked() {
                out.push(Command::Select(Selection::over(line)));
            }
            continue;
        }
        response.widget_info(|| {
            WidgetInfo::selected(Role::Button, true, stops, format!("Breakpoint on line {}", row.line + 1))
        });
        if response.clicked() {
            // The next key is meant to run to the breakpoint.
            out.push(layout::Command::Leave(PaneId::EDITOR));
            for &(owner, rule) in rules.iter().filter(|rule| is_set(rule) == stops) {
                out.push(debugger::toggle_breakpoint(workspace, owner, rule));
            }
        }
        let fired = count.map_or(String::new(), |count| format!("Times fired so far: {count}\n"));
        let advice = if stops {
            "Click to remove the breakpoint."
        } else {
            "Click to stop the run when this rule fires."
        };
        response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text(fired + advice);
    }
}

#[test]
fn counts_fit_the_gutter_and_never_round_up() {
    let counts = [0, 999, 1000, 9999, 999_999, 12_345_678, u64::MAX];
    assert_eq!(counts.map(compact), ["0", "999", "1.0k", "9.9k", "999k", "12M", "18E"]);
}
