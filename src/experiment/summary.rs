//! What the runs of each setting come to, over their seeds.

use std::io::{self, Write};

use super::table::Fields;
use super::{Design, Moments, Outcome, Sweep};
use crate::value::Value;

/// A summary is held in memory.
const MOST_ROWS: u64 = 1_000_000;

pub struct Summary {
    /// By setting.
    pub groups: Vec<Group>,
    is_over_time: bool,
}

/// The runs of one setting. A run that failed is only counted.
#[derive(Clone, Default)]
pub struct Group {
    pub runs: u64,
    pub failed: u64,
    /// By measure, its values at the ends of the runs.
    pub at_end: Vec<Moments>,
    /// By row and then by measure. A run that has ended keeps its last values, or late means would be only of long runs.
    pub over_time: Vec<Vec<Moments>>,
}

impl Summary {
    pub fn new(sweep: &Sweep) -> Result<Self, String> {
        let (design, measures) = (&sweep.design, sweep.model.measures.len());
        if design.settings().saturating_mul(design.rows_of_a_run().unwrap_or(1)) > MOST_ROWS {
            return Err("the summary would have over a million rows; use fewer values or times".into());
        }
        let blank = Group { at_end: vec![Moments::default(); measures], ..Group::default() };
        let groups = vec![blank; design.settings() as usize];
        Ok(Self { groups, is_over_time: design.every.is_some() })
    }

    /// Sums of floats depend on their order. So give the outcomes in the order of their runs.
    pub fn add(&mut self, outcome: &Outcome) {
        let setting = outcome.run % self.groups.len() as u64;
        let group = &mut self.groups[setting as usize];
        let (Some(last), None) = (outcome.rows.last(), &outcome.failure) else {
            group.failed += 1;
            return;
        };
        let add = |moments: &mut [Moments], measures: &[f64]| {
            moments.iter_mut().zip(measures).for_each(|(moments, number)| moments.add(*number));
        };
        if self.is_over_time {
            // At a time that no earlier run reached, each of them had its last values.
            group.over_time.resize(group.over_time.len().max(outcome.rows.len()), group.at_end.clone());
            for (row, moments) in group.over_time.iter_mut().enumerate() {
                add(moments, &outcome.rows.get(row).unwrap_or(last).measures);
            }
        }
        add(&mut group.at_end, &last.measures);
        group.runs += 1;
    }

    /// As CSV, with a row for each setting, or for each setting and time.
    pub fn write(&self, sweep: &Sweep, out: impl Write) -> io::Result<()> {
        let mut fields = Fields::new(out);
        for varied in &sweep.design.varied {
            fields.text(&varied.name)?;
        }
        if self.is_over_time {
            fields.text("time")?;
        }
        fields.text("runs")?;
        fields.text("failed")?;
        for measure in &sweep.model.measures {
            for suffix in ["mean", "sd", "low", "high"] {
                fields.text(&format!("{}_{suffix}", measure.name))?;
            }
        }
        fields.end_row()?;
        for (setting, group) in (0..).zip(&self.groups) {
            self.write_group(&sweep.design, setting, group, &mut fields)?;
        }
        fields.flush()
    }

    fn write_group(
        &self,
        design: &Design,
        setting: u64,
        group: &Group,
        fields: &mut Fields<impl Write>,
    ) -> io::Result<()> {
        let values = design.values(setting);
        let rows =
            if group.over_time.is_empty() { std::slice::from_ref(&group.at_end) } else { &group.over_time };
        for (row, measures) in rows.iter().enumerate() {
            for value in &values {
                fields.number(Value::from(*value))?;
            }
            if self.is_over_time {
                fields.number(design.time_of_row(row).millis())?;
            }
            fields.number(group.runs)?;
            fields.number(group.failed)?;
            for moments in measures {
                let [low, high] = moments.interval();
                for number in [moments.mean(), moments.deviation(), low, high] {
                    fields.number(Value::from(number))?;
                }
            }
            fields.end_row()?;
        }
        Ok(())
    }
}
