//! Experiments as the studio saves them in `MODEL.studio.ron`, and as the command line reads them from there.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Design, Varied};
use crate::engine::{DynamicQuantum, Options};
use crate::formats::versioned;
use crate::model::{Model, fitting_events};
use crate::source::{Disk, quoted_list, shorten};
use crate::value::Time;

/// What the form holds. Values and times are text, so that they are saved as they were typed, even half typed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Experiment {
    pub name: String,
    pub vary: Vec<Variation>,
    pub seeds: u64,
    /// Empty for none, as is `every`.
    pub until: String,
    pub every: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variation {
    pub parameter: String,
    pub values: String,
}

impl Default for Experiment {
    fn default() -> Self {
        Self { name: String::new(), vary: vec![], seeds: 1, until: String::new(), every: String::new() }
    }
}

impl Experiment {
    pub fn design(&self) -> Result<Design, String> {
        let mut varied = Vec::new();
        for Variation { parameter, values } in &self.vary {
            let values = values.parse().map_err(|cause| format!("for `{}`, {cause}", shorten(parameter)))?;
            varied.push(Varied { name: parameter.clone(), values });
        }
        let time =
            |text: &str| if text.trim().is_empty() { Ok(None) } else { text.parse::<Time>().map(Some) };
        let (until, every) = (time(&self.until)?, time(&self.every)?);
        Ok(Design { varied, fixed: vec![], seeds: self.seeds, until, every })
    }
}

pub fn path_for(model: &Path) -> PathBuf {
    model.with_extension("studio.ron")
}

/// Where the studio takes a model's external events from.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub enum Events {
    #[default]
    Automatic,
    Off,
    /// Beside the model, or absolute.
    File(PathBuf),
}

/// The parts of `MODEL.studio.ron` that the commands need.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Saved {
    experiments: Vec<Experiment>,
    events: Events,
    /// Absent if the studio would find it by itself.
    pub palette: Option<PathBuf>,
    run: Run,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Run {
    settings: RunSettings,
}

#[derive(Deserialize)]
#[serde(default)]
struct RunSettings {
    check_rules: bool,
    serial: bool,
    quantum: Option<f64>,
    dynamic_quantum: Option<f64>,
    max_rounds: u32,
}

impl Default for RunSettings {
    fn default() -> Self {
        let Options { check_rules, serial, quantum, max_rounds, .. } = Options::default();
        Self { check_rules, serial, quantum, dynamic_quantum: None, max_rounds }
    }
}

impl Saved {
    /// It has no experiments if the model has no such file.
    pub fn beside(model: &Path) -> Result<Self, String> {
        Ok(versioned::read(&path_for(model))?.unwrap_or_default())
    }

    pub fn experiment(&self, name: &str) -> Result<&Experiment, String> {
        let exact = self.experiments.iter().find(|known| known.name == name);
        let alike = || self.experiments.iter().find(|known| known.name.to_lowercase() == name.to_lowercase());
        exact.or_else(alike).ok_or_else(|| {
            let known = match &self.experiments[..] {
                [] => "none is saved with this model".into(),
                all => format!("the model has {}", quoted_list(all.iter().map(|known| &known.name))),
            };
            format!("there is no experiment `{}`; {known}", shorten(name))
        })
    }

    /// The file of events that the studio feeds to the model at `path`.
    pub fn events(&self, path: &Path, model: &Model) -> Option<PathBuf> {
        match &self.events {
            Events::Automatic => fitting_events(&Disk, path, model),
            Events::Off => None,
            Events::File(file) => Some(path.parent().unwrap_or(Path::new("")).join(file)),
        }
    }

    /// Gives the studio's run settings to those of `options` that are as usual.
    pub fn fill_in(&self, options: &mut Options) {
        let saved = &self.run.settings;
        options.check_rules |= saved.check_rules;
        options.serial |= saved.serial;
        options.quantum = options.quantum.or(saved.quantum);
        let ratio = saved.dynamic_quantum.filter(|ratio| ratio.abs() < 1.0);
        options.dynamic_quantum = options.dynamic_quantum.or(ratio.map(DynamicQuantum::with_ratio));
        if options.max_rounds == Options::default().max_rounds {
            options.max_rounds = saved.max_rounds;
        }
    }
}
