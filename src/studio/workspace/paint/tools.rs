//! The tools that paint, and their options.

use egui::Key;
use serde::{Deserialize, Serialize};

use super::selection::Motion;
use crate::model::Lattice;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tool {
    #[default]
    Pointer,
    Pencil,
    Brush,
    Eraser,
    Line,
    Rectangle,
    Fill,
    Random,
    Picker,
    Select,
}

impl Tool {
    pub const ALL: [(Self, &str, Key); 10] = [
        (Self::Pointer, "Inspect and pan", Key::V),
        (Self::Pencil, "Pencil", Key::P),
        (Self::Brush, "Brush", Key::B),
        (Self::Eraser, "Eraser", Key::E),
        (Self::Line, "Line", Key::L),
        (Self::Rectangle, "Rectangle", Key::R),
        (Self::Fill, "Flood fill", Key::G),
        (Self::Random, "Random fill", Key::D),
        (Self::Picker, "Pick a value", Key::I),
        (Self::Select, "Select and move", Key::M),
    ];

    /// The cells of a graph cannot be moved about.
    pub fn suits(self, lattice: &Lattice) -> bool {
        self != Self::Select || lattice.graph.is_none()
    }

    pub fn is_freehand(self) -> bool {
        matches!(self, Self::Pencil | Self::Brush | Self::Eraser)
    }

    pub fn lays_value(self) -> bool {
        !matches!(self, Self::Pointer | Self::Eraser | Self::Picker | Self::Select)
    }
}

/// Its part of `MODEL.studio.ron`.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    /// In cells.
    pub brush_width: u32,
    pub eraser_width: u32,
    pub is_filled: bool,
    /// The share of cells that a random fill takes.
    pub density: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { brush_width: 3, eraser_width: 1, is_filled: true, density: 0.3 }
    }
}

impl Options {
    pub const WIDEST: u32 = 99;

    pub fn width(&self, tool: Tool) -> u32 {
        match tool {
            Tool::Brush => self.brush_width.clamp(1, Self::WIDEST),
            Tool::Eraser => self.eraser_width.clamp(1, Self::WIDEST),
            _ => 1,
        }
    }
}

pub const MOTIONS: [(&str, Motion, Key); 3] = [
    ("Rotate clockwise", Motion::Rotate, Key::T),
    ("Flip left to right", Motion::FlipAcross, Key::X),
    ("Flip top to bottom", Motion::FlipDown, Key::Y),
];
