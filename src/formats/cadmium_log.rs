//! Reading what cells published from a log of Cadmium 2: `time;model_id;model_name;port_name;data`.

use crate::source::{Diagnostic, FileId, Span, shorten};
use crate::value::Time;

const PUBLISHED: &str = "outputNeighborhood";
/// Cadmium's time has no unit.
const MILLIS_A_UNIT: f64 = 1000.0;

/// One state of one cell.
pub struct Entry<'a> {
    pub time: Time,
    /// `(2,3)`, or an id.
    pub cell: &'a str,
    pub numbers: Vec<f64>,
    pub span: Span,
}

/// What parts the fields, if `text` begins as such a log does.
pub fn separator(text: &str) -> Option<char> {
    let heading = text.lines().take(2).find_map(|line| line.trim().strip_prefix("time"))?;
    heading.chars().next().filter(|separator| heading[separator.len_utf8()..].starts_with("model_id"))
}

/// The states that were published or, in a log that has no outputs, those that were computed.
pub fn entries(
    file: FileId,
    text: &str,
    separator: char,
) -> impl Iterator<Item = Result<Entry<'_>, Diagnostic>> {
    let port = if text.contains(PUBLISHED) { PUBLISHED } else { "" };
    let mut next_start = 0;
    text.split_inclusive('\n').filter_map(move |line| {
        let span = Span::new(file, next_start..next_start + line.trim_end().len());
        next_start += line.len();
        match entry(line.trim(), separator, port, span) {
            Ok(entry) => entry.map(Ok),
            // A run that was killed leaves half a line.
            Err(_) if !line.ends_with('\n') => None,
            Err(cause) => Some(Err(Diagnostic::error("bad-log", span, cause))),
        }
    })
}

fn entry<'a>(
    line: &'a str,
    separator: char,
    wanted_port: &str,
    span: Span,
) -> Result<Option<Entry<'a>>, String> {
    if line.is_empty() || line.starts_with("sep=") || line.starts_with("time") {
        return Ok(None);
    }
    let fields = || {
        let (time, rest) = line.split_once(separator)?;
        let (_number, rest) = rest.split_once(separator)?;
        // Coordinates and states are not quoted, even if commas part the fields.
        let skipped = if rest.starts_with('(') { rest.find(')')? } else { 0 };
        let (cell, rest) = rest.split_at(skipped + rest[skipped..].find(separator)?);
        Some((time, cell, rest[separator.len_utf8()..].split_once(separator)?))
    };
    let (time, cell, (port, state)) =
        fields().ok_or("a line needs a time, a number, a name, a port and a state")?;
    if port.trim() != wanted_port {
        return Ok(None);
    }
    let units = time.trim().parse::<f64>().ok().filter(|units| (0.0..1e15).contains(units));
    let units = units.ok_or_else(|| format!("`{}` is not a time", shorten(time)))?;
    let time = Time::from_millis((units * MILLIS_A_UNIT).round() as u64);
    Ok(Some(Entry { time, cell: cell.trim(), numbers: numbers(state)?, span }))
}

/// A class prints its state as it likes: `1`, `<200,0.9>` or `{s: 0.9, i: 0.1}`.
fn numbers(state: &str) -> Result<Vec<f64>, String> {
    let count = |signs: &str| state.chars().filter(|c| signs.contains(*c)).count();
    if count("<[({") != count(">])}") {
        return Err(format!("the state `{}` is cut short", shorten(state)));
    }
    let words = state
        .split_inclusive([':', '='])
        .flat_map(|part| part.split(|c: char| c.is_whitespace() || ",;<>[](){}\"".contains(c)));
    let number = |word: &str| match word {
        "true" => Ok(1.0),
        "false" => Ok(0.0),
        _ => word.parse().map_err(|_| format!("`{}` in this state is not a number", shorten(word))),
    };
    let numbers: Vec<f64> = words
        .filter(|word| !word.is_empty() && !word.ends_with([':', '=']))
        .map(number)
        .collect::<Result<_, _>>()?;
    if numbers.is_empty() { Err("this state holds no number".into()) } else { Ok(numbers) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Vec<String> {
        let show = |entry: Entry| format!("{} {} {:?}", entry.time.millis(), entry.cell, entry.numbers);
        entries(FileId::MODEL, text, separator(text).unwrap())
            .map(|entry| entry.map_or_else(|error| error.message, show))
            .collect()
    }

    #[test]
    fn only_published_states_count_whatever_the_separator() {
        let log = "sep=;\ntime;model_id;model_name;port_name;data\n0;1;(2,-3);;<9,9>\n1.5;1;(2,-3);outputNeighborhood;<200,0.9>\n2;1;(2,-3);outputNeighborhood;<20";
        assert_eq!(read(log), ["1500 (2,-3) [200.0, 0.9]"]);
        assert_eq!(read(&log.replace(';', ",")), read(log));
    }

    #[test]
    fn a_log_with_no_outputs_gives_its_states() {
        let log = "time;model_id;model_name;port_name;data\n0;1;c1;;{s: 0.9, ill=true}\n1;1;c1;;<well>\n";
        assert_eq!(read(log), ["0 c1 [0.9, 1.0]", "`well` in this state is not a number"]);
    }
}
