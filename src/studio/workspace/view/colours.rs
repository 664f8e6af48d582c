//! Palettes for the values of the run or the log.
//!
//! A palette is made from a survey of the values that have been seen so far. The surveys of the values that are most
//! likely to be drawn are kept and brought up to date before each frame. Any other is made when it is asked for.

use std::rc::Rc;
use std::sync::Arc;

use egui::Context;

use super::SpaceView;
use crate::formats::palette::{Band, PaletteFile};
use crate::model::Channel;
use crate::render::{self, Field, Palette, Survey};
use crate::source::{Diagnostic, FileId};
use crate::studio::workspace::{Workspace, paint};

#[derive(Default)]
pub struct Colours {
    pub file: PaletteFile,
    pub warnings: Vec<Diagnostic>,
    text: Option<Arc<str>>,
    known: Vec<Known>,
}

/// Whose values a palette colours.
#[derive(Clone, Copy, PartialEq)]
struct Subject {
    is_log: bool,
    space: usize,
    channel: Channel,
    item: usize,
}

struct Known {
    subject: Subject,
    survey: Survey,
    palette: Rc<Palette>,
    /// The version of the view that the survey has seen.
    version: u64,
}

impl Colours {
    /// Returns whether the text is new.
    pub fn follow(&mut self, text: Option<&Arc<str>>) -> bool {
        let is_new = self.text.as_ref().map(Arc::as_ptr) != text.map(Arc::as_ptr);
        if is_new {
            self.text = text.cloned();
            (self.file, self.warnings) =
                text.map(|text| PaletteFile::parse(FileId::MODEL, text)).unwrap_or_default();
        }
        is_new
    }

    pub fn forget_values(&mut self) {
        self.known.clear();
    }
}

pub fn theme(ctx: &Context) -> render::Theme {
    if ctx.theme() == egui::Theme::Dark { render::Theme::Dark } else { render::Theme::Light }
}

fn bands<'a>(workspace: &'a Workspace, subject: Subject, survey: &Survey) -> &'a [Band] {
    let bands = &workspace.view.colours.file.bands;
    let applies =
        !workspace.view.settings.ignores_palette_file && survey.suits(bands, is_main(workspace, subject));
    if applies { bands } else { &[] }
}

/// Whether these are the values that a `.pal` is taken to be for, whatever ranges it has.
fn is_main(workspace: &Workspace, Subject { is_log, space, channel, item }: Subject) -> bool {
    let port = match &workspace.view.log {
        Some(log) if is_log => Some(log.replay.spaces[space].main_port),
        _ => workspace.run.snapshot().map(|snapshot| render::main_port(&snapshot.model().spaces[space])),
    };
    item == 0 && port.map(Channel::Port) == Some(channel)
}

/// What can be told about the values before looking at any.
fn first_survey(workspace: &Workspace, Subject { is_log, space, channel, item }: Subject) -> Survey {
    if is_log && let (Some(log), Channel::Port(port)) = (&workspace.view.log, channel) {
        return log.replay.survey(space, port, item);
    }
    let Some(snapshot) = workspace.run.snapshot() else { return Survey::default() };
    let space = &snapshot.model().spaces[space];
    match channel {
        Channel::Variable(variable) => Survey::of_variable(space, variable, item),
        Channel::Port(port) => {
            let mut survey = Survey::of_port(space, port, item);
            if port == 0 && space.states.is_empty() {
                survey.declare(&workspace.view.settings.states_of(&space.name, &[]), item);
            }
            survey
        }
    }
}

fn known(workspace: &Workspace, subject: Subject) -> Option<&Known> {
    workspace.view.colours.known.iter().find(|known| known.subject == subject)
}

/// The palette that is kept for `subject`, unless the values or the theme have changed since.
fn kept_palette(workspace: &Workspace, subject: Subject, theme: render::Theme) -> Option<Rc<Palette>> {
    let known = known(workspace, subject)?;
    if known.version != super::version(workspace) || known.palette.theme() != theme {
        return None;
    }
    Some(known.palette.clone())
}

/// Adds the values of `field` to those seen before, and makes a palette for them all.
fn survey_again(workspace: &Workspace, subject: Subject, field: Field, theme: render::Theme) -> Known {
    let mut survey = match known(workspace, subject) {
        Some(known) => known.survey.clone(),
        None => first_survey(workspace, subject),
    };
    survey.observe(field);
    let palette = Rc::new(Palette::new(bands(workspace, subject, &survey), &survey, theme));
    Known { subject, survey, palette, version: super::version(workspace) }
}

fn palette(workspace: &Workspace, subject: Subject, field: Field, theme: render::Theme) -> Rc<Palette> {
    kept_palette(workspace, subject, theme)
        .unwrap_or_else(|| survey_again(workspace, subject, field, theme).palette)
}

/// The published values of a port of the running model, if it has that port.
fn port_values(
    workspace: &Workspace,
    space: usize,
    port: usize,
    item: usize,
) -> Option<(Subject, Field<'_>)> {
    let simulation = &workspace.run.snapshot()?.simulation;
    simulation.model().spaces.get(space)?.ports.get(port)?;
    let subject = Subject { is_log: false, space, channel: Channel::Port(port), item };
    Some((subject, Field { column: simulation.published(space, port), item }))
}

/// The values on view, the spaces beside them, and every port of the selected cell.
fn likely_drawn(workspace: &Workspace) -> Vec<(Subject, Field<'_>)> {
    let mut subjects = Vec::new();
    if let Some(space_view) = SpaceView::of(workspace) {
        let column = paint::draft(workspace, &space_view).unwrap_or(space_view.column);
        subjects.push((space_view.subject(), Field { column, item: space_view.item }));
    }
    let Some(snapshot) = workspace.run.snapshot() else { return subjects };
    let spaces = &snapshot.model().spaces;
    if spaces.len() <= super::MOST_SPACES && !workspace.view.settings.hides_other_spaces {
        for space in 0..spaces.len() {
            subjects.extend(port_values(workspace, space, super::port_on_view(workspace, space), 0));
        }
    }
    if let Some(cell) = workspace.run.selected() {
        for port in 0..spaces[cell.space].ports.len() {
            let value = snapshot.simulation.published(cell.space, port).get(cell.index);
            subjects.extend(port_values(workspace, cell.space, port, super::item_on_view(workspace, &value)));
        }
    }
    subjects
}

/// Brings the kept palettes up to date.
pub fn refresh(workspace: &mut Workspace) {
    let theme = theme(&workspace.ctx);
    let mut fresh: Vec<Known> = Vec::new();
    for (subject, field) in likely_drawn(workspace) {
        let is_done = fresh.iter().any(|known| known.subject == subject);
        if !is_done && kept_palette(workspace, subject, theme).is_none() {
            fresh.push(survey_again(workspace, subject, field, theme));
        }
    }
    let known = &mut workspace.view.colours.known;
    known.retain(|old| fresh.iter().all(|new| new.subject != old.subject));
    known.append(&mut fresh);
}

impl SpaceView<'_> {
    fn subject(&self) -> Subject {
        Subject { is_log: self.run.is_none(), space: self.space, channel: self.channel, item: self.item }
    }

    /// What [`Self::palette`] was last made from.
    pub fn colouring(&self, workspace: &Workspace) -> (Survey, Vec<Band>) {
        let survey = known(workspace, self.subject()).map(|known| known.survey.clone()).unwrap_or_default();
        let bands = bands(workspace, self.subject(), &survey).to_vec();
        (survey, bands)
    }

    pub fn palette(&self, workspace: &Workspace) -> Rc<Palette> {
        self.palette_in(workspace, theme(&workspace.ctx))
    }

    pub fn palette_in(&self, workspace: &Workspace, theme: render::Theme) -> Rc<Palette> {
        palette(workspace, self.subject(), self.field(), theme)
    }
}

/// The colours of a port of the running model. This may look at all its values, so ask once for many cells.
pub fn palette_of(workspace: &Workspace, space: usize, port: usize, item: usize) -> Option<Rc<Palette>> {
    let (subject, field) = port_values(workspace, space, port, item)?;
    Some(palette(workspace, subject, field, theme(&workspace.ctx)))
}
