//! Value change dumps.
