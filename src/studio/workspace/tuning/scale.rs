//! How far a slider reaches, and how finely it moves.

use crate::model::Parameter;
use crate::source::Sources;
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub range: [f64; 2],
    pub step: f64,
}

impl Scale {
    /// What the parameter does not say is guessed from its number.
    pub fn of(parameter: &Parameter, sources: &Sources) -> Self {
        let size = parameter.written.abs();
        let reach = match size {
            0.0 | 0.1..1.0 => 1.0,
            _ => round_up(2.0 * size).min(f64::MAX),
        };
        let range @ [low, high] =
            parameter.range.unwrap_or(if parameter.written < 0.0 { [-reach, 0.0] } else { [0.0, reach] });
        // A size or a count must stay whole.
        let is_whole = size.fract() == 0.0 && high - low > 2.0 && !sources.text(parameter.span).contains('.');
        let fine = round_up((high - low) / 100.0);
        Self { range, step: parameter.step.unwrap_or(if is_whole { fine.max(1.0) } else { fine }) }
    }

    /// The nearest step, with no dust of floating point.
    pub fn snap(self, number: f64) -> f64 {
        let low = self.range[0];
        let snapped = low + ((number - low) / self.step).round() * self.step;
        if snapped.abs() < self.step * 1e-9 { 0.0 } else { Value::from(snapped).tidied().number() }
    }
}

/// To 1, 2 or 5 times a power of ten.
fn round_up(number: f64) -> f64 {
    let unit = 10_f64.powf(number.log10().floor());
    [1.0, 2.0, 5.0]
        .map(|digit| digit * unit)
        .into_iter()
        .find(|round| *round >= number * (1.0 - 1e-12))
        .unwrap_or(10.0 * unit)
}
