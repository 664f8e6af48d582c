//! The `celldevs` program.

fn main() -> std::process::ExitCode {
    celldevs::main(celldevs::AtomicKinds::default())
}
