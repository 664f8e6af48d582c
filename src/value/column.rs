//! One value for each cell of a space, in as little memory as the values allow.

use std::borrow::Cow;

use super::bits::{Bits, WORD, bits_for, code_at, ones, unpack};
use super::{Aligned, Value, equal_within};

/// How a column holds its values. NaN stands for `?`.
#[derive(Clone, Debug)]
pub enum Cells {
    /// A byte a cell: its code, which indexes `values`. A value never changes its code.
    Coded { codes: Vec<u8>, values: Vec<f64> },
    /// The same codes, with each binary digit in a bit plane of its own. Two values take one bit a cell.
    Planes { planes: Vec<Bits>, values: Vec<f64> },
    /// Filled up with zeros to a multiple of 64 cells.
    Reals(Aligned<f64>),
    /// Numbers and tuples of one length, as a column for each of the [`parts`](Column::parts) of a value.
    Tuples(Vec<Column>),
    /// Needed only for tuples of several lengths, or very long ones.
    Mixed(Vec<Value>),
}

/// Cells in row-major order. A column widens by itself when it is given a value that it cannot hold.
#[derive(Clone, Debug)]
pub struct Column {
    len: usize,
    cells: Cells,
}

impl Column {
    /// Beyond this many distinct values, finding a value's code costs more than the bytes save.
    pub const MOST_CODES: usize = 32;
    pub const LONGEST_SPLIT_TUPLE: usize = 64;
    /// The part of a column of tuples that is 1 for a tuple and 0 for any other value.
    pub const IS_TUPLE: usize = 0;
    /// The part that holds a value which is not a tuple. It is `?` for a tuple.
    pub const NUMBER: usize = 1;
    /// The items follow from here. They are `?` for a value that is not a tuple.
    pub const FIRST_ITEM: usize = 2;

    pub fn filled(len: usize, value: &Value) -> Self {
        let cells = match value {
            Value::Tuple(items) if items.len() <= Self::LONGEST_SPLIT_TUPLE => {
                let parts = 0..Self::FIRST_ITEM + items.len();
                Cells::Tuples(
                    parts.map(|part| Self::filled(len, &Self::part_of(value, part).into())).collect(),
                )
            }
            Value::Tuple(_) => Cells::Mixed(vec![value.clone(); len]),
            _ => Cells::Coded { codes: vec![0; len], values: vec![value.number()] },
        };
        Self { len, cells }
    }

    pub fn of(values: &[Value]) -> Self {
        let mut column = Self::filled(values.len(), values.first().unwrap_or(&Value::Undefined));
        values.iter().enumerate().for_each(|(cell, value)| column.set(cell, value));
        column
    }

    pub fn cells(&self) -> &Cells {
        &self.cells
    }

    pub fn cells_mut(&mut self) -> &mut Cells {
        &mut self.cells
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn get(&self, cell: usize) -> Value {
        match &self.cells {
            Cells::Tuples(_) | Cells::Mixed(_) => self.get_tuple(cell),
            _ => self.number(cell).into(),
        }
    }

    fn get_tuple(&self, cell: usize) -> Value {
        match &self.cells {
            Cells::Tuples(parts) if parts[Self::IS_TUPLE].number(cell) == 1.0 => {
                Value::Tuple(parts[Self::FIRST_ITEM..].iter().map(|item| item.number(cell)).collect())
            }
            Cells::Tuples(parts) => parts[Self::NUMBER].get(cell),
            Cells::Mixed(values) => values[cell].clone(),
            _ => self.get(cell),
        }
    }

    /// As [`Value::number`].
    #[inline(always)]
    pub fn number(&self, cell: usize) -> f64 {
        match &self.cells {
            Cells::Coded { codes, values } => values[codes[cell] as usize],
            Cells::Planes { planes, values } => values[code_at(planes, cell)],
            Cells::Reals(reals) => reals[cell],
            Cells::Tuples(_) | Cells::Mixed(_) => self.item(cell, 0),
        }
    }

    /// One of the [`Value::items`] of a cell; NaN if it has no such item.
    pub fn item(&self, cell: usize, item: usize) -> f64 {
        match &self.cells {
            Cells::Tuples(parts) if item == 0 && parts[Self::IS_TUPLE].number(cell) == 0.0 => {
                parts[Self::NUMBER].number(cell)
            }
            Cells::Tuples(parts) => {
                parts.get(Self::FIRST_ITEM + item).map_or(f64::NAN, |part| part.number(cell))
            }
            Cells::Mixed(values) => values[cell].items().get(item).copied().unwrap_or(f64::NAN),
            _ if item == 0 => self.number(cell),
            _ => f64::NAN,
        }
    }

    /// The most items that a cell's value may have.
    pub fn width(&self) -> usize {
        match &self.cells {
            Cells::Tuples(parts) => parts.len() - Self::FIRST_ITEM,
            Cells::Mixed(values) => values.iter().map(|value| value.items().len()).max().unwrap_or(1),
            _ => 1,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Value> + '_ {
        (0..self.len).map(|cell| self.get(cell))
    }

    /// What each code stands for, if the column is coded. A code may be held by no cell.
    #[inline]
    pub fn dictionary(&self) -> Option<&[f64]> {
        match &self.cells {
            Cells::Coded { values, .. } | Cells::Planes { values, .. } => Some(values),
            _ => None,
        }
    }

    /// The code of each cell, if the column is coded.
    pub fn codes(&self) -> Option<Cow<'_, [u8]>> {
        match &self.cells {
            Cells::Coded { codes, .. } => Some(Cow::Borrowed(codes)),
            Cells::Planes { planes, .. } => Some(Cow::Owned(unpack(planes, self.len))),
            _ => None,
        }
    }

    /// How many cells have each code, if the column is coded.
    pub fn census(&self) -> Option<Vec<usize>> {
        let mut counts = vec![0; self.dictionary()?.len()];
        match &self.cells {
            Cells::Coded { codes, .. } => codes.iter().for_each(|code| counts[usize::from(*code)] += 1),
            Cells::Planes { planes, .. } => {
                for (code, count) in counts.iter_mut().enumerate().skip(1) {
                    for word in 0..self.len.div_ceil(WORD) {
                        let mut matching = u64::MAX;
                        for (digit, plane) in planes.iter().enumerate() {
                            matching &= if code >> digit & 1 == 1 {
                                plane.words()[word]
                            } else {
                                !plane.words()[word]
                            };
                        }
                        *count += matching.count_ones() as usize;
                    }
                }
                counts[0] = self.len - counts.iter().sum::<usize>();
            }
            _ => {}
        }
        Some(counts)
    }

    /// The columns of plain numbers that this one is made of. Without tuples, that is the column itself.
    #[inline]
    pub fn parts(&self) -> &[Self] {
        if let Cells::Tuples(parts) = &self.cells { parts } else { std::slice::from_ref(self) }
    }

    #[inline]
    pub fn parts_mut(&mut self) -> &mut [Self] {
        match self {
            Self { cells: Cells::Tuples(parts), .. } => parts,
            whole => std::slice::from_mut(whole),
        }
    }

    /// What one part of a column of tuples holds for `value`.
    pub fn part_of(value: &Value, part: usize) -> f64 {
        match (part, value) {
            (Self::IS_TUPLE, _) => u8::from(value.is_tuple()).into(),
            (Self::NUMBER, Value::Number(number)) => *number,
            (Self::FIRST_ITEM.., Value::Tuple(items)) => items[part - Self::FIRST_ITEM],
            _ => f64::NAN,
        }
    }

    #[inline(always)]
    pub fn set(&mut self, cell: usize, value: &Value) {
        // The commonest cases, with no call.
        match (&mut self.cells, value) {
            (Cells::Reals(reals), Value::Number(number)) => reals[cell] = *number,
            (Cells::Coded { codes, values }, Value::Number(number))
                if let Some(code) = values.iter().position(|held| held.to_bits() == number.to_bits()) =>
            {
                codes[cell] = code as u8;
            }
            _ => self.widen_and_set(cell, value),
        }
    }

    fn widen_and_set(&mut self, cell: usize, value: &Value) {
        let code = self.admit(value);
        match &mut self.cells {
            Cells::Coded { .. } | Cells::Planes { .. } => self.set_code(cell, code.unwrap_or_default()),
            Cells::Reals(reals) => reals[cell] = value.number(),
            Cells::Tuples(parts) => set_parts(parts, cell, value),
            Cells::Mixed(values) => values[cell] = value.clone(),
        }
    }

    /// Sets the cells from `start` on to the values of some ASCII digits.
    pub fn set_digits(&mut self, start: usize, digits: &[u8]) {
        let value = |digit: u8| Value::Number((digit - b'0').into());
        let mut code_of = [0; 16];
        // In the order in which they first appear, as `set` would give them their codes.
        let mut present: Vec<u8> = (b'0'..=b'9').filter(|digit| digits.contains(digit)).collect();
        present.sort_by_cached_key(|digit| digits.iter().position(|other| other == digit));
        for digit in present {
            code_of[usize::from(digit % 16)] = self.admit(&value(digit)).unwrap_or_default();
        }
        if let Cells::Coded { codes, .. } = &mut self.cells {
            for (code, digit) in codes[start..].iter_mut().zip(digits) {
                *code = code_of[usize::from(digit % 16)];
            }
        } else {
            for (cell, digit) in (start..).zip(digits) {
                self.set(cell, &value(*digit));
            }
        }
    }

    /// As [`set`](Self::set), and returns whether the cell held another value.
    #[inline]
    pub fn replace(&mut self, cell: usize, value: &Value) -> bool {
        let differs = match (&self.cells, value) {
            (Cells::Tuples(_) | Cells::Mixed(_), _) | (_, Value::Tuple(_)) => self.get(cell) != *value,
            _ => !equal_within(self.number(cell), value.number(), 0.0),
        };
        self.set(cell, value);
        differs
    }

    /// Does nothing unless the column is coded.
    #[inline]
    pub fn set_code(&mut self, cell: usize, code: u8) {
        match &mut self.cells {
            Cells::Coded { codes, .. } => codes[cell] = code,
            Cells::Planes { planes, .. } => {
                for (digit, plane) in planes.iter_mut().enumerate() {
                    plane.set(cell, code >> digit & 1 == 1);
                }
            }
            _ => {}
        }
    }

    /// Makes the column able to hold `value`, and returns its code if the column is still coded.
    #[inline]
    pub fn admit(&mut self, value: &Value) -> Option<u8> {
        match &self.cells {
            Cells::Coded { values, .. } | Cells::Planes { values, .. } if !value.is_tuple() => {
                let bits = value.number().to_bits();
                if let Some(code) = values.iter().position(|held| held.to_bits() == bits) {
                    return Some(code as u8);
                }
            }
            Cells::Reals(_) if !value.is_tuple() => return None,
            _ => {}
        }
        self.widen_for(value)
    }

    fn widen_for(&mut self, value: &Value) -> Option<u8> {
        if let Value::Tuple(items) = value {
            self.split_for_tuples(items.len());
        }
        match &mut self.cells {
            Cells::Coded { values, .. } if values.len() < Self::MOST_CODES => {
                values.push(value.number());
                return Some(values.len() as u8 - 1);
            }
            Cells::Planes { planes, values } if values.len() < Self::MOST_CODES => {
                values.push(value.number());
                planes.resize_with(bits_for(values.len()), || Bits::zeros(self.len));
                return Some(values.len() as u8 - 1);
            }
            Cells::Tuples(parts) => {
                for (part, column) in parts.iter_mut().enumerate() {
                    column.admit(&Self::part_of(value, part).into());
                }
            }
            _ => self.decode(),
        }
        None
    }

    /// Makes the column able to hold tuples of this length.
    pub fn split_for_tuples(&mut self, width: usize) {
        match &self.cells {
            Cells::Mixed(_) => {}
            Cells::Tuples(_) if self.width() == width => {}
            Cells::Tuples(_) => self.cells = Cells::Mixed(self.iter().collect()),
            _ if width > Self::LONGEST_SPLIT_TUPLE => self.cells = Cells::Mixed(self.iter().collect()),
            _ => {
                let mut parts = vec![Self::filled(self.len, &0.0.into()), self.clone()];
                parts.resize(Self::FIRST_ITEM + width, Self::filled(self.len, &Value::Undefined));
                self.cells = Cells::Tuples(parts);
            }
        }
    }

    /// Turns a coded column into reals.
    pub fn decode(&mut self) {
        let (Some(codes), Some(values)) = (self.codes(), self.dictionary()) else { return };
        let mut reals = Aligned::zeros(self.len.next_multiple_of(WORD));
        for (real, code) in reals.iter_mut().zip(codes.iter()) {
            *real = values[usize::from(*code)];
        }
        self.cells = Cells::Reals(reals);
    }

    /// Turns a byte a cell into bit planes.
    pub fn pack(&mut self) {
        if let Cells::Coded { codes, values } = &mut self.cells {
            let planes = (0..bits_for(values.len())).map(|plane| Bits::plane_of(codes, plane)).collect();
            self.cells = Cells::Planes { planes, values: std::mem::take(values) };
        }
    }

    /// Turns bit planes into a byte a cell.
    pub fn unpack(&mut self) {
        if let Cells::Planes { planes, values } = &mut self.cells {
            self.cells = Cells::Coded { codes: unpack(planes, self.len), values: std::mem::take(values) };
        }
    }

    /// Copies the cells that `lanes` picks among the 64 of one word, and returns those whose value that changed.
    /// The two columns must have been given the same values, so that their codes agree.
    pub fn copy_word(&mut self, from: &Self, word: usize, lanes: u64) -> u64 {
        let mut changed = 0;
        match (&mut self.cells, &from.cells) {
            // Two codes differ in value, except for those of 0 and -0.
            (Cells::Planes { planes, values }, Cells::Planes { planes: sources, .. })
                if !values.iter().any(|value| *value == 0.0 && value.is_sign_negative()) =>
            {
                for (plane, source) in planes.iter_mut().zip(sources) {
                    let flips = (plane.words()[word] ^ source.words()[word]) & lanes;
                    plane.words_mut()[word] ^= flips;
                    changed |= flips;
                }
            }
            (Cells::Reals(reals), Cells::Reals(sources)) => {
                let (reals, sources) = (&mut reals[word * WORD..][..WORD], &sources[word * WORD..][..WORD]);
                for lane in ones(lanes) {
                    let (old, new) = (reals[lane], sources[lane]);
                    changed |= u64::from(old != new && !(old.is_nan() && new.is_nan())) << lane;
                    reals[lane] = new;
                }
            }
            (Cells::Tuples(parts), Cells::Tuples(sources)) => {
                for (part, source) in parts.iter_mut().zip(sources) {
                    changed |= part.copy_word(source, word, lanes);
                }
            }
            _ => {
                for lane in ones(lanes) {
                    let cell = word * WORD + lane;
                    changed |= u64::from(self.replace(cell, &from.get(cell))) << lane;
                }
            }
        }
        changed
    }

    /// Whether the two hold the same bits in the same way. A quick test: `false` does not mean that values differ.
    pub fn is_identical(&self, other: &Self) -> bool {
        match (&self.cells, &other.cells) {
            (Cells::Coded { codes: ours, .. }, Cells::Coded { codes: theirs, .. }) => ours == theirs,
            (Cells::Planes { planes: ours, .. }, Cells::Planes { planes: theirs, .. }) => ours == theirs,
            (Cells::Reals(ours), Cells::Reals(theirs)) => ours
                .iter()
                .zip(theirs.iter())
                .all(|(a, b)| a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())),
            (Cells::Tuples(ours), Cells::Tuples(theirs)) => {
                ours.iter().zip(theirs).all(|(a, b)| a.is_identical(b))
            }
            _ => false,
        }
    }

    /// The bytes that a clone takes.
    pub fn memory(&self) -> usize {
        match &self.cells {
            Cells::Coded { codes, values } => codes.len() + size_of_val(&values[..]),
            Cells::Planes { planes, values } => {
                planes.iter().map(Bits::memory).sum::<usize>() + size_of_val(&values[..])
            }
            Cells::Reals(reals) => size_of_val(&reals[..]),
            Cells::Tuples(parts) => parts.iter().map(Self::memory).sum(),
            Cells::Mixed(values) => values.iter().map(|v| size_of::<Value>() + size_of_val(v.items())).sum(),
        }
    }
}

fn set_parts(parts: &mut [Column], cell: usize, value: &Value) {
    for (part, column) in parts.iter_mut().enumerate() {
        column.set(cell, &Column::part_of(value, part).into());
    }
}

/// Columns are equal when their values are, however they hold them.
impl PartialEq for Column {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_keeps_its_values_as_it_widens() {
        let mut column = Column::filled(100, &Value::Undefined);
        column.set(1, &1.0.into());
        assert!(column.memory() < 200);
        column.pack();
        for cell in 2..5 {
            column.set(cell, &(cell as f64).into());
        }
        assert_eq!(column.census(), Some(vec![96, 1, 1, 1, 1]));
        for cell in 5..98 {
            column.set(cell, &(cell as f64).into());
        }
        assert!(matches!(column.cells(), Cells::Reals(_)));
        column.set(98, &"[1,?]".parse().unwrap());
        assert_eq!((column.parts().len(), column.item(98, 0), column.item(50, 0)), (4, 1.0, 50.0));
        column.set(99, &"[1,2,3]".parse().unwrap());
        let shown = [0, 1, 50, 98, 99].map(|cell| column.get(cell).to_string());
        assert_eq!(shown, ["?", "1", "50", "[1,?]", "[1,2,3]"]);
    }
}
