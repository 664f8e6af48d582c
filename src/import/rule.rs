//! Rules and grids, as Golly writes them: `B3/S23:T40,30`.

use std::fmt;
use std::str::FromStr;

use crate::source::{plain_char, shorten};

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    Counting(Counting),
    /// One dimension, two states and nearest neighbours.
    Wolfram(u8),
}

/// A rule that counts living neighbours: Life and its kin, and Generations.
#[derive(Clone, Debug, PartialEq)]
pub struct Counting {
    /// In order, each once.
    pub birth: Vec<usize>,
    pub survival: Vec<usize>,
    /// Dead, alive, and any stages of dying.
    pub states: usize,
    pub neighbourhood: Neighbourhood,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Neighbourhood {
    Moore,
    VonNeumann,
    /// Hexagons sheared onto squares: no north-east or south-west.
    Hexagonal,
}

/// The part of a rule after its colon. A size of 0 has no end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    pub rows: usize,
    pub columns: usize,
    pub wrapped: bool,
}

impl Neighbourhood {
    pub fn contains(self, [rows, columns]: [i32; 2]) -> bool {
        match self {
            Self::Moore => true,
            Self::VonNeumann => rows * columns == 0,
            Self::Hexagonal => rows * columns >= 0,
        }
    }

    /// Not counting the cell itself.
    pub fn size(self) -> usize {
        match self {
            Self::Moore => 8,
            Self::VonNeumann => 4,
            Self::Hexagonal => 6,
        }
    }

    fn suffix(self) -> &'static str {
        match self {
            Self::Moore => "",
            Self::VonNeumann => "V",
            Self::Hexagonal => "H",
        }
    }
}

const FORMS: &str = "write it like B3/S23, 23/3, B2/S/C3, B2/S34H, B1/S1V or 110";

pub fn parse(text: &str) -> Result<(Rule, Grid), String> {
    let plain =
        text.chars().map(plain_char).filter(|c| !c.is_whitespace()).collect::<String>().to_lowercase();
    let (rule, grid) = plain.split_once(':').unwrap_or((&plain, "t0"));
    let both = || Ok((rule.parse()?, grid.parse()?));
    both().map_err(|cause: String| format!("cannot import the rule `{}`: {cause}", shorten(text)))
}

/// From lower case.
impl FromStr for Rule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = text.strip_prefix("rule").or(text.strip_prefix('w')).unwrap_or(text);
        if !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit()) {
            return number.parse().map(Self::Wolfram).map_err(|_| "a Wolfram number is at most 255".into());
        }
        let text = if text == "life" { "b3/s23" } else { text };
        let (text, neighbourhood) = match (text.strip_suffix('v'), text.strip_suffix('h')) {
            (Some(rest), _) => (rest, Neighbourhood::VonNeumann),
            (_, Some(rest)) => (rest, Neighbourhood::Hexagonal),
            _ => (text, Neighbourhood::Moore),
        };
        let [Some(survival), Some(birth), states] = parts(text)? else {
            return Err(format!("it needs both births and survivals; {FORMS}"));
        };
        let most = neighbourhood.size();
        let counts = |digits: &str| {
            let mut counts: Vec<usize> = digits.bytes().map(|digit| usize::from(digit - b'0')).collect();
            counts.sort_unstable();
            counts.dedup();
            match counts.last() {
                Some(count) if *count > most => Err(format!("a cell has {most} neighbours, not {count}")),
                _ => Ok(counts),
            }
        };
        let states = states.map_or(Some(2), |states| states.parse().ok()).filter(|n| (2..=256).contains(n));
        let states = states.ok_or("the number of states must be from 2 to 256")?;
        Ok(Self::Counting(Counting {
            birth: counts(birth)?,
            survival: counts(survival)?,
            states,
            neighbourhood,
        }))
    }
}

/// The digits of survival, birth and states. A part with no letter is known by its place.
fn parts(text: &str) -> Result<[Option<&str>; 3], String> {
    let unknown = || format!("only rules that count neighbours, and Wolfram numbers, are known; {FORMS}");
    let mut found = [None; 3];
    let mut rest = text;
    for place in 0..3 {
        let (slot, after_letter) = match rest.as_bytes().first() {
            Some(b's') => (0, &rest[1..]),
            Some(b'b') => (1, &rest[1..]),
            // `B2c` is a shape of neighbours, and no number of states.
            Some(b'c' | b'g') if place == 2 && text[..text.len() - rest.len()].ends_with(['/', '_']) => {
                (2, &rest[1..])
            }
            _ if place < 2 && text.starts_with(['b', 's']) => return Err(unknown()),
            _ => (place, rest),
        };
        let end = after_letter.find(|c: char| !c.is_ascii_digit()).unwrap_or(after_letter.len());
        let (digits, after) = after_letter.split_at(end);
        if found[slot].replace(digits).is_some() {
            break;
        }
        if after.is_empty() {
            return Ok(found);
        }
        rest = after.strip_prefix(['/', '_']).unwrap_or(after);
    }
    Err(unknown())
}

/// From lower case.
impl FromStr for Grid {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let read = || {
            let size = text.strip_prefix(['t', 'p'])?;
            let (columns, rows) = size.split_once(',').unwrap_or((size, size));
            Some(Self {
                rows: rows.parse().ok()?,
                columns: columns.parse().ok()?,
                wrapped: text.starts_with('t'),
            })
        };
        read()
            .ok_or_else(|| "the grid must be a plain torus, as in :T40,30, or a plane, as in :P40,30".into())
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = |counts: &[usize]| counts.iter().map(usize::to_string).collect::<String>();
        match self {
            Self::Wolfram(number) => write!(f, "Wolfram's rule {number}"),
            Self::Counting(Counting { birth, survival, states, neighbourhood }) => {
                let states = if *states > 2 { format!("/C{states}") } else { String::new() };
                write!(f, "B{}/S{}{states}{}", digits(birth), digits(survival), neighbourhood.suffix())
            }
        }
    }
}
