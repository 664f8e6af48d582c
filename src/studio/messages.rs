//! Short messages in the corner of the window. A notice fades; an error stays until it is dismissed.

use egui::{Align2, Area, Frame, Id, Label, Order, Stroke, vec2};

use super::{Commands, Studio, icons, theme};

const NOTICE_SECONDS: f64 = 4.0;
const MOST_SHOWN: usize = 4;

#[derive(Default)]
pub struct Messages(Vec<Message>);

struct Message {
    text: String,
    /// `None` for an error.
    until: Option<f64>,
}

#[derive(Clone)]
pub enum Command {
    Notice(String),
    Error(String),
    Dismiss(String),
}

pub fn apply(studio: &mut Studio, command: Command) {
    let (Command::Notice(text) | Command::Error(text) | Command::Dismiss(text)) = &command;
    let messages = &mut studio.messages.0;
    messages.retain(|message| message.text != *text);
    match command {
        Command::Notice(text) => {
            messages
                .push(Message { text, until: Some(studio.ctx.input(|input| input.time) + NOTICE_SECONDS) });
        }
        Command::Error(text) => messages.push(Message { text, until: None }),
        Command::Dismiss(_) => {}
    }
    messages.drain(..messages.len().saturating_sub(MOST_SHOWN));
}

impl Studio {
    pub fn notify(&mut self, text: impl Into<String>) {
        self.apply(Command::Notice(text.into()));
    }

    pub fn report_error(&mut self, text: impl Into<String>) {
        self.apply(Command::Error(text.into()));
    }
}

pub fn show(studio: &Studio, out: &mut Commands) {
    if studio.messages.0.is_empty() {
        return;
    }
    let area = Area::new(Id::unique("messages")).order(Order::Foreground);
    area.anchor(Align2::RIGHT_BOTTOM, vec2(-14.0, -48.0)).show(&studio.ctx, |ui| {
        let (colours, now) = (theme::colours(ui), ui.input(|input| input.time));
        for message in &studio.messages.0 {
            let (colour, icon): (_, fn(&icons::Pen)) = if message.until.is_some() {
                (colours.accent, icons::note)
            } else {
                (colours.error, icons::error)
            };
            let frame = Frame::popup(ui.style()).stroke(Stroke::new(1.0, colour)).inner_margin(8);
            let dismissed = frame.show(ui, |ui| {
                ui.horizontal_top(|ui| {
                    icons::show(ui, colour, icon);
                    ui.vertical(|ui| {
                        ui.set_width(320.0);
                        ui.add(Label::new(&message.text).wrap());
                    });
                    icons::button(ui, "Dismiss", icons::close).clicked()
                })
            });
            if dismissed.inner.inner || message.until.is_some_and(|until| until <= now) {
                out.push(Command::Dismiss(message.text.clone()));
            } else if let Some(until) = message.until {
                ui.ctx().request_repaint_after_secs((until - now) as f32);
            }
        }
    });
}
