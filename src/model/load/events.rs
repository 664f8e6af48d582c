//! An `.ev` file, checked against the model that it feeds.

use std::path::Path;

use crate::formats::events::EventLine;
use crate::formats::{MAX_DATA_BYTES, lines};
use crate::model::{ExternalEvent, Model};
use crate::source::{Diagnostic, Files, Severity, Sources, quoted_list, shorten};
use crate::syntax::same_name;

const MOST_ERRORS: usize = 10;

/// The events in order of time; those at one time keep the order of the file. The file is added to `sources`.
pub fn load_events(
    files: &dyn Files,
    path: &Path,
    model: &Model,
    sources: &mut Sources,
) -> Result<Vec<ExternalEvent>, Vec<Diagnostic>> {
    let text = files.read(path, MAX_DATA_BYTES).map_err(|cause| {
        vec![Diagnostic::new(
            Severity::Error,
            "unreadable-file",
            None,
            format!("cannot read {}: {cause}", path.display()),
        )]
    })?;
    let file = sources.add(path, text.clone());
    let root = model.network.root();
    let (mut events, mut errors) = (Vec::new(), Vec::new());
    for line in lines(file, &text) {
        match EventLine::parse(&line.text) {
            Ok(EventLine { time, port: name, value }) => {
                match root.inputs.iter().position(|port| same_name(port, name)) {
                    Some(port) => events.push(ExternalEvent { time, port, value }),
                    None => {
                        let hint = match &root.inputs[..] {
                            [] => format!("declare it with `in : {}`", shorten(name)),
                            ports => format!("its input ports are {}", quoted_list(ports.iter().take(20))),
                        };
                        let message = format!("[{}] has no input port `{}`", root.name, shorten(name));
                        errors.push(Diagnostic::error("unknown-name", line.span, message).hint(hint));
                    }
                }
            }
            Err(cause) => errors.push(Diagnostic::error("bad-value", line.span, cause)),
        }
        if errors.len() == MOST_ERRORS {
            break;
        }
    }
    events.sort_by_key(|event| event.time);
    if errors.is_empty() { Ok(events) } else { Err(errors) }
}
