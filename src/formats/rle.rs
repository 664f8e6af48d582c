//! Golly RLE.
