//! The files that a run writes: outputs, checkpoints and certificates.

pub(crate) mod certificate;
pub(crate) mod checkpoint;
mod files;
pub(crate) mod locked;
pub(crate) mod output;
pub(crate) mod sealed;
pub(crate) mod snapshot;
pub(crate) mod stash;
pub(crate) mod units;

pub(crate) use files::Files;
pub(crate) use output::OutputFile;
