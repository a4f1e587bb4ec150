//! The exact distance of classical codes, quantum stabiliser codes and Stim circuits.

mod algebra;
mod error;
mod input;
mod problem;
mod reduce;

pub use error::Error;
pub use input::{ColumnOrder, Input, Matrix, ReadOptions};
pub use problem::{Basis, Fault, FaultLocation, Likelihood, LogicalError, ModelOptions, Noise};
