//! Finding a file that a model names, and saying where it was looked for.

use std::path::{Path, PathBuf};

use super::{Diagnostic, Edit, Files, Span, did_you_mean, has_extension, locate};

/// A file that a model names, and that was found nowhere.
#[derive(Clone, Debug, PartialEq)]
pub struct MissingFile {
    /// As written, without quotes.
    pub name: String,
    /// The name in the model's text.
    pub span: Span,
    /// Where it would lie beside the model.
    pub path: PathBuf,
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// The file that `model` means by `name`: beside the model, or else in the working folder, where CD++ looks.
pub fn find_named(files: &dyn Files, model: &Path, name: &str) -> Option<PathBuf> {
    let name = name.trim_matches('"');
    let beside = locate(files, folder_of(model), name);
    if files.exists(&beside) {
        return Some(beside);
    }
    let working_folder = files.working_folder()?;
    // Like the model's own path, so that messages name the two alike.
    let folder = if model.has_root() { &working_folder } else { Path::new("") };
    let elsewhere = locate(files, folder, name);
    if files.exists(&elsewhere) { Some(elsewhere) } else { None }
}

/// The files of a kind in the model's folder: its namesake, or else those that are no other model's namesake.
pub fn files_beside(files: &dyn Files, model: &Path, extension: &str) -> Vec<PathBuf> {
    let folder = folder_of(model);
    let mut paths: Vec<PathBuf> = files.list(folder).into_iter().map(|name| folder.join(name)).collect();
    paths.sort();
    paths.dedup();
    let stem = |path: &Path| path.file_stem().map(|stem| stem.to_ascii_lowercase());
    let of_kind = |kind| paths.iter().filter(move |path| has_extension(path, kind));
    match of_kind(extension).find(|path| stem(path) == stem(model)) {
        Some(namesake) => vec![namesake.clone()],
        None => {
            let taken: Vec<_> = of_kind("ma").map(|model| stem(model)).collect();
            of_kind(extension).filter(|path| !taken.contains(&stem(path))).cloned().collect()
        }
    }
}

/// Finds the files that one model names, and keeps a list of those that are missing.
pub struct Finder<'a> {
    pub files: &'a dyn Files,
    pub model: &'a Path,
    pub missing: Vec<MissingFile>,
}

impl<'a> Finder<'a> {
    pub fn new(files: &'a dyn Files, model: &'a Path) -> Self {
        Self { files, model, missing: vec![] }
    }

    pub fn exists(&self, name: &str) -> bool {
        find_named(self.files, self.model, name).is_some()
    }

    /// The path for the `name` written at `span`. Reports a file that is missing, or is not beside the model.
    pub fn find(&mut self, name: &str, span: Span, diagnostics: &mut Vec<Diagnostic>) -> Option<PathBuf> {
        // Each miss lists whole folders, and by now the model is refused anyway.
        const MOST_MISSING: usize = 50;
        if self.missing.len() == MOST_MISSING {
            return None;
        }
        let name = name.trim_matches('"');
        let beside = locate(self.files, folder_of(self.model), name);
        let Some(path) = find_named(self.files, self.model, name) else {
            let missing = MissingFile { name: name.into(), span, path: beside };
            diagnostics.push(self.error(&missing));
            self.missing.push(missing);
            return None;
        };
        if path != beside {
            let message = format!("`{name}` is not beside the model, so it is read from the working folder");
            super::report_to(diagnostics, Diagnostic::note("working-folder", span, message));
        }
        Some(path)
    }

    fn error(&self, missing: &MissingFile) -> Diagnostic {
        let MissingFile { name, span, .. } = missing;
        let error = Diagnostic::error("unreadable-file", *span, format!("there is no file `{name}`"))
            .hint(self.places_searched(&missing.path));
        let Some(likely) = self.likely_name(name) else { return error };
        error
            .hint(format!("did you mean `{likely}`, which lies beside the model?"))
            .fix(format!("Change to {likely}"), vec![Edit { span: *span, text: likely }])
    }

    fn places_searched(&self, beside: &Path) -> String {
        let Some(working_folder) = self.files.working_folder() else {
            return "it was looked for among the model's own files".into();
        };
        let own_folder: PathBuf = working_folder.join(folder_of(self.model)).components().collect();
        if beside.has_root() && !beside.starts_with(&own_folder) {
            format!("it was looked for in {}", folder_of(beside).display())
        } else if own_folder == working_folder {
            format!("it was looked for beside the model, in the working folder {}", own_folder.display())
        } else {
            format!(
                "it was looked for beside the model, in {}, and in the working folder, {}",
                own_folder.display(),
                working_folder.display()
            )
        }
    }

    /// A file beside the model that has this name without its folders, this name with an ending that an editor
    /// added, or nearly this name.
    fn likely_name(&self, name: &str) -> Option<String> {
        let unquoted = name.trim_matches(['\'', '‘', '’', '“', '”', '<', '>']);
        let bare = unquoted.rsplit(['/', '\\']).next()?.to_lowercase();
        let mut names = self.files.list(folder_of(self.model));
        names.sort();
        for known in &names {
            let lower = known.to_lowercase();
            if lower == bare || lower.rsplit_once('.').is_some_and(|(stem, _)| stem == bare) {
                return Some(known.clone());
            }
        }
        // `life.ma` is spelt nearly like `life.val`, but cannot stand in for it.
        let (_, extension) = bare.rsplit_once('.')?;
        names.retain(|known| known.to_lowercase().ends_with(&format!(".{extension}")));
        did_you_mean(&bare, names.iter().map(String::as_str)).map(String::from)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::source::{Buffers, ReadError};

    /// Texts in memory, seen from the working folder `/class`.
    struct InClass(Buffers);

    impl Files for InClass {
        fn read(&self, path: &Path, limit: u64) -> Result<Arc<str>, ReadError> {
            self.0.read(path, limit)
        }

        fn exists(&self, path: &Path) -> bool {
            self.0.exists(path)
        }

        fn list(&self, folder: &Path) -> Vec<String> {
            self.0.list(folder)
        }

        fn working_folder(&self) -> Option<PathBuf> {
            Some("/class".into())
        }
    }

    fn find(name: &str) -> (Option<PathBuf>, Vec<Diagnostic>, Vec<MissingFile>) {
        let names = ["m/a.ma", "m/both.val", "both.val", "Far.VAL", "m/notes.val.txt"];
        let files = InClass(names.iter().fold(Buffers::default(), |files, name| files.with(name, "")));
        let (mut finder, mut diagnostics) = (Finder::new(&files, Path::new("m/a.ma")), vec![]);
        (finder.find(name, Span::default(), &mut diagnostics), diagnostics, finder.missing)
    }

    #[test]
    fn a_file_is_looked_for_beside_the_model_and_then_in_the_working_folder() {
        assert_eq!(find("\"both.val\""), (Some("m/both.val".into()), vec![], vec![]));
        for (name, path) in [("far.val", "Far.VAL"), (r"M\both.val", "m/both.val")] {
            let (found, notes, _) = find(name);
            assert_eq!((found, notes[0].code), (Some(path.into()), "working-folder"));
        }
    }

    #[test]
    fn a_missing_file_is_listed_with_the_places_searched() {
        let (found, errors, missing) = find("a.val");
        assert_eq!(found, None);
        assert_eq!(
            missing,
            [MissingFile { name: "a.val".into(), span: Span::default(), path: "m/a.val".into() }]
        );
        let own_folder = Path::new("/class").join("m");
        let places = format!("in {}, and in the working folder, /class", own_folder.display());
        assert!(errors[0].hints[0].ends_with(&places), "{errors:?}");
        assert_eq!(errors[0].fixes, []);
    }

    #[test]
    fn a_likely_file_beside_the_model_is_offered() {
        for (name, likely) in [
            (r"C:\old\Both.val", "both.val"),
            ("notes.val", "notes.val.txt"),
            ("boht.val", "both.val"),
            ("“both.val”", "both.val"),
        ] {
            assert_eq!(find(name).1[0].fixes[0].edits[0].text, likely);
        }
    }
}
