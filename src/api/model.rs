//! Loading a model, and making variants of it.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{Error, Finding, Report};
use crate::atomic::AtomicKinds;
use crate::model::{self, Channel, Loaded, unknown_parameter};
use crate::source::{Buffers, Disk, FileId, Files};
use crate::syntax::{Setting, on_a_deep_stack, same_name};
use crate::value::{Column, Value};

/// A model that has been checked and can run. Cheap to clone.
#[derive(Clone)]
pub struct Model {
    pub(super) checked: Arc<model::Model>,
    origin: Arc<Origin>,
    /// What `with_values` was given, in order.
    starts: Vec<Arc<(String, String, Vec<Value>)>>,
}

/// All that it takes to load it again.
struct Origin {
    loaded: Loaded,
    kinds: AtomicKinds,
    settings: Vec<Setting>,
    is_on_disk: bool,
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Model").field(&self.checked).finish()
    }
}

impl Model {
    /// Reads a `.ma` file and the files that it names.
    pub fn load(path: impl AsRef<Path>, kinds: &AtomicKinds) -> Result<Self, Error> {
        Self::read(&Disk, path.as_ref(), kinds, vec![], true)
    }

    /// Reads the text of a model that names no other files.
    pub fn parse(text: &str, kinds: &AtomicKinds) -> Result<Self, Error> {
        let text = crate::source::decode(text.as_bytes()).0;
        Self::read(&Buffers::default().with("model.ma", text), Path::new("model.ma"), kinds, vec![], false)
    }

    fn read(
        files: &dyn Files,
        path: &Path,
        kinds: &AtomicKinds,
        settings: Vec<Setting>,
        is_on_disk: bool,
    ) -> Result<Self, Error> {
        let loaded = on_a_deep_stack(|| model::load_with(files, path, kinds, &settings));
        let checked = loaded.model.clone().ok_or_else(|| Error::of(&loaded.diagnostics, &loaded.sources))?;
        Ok(Self {
            checked,
            origin: Arc::new(Origin { loaded, kinds: kinds.clone(), settings, is_on_disk }),
            starts: vec![],
        })
    }

    /// The same model with other values for some parameters, or for macros that are one number.
    /// Its files are not read again, so an edit to them does not reach it.
    pub fn with_parameters(&self, values: &[(&str, f64)]) -> Result<Self, Error> {
        let Origin { loaded, kinds, settings, is_on_disk } = &*self.origin;
        if let Some(message) = unknown_parameter(&loaded.parameters, values.iter().map(|(name, _)| *name)) {
            return Err(Error::misuse(message));
        }
        if let Some((name, value)) = values.iter().find(|(_, value)| !value.is_finite()) {
            return Err(Error::misuse(format!("`{name}` cannot be {value}")));
        }
        let kept =
            settings.iter().filter(|old| !values.iter().any(|(name, _)| same_name(name, &old.name))).cloned();
        let settings =
            kept.chain(values.iter().map(|&(name, value)| Setting { name: name.into(), value })).collect();
        let files = if *is_on_disk { Buffers::over_disk() } else { Buffers::default() };
        let files = loaded
            .sources
            .files()
            .iter()
            .fold(files, |files, file| files.with(&file.path, file.text.clone()));
        let model =
            Self::read(&files, &loaded.sources.file(FileId::MODEL).path, kinds, settings, *is_on_disk)?;
        self.starts.iter().try_fold(model, |model, start| model.with_values(&start.0, &start.1, &start.2))
    }

    /// The same model with these initial values, one for each cell, the last coordinate changing fastest.
    ///
    /// `what` is `""` for the cells' own values, `"~p"` for the neighbour port `p`, and `"$v"` for the variable `v`.
    pub fn with_values(&self, space: &str, what: &str, values: &[Value]) -> Result<Self, Error> {
        let (index, channel) = find_for(&self.checked, space, what, values)?;
        let mut model = self.clone();
        model.starts.retain(|start| find(&self.checked, &start.0, &start.1) != Some((index, channel)));
        model.starts.push(Arc::new((space.into(), what.into(), values.into())));
        let column = Column::of(&values.iter().map(well_formed).collect::<Vec<_>>());
        Arc::make_mut(&mut model.checked).spaces[index].set_initial(channel, column);
        Ok(model)
    }

    /// The names of the cell spaces.
    pub fn spaces(&self) -> Vec<&str> {
        self.checked.spaces.iter().map(|space| &*space.name).collect()
    }

    /// The ids of the cells of a graph, in order; `None` for any other space.
    ///
    /// Elsewhere a graph counts as one row of cells, so `&[2]` is the third of these.
    pub fn cell_ids(&self, space: &str) -> Option<Vec<&str>> {
        let (index, _) = find(&self.checked, space, "")?;
        Some(self.checked.spaces[index].graph()?.ids.iter().map(|id| &**id).collect())
    }

    /// The number of cells along each axis of the cell space with this name.
    pub fn size(&self, space: &str) -> Option<&[usize]> {
        let (index, _) = find(&self.checked, space, "")?;
        Some(&self.checked.spaces[index].lattice.size)
    }

    /// The name and the value of each parameter that the studio gives a slider.
    pub fn parameters(&self) -> Vec<(&str, f64)> {
        let tunable = self.checked.parameters.iter().filter(|known| known.is_tunable());
        tunable.map(|known| (&*known.name, known.value)).collect()
    }

    /// The names of the measures.
    pub fn measures(&self) -> Vec<&str> {
        self.checked.measures.iter().map(|measure| &*measure.name).collect()
    }

    /// The warnings and notes of loading.
    pub fn warnings(&self) -> Vec<Finding> {
        Finding::all(&self.origin.loaded.diagnostics, &self.origin.loaded.sources)
    }

    /// Validates the rules, as `celldevs check` does.
    pub fn check(&self) -> Report {
        let loaded = Loaded { model: Some(self.checked.clone()), ..self.origin.loaded.clone() };
        let checkup = crate::checkup::check(&loaded, &Default::default(), &AtomicBool::new(false));
        Report::of(&checkup.unwrap_or_default().report, &loaded.sources)
    }
}

/// A caller can build a `Value::Number` that is NaN, or a tuple of one item.
pub(super) fn well_formed(value: &Value) -> Value {
    Value::tuple(value.items().into())
}

pub(super) fn find(model: &model::Model, space: &str, what: &str) -> Option<(usize, Channel)> {
    let (index, space) = model.spaces.iter().enumerate().find(|(_, known)| same_name(&known.name, space))?;
    let place = |names: &[String], name: &str| names.iter().position(|known| same_name(known, name));
    let channel = match what.strip_prefix('$') {
        Some(name) => Channel::Variable(place(&space.variables, name)?),
        None => Channel::Port(place(&space.ports, what.trim_start_matches('~'))?),
    };
    Some((index, channel))
}

/// As [`find`], for a place that is to take `values`.
pub(super) fn find_for(
    model: &model::Model,
    space: &str,
    what: &str,
    values: &[Value],
) -> Result<(usize, Channel), Error> {
    let (index, _) =
        find(model, space, "").ok_or_else(|| Error::misuse(format!("there is no cell space `{space}`")))?;
    let cells = model.spaces[index].lattice.cells();
    if values.len() != cells {
        return Err(Error::misuse(format!(
            "[{space}] has {cells} cells, but there are {} values",
            values.len()
        )));
    }
    find(model, space, what)
        .ok_or_else(|| Error::misuse(format!("[{space}] has no port or variable `{what}`")))
}
