//! `initialRaster : FILE`, and perhaps `~port` or `$variable`.

use super::Loader;
use super::clauses::sound;
use super::given::{Given, Values};
use crate::formats::MAX_DATA_BYTES;
use crate::formats::findings::Findings;
use crate::formats::raster::{Raster, RasterFormat, Site};
use crate::model::{Lattice, MAX_VALUES};
use crate::source::{Diagnostic, Span, quoted_list, shorten};
use crate::syntax::{Section, Word, same_name};

pub struct Layer {
    pub raster: Raster,
    /// The name of its file, in the model.
    pub span: Span,
    holder: usize,
}

impl Loader<'_> {
    /// `None` if one of them cannot be read.
    pub(super) fn rasters(&mut self, section: &Section, given: &Given) -> Option<Vec<Layer>> {
        let (mut layers, mut all_are_read) = (Vec::<Layer>::new(), true);
        for clause in sound(section, "initialRaster") {
            let (name, target) = name_and_target(clause.value());
            let holder = target.map_or(Some(0), |target| self.holder(target, given));
            if let Some(earlier) = layers.iter().find(|layer| Some(layer.holder) == holder) {
                let message = format!("`{}` already has a raster", given.holders[earlier.holder]);
                let error = Diagnostic::error("repeated-name", clause.span, message)
                    .related(earlier.span, "it is this one");
                self.add(error.hint("name a `~port` or a `$variable` after the file"));
                continue;
            }
            if layers.iter().map(|layer| layer.raster.numbers.len()).sum::<usize>() > MAX_VALUES {
                return self.refuse(
                    "limit",
                    name.span(),
                    format!("the rasters pass the limit of {MAX_VALUES} values"),
                );
            }
            match holder.zip(self.raster(name)) {
                Some((holder, raster)) => layers.push(Layer { raster, span: name.span(), holder }),
                None => all_are_read = false,
            }
        }
        all_are_read.then_some(layers)
    }

    fn holder(&mut self, target: Word, given: &Given) -> Option<usize> {
        given.holders.iter().position(|holder| same_name(holder, target.text)).or_else(|| {
            let (what, key) = if target.text.starts_with('~') {
                ("port", "neighborPorts")
            } else {
                ("variable", "stateVariables")
            };
            let name = shorten(&target.text[1..]);
            let error =
                Diagnostic::error("unknown-name", target.span(), format!("there is no {what} `{name}`"));
            let error = error.suggest(target.span(), target.text, given.holders.iter().map(String::as_str));
            self.report(error.hint(format!("declare it with `{key} : {name}`")))
        })
    }

    fn raster(&mut self, name: Word) -> Option<Raster> {
        if name.text.is_empty() {
            let kinds = quoted_list(RasterFormat::EXTENSIONS.map(|(extension, _)| format!(".{extension}")));
            return self.refuse("missing-value", name.span(), format!("name a file here: one of {kinds}"));
        }
        let path = self.finder.find(name.text, name.span(), &mut self.diagnostics)?;
        if !RasterFormat::of(&path).is_some_and(RasterFormat::is_binary) {
            let (file, text) = self.read_text(name, path)?;
            let mut findings = Findings::default();
            let raster = Raster::from_text(file, &text, &mut findings);
            self.diagnostics.extend(findings.into_diagnostics());
            return raster;
        }
        let bytes = self.finder.files.read_binary(&path, MAX_DATA_BYTES).map_err(|cause| cause.to_string());
        if let Ok(bytes) = &bytes {
            let mut crc = flate2::Crc::new();
            crc.update(bytes);
            self.sources.binaries.push((path, bytes.len(), crc.sum()));
        }
        bytes.and_then(Raster::from_bytes).map_or_else(
            |cause| {
                self.refuse("unreadable-file", name.span(), format!("cannot read `{}`: {cause}", name.text))
            },
            Some,
        )
    }

    /// Gives each raster that fits the space to its holder.
    pub(super) fn lay_rasters(&mut self, layers: Vec<Layer>, lattice: &Lattice, given: &mut Given) {
        let without_ones =
            |size: &[usize]| size.iter().copied().filter(|side| *side != 1).collect::<Vec<_>>();
        let text = |size: &[usize]| size.iter().map(usize::to_string).collect::<Vec<_>>().join(" by ");
        for Layer { raster, span, holder } in layers {
            let is_turned = raster.size.len() == lattice.dimensions() && raster.size != lattice.size;
            if is_turned || without_ones(&raster.size) != without_ones(&lattice.size) {
                let message = format!(
                    "this raster has {} cells, but the space has {}",
                    text(&raster.size),
                    text(&lattice.size)
                );
                let hint = "rows come first; without `dim`, the first raster gives the size";
                self.add(Diagnostic::error("dimensions", span, message).hint(hint));
                continue;
            }
            if let (Some(first), Some(site)) = (&given.site, &raster.site)
                && !lie_together(first, site)
            {
                let message =
                    "this raster lies elsewhere on the map than the first, but is laid over it cell by cell";
                self.warn("other-place", span, message);
            }
            given.site = given.site.take().or(raster.site);
            given.values[holder] = Values::Numbers(raster.numbers);
        }
    }
}

/// The name of a file may hold spaces.
fn name_and_target(value: Word<'_>) -> (Word<'_>, Option<Word<'_>>) {
    let target = value.words().skip(1).last().filter(|last| last.text.starts_with(['~', '$']));
    (target.map_or(value, |target| value.split_at(value.text.len() - target.text.len()).0), target)
}

/// To within a tenth of a cell.
fn lie_together(a: &Site, b: &Site) -> bool {
    let gaps =
        [(a.west - b.west) / a.cell[0], (a.north - b.north) / a.cell[1], (a.south - b.south) / a.cell[1]];
    gaps.iter().all(|gap| gap.abs() < 0.1)
}
