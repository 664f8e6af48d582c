//! A broken assertion as the error that ends a run.

use std::sync::Arc;

use super::{Injection, Options, RunError, RunErrorKind, Simulation, Unobserved};
use crate::measure::{Breach, Scene, culprits};
use crate::model::{CellId, Due, Model};
use crate::value::{Moment, Time};

/// The cells whose change in the last instant broke the assertion; `after` is the run as it stands.
///
/// To keep each instant for the sake of the next would slow every run. So the one that fails is run again instead.
pub fn blame(
    breach: &Breach,
    model: &Arc<Model>,
    options: &Options,
    injections: &[Injection],
    after: Scene,
) -> Vec<CellId> {
    let assertion = &model.assertions[breach.assertion];
    // Any other may have been false for long.
    if assertion.due != Due::Always {
        return vec![];
    }
    let Some(just_before) = breach.time.millis().checked_sub(1) else {
        return culprits(&assertion.formula, None, after);
    };
    let mut earlier = Simulation::new(model.clone(), options.clone());
    earlier.set_injections(injections.to_vec());
    _ = earlier.run_until(Time::from_millis(just_before), &mut Unobserved);
    earlier.with_meter(|_, before| culprits(&assertion.formula, Some(before), after))
}

impl RunError {
    pub fn of_breach(at: Moment, breach: Breach, culprits: Vec<CellId>) -> Self {
        Self::new(at, culprits.first().copied(), RunErrorKind::Assertion { breach, culprits })
    }

    pub fn is_assertion(&self) -> bool {
        matches!(*self.kind, RunErrorKind::Assertion { .. })
    }
}
