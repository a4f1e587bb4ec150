//! Replays of the searches for dense problems.
//!
//! Both read the problem as a linear [`code`] on sites. [`enumerate`] counts its words of each
//! weight. [`cover`] tries every word that is light on one of some [`window`]s, as [`product`]s of
//! two [`list`]s.

mod code;
pub(super) mod cover;
pub(super) mod enumerate;
mod list;
mod product;
mod window;
