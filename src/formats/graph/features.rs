//! Cells from GeoJSON: each feature is one, with its properties and its shape.

use std::collections::{BTreeMap, BTreeSet};

use geo_types::MultiPolygon;
use geojson::feature::Id;
use geojson::{Feature, GeometryValue, JsonValue};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::{CellList, MAX_CORNERS, Wanted, shapes};
use crate::formats::findings::Findings;
use crate::formats::json::{describe, json_error};
use crate::source::{Diagnostic, FileId, Span, shorten};
use crate::value::Value;

/// The features stay text at first, so that each is known by its place in the file.
#[derive(Deserialize)]
struct Collection<'a> {
    #[serde(borrow)]
    features: Option<Vec<&'a RawValue>>,
}

/// Each with the span of its first line.
fn features(file: FileId, text: &str) -> Result<Vec<(Span, &str)>, Box<Diagnostic>> {
    let collection: Collection =
        serde_json::from_str(text).map_err(|error| json_error(file, text, &error))?;
    let Some(features) = collection.features else {
        let error = Diagnostic::error("bad-value", Span::new(file, 0..0), "this file has no `features`");
        return Err(error.hint("save the regions as a GeoJSON FeatureCollection").into());
    };
    let with_span = |feature: &'_ RawValue| {
        let start = feature.get().as_ptr().addr() - text.as_ptr().addr();
        let feature = &text[start..start + feature.get().len()];
        let head = feature[..feature.floor_char_boundary(60)].lines().next().unwrap_or_default();
        (Span::new(file, start..start + head.len()), feature)
    };
    Ok(features.into_iter().map(with_span).collect())
}

/// All of a feature but its geometry.
#[derive(Deserialize, Default)]
struct Facts {
    id: Option<Id>,
    properties: Option<indexmap::IndexMap<String, JsonValue>>,
}

impl Facts {
    fn of(feature: &str) -> Self {
        serde_json::from_str(feature).unwrap_or_default()
    }

    fn text(&self, name: &str) -> Option<String> {
        match self.properties.iter().flatten().find(|(key, _)| key.eq_ignore_ascii_case(name))?.1 {
            JsonValue::String(text) => Some(text.trim().into()),
            JsonValue::Number(number) => Some(number.as_f64()?.to_string()),
            _ => None,
        }
    }

    fn id(&self) -> Option<String> {
        self.text("id").or_else(|| match self.id.as_ref()? {
            Id::String(text) => Some(text.trim().into()),
            Id::Number(number) => Some(number.to_string()),
        })
    }
}

/// The features' ids; if none has one, their names; and if those do not tell them apart, their numbers from 1.
fn ids(facts: &[Facts]) -> Vec<String> {
    if facts.iter().any(|facts| facts.id().is_some()) {
        return facts.iter().map(|facts| facts.id().unwrap_or_default()).collect();
    }
    let names: Vec<String> =
        facts.iter().filter_map(|facts| facts.text("name")).filter(|name| !name.is_empty()).collect();
    if names.iter().collect::<BTreeSet<_>>().len() == facts.len() {
        return names;
    }
    (1..=facts.len()).map(|number| number.to_string()).collect()
}

/// The properties that are numbers wherever they are given, in the order of the file.
pub fn numeric_properties(file: FileId, text: &str) -> Vec<String> {
    let mut is_numeric = indexmap::IndexMap::new();
    for (_, feature) in features(file, text).unwrap_or_default() {
        for (name, value) in
            Facts::of(feature).properties.into_iter().flatten().filter(|(_, value)| !value.is_null())
        {
            *is_numeric.entry(name).or_insert(true) &= value.is_number();
        }
    }
    is_numeric.into_iter().filter(|(_, is_numeric)| *is_numeric).map(|(name, _)| name).collect()
}

pub fn read_features(file: FileId, text: &str, wanted: &Wanted, findings: &mut Findings) -> Option<CellList> {
    let features = features(file, text).map_err(|error| findings.add(*error)).ok()?;
    let facts: Vec<Facts> =
        features.iter().take(wanted.most_cells + 1).map(|(_, feature)| Facts::of(feature)).collect();
    let mut reader =
        Reader { list: CellList::new(wanted), wanted, holders: BTreeMap::new(), corners: 0, shapeless: None };
    for ((id, facts), (span, feature)) in ids(&facts).iter().zip(&facts).zip(features) {
        if findings.is_full() || reader.corners > MAX_CORNERS {
            break;
        }
        if let Err(error) = reader.list.add(id, span, wanted) {
            findings.add(*error);
        } else if let Err(cause) = reader.read(facts, feature, span, findings) {
            findings.add(Diagnostic::error("bad-value", span, format!("feature `{}`: {cause}", shorten(id))));
        }
    }
    if let Some(span) = reader.shapeless.filter(|_| !reader.list.shapes.is_empty()) {
        findings.add(Diagnostic::error("bad-value", span, "this feature has no polygon, though others have"));
    }
    reader.list.finish(file, findings)
}

struct Reader<'a> {
    list: CellList,
    wanted: &'a Wanted<'a>,
    /// By property.
    holders: BTreeMap<String, Vec<usize>>,
    corners: usize,
    /// The first feature that has no polygon.
    shapeless: Option<Span>,
}

impl Reader<'_> {
    fn read(
        &mut self,
        facts: &Facts,
        feature: &str,
        span: Span,
        findings: &mut Findings,
    ) -> Result<(), String> {
        for (name, value) in facts.properties.iter().flatten() {
            let holders = self.holders.entry(name.clone()).or_insert_with(|| {
                let (holders, unused) = (self.wanted.holders_of(name), self.wanted.unused(name, span));
                // A map has many properties that no model needs, so only a likely slip is worth a word.
                if holders.is_empty() && value.is_number() && unused.code == "misspelt-column" {
                    findings.add(unused);
                }
                holders
            });
            if !holders.is_empty() {
                let value = value_of(value, self.wanted).map_err(|cause| format!("in `{name}`, {cause}"))?;
                self.list.give(holders, &value);
            }
        }
        self.list.put_in_zone(&facts.text("zone").unwrap_or_default(), || span);

        let feature: Feature = serde_json::from_str(feature).map_err(|error| describe(&error))?;
        let polygons = match feature.geometry.map(|geometry| geometry.value) {
            Some(GeometryValue::Polygon { coordinates }) => vec![coordinates],
            Some(GeometryValue::MultiPolygon { coordinates }) if !coordinates.is_empty() => coordinates,
            other => {
                let number = |name| facts.text(name)?.parse().ok();
                let point = match other {
                    Some(GeometryValue::Point { coordinates }) => {
                        coordinates.as_slice().first_chunk().copied()
                    }
                    _ => number("x").zip(number("y")).map(<[f64; 2]>::from),
                };
                self.list.place_at(point, findings);
                self.shapeless.get_or_insert(span);
                return Ok(());
            }
        };
        let polygons = polygons.iter().map(|rings| shapes::polygon(rings)).collect::<Result<_, _>>();
        let shape = MultiPolygon::new(polygons.map_err(|cause| format!("its polygon is broken: {cause}"))?);
        self.corners += shapes::rings_of(&shape).map(|ring| ring.0.len()).sum::<usize>();
        self.list.shapes.push(shape);
        if self.corners > MAX_CORNERS {
            return Err(format!("the polygons pass the limit of {MAX_CORNERS} corners; simplify them"));
        }
        Ok(())
    }
}

fn value_of(json: &JsonValue, wanted: &Wanted) -> Result<Value, String> {
    match json {
        JsonValue::Null => Ok(Value::Undefined),
        JsonValue::Bool(is_true) => Ok(f64::from(*is_true).into()),
        JsonValue::Number(number) => Ok(number.as_f64().unwrap_or(f64::NAN).into()),
        JsonValue::String(text) => {
            text.trim().parse().or_else(|cause| (wanted.names)(text.trim()).ok_or(cause))
        }
        other => other.to_string().parse(),
    }
}
