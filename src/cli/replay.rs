//! What `draw` and `drawlog` share: opening a log, and choosing a space and a port.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::settings::Settings;
use super::{Failure, terminal};
use crate::atomic::AtomicKinds;
use crate::formats::MAX_DATA_BYTES;
use crate::render::Replay;
use crate::source::{Disk, Files, ReadError, Sources, decode, quoted_list};
use crate::syntax::same_name;

pub struct OpenLog {
    pub replay: Replay,
    /// The space that was chosen.
    pub space: usize,
    /// Every file that was read.
    pub sources: Sources,
}

/// The model need not be one that can run: CD++ may have had atomic models that we lack.
pub fn open_log(
    log: &Path,
    model: Option<&Path>,
    settings: &Settings,
    space: Option<&str>,
    kinds: &AtomicKinds,
) -> Result<OpenLog, Failure> {
    let loaded = model.map(|model| settings.read(model, kinds)).transpose()?;
    if loaded.is_none() && !settings.all.is_empty() {
        return Err(Failure::Usage("--set needs a model to set it in".into()));
    }
    let mut sources = Sources::default();
    let mut known = &[][..];
    if let Some(loaded) = &loaded {
        if loaded.sources.files().is_empty() {
            terminal::report(&loaded.diagnostics, &loaded.sources);
            return Err(Failure::Reported);
        }
        sources = (*loaded.sources).clone();
        known = loaded.spaces();
    }
    let file = sources.add(log, read_text(log)?);
    let replay = match Replay::open(&Disk, file, &mut sources, known) {
        Ok(replay) => replay,
        Err(error) => {
            terminal::report(&[*error], &sources);
            return Err(Failure::Reported);
        }
    };
    terminal::report(replay.missing_parts.as_slice(), &sources);
    let space = choose_space(space, replay.spaces.iter().map(|space| &*space.name))?;
    let chosen = &replay.spaces[space];
    if !chosen.is_in_model && !known.is_empty() {
        terminal::say(&format!(
            "warning: the model has no space that fits `{}`, so its size is the log's",
            chosen.name
        ));
    }
    Ok(OpenLog { replay, space, sources })
}

/// `-` is standard input.
pub fn read_text(path: &Path) -> Result<Arc<str>, Failure> {
    let text = if path == Path::new("-") { read_standard_input() } else { Disk.read(path, MAX_DATA_BYTES) };
    text.map_err(|cause| Failure::Message(format!("cannot read {}: {cause}", path.display())))
}

fn read_standard_input() -> Result<Arc<str>, ReadError> {
    let mut bytes = Vec::new();
    std::io::stdin().take(MAX_DATA_BYTES + 1).read_to_end(&mut bytes).map_err(ReadError::Io)?;
    if bytes.len() as u64 > MAX_DATA_BYTES {
        return Err(ReadError::TooLarge { limit: MAX_DATA_BYTES });
    }
    Ok(decode(&bytes).0.into())
}

/// With no name, the first.
pub fn choose_space<'a>(
    wanted: Option<&str>,
    names: impl Iterator<Item = &'a str>,
) -> Result<usize, Failure> {
    let names: Vec<&str> = names.collect();
    if names.is_empty() {
        return Err(Failure::Message("this model has no cell space to draw".into()));
    }
    let Some(wanted) = wanted else { return Ok(0) };
    names.iter().position(|name| same_name(name, wanted)).ok_or_else(|| {
        Failure::Usage(format!("there is no cell space `{wanted}`, only {}", quoted_list(&names)))
    })
}

/// A port may be named as in the model, or as in a log: `out` for the cell's own value, `out_p` for `p`.
pub fn choose_port(wanted: &str, ports: &[String]) -> Result<usize, Failure> {
    let logged = |port: &String| if port.is_empty() { "out".into() } else { format!("out_{port}") };
    let as_in_model = ports.iter().position(|port| same_name(port, wanted));
    let as_in_log = ports.iter().position(|port| same_name(&logged(port), wanted));
    as_in_model.or(as_in_log).ok_or_else(|| {
        let names = ports.iter().map(|port| if port.is_empty() { "out" } else { port });
        Failure::Usage(format!("there is no port `{wanted}`, only {}", quoted_list(names)))
    })
}
