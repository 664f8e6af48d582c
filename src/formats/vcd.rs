//! Value change dumps (IEEE 1364), which waveform viewers read.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::value::Time;

pub struct Scope {
    pub name: String,
    pub signals: Vec<(String, Signal)>,
}

/// In order of time.
pub enum Signal {
    /// NaN stands for `?`.
    Real(Vec<(Time, f64)>),
    Event(Vec<Time>),
}

/// The dump, in milliseconds, up to at least `end`.
pub fn write(scopes: &[Scope], end: Time) -> String {
    let mut text = String::from("$version Cell-DEVS Studio $end\n$timescale 1 ms $end\n");
    let (mut changes, mut codes, mut scope_names) = (Vec::new(), (0..).map(code), BTreeSet::new());
    for scope in scopes {
        let mut names = BTreeSet::new();
        let _ = writeln!(text, "$scope module {} $end", identifier(&scope.name, &mut scope_names));
        for ((name, signal), code) in scope.signals.iter().zip(&mut codes) {
            let kind = match signal {
                Signal::Real(values) => {
                    changes.extend(values.iter().map(|(time, value)| (*time, format!("r{value:?} {code}"))));
                    "real 64"
                }
                Signal::Event(times) => {
                    changes.extend(times.iter().map(|time| (*time, format!("1{code}"))));
                    "event 1"
                }
            };
            let _ = writeln!(text, "$var {kind} {code} {} $end", identifier(name, &mut names));
        }
        text += "$upscope $end\n";
    }
    text += "$enddefinitions $end\n";
    // Stable, so that of several values in one instant the last stays last.
    changes.sort_by_key(|(time, _)| *time);
    for instant in changes.chunk_by(|a, b| a.0 == b.0) {
        let _ = writeln!(text, "#{}", instant[0].0.millis());
        instant.iter().for_each(|(_, change)| _ = writeln!(text, "{change}"));
    }
    if changes.last().is_none_or(|(last, _)| *last < end) {
        let _ = writeln!(text, "#{}", end.millis());
    }
    text
}

/// Letters only: some readers take `$` and `#` for the start of something else.
fn code(index: usize) -> String {
    let digits = std::iter::successors(Some(index), |rest| (*rest >= 26).then_some(rest / 26));
    digits.map(|digit| char::from(b'a' + (digit % 26) as u8)).collect()
}

/// A user's name as one plain word that is not yet `taken`: `life(2,3)` becomes `life_2_3`.
fn identifier(name: &str, taken: &mut BTreeSet<String>) -> String {
    let words: Vec<_> =
        name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let mut identifier = words.join("_");
    if !identifier.starts_with(|c: char| c.is_ascii_alphabetic()) {
        identifier.insert(0, '_');
    }
    while !taken.insert(identifier.clone()) {
        identifier.push('_');
    }
    identifier
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signals_are_merged_in_time_and_names_stay_names() {
        let at = Time::from_millis;
        let level = Signal::Real(vec![(at(0), f64::NAN), (at(5), 1.0), (at(5), -2.5e-9)]);
        let scopes = [
            Scope { name: "c(0,1)".into(), signals: vec![("$end x".into(), level)] },
            Scope { name: "c 0 1".into(), signals: vec![("é".into(), Signal::Event(vec![at(3)]))] },
        ];
        let expected = "$version Cell-DEVS Studio $end\n$timescale 1 ms $end\n\
            $scope module c_0_1 $end\n$var real 64 a end_x $end\n$upscope $end\n\
            $scope module c_0_1_ $end\n$var event 1 b _ $end\n$upscope $end\n\
            $enddefinitions $end\n#0\nrNaN a\n#3\n1b\n#5\nr1.0 a\nr-2.5e-9 a\n#9\n";
        assert_eq!(write(&scopes, at(9)), expected);
    }

    #[test]
    fn no_two_signals_share_a_code() {
        assert_eq!((0..20_000).map(code).collect::<BTreeSet<_>>().len(), 20_000);
    }
}
