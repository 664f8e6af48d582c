//! What rasters, or the file of a graph's cells, give to a space before its other clauses are read.

use indexmap::IndexMap;

use crate::formats::raster::Site;
use crate::source::Span;
use crate::value::{Column, Value};

pub struct Given {
    /// `value`, then `~p` for each neighbour port and `$v` for each variable.
    pub holders: Vec<String>,
    /// By holder.
    pub values: Vec<Values>,
    pub site: Option<Site>,
    /// By the name of a section, where it is first named and the cells that run it.
    pub zones: IndexMap<String, (Span, Vec<usize>)>,
}

/// By cell.
pub enum Values {
    /// NaN is `?`.
    Numbers(Vec<f64>),
    /// The list ends with the last cell that has a value.
    Sparse(Vec<Option<Value>>),
}

impl Given {
    /// The first port is the cell's own value.
    pub fn new(ports: &[String], variables: &[String]) -> Self {
        let mut holders = vec!["value".to_string()];
        holders.extend(ports[1..].iter().map(|port| format!("~{port}")));
        holders.extend(variables.iter().map(|variable| format!("${variable}")));
        let values = holders.iter().map(|_| Values::Sparse(vec![])).collect();
        Self { holders, values, site: None, zones: IndexMap::new() }
    }
}

impl Values {
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Sparse(values) if values.is_empty())
    }

    pub fn write_into(&self, column: &mut Column) {
        match self {
            Self::Numbers(numbers) => {
                numbers.iter().enumerate().for_each(|(cell, number)| column.set(cell, &(*number).into()));
            }
            Self::Sparse(values) => {
                let given =
                    values.iter().enumerate().filter_map(|(cell, value)| Some((cell, value.as_ref()?)));
                given.for_each(|(cell, value)| column.set(cell, value));
            }
        }
    }
}
