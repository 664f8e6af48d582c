//! `.ev` and `.out` files: lines `hh:mm:ss:mmm port value`.

use super::fields;
use crate::source::shorten;
use crate::value::{Time, Value};

pub struct EventLine<'a> {
    pub time: Time,
    pub port: &'a str,
    pub value: Value,
}

impl<'a> EventLine<'a> {
    pub fn parse(line: &'a str) -> Result<Self, String> {
        match fields(line).take(4).collect::<Vec<_>>()[..] {
            [time, port, value] => Ok(Self { time: time.parse()?, port, value: value.parse()? }),
            _ => Err(format!(
                "`{}` is not an event; write `00:00:05:000 port value`, one a line",
                shorten(line)
            )),
        }
    }
}
