//! The general solvers, which run in child processes.
//!
//! This crate is internal to mindist; its interface may change in any release.

mod child;

pub use child::{Child, Event};
