//! Works out, on request, what the viewer lays over a space.

use std::sync::Arc;

use egui::Context;

use super::{Follower, Query, Snapshot, State};
use crate::history::{Activity, Marks, Rows};
use crate::model::Channel;
use crate::studio::workspace::Workspace;

/// Each names a space of the snapshot's model.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Wanted {
    pub last_instant: Option<usize>,
    pub activity: Option<usize>,
    pub rows: Option<RowsWanted>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct RowsWanted {
    pub space: usize,
    pub field: Channel,
    pub count: usize,
}

#[derive(Default)]
pub struct Overlays {
    marks: Query<usize, Marks>,
    activity: Follower<usize, Activity>,
    counted_space: Option<usize>,
    rows: Query<RowsWanted, Rows>,
}

impl Overlays {
    pub fn is_busy(&self) -> bool {
        self.marks.is_busy() || self.activity.is_busy() || self.rows.is_busy()
    }

    fn update(&mut self, ctx: &Context, snapshot: &Snapshot, wanted: Wanted) -> Result<(), String> {
        let now = snapshot.now();
        let present = snapshot.simulation.clone();
        let place = (&snapshot.past, now);
        self.marks.ask(ctx, place, wanted.last_instant, move |past, space, _, stop| {
            Marks::of(past, space, now, stop)
        })?;
        self.rows.ask(
            ctx,
            place,
            wanted.rows,
            move |past, RowsWanted { space, field, count }, earlier, stop| {
                Rows::of(past, &present, space, field, count, earlier, stop)
            },
        )?;
        if std::mem::replace(&mut self.counted_space, wanted.activity) != wanted.activity {
            self.activity = Follower::default();
        }
        self.activity.follow(ctx, place, wanted.activity, |&space| Activity::new(&snapshot.past, space))
    }
}

/// Call in every frame, with what is on screen.
pub fn request(workspace: &mut Workspace, wanted: Wanted) {
    let Some(snapshot) = &workspace.run.snapshot else { return };
    if let Err(cause) = workspace.run.overlays.update(&workspace.ctx, snapshot, wanted) {
        workspace.report_error(format!("An overlay could not be worked out: {cause}."));
    }
}

impl State {
    pub fn last_instant(&self) -> Option<&Arc<Marks>> {
        self.overlays.marks.answer()
    }

    pub fn activity(&self) -> Option<&Activity> {
        self.overlays.activity.record()
    }

    pub fn rows(&self) -> Option<&Arc<Rows>> {
        self.overlays.rows.answer()
    }
}
