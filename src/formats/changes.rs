//! The CSV of published changes.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::spreadsheet_text;
use crate::value::{Time, Value};

pub struct ChangeWriter<W: Write> {
    csv: csv::Writer<W>,
    field: String,
}

impl<W: Write> ChangeWriter<W> {
    pub fn new(out: W) -> io::Result<Self> {
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record(["time", "space", "cell", "port", "value"])?;
        Ok(Self { csv, field: String::new() })
    }

    pub fn write(
        &mut self,
        time: Time,
        space: &str,
        cell: &dyn std::fmt::Display,
        port: &str,
        value: &Value,
    ) -> io::Result<()> {
        let fields: [&dyn std::fmt::Display; 5] =
            [&time.millis(), &spreadsheet_text(space), cell, &spreadsheet_text(port), value];
        for field in fields {
            self.field.clear();
            write!(self.field, "{field}").map_err(io::Error::other)?;
            self.csv.write_field(&self.field)?;
        }
        Ok(self.csv.write_record(None::<&[u8]>)?)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.csv.flush()
    }

    pub fn get_ref(&self) -> &W {
        self.csv.get_ref()
    }

    pub fn into_inner(self) -> io::Result<W> {
        self.csv.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_and_numbers_stay_numbers() {
        let mut bytes = Vec::new();
        let mut writer = ChangeWriter::new(&mut bytes).unwrap();
        writer.write(Time::from_millis(5), "=1+1", &"(0,1)", "a\"b", &(-0.1).into()).unwrap();
        drop(writer);
        assert_eq!(
            String::from_utf8(bytes).unwrap(),
            "time,space,cell,port,value\n5,'=1+1,\"(0,1)\",\"a\"\"b\",-0.1\n"
        );
    }
}
