//! Checkpoints, seeking, and the past of a cell. Knows nothing of windows.
