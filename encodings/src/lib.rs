//! The model as a MILP and as CNF, and the files that hold them.
//!
//! This crate is internal to mindist; its interface may change in any release.
