//! Where each file of a model goes when it is saved under another name.

use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use crate::studio::workspace::document::{Buffer, BufferId, Document, file_name, has_extension};

pub struct Relocation {
    pub paths: Vec<(BufferId, PathBuf)>,
    /// The names in the model's text that change with their files, in order.
    pub renamings: Vec<(Range<usize>, String)>,
    /// The files that the model reaches outside its folder, which are not copied.
    pub left_behind: Vec<String>,
}

pub fn relocate(document: &Document, target: &Path) -> Relocation {
    let mut plan =
        Relocation { paths: vec![(BufferId::MODEL, target.into())], renamings: vec![], left_behind: vec![] };
    let folder = target.parent().unwrap_or(target);
    let stays = folder == document.folder();
    let is_renamed = target.file_stem() != document.path().file_stem();
    for (id, buffer) in document.buffers().skip(1) {
        let inside = buffer.path.strip_prefix(document.folder()).ok();
        let inside = inside.filter(|rest| rest.components().all(|part| matches!(part, Component::Normal(_))));
        // The model's palette and events are found by their names; any other file is named in its text.
        let is_found = document.palette().is_some_and(|palette| palette.path == buffer.path)
            || document.events_path() == Some(&buffer.path);
        let mentions = mentions(document[BufferId::MODEL].text(), &buffer.name());
        // Left under its old name in the same folder, it would be shared with the old model.
        let is_shared = stays && (buffer.is_dirty() || !has_extension(&buffer.path, "inc"));
        let is_namesake = buffer.path.file_stem() == document.path().file_stem();
        let path = match inside {
            _ if target == document.path() => buffer.path.clone(),
            _ if is_found => namesake(buffer, target, &plan),
            Some(rest) if is_renamed && (is_namesake || is_shared) && !mentions.is_empty() => {
                let name = file_name(&namesake(buffer, target, &plan));
                let name = crate::import::fit_for_a_clause(&name);
                plan.renamings.extend(mentions.into_iter().map(|range| (range, name.clone())));
                folder.join(rest).with_file_name(name)
            }
            Some(rest) => folder.join(rest),
            None => {
                if !stays {
                    plan.left_behind.push(buffer.name());
                }
                buffer.path.clone()
            }
        };
        plan.paths.push((id, path));
    }
    plan.renamings.sort_by_key(|(range, _)| range.start);
    plan
}

/// `NEW.val`, or `NEW-old.val` if the model has several of that kind.
fn namesake(buffer: &Buffer, target: &Path, plan: &Relocation) -> PathBuf {
    let plain = target.with_extension(buffer.path.extension().unwrap_or("txt".as_ref()));
    let key = |path: &Path| file_name(path).replace(|c: char| !c.is_alphanumeric(), "").to_lowercase();
    if plan.paths.iter().all(|(_, taken)| key(taken) != key(&plain)) {
        return plain;
    }
    target.with_file_name(format!(
        "{}-{}",
        target.file_stem().unwrap_or_default().to_string_lossy(),
        buffer.name()
    ))
}

/// Where `text` has `name` as a whole file name, outside comments.
pub fn mentions(text: &str, name: &str) -> Vec<Range<usize>> {
    let is_part = |c: char| c.is_alphanumeric() || "_-.".contains(c);
    let lower = text.to_ascii_lowercase();
    let found = lower
        .match_indices(&name.to_ascii_lowercase())
        .map(|(at, _)| at..at + name.len())
        .collect::<Vec<_>>();
    let is_whole = |range: &Range<usize>| {
        let before = text[..range.start].rsplit('\n').next().unwrap_or_default();
        name.contains('.')
            && !before.contains('%')
            && !before.ends_with(is_part)
            && !text[range.end..].starts_with(is_part)
    };
    found.into_iter().filter(is_whole).collect()
}
