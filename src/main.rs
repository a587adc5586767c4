//! The `xwitness` program.

fn main() -> std::process::ExitCode {
    xwitness::command_line()
}
