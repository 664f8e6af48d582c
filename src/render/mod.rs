//! Palettes, and a slice or a volume as pixels. Knows nothing of egui.
