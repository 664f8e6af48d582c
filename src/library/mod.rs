//! The built-in models and lessons.
