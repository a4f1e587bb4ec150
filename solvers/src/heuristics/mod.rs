//! Back ends that look for light logical errors and prove nothing.
//!
//! They share one notion of a trial (`scout`), one count of what the trials found (`tally`), and
//! one systematic form of the checks (`tableau`). None reads a clock, so on one thread a seed
//! fixes the whole run.

mod code;
mod collide;
mod eliminate;
mod isd;
mod order;
mod rows;
mod scout;
mod tableau;
mod tally;
#[cfg(test)]
mod tests;
mod vector;
mod window;

pub use isd::Isd;

/// The generator of every random choice.
type Rng = rand_xoshiro::Xoshiro256PlusPlus;
