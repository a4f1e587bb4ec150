//! The `mindist` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    mindist::run_command_line(std::env::args_os()).into()
}
