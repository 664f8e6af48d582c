//! All that a student needs of a lecturer's model: its files, its lesson, and that lesson's pictures and answers.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use super::{Page, passages};
use crate::atomic::AtomicKinds;
use crate::formats::bundle::{Bundle, MOST_PAGE_BYTES, is_inside};
use crate::model;
use crate::source::{Files, ReadError, locate};

/// `extras` are further files that the studio opens with the model, such as its palette. They need not exist.
///
/// The model may have errors, since mending those may be the exercise.
pub fn handout(
    files: &dyn Files,
    model: &Path,
    extras: &[PathBuf],
    kinds: &AtomicKinds,
) -> Result<Bundle, String> {
    let folder = model.parent().unwrap_or(Path::new(""));
    let read_by = |model: &Path| {
        let sources = model::load(files, model, kinds).sources;
        let texts = sources.files().iter().map(|file| file.path.clone());
        [model.into()]
            .into_iter()
            .chain(texts)
            .chain(sources.binaries.iter().map(|(path, ..)| path.clone()))
            .collect::<Vec<_>>()
    };
    let mut paths = read_by(model);
    paths.extend(extras.iter().filter(|path| files.exists(path)).cloned());

    let lesson = model.with_extension("md");
    if let Ok(text) = files.read(&lesson, MOST_PAGE_BYTES as u64) {
        let pictures = RefCell::new(vec![lesson]);
        Page::parse(&text).illustrate(|name| {
            pictures.borrow_mut().push(locate(files, folder, name));
            Err(ReadError::Missing)
        });
        paths.extend(pictures.take());
        for answer in passages(&text).into_iter().filter_map(|passage| passage.answer?.ok()) {
            paths.extend(read_by(&locate(files, folder, &answer)));
        }
    }

    let mut bundle = Bundle::default();
    for path in paths {
        let name = name_from(folder, &path)
            .ok_or_else(|| format!("{} lies outside the model's folder", path.display()))?;
        if bundle.0.iter().all(|(known, _)| *known != name) {
            let bytes = files.read_binary(&path, MOST_PAGE_BYTES as u64);
            bundle.0.push((name, bytes.map_err(|cause| format!("cannot read {}: {cause}", path.display()))?));
        }
    }
    Ok(bundle)
}

fn name_from(folder: &Path, path: &Path) -> Option<String> {
    let mut parts = Vec::new();
    for part in path.strip_prefix(folder).ok()? {
        match part.to_str()? {
            "." => {}
            ".." => _ = parts.pop()?,
            name => parts.push(name),
        }
    }
    Some(parts.join("/")).filter(|name| is_inside(name))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Buffers;

    #[test]
    fn a_handout_has_the_lesson_and_nothing_from_outside_its_folder() {
        let files = [
            ("c/m.ma", "#include(m.inc)\n[top]"),
            ("c/m.inc", ""),
            ("c/m.md", "![a](figures/a%20b.png)\n\n<!-- answer: key.ma -->\n"),
            ("c/figures/a b.png", ""),
            ("c/key.ma", "#include(m.inc)\n#include(key.inc)"),
            ("c/key.inc", ""),
            ("c/m.pal", ""),
            ("c/marks.csv", ""),
        ];
        let files = files.into_iter().fold(Buffers::default(), |files, (name, text)| files.with(name, text));
        let of = |files: &Buffers| {
            handout(files, Path::new("c/m.ma"), &["c/m.pal".into(), "c/m.ev".into()], &Default::default())
        };
        let names: Vec<String> = of(&files).unwrap().0.into_iter().map(|(name, _)| name).collect();
        assert_eq!(names, ["m.ma", "m.inc", "m.pal", "m.md", "figures/a b.png", "key.ma", "key.inc"]);
        let outside = files.with("c/m.md", "![a](../private.png)");
        assert!(of(&outside).unwrap_err().contains("outside the model's folder"));
    }
}
