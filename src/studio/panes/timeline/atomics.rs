//! The lanes of an atomic model: a mark for each transition, σ as it runs down, and its variables.

use egui::{Align2, Rangef, Shape, Stroke, pos2};

use super::figure::Drawing;
use super::tracks::{self, CROWDED};
use crate::history::aspects::{Aspect, TRANSITIONS};
use crate::history::trace::{Lane, Step};
use crate::model::Model;
use crate::studio::workspace::words;
use crate::value::Time;

pub fn title(model: &Model, atomic: usize, aspect: Aspect) -> &'static str {
    let behaviour = model.atomics[atomic].definition.behaviour();
    match aspect {
        Aspect::Transitions => "functions",
        Aspect::Sigma => "ta",
        Aspect::Variable(variable) if behaviour.is_some_and(|kind| kind.is_list(variable)) => "length",
        Aspect::Variable(_) => "value",
    }
}

/// Returns the step under the pointer.
pub fn paint<'a>(drawing: &Drawing, lane: &'a Lane, aspect: Aspect, band: Rangef) -> Option<&'a Step> {
    let steps = tracks::visible(drawing, &lane.published);
    match aspect {
        Aspect::Variable(_) => {
            return tracks::trajectory(drawing, lane, &lane.published, band, drawing.colours.good);
        }
        _ if tracks::is_crowded(drawing, steps, CROWDED) => {
            tracks::envelope(drawing, lane, steps, band, drawing.colours.accent)
        }
        Aspect::Transitions => transitions(drawing, steps, band),
        Aspect::Sigma => sigma(drawing, lane, steps, band),
    }
    tracks::nearest(drawing, steps, band)
}

fn transitions(drawing: &Drawing, steps: &[Step], band: Rangef) {
    let (axis, colours) = (&drawing.axis, drawing.colours);
    let tints = [colours.accent, colours.series[1], colours.series[3], colours.weak];
    let known = axis.across.min..=drawing.known_until.max(axis.across.min);
    drawing.painter.hline(known, band.max, Stroke::new(1.0, colours.weak));
    // The rounds of one instant share a mark, unless they are opened out.
    let mut marks = steps.chunk_by(|a, b| axis.x(a.at) == axis.x(b.at)).peekable();
    while let Some(mark) = marks.next() {
        let x = axis.x(mark[0].at);
        let kinds = || mark.iter().take(4).map(|step| step.value.number() as usize);
        let height = band.span() / kinds().count() as f32;
        for (place, kind) in kinds().enumerate() {
            let top = band.min + place as f32 * height;
            drawing.painter.vline(x, top..=top + height, drawing.stroke(2.2, tints[kind]));
        }
        let names = kinds().map(|kind| TRANSITIONS[kind]).collect::<Vec<_>>().join(", ");
        let room = marks.peek().map_or(axis.across.max, |next| axis.x(next[0].at)) - x - 6.0;
        drawing.label(pos2(x + 4.0, band.center()), Align2::LEFT_CENTER, names, 11.5, colours.text, room);
    }
}

/// Each time advance is a ramp that reaches the floor when the model is due, unless input cuts it short.
fn sigma(drawing: &Drawing, lane: &Lane, steps: &[Step], band: Rangef) {
    let (axis, colour) = (&drawing.axis, drawing.colours.accent);
    let longest = lane.range.map_or(1.0, |[_, high]| high.max(1.0));
    let ends = steps.iter().skip(1).map(|next| axis.x(next.at)).chain([drawing.known_until]);
    for (step, end) in steps.iter().zip(ends) {
        let along = Rangef::new(axis.x(step.at), end).intersection(axis.across);
        if along.span() <= 0.0 {
            continue;
        }
        let sigma = Time::from_delay(step.value.number());
        if let Some(sigma) = sigma {
            let due = (step.at.time + sigma).millis() as f64;
            let top = |x: f32| {
                pos2(x, band.max - band.span() * ((due - axis.millis_at(x)) / longest).clamp(0.0, 1.0) as f32)
            };
            let ramp = [top(along.min), top(along.max)];
            let corners = vec![ramp[0], ramp[1], pos2(along.max, band.max), pos2(along.min, band.max)];
            drawing.painter.add(Shape::convex_polygon(corners, colour.gamma_multiply(0.16), Stroke::NONE));
            drawing.painter.line_segment(ramp, drawing.stroke(1.7, colour));
        } else {
            drawing
                .dashes(&[pos2(along.min, band.min), pos2(along.max, band.min)], drawing.stroke(1.0, colour));
        }
        let text = words::duration(sigma.unwrap_or(Time::NEVER));
        let at = pos2(along.min + 3.0, band.max - 1.0);
        drawing.label(at, Align2::LEFT_BOTTOM, text, 11.5, drawing.colours.text, along.span() - 5.0);
    }
}
