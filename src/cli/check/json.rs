//! `check --json`. `docs/validation.md` lists the fields.

use std::path::Path;

use serde_json::{Value as Json, json};

use crate::analysis::{DomainLine, Finding, Report, SectionReport, Verdict, Weight, Witness};
use crate::checkup;
use crate::model::Loaded;
use crate::source::{Sources, Span, is_terminal_control};
use crate::value::Value;

/// One model's report, on one line.
pub fn line(path: &Path, loaded: &Loaded, report: &Report) -> String {
    let mut findings: Vec<Json> =
        report.findings.iter().map(|finding| finding_json(finding, path, loaded)).collect();
    for line in checkup::lines(&report.findings.iter().collect::<Vec<_>>()) {
        findings[line.shown]["folded"] = false.into();
        findings[line.folded].iter_mut().for_each(|finding| finding["folded"] = true.into());
    }
    let domains = loaded.model.iter().flat_map(|model| report.domains.lines(model));
    let json = json!({
        "model": path.to_string_lossy(),
        "sections": report.sections.iter().map(section_json).collect::<Json>(),
        "diagnostics": findings,
        "domains": domains.map(domain_json).collect::<Json>(),
    });
    escape_controls(&json.to_string())
}

/// JSON must escape only the first 32 control characters, and a terminal obeys more than those.
pub fn escape_controls(json: &str) -> String {
    let mut escaped = String::with_capacity(json.len());
    for c in json.chars() {
        if is_terminal_control(c) {
            escaped += &format!("\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}

fn section_json(section: &SectionReport) -> Json {
    let mut json = json!({"name": section.name});
    for (key, verdict) in [("complete", &section.complete), ("deterministic", &section.deterministic)] {
        json[key] = verdict.name().into();
        match verdict {
            Verdict::Yes | Verdict::No(None) => {}
            Verdict::No(Some(witness)) => json[format!("{key}_witness")] = witness_json(witness),
            Verdict::Unknown(reason) => json[format!("{key}_reason")] = (*reason).into(),
        }
    }
    json
}

pub fn finding_json(finding: &Finding, model: &Path, loaded: &Loaded) -> Json {
    let (Finding { diagnostic, witness, .. }, sources) = (finding, &loaded.sources);
    let mut json = match diagnostic.span {
        Some(span) => place_json(sources, span),
        None => json!({"file": model.to_string_lossy(), "line": 1, "column": 1}),
    };
    json["code"] = diagnostic.code.into();
    json["severity"] = diagnostic.severity.name().into();
    json["message"] = diagnostic.message.clone().into();
    json["hints"] = diagnostic.hints.clone().into();

    let labelled = |span: Span, label: &str| {
        let mut json = place_json(sources, span);
        json["label"] = label.into();
        json
    };
    let mut related = Vec::new();
    if let Some(span) = diagnostic.span {
        related.extend(sources.trace(span).skip(1).map(|used| labelled(used, "in this macro")));
    }
    related.extend(diagnostic.related.iter().map(|(span, label)| labelled(*span, label)));
    json["related"] = related.into();
    if let Some(witness) = witness {
        json["witness"] = witness_json(witness);
    }
    if let (Some(sighting), Some(model)) = (finding.sighting, &loaded.model) {
        let cell = sighting.cell.map(|cell| model.cell_name(cell));
        let stops = finding.weight == Weight::StopsTheRun;
        json["met"] = json!({"time": sighting.at.time.millis(), "cell": cell, "stops": stops});
    }
    json
}

pub fn domain_json(line: DomainLine) -> Json {
    json!({
        "space": line.space,
        "of": line.holder,
        "cells": line.cells,
        "values": line.values,
        "declared": line.is_declared,
    })
}

pub fn place_json(sources: &Sources, span: Span) -> Json {
    let position = sources.position(span);
    json!({"file": sources.file(span.file).path.to_string_lossy(), "line": position.line, "column": position.column})
}

pub fn witness_json(witness: &Witness) -> Json {
    let item = |number: &f64| match *number {
        number if !number.is_finite() => Value::from(number).to_string().into(),
        number if number == f64::from(number as i32) => (number as i32).into(),
        number => Json::from(number),
    };
    let value = |value: &Value| match value.items() {
        [only] => item(only),
        items => items.iter().map(item).collect(),
    };
    witness.facts.iter().map(|fact| (fact.name.clone(), value(&fact.value))).collect()
}
