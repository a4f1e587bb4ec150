//! The exact distance of classical codes, quantum stabiliser codes and Stim circuits.

mod algebra;
mod certificate;
mod cli;
mod compare;
mod error;
mod exchange;
mod input;
mod locate;
mod options;
mod outcome;
mod output;
mod problem;
mod race;
mod reduce;
mod report;
mod resume;
mod solve;
mod split;
mod survey;
mod watch;

#[doc(hidden)]
pub use cli::run as run_command_line;
pub use error::Error;
pub use exchange::{ExportOptions, Format, export, export_with_progress};
pub use input::{AlistOrder, ColumnOrder, Input, Matrix, ReadOptions};
pub use options::{Formulation, Options};
pub use outcome::{Attribution, Outcome, Status};
pub use problem::{Basis, Fault, FaultLocation, Likelihood, LogicalError, ModelOptions, Noise};
pub use solve::{solve, solve_with_progress};
pub use watch::Progress;
