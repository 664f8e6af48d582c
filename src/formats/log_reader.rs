//! Logs that CD++ wrote, read back.
