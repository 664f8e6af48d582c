//! Draws the rows that are on screen, and reads the pointer.

use std::ops::Range;

use egui::{
    Align2, Color32, CursorIcon, FontId, Pos2, Rangef, Rect, Response, Role, Sense, StrokeKind, TextStyle,
    Ui, WidgetInfo, pos2, vec2,
};

use super::marks::{self, Finding};
use super::rows::{Row, Rows};
use super::scroll::ScrollTarget;
use super::tokens::{self, Kind};
use super::typeset::{Typeset, Typesetter};
use super::typing::{lines_of, word_at};
use super::{
    Command, Editor, Selection, completion, current, focus, gutter, help, menu, numbers, rows, screen_reader,
};
use crate::source::Severity;
use crate::studio::widgets;
use crate::studio::widgets::theme::{self, Colours};
use crate::studio::workspace::keyboard::text_id;
use crate::studio::workspace::{self, Commands, Workspace};

const BAR_WIDTH: f32 = 10.0;

/// The rows on screen, and where they lie.
pub struct VisibleRows<'a> {
    rows: Rows<'a>,
    shown: Vec<Row>,
    /// One for each of `shown`.
    typeset: Vec<Typeset>,
    /// Of the first row.
    band: Rect,
    pub advance: f32,
    pub font: FontId,
}

impl VisibleRows<'_> {
    pub fn bands(&self) -> impl Iterator<Item = (&Row, Rect)> {
        let band = |index: usize| self.band.translate(vec2(0.0, self.band.height() * index as f32));
        self.shown.iter().enumerate().map(move |(index, row)| (row, band(index)))
    }

    pub fn range(&self) -> Range<usize> {
        self.shown[0].range.start..self.shown[self.shown.len() - 1].range.end + 1
    }

    /// Each row with its band and its characters.
    fn lines(&self) -> impl Iterator<Item = (&Row, Rect, &Typeset)> {
        self.bands().zip(&self.typeset).map(|((row, band), set)| (row, band, set))
    }

    fn caret(&self, offset: usize) -> Option<Rect> {
        let (_, band, set) = self.lines().find(|(row, ..)| row.holds(offset))?;
        let x = band.left() + set.x(offset);
        Some(Rect::from_x_y_ranges(x..=x, band.y_range()))
    }

    /// What `range` covers in each row. A line end, or an empty range, is as wide as a character.
    pub fn cover(&self, range: Range<usize>) -> Vec<Rect> {
        let mut rects = Vec::new();
        for (row, band, set) in self.lines() {
            if !row.holds(range.start) && !range.contains(&row.range.start) {
                continue;
            }
            let mut stretches = set.cover(&range);
            if range.is_empty() {
                stretches = vec![Rangef::new(set.x(range.start), set.x(range.start) + self.advance)];
            } else if row.ends_line && range.end > row.range.end {
                match stretches.last_mut() {
                    Some(last) if set.width - last.max < 0.5 => last.max += self.advance,
                    _ => stretches.push(Rangef::new(set.width, set.width + self.advance)),
                }
            }
            for stretch in stretches {
                let across = band.left() + stretch.min..=band.left() + stretch.max;
                rects.push(Rect::from_x_y_ranges(across, band.y_range()));
            }
        }
        rects
    }

    fn offset(&self, position: Pos2) -> usize {
        let index = ((position.y - self.band.top()) / self.band.height()) as usize;
        let index = index.min(self.shown.len() - 1);
        self.typeset[index].offset(&self.shown[index], position.x - self.band.left())
    }
}

pub fn show(
    editor: &mut Editor,
    workspace: &Workspace,
    ui: &mut Ui,
    area: Rect,
    findings: &[Finding],
    out: &mut Commands,
) {
    let (buffer, selection) = current(editor, workspace);
    let colours = theme::colours(ui);
    ui.painter().rect_filled(area, 4, colours.canvas);
    let ui = &mut ui.new_child(egui::UiBuilder::new().id_salt("text area").max_rect(area));
    ui.shrink_clip_rect(area);

    let font = TextStyle::Monospace.resolve(ui.style());
    let advance = ui.painter().layout_no_wrap("0".repeat(64), font.clone(), colours.text).size().x / 64.0;
    let row_height = (font.size * 1.4).round();
    let (margin, rest) = area.split_left_right_at_x(area.left() + gutter::width(buffer, advance));
    let (text, track) = rest.split_left_right_at_x(area.right() - BAR_WIDTH);
    let height = (((area.height() - 4.0) / row_height) as usize).max(1);
    editor.grid = ((text.width() / advance) as usize, height);

    let sense = focus::sense(ui.ctx());
    let response = ui.interact(text, text_id(), sense).on_hover_cursor(CursorIcon::Text);
    response.widget_info(|| WidgetInfo::labeled(Role::MultilineTextInput, true, "Model text"));
    focus::hold(&response, out);
    let has_focus = workspace::keyboard::is_on_text(ui.ctx());

    let mut scroll = editor.scrolls.get(&editor.shown).copied().unwrap_or_default();
    let scroll_target = editor.scroll_target.take();
    // A screen reader is told of more rows than are drawn.
    let reach = height + screen_reader::REACH;
    let places =
        [scroll.top, selection.caret, scroll_target.map_or(0, ScrollTarget::offset), buffer.text().len()];
    editor.long_lines.wrap_around(buffer, editor.columns(), &places, reach);
    let rows = rows(editor, workspace);
    let wheel =
        if ui.rect_contains_pointer(area) { -ui.input(|input| input.smooth_scroll_delta.y) } else { 0.0 };
    // Dragging a selection past an edge scrolls, faster the further it goes.
    let dragged = response.interact_pointer_pos().filter(|_| response.dragged());
    let pull = dragged.map_or(0.0, |pointer| (pointer.y - area.clamp(pointer).y) * 0.4);
    if wheel + pull != 0.0 {
        scroll.advance(rows, (wheel + pull) / row_height, height);
        ui.ctx().request_repaint();
    }
    if let Some(scroll_target) = scroll_target
        && dragged.is_none()
    {
        scroll.show(rows, scroll_target, height);
    }
    scroll.bar(ui, track, rows, height, findings);
    editor.long_lines.wrap_around(buffer, editor.columns(), &[scroll.top], reach);
    let rows = Rows { buffer, columns: editor.columns(), long_lines: &editor.long_lines };
    let band = Rect::from_min_size(
        text.min + vec2(0.0, (3.0 - scroll.hidden * row_height).round()),
        vec2(text.width(), row_height),
    );
    let shown: Vec<Row> = rows.down_from(scroll.first_row(rows)).take(height + 2).collect();
    let typesetter = Typesetter { painter: ui.painter(), font: &font, advance, buffer };
    let typeset = shown.iter().map(|row| typesetter.set(row)).collect();
    let visible = VisibleRows { rows, shown, typeset, band, advance, font };
    scroll.bottom = visible.shown[visible.shown.len().min(height) - 1].range.end.saturating_sub(1);
    editor.scrolls.insert(editor.shown, scroll);

    paint_behind(editor, workspace, ui, &visible, has_focus);
    paint_text(workspace, ui, &visible);
    paint_findings(ui, &visible, findings);
    gutter::show(editor, workspace, ui, margin, &visible, findings, out);
    if let Some(caret) = visible.caret(selection.caret) {
        let stroke = ui.visuals().text_cursor.stroke;
        ui.painter().vline(
            caret.left(),
            caret.y_range(),
            (stroke.width, stroke.color.gamma_multiply(if has_focus { 1.0 } else { 0.25 })),
        );
        if has_focus {
            let ime = egui::output::IMEOutput {
                purpose: egui::IMEPurpose::Normal,
                rect: text,
                cursor_rect: caret,
                should_interrupt_composition: false,
            };
            ui.output_mut(|output| output.ime = Some(ime));
            completion::show(editor, ui, caret, advance, out);
        }
    }
    let under_pointer =
        response.hover_pos().map(|pointer| visible.offset(pointer - vec2(advance / 2.0, 0.0)));
    let is_on_number = editor.dragged_number.is_some()
        || (ui.input(|input| input.modifiers.command)
            && under_pointer.and_then(|offset| numbers::at(buffer, offset)).is_some());
    if !is_on_number {
        read_pointer(editor, workspace, &response, &visible, out);
    }
    screen_reader::describe(editor, workspace, ui, &visible, out);
    if editor.completion.is_none() && !is_on_number && !workspace.window.shows_context_menu {
        hover(editor, workspace, ui, &response, &visible, findings);
    }
    numbers::drag(editor, workspace, &response, under_pointer, out);
    if buffer.text().is_empty() && !has_focus {
        let advice = "Type here, or choose a model in the gallery.";
        ui.painter().text(
            band.left_center() + vec2(4.0, 0.0),
            Align2::LEFT_CENTER,
            advice,
            TextStyle::Body.resolve(ui.style()),
            colours.weak,
        );
    }
}

fn read_pointer(
    editor: &Editor,
    workspace: &Workspace,
    response: &Response,
    visible: &VisibleRows,
    out: &mut Commands,
) {
    let Some(caret) = response.interact_pointer_pos().map(|pointer| visible.offset(pointer)) else { return };
    let (buffer, old) = current(editor, workspace);
    let (is_pressed, modifiers) =
        response.ctx.input(|input| (input.pointer.primary_pressed(), input.modifiers));
    // The menu acts on the selection if it is opened there, and else on the place.
    let new = if response.secondary_clicked() && !old.range().contains(&caret) {
        Selection::at(caret)
    } else if response.triple_clicked() {
        Selection::over(lines_of(buffer, caret..caret))
    } else if response.double_clicked() {
        Selection::over(word_at(buffer.text(), caret))
    } else if is_pressed && !modifiers.shift {
        Selection::at(caret)
    } else if is_pressed || response.dragged_by(egui::PointerButton::Primary) {
        Selection { caret, ..old }
    } else {
        old
    };
    if new != old {
        out.push(Command::Select(new));
    }
    widgets::offer_menu(response, out, || menu::of_text(editor, workspace, caret));
    if response.clicked() && modifiers.command {
        out.push(Command::GoToDefinition);
    }
}

fn hover(
    editor: &Editor,
    workspace: &Workspace,
    ui: &Ui,
    response: &Response,
    visible: &VisibleRows,
    findings: &[Finding],
) {
    let Some(pointer) = response.hover_pos() else { return };
    let offset = visible.offset(pointer - vec2(visible.advance / 2.0, 0.0));
    let range = tokens::at(visible.rows.buffer, offset).map_or(offset..offset, |token| token.range);
    let Some(rect) = visible.cover(range.clone()).into_iter().find(|rect| rect.contains(pointer)) else {
        return;
    };
    let here: Vec<_> = findings
        .iter()
        .filter(|(marked, _)| marked.contains(&offset) || marked.start == offset)
        .map(|(_, (_, finding))| *finding)
        .collect();
    let help = help::at(editor, workspace, offset);
    if help.is_some() || !here.is_empty() {
        let word = ui.interact(rect, response.id.with(range.start), Sense::hover());
        word.on_hover_ui(|ui| help::show(ui, &here, help.as_ref()));
    }
}

fn paint_behind(editor: &Editor, workspace: &Workspace, ui: &Ui, visible: &VisibleRows, has_focus: bool) {
    let (buffer, selection) = current(editor, workspace);
    let colours = theme::colours(ui);
    let painter = ui.painter();
    let fired = marks::highlighted_rule(editor, workspace).map(|rule| lines_of(buffer, rule));
    for (row, band) in visible.bands() {
        let band = band.with_min_x(band.left() - 3.0);
        if fired.as_ref().is_some_and(|lines| lines.contains(&row.range.start)) {
            painter.rect_filled(band, 0, colours.good.gamma_multiply(0.14));
            painter.vline(band.left(), band.y_range(), (2.0, colours.good));
        } else if selection.range().is_empty() && row.line == buffer.line_of(selection.caret) {
            painter.rect_filled(band, 0, colours.raised.gamma_multiply(0.55));
        }
    }
    if !selection.range().is_empty() {
        for rect in visible.cover(selection.range()) {
            painter.rect_filled(rect, 2, colours.selection);
        }
    }
    for found in editor.find.matches_within(visible.range()) {
        for rect in visible.cover(found) {
            painter.rect(
                rect,
                2,
                colours.warning.gamma_multiply(0.15),
                (1.0, colours.warning.gamma_multiply(0.7)),
                StrokeKind::Inside,
            );
        }
    }
    if let Some((bracket, partner)) = tokens::brackets(buffer, selection.caret)
        && has_focus
    {
        let colour = if partner.is_some() { colours.accent } else { colours.error };
        for rect in [Some(bracket), partner].into_iter().flatten().flat_map(|at| visible.cover(at..at + 1)) {
            painter.rect(
                rect,
                2,
                colour.gamma_multiply(0.15),
                (1.0, colour.gamma_multiply(0.8)),
                StrokeKind::Inside,
            );
        }
    }
}

fn colour_of(kind: Kind, colours: &Colours) -> Color32 {
    let [blue, orange, green, purple, vermilion, teal] = colours.series;
    match kind {
        Kind::Comment => colours.weak,
        Kind::Header => vermilion,
        Kind::Key => blue,
        Kind::Keyword | Kind::Directive | Kind::Argument => purple,
        Kind::Function | Kind::Variable | Kind::Port => teal,
        Kind::Number => orange,
        Kind::Offset => green,
        Kind::Name | Kind::Sign => colours.text,
    }
}

fn paint_text(workspace: &Workspace, ui: &Ui, visible: &VisibleRows) {
    let spaces = workspace.document.runnable().map_or(&[][..], |runnable| &runnable.model.spaces);
    // Parameters and states stand for numbers, and look like them.
    let is_constant =
        |name: &str| spaces.iter().take(16).any(|space| space.constants.get(name.trim()).is_some());
    for (_, band, set) in visible.lines() {
        for piece in &set.pieces {
            let position = pos2(band.left() + piece.left, band.center().y);
            let kind =
                if piece.kind == Kind::Name && is_constant(&piece.text) { Kind::Number } else { piece.kind };
            let colour = colour_of(kind, theme::colours(ui));
            ui.painter().text(position, Align2::LEFT_CENTER, &piece.text, visible.font.clone(), colour);
        }
    }
}

/// Errors and warnings get a wavy line, and notes a dotted one.
fn paint_findings(ui: &Ui, visible: &VisibleRows, findings: &[Finding]) {
    let shown = visible.range();
    for (range, (_, finding)) in
        findings.iter().rev().filter(|(range, _)| range.start < shown.end && range.end >= shown.start)
    {
        let colour = theme::colours(ui).severity(finding.severity);
        for rect in visible.cover(range.clone()) {
            let y = rect.bottom() - 1.5;
            if finding.severity == Severity::Note {
                ui.painter().extend(egui::Shape::dotted_line(
                    &[pos2(rect.left(), y), pos2(rect.right(), y)],
                    colour,
                    4.0,
                    0.8,
                ));
            } else {
                let wave = (0..=(rect.width() / 2.5) as usize)
                    .map(|i| pos2(rect.left() + 2.5 * i as f32, y + [1.0, -1.0][i % 2]));
                ui.painter().line(wave.collect(), (1.1, colour));
            }
        }
    }
}
