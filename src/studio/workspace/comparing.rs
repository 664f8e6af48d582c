//! A comparison of the open model with another, which follows the edits.

use std::sync::Arc;

use super::Workspace;
use crate::analysis::diff::{Comparison, compare};
use crate::model::Loaded;
use crate::platform::Worker;

/// `K` tells one other model from the next.
pub struct Comparing<K> {
    asked: Option<(Arc<Loaded>, K)>,
    worker: Worker<Result<Compared, String>>,
    /// It stays on show until the next is ready. The error says why there is none.
    pub outcome: Option<Result<Compared, String>>,
}

pub struct Compared {
    /// The other model is the first, and the open one the second.
    pub comparison: Comparison,
    pub loaded: [Arc<Loaded>; 2],
}

impl<K> Default for Comparing<K> {
    fn default() -> Self {
        Self { asked: None, worker: Worker::default(), outcome: None }
    }
}

impl<K: PartialEq> Comparing<K> {
    /// Call it in each frame in which the outcome is wanted. Messages call the other model `name`.
    pub fn follow<L: FnOnce() -> Loaded + Send + 'static>(
        &mut self,
        workspace: &Workspace,
        key: K,
        name: &'static str,
        loader: impl FnOnce() -> L,
    ) {
        let Some(open) = workspace.document.loaded() else { return };
        if self.asked.as_ref().is_some_and(|(loaded, asked)| Arc::ptr_eq(loaded, open) && *asked == key) {
            return;
        }
        self.asked = Some((open.clone(), key));
        let (open, load) = (open.clone(), loader());
        self.worker.start(&workspace.ctx, move |cancelled| {
            let other = load();
            if let Some(error) = other.diagnostics.first().filter(|_| other.model.is_none()) {
                return Err(format!("{name} does not load: {}", error.message));
            }
            let comparison = compare([&other, &open], cancelled)
                .ok_or("the rules are compared once the errors are mended")?;
            Ok(Compared { comparison, loaded: [Arc::new(other), open] })
        });
    }

    /// Call it in every frame.
    pub fn poll(&mut self) {
        if let Some(outcome) = self.worker.poll() {
            self.outcome = Some(outcome.and_then(|compared| compared));
        }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.is_busy()
    }
}
