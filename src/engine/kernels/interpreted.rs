//! Stands in for `native` on processors for which no machine code is made.

use fearless_simd::Level;

use super::formulas::{Cells, Machine, RealRegisters};
use super::masks::MaskRegisters;
use super::program::{Program, Stage};

#[derive(Debug)]
pub struct Native {
    never: std::convert::Infallible,
    pub slots: usize,
}

impl Native {
    pub fn compile(_: &Program, _: Level, _: f64) -> Option<Self> {
        None
    }

    pub fn run_gates(&self, _: Stage, _: &mut MaskRegisters) {
        match self.never {}
    }

    pub fn run_formulas(&self, _: &Machine, _: &mut RealRegisters, _: Cells) {
        match self.never {}
    }
}
