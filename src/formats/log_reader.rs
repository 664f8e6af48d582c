//! Reading what cells published from a CD++ log, of any release.

use crate::source::{Diagnostic, FileId, Span};
use crate::value::{Time, Value};

/// One value that a cell published.
#[derive(Clone, Debug, PartialEq)]
pub struct Output<'a> {
    pub time: Time,
    pub space: &'a str,
    /// `(2,3)`, or in a graph an id, perhaps in brackets.
    pub cell: &'a str,
    /// The name of a neighbour port, or empty for the cell's own value.
    pub port: &'a str,
    pub value: Value,
    pub span: Span,
}

/// The cells' outputs in the order of the file. Other messages, and those of other components, are passed over.
pub fn outputs(file: FileId, text: &str) -> impl Iterator<Item = Result<Output<'_>, Diagnostic>> {
    let mut next_start = 0;
    text.split_inclusive('\n').filter_map(move |line| {
        let span = Span::new(file, next_start..next_start + line.trim_end().len());
        next_start += line.len();
        match output(line, span) {
            Ok(output) => output.map(Ok),
            // A run that was killed leaves half a line.
            Err(_) if !line.ends_with('\n') && span.start > 0 => None,
            Err(cause) => Some(Err(Diagnostic::error("bad-log", span, cause))),
        }
    })
}

fn output(line: &str, span: Span) -> Result<Option<Output<'_>>, String> {
    let mut fields = line.split('/').map(str::trim);
    // `Mensaje Y`, or `0 / L / Y`.
    let is_output = |field: &str| field.rsplit(' ').next().is_some_and(|kind| kind.eq_ignore_ascii_case("y"));
    if !fields.by_ref().take(3).any(is_output) {
        return Ok(None);
    }
    let (Some(time), Some(from), Some(port), Some(rest)) =
        (fields.next(), fields.next(), fields.next(), fields.next())
    else {
        return Err("an output message needs a time, a sender, a port and a value".into());
    };
    // A cell is `life(0,1)(04)`, and anything else `life(02)`.
    let Some((name, _number)) = from.rsplit_once('(') else { return Ok(None) };
    let Some((space, cell)) = name.find('(').map(|bracket| name.split_at(bracket)) else { return Ok(None) };
    let port = match port.split_at_checked(3) {
        Some((out, "")) if out.eq_ignore_ascii_case("out") => "",
        Some((out, name)) if out.eq_ignore_ascii_case("out") && name.starts_with('_') => &name[1..],
        _ => return Ok(None),
    };
    // The receiver follows the value, so a value with nothing after it may have lost digits.
    let mut words = super::fields(rest);
    let value = words.next().filter(|_| words.next().or(fields.next()).is_some());
    let value = value.ok_or("an output message ends with its value and its receiver")?;
    // Release 4 adds a fraction of a millisecond.
    let time = time.match_indices(':').nth(3).map_or(time, |(fraction, _)| &time[..fraction]);
    Ok(Some(Output { time: time.parse()?, space: space.trim(), cell, port, value: value.parse()?, span }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Vec<String> {
        let show = |o: Output| format!("{} {}{} ~{} {}", o.time.millis(), o.space, o.cell, o.port, o.value);
        outputs(FileId::MODEL, text).map(|output| output.map_or_else(|error| error.message, show)).collect()
    }

    #[test]
    fn every_release_reads_alike() {
        for line in [
            "Mensaje Y / 00:00:00:100 / life(0,1)(04) / out /      1.50000 para life(02)",
            "Message Y / 00:00:00:100 / life(0,1)(04) / out / 1.5 to life(02)\r\n",
            "0 / L / Y / 00:00:00:100:0 / life(0,1)(03) / out / 1.50000 / life(01)\n",
            "0 / L / Y / 00:00:00:100:0.25 / life(0,1)(03) / out /   1.50000 for life(01)\n",
        ] {
            assert_eq!(read(line), ["100 life(0,1) ~ 1.5"], "{line}");
        }
    }

    #[test]
    fn ports_tuples_and_lines_of_cells_are_read() {
        let log = "0 / L / Y / 00:00:01:000:0 / room(2,3,1)(09) / out_co2 / [412.5, ?] / room(01)\n\
                   Mensaje Y / 00:00:01:000 / row(7)(09) / out / ? para row(01)\n";
        assert_eq!(read(log), ["1000 room(2,3,1) ~co2 [412.5,?]", "1000 row(7) ~ ?"]);
    }

    #[test]
    fn what_is_no_cell_value_is_passed_over() {
        let log = "Mensaje I / 00:00:00:000 / Root(00) para top(01)\n\
                   Mensaje X / 00:00:00:000 / life(02) / neighborchange / 1.0 para life(0,0)(03)\n\
                   Mensaje Y / 00:00:00:000 / clock(02) / out / 1.0 para top(01)\n\
                   Mensaje Y / 00:00:00:000 / life(0,0)(03) / alarm / 1.0 para life(02)\n\
                   Mensaje Y / 00:00:00:000 / life(0,0)(03) / out / 12";
        assert_eq!(read(log), [""; 0]);
    }

    #[test]
    fn a_damaged_output_is_an_error() {
        let errors = read("Mensaje Y / soon / a(0,0)(03) / out / 1 para a(02)\nMensaje Y / 00:00:00:000\n");
        assert!(
            errors[0].contains("`soon` is not a time") && errors[1].contains("needs a time"),
            "{errors:?}"
        );
    }
}
