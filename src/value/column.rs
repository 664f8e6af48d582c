//! One value for each cell of a space, in as little memory as the values allow.

use super::Value;

/// How a column holds its values. NaN stands for `?`.
#[derive(Clone, Debug)]
pub enum Cells {
    /// A byte a cell, which indexes `values`. A value keeps its code for as long as the column is coded.
    Coded {
        codes: Vec<u8>,
        values: Vec<f64>,
    },
    Reals(Vec<f64>),
    /// Needed once any cell holds a tuple.
    Mixed(Vec<Value>),
}

/// Cells in row-major order. A column widens by itself when it is given a value that it cannot hold.
#[derive(Clone, Debug)]
pub struct Column(Cells);

impl Column {
    /// Beyond this many distinct values, finding a value's code costs more than the bytes save.
    pub const MOST_CODES: usize = 32;

    pub fn filled(len: usize, value: &Value) -> Self {
        Self(match value {
            Value::Tuple(_) => Cells::Mixed(vec![value.clone(); len]),
            _ => Cells::Coded { codes: vec![0; len], values: vec![value.number()] },
        })
    }

    pub fn cells(&self) -> &Cells {
        &self.0
    }

    pub fn cells_mut(&mut self) -> &mut Cells {
        &mut self.0
    }

    pub fn len(&self) -> usize {
        match &self.0 {
            Cells::Coded { codes, .. } => codes.len(),
            Cells::Reals(reals) => reals.len(),
            Cells::Mixed(values) => values.len(),
        }
    }

    #[inline]
    pub fn get(&self, cell: usize) -> Value {
        match &self.0 {
            Cells::Mixed(values) => values[cell].clone(),
            _ => self.number(cell).into(),
        }
    }

    /// As [`Value::number`].
    #[inline(always)]
    pub fn number(&self, cell: usize) -> f64 {
        match &self.0 {
            Cells::Coded { codes, values } => values[codes[cell] as usize],
            Cells::Reals(reals) => reals[cell],
            Cells::Mixed(values) => values[cell].number(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Value> + '_ {
        (0..self.len()).map(|cell| self.get(cell))
    }

    #[inline]
    pub fn set(&mut self, cell: usize, value: &Value) {
        let code = self.admit(value);
        match &mut self.0 {
            Cells::Coded { codes, .. } => codes[cell] = code.unwrap_or_default(),
            Cells::Reals(reals) => reals[cell] = value.number(),
            Cells::Mixed(values) => values[cell] = value.clone(),
        }
    }

    /// Makes the column able to hold `value`, and returns its code if the column is still coded.
    #[inline]
    pub fn admit(&mut self, value: &Value) -> Option<u8> {
        match (&mut self.0, value) {
            (Cells::Mixed(_), _) => {}
            (_, Value::Tuple(_)) => self.0 = Cells::Mixed(self.iter().collect()),
            (Cells::Reals(_), _) => {}
            (Cells::Coded { values, .. }, _) => {
                let bits = value.number().to_bits();
                if let Some(code) = values.iter().position(|held| held.to_bits() == bits) {
                    return Some(code as u8);
                }
                if values.len() < Self::MOST_CODES {
                    values.push(value.number());
                    return Some(values.len() as u8 - 1);
                }
                self.decode();
            }
        }
        None
    }

    /// Turns a coded column into reals.
    #[cold]
    pub fn decode(&mut self) {
        if let Cells::Coded { codes, values } = &self.0 {
            self.0 = Cells::Reals(codes.iter().map(|&code| values[code as usize]).collect());
        }
    }

    /// The bytes that a clone takes.
    pub fn memory(&self) -> usize {
        match &self.0 {
            Cells::Coded { codes, values } => codes.len() + size_of_val(&values[..]),
            Cells::Reals(reals) => size_of_val(&reals[..]),
            Cells::Mixed(values) => values.iter().map(|v| size_of::<Value>() + size_of_val(v.items())).sum(),
        }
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
        (2..99).for_each(|cell| column.set(cell, &(cell as f64).into()));
        assert!(matches!(column.cells(), Cells::Reals(_)));
        column.set(99, &"[1,2]".parse().unwrap());
        let shown = [0, 1, 50, 99].map(|cell| column.get(cell).to_string());
        assert_eq!(shown, ["?", "1", "50", "[1,2]"]);
    }
}
