//! The exact distance of classical codes, quantum stabiliser codes and Stim circuits.

mod error;
mod reduce;

pub use error::Error;
