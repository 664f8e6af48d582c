//! What a run depends on besides its model.

use std::sync::Arc;

use crate::model::{CellId, ExternalEvent};
use crate::value::{DEFAULT_TOLERANCE, Time, Value};

#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    pub seed: u64,
    pub tolerance: f64,
    /// Overrides each space's own; 0 turns quantization off.
    pub quantum: Option<f64>,
    pub dynamic_quantum: Option<DynamicQuantum>,
    /// Classic DEVS: one imminent cell or component a round.
    pub serial: bool,
    /// Evaluate every rule, and stop where two true ones differ.
    pub check_rules: bool,
    /// The most rounds in one instant.
    pub max_rounds: u32,
    /// In order of time.
    pub events: Arc<[ExternalEvent]>,
    pub count_firings: bool,
    /// `None` for as many as there are cores. The results are the same.
    pub threads: Option<usize>,
    /// Whether to use anything but the scalar evaluator. The results are the same.
    pub fast_paths: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 0,
            tolerance: DEFAULT_TOLERANCE,
            quantum: None,
            dynamic_quantum: None,
            serial: false,
            check_rules: false,
            max_rounds: 100_000,
            events: Arc::new([]),
            count_firings: false,
            threads: None,
            fast_paths: true,
        }
    }
}

/// What each cell multiplies its own quantum by after a result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DynamicQuantum {
    pub after_change: f64,
    pub after_no_change: f64,
}

impl DynamicQuantum {
    /// `-y`: busy cells get coarser and quiet ones finer. A negative ratio gives `-Y`, the other way round.
    pub fn with_ratio(ratio: f64) -> Self {
        Self { after_change: 1.0 + ratio, after_no_change: 1.0 - ratio }
    }
}

/// A result given to a cell by hand. It bypasses the rules, and is delayed like any other, so it can preempt.
#[derive(Clone, Debug, PartialEq)]
pub struct Injection {
    pub time: Time,
    pub cell: CellId,
    pub port: usize,
    pub value: Value,
    pub delay: Time,
}
