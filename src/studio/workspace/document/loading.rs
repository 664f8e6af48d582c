//! From the buffers to a model and its events. This runs on a worker.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::buffer::{Buffer, Stored};
use super::{EventFile, Runnable};
use crate::atomic::AtomicKinds;
use crate::formats::MAX_DATA_BYTES;
use crate::model::{self, ExternalEvent, Loaded, Model};
use crate::source::{Buffers, Files, ReadError, files_beside};

pub struct Request {
    /// The open buffers alone.
    pub held: Buffers,
    /// The same, over the disk if the document is there.
    pub files: Buffers,
    pub path: PathBuf,
    pub events: EventFile,
    pub trial: Vec<crate::syntax::Setting>,
    pub wants_palette: bool,
    pub kinds: AtomicKinds,
    pub revision: u64,
    /// The last good model, whose graphs are laid out already.
    pub earlier: Option<Arc<Model>>,
}

pub struct Reply {
    pub loaded: Loaded,
    pub runnable: Option<Runnable>,
    pub events_path: Option<PathBuf>,
    /// The files that take part and were not open yet.
    pub companions: Vec<Buffer>,
    pub revision: u64,
}

/// Keeps what is read from disk, with its encoding, so that it can be edited and saved the way it was.
struct Recorder<'a> {
    request: &'a Request,
    read: Mutex<Vec<(PathBuf, Stored)>>,
}

impl Files for Recorder<'_> {
    fn read(&self, path: &Path, limit: u64) -> Result<Arc<str>, ReadError> {
        if self.request.held.exists(path) || !self.exists(path) {
            return self.request.files.read(path, limit);
        }
        let mut read = self.read.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        if let Some((_, stored)) = read.iter().find(|(known, _)| known == path) {
            return Ok(stored.text.clone());
        }
        let stored = Stored::read(path, limit)?;
        read.push((path.into(), stored.clone()));
        Ok(stored.text)
    }

    fn read_binary(&self, path: &Path, limit: u64) -> Result<Vec<u8>, ReadError> {
        self.request.files.read_binary(path, limit)
    }

    fn exists(&self, path: &Path) -> bool {
        self.request.files.exists(path)
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        self.request.files.list(folder)
    }

    fn working_folder(&self) -> Option<PathBuf> {
        self.request.files.working_folder()
    }
}

pub fn load(request: &Request) -> Reply {
    let files = Recorder { request, read: Mutex::default() };
    let mut loaded = model::load_with(&files, &request.path, &request.kinds, &request.trial);
    for (index, space) in loaded.spaces().iter().enumerate() {
        if let Some(graph) = space.graph() {
            graph.lay_out_like(request.earlier.as_ref().and_then(|model| model.spaces.get(index)?.graph()));
        }
    }
    let events_path = match &request.events {
        EventFile::None => None,
        EventFile::Chosen(path) | EventFile::Found(path) => Some(path.clone()),
        EventFile::Any => loaded
            .model
            .as_ref()
            .and_then(|model| model::fitting_events(&request.files, &request.path, model)),
    };
    let runnable = loaded.model.clone().and_then(|model| {
        let events =
            events_path.as_ref().map_or(Some(vec![]), |path| events(&files, path, &model, &mut loaded))?;
        Some(Runnable { model, events: events.into(), revision: request.revision })
    });
    if request.wants_palette
        && let Some(palette) = files_beside(&request.files, &request.path, "pal").first()
    {
        // A palette that cannot be read is as good as none.
        let _ = files.read(palette, MAX_DATA_BYTES);
    }
    let read = files.read.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
    let companions = read.into_iter().map(|(path, stored)| Buffer::stored(path, stored)).collect();
    Reply { loaded, runnable, events_path, companions, revision: request.revision }
}

/// The problems of the events join those of the model.
fn events(files: &dyn Files, path: &Path, model: &Model, loaded: &mut Loaded) -> Option<Vec<ExternalEvent>> {
    let read = model::read_events(files, path, model, Arc::make_mut(&mut loaded.sources));
    loaded.diagnostics.splice(0..0, read.diagnostics);
    loaded.diagnostics.sort_by_key(|diagnostic| diagnostic.severity);
    read.events
}
