//! The `mindist` command: one module a subcommand.

mod console;
mod solve;

use std::ffi::OsString;

use clap::{Parser, Subcommand};

use crate::output::tell;

/// The exact distance of classical codes, quantum stabiliser codes and Stim circuits.
#[derive(Parser)]
#[command(name = "mindist", bin_name = "mindist", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Compute the distance, or bounds on it
    Solve(Box<solve::Arguments>),
}

/// Runs the command line `arguments`, whose first is the program's name, and returns the exit
/// status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    let status = match cli.command {
        Command::Solve(arguments) => solve::run(*arguments),
    };
    status.unwrap_or_else(|error| {
        tell(format_args!("error: {error}"));
        error.exit_status()
    })
}
