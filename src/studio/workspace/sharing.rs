//! Handing the open model to others: as a web page that opens on it, or as a link.

use std::path::PathBuf;

use super::document::file_name;
use super::files::{self, Choice};
use super::{Action, Menu, Topic, Workspace};
use crate::formats::bundle::Bundle;
use crate::library::handout;
use crate::platform::{Worker, desktop, disk};

#[derive(Default)]
pub struct State {
    worker: Worker<Result<Shared, String>>,
}

enum Shared {
    Page(PathBuf),
    Link(String),
}

#[derive(Clone)]
pub enum Command {
    SavePage(PathBuf),
    /// To the studio at this address.
    CopyLink(String),
}

pub fn actions(workspace: &Workspace, table: &mut Vec<Action>) {
    let name = file_name(&workspace.document.path().with_extension("html"));
    let save = Choice::save("Save as a web page", name, &["html"], Command::SavePage);
    table.push(Action::new(Menu::File, 30, "Save as a web page…", save));
    if let Some(address) = desktop::address() {
        table.push(Action::new(Menu::File, 30, "Copy a link to the model", Command::CopyLink(address)));
    }
}

/// Gathers the model as it stands, unsaved edits and views included.
fn gatherer(workspace: &Workspace) -> impl FnOnce() -> Result<Bundle, String> + use<> {
    let document = &workspace.document;
    let (model, kinds) = (document.path().to_path_buf(), workspace.kinds.clone());
    let (sidecar, views) = files::sidecar_of(workspace);
    let files = document.files().with(&sidecar, views);
    let mut extras = vec![sidecar];
    extras.extend(document.palette().map(|palette| palette.path.clone()));
    extras.extend(document.events_path().map(PathBuf::from));
    move || handout(&files, &model, &extras, &kinds)
}

pub fn apply(workspace: &mut Workspace, command: Command) {
    let gather = gatherer(workspace);
    workspace.sharing.worker.start(&workspace.ctx, move |_| match command {
        Command::SavePage(path) => {
            let page = desktop::studio_page().and_then(|studio| gather()?.into_page(&studio));
            let saved =
                page.and_then(|page| disk::export(&path, page.as_bytes()).map_err(|cause| cause.to_string()));
            saved.map(|()| Shared::Page(path)).map_err(|cause| format!("Cannot save the page: {cause}."))
        }
        Command::CopyLink(address) => {
            let link = gather().and_then(|bundle| bundle.to_link(&address));
            link.map(Shared::Link)
                .map_err(|cause| format!("Cannot make a link: {cause}. Save as a web page instead."))
        }
    });
}

pub fn poll(workspace: &mut Workspace) {
    match workspace.sharing.worker.poll().map(Result::flatten) {
        Some(Ok(Shared::Page(path))) => {
            workspace.report_success(
                Topic::Exporting,
                format!("Saved {}, which opens on this model.", file_name(&path)),
            );
        }
        Some(Ok(Shared::Link(link))) => {
            let caveat = if link.starts_with("file:") {
                " It works for others once this page is on a website."
            } else {
                ""
            };
            workspace.ctx.copy_text(link);
            workspace
                .report_success(Topic::Exporting, format!("Copied a link that carries this model.{caveat}"));
        }
        Some(Err(problem)) => workspace.report_failure(Topic::Exporting, problem),
        None => {}
    }
}

pub fn is_busy(workspace: &Workspace) -> bool {
    workspace.sharing.worker.is_busy()
}
