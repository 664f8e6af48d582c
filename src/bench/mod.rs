//! The benchmarks. They live in the library because they measure its private parts.
//!
//! Each prints its figures beside a baseline or a target, and fails only if results disagree.

mod check;
mod frame;
mod history;
mod speed;

use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};

/// Runs the benchmark named by the first argument, with the rest, or else all of them.
pub fn main(program: &Path) -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let rest = arguments.get(1..).unwrap_or_default();
    let benchmarks: &[(&str, &dyn Fn())] = &[
        ("speed", &|| speed::run(program, rest)),
        ("check", &|| check::run(rest)),
        ("history", &|| history::run(rest)),
        ("frame", &|| frame::run(rest)),
        #[cfg(feature = "studio")]
        ("typing", &crate::studio::typing_benchmark),
    ];
    let chosen: Vec<_> =
        benchmarks.iter().filter(|(name, _)| arguments.first().is_none_or(|wanted| wanted == name)).collect();
    if chosen.is_empty() {
        eprintln!(
            "the benchmarks are {}",
            crate::source::quoted_list(benchmarks.iter().map(|(name, _)| name))
        );
        return ExitCode::from(2);
    }
    for (name, run) in chosen {
        println!("\n== {name}");
        run();
    }
    ExitCode::SUCCESS
}

fn timed<T>(work: impl FnOnce() -> T) -> (Duration, T) {
    let started = Instant::now();
    let result = std::hint::black_box(work());
    (started.elapsed(), result)
}
