//! Cellular automata as `.ma` files.
