//! Domains, verdicts and witnesses. Knows nothing of the engine.
