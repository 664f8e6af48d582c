//! `cargo bench --features bench [-- NAME [ARGUMENT…]]`

fn main() -> std::process::ExitCode {
    celldevs::bench::main(env!("CARGO_BIN_EXE_celldevs").as_ref())
}
