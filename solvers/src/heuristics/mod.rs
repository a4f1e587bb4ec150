//! Back ends that look for light logical errors and prove nothing.
//!
//! They share one notion of a trial (`searcher`), one count of what the trials found (`tally`), and
//! one systematic form of the checks (`tableau`). None reads a clock, so on one thread a seed
//! fixes the whole run.

mod belief;
mod bposd;
mod code;
mod collide;
mod decode;
mod eliminate;
mod evolve;
mod fixed;
mod graphlike;
mod isd;
mod order;
mod region;
mod rows;
mod searcher;
mod sieve;
mod tableau;
mod tally;
#[cfg(test)]
mod tests;
mod truncated;
mod vector;

pub use bposd::BpOsd;
pub use evolve::Evolve;
pub use graphlike::Graphlike;
pub use isd::Isd;
pub use truncated::Truncated;
pub(crate) use vector::sample as kernel_sample;

/// The generator of every random choice.
type Rng = rand_xoshiro::Xoshiro256PlusPlus;
