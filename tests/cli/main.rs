//! End-to-end tests of the `mindist` command, in one binary so that it is linked once.

mod batches;
mod bounds;
mod certificates;
mod circuits;
mod count;
mod editions;
mod exchange;
mod faults;
mod files;
mod formats;
mod general;
mod harness;
mod heuristics;
mod inputs;
mod layers;
mod long_runs;
mod manual;
mod page;
mod questions;
mod release_1;
mod slurm;
mod solve;
