//! The `xwitness` program. It is a client of the library, and can reach only what that makes public.

mod cli;

fn main() -> std::process::ExitCode {
    cli::main()
}
