//! End-to-end tests of the `mindist` command, in one binary so that it is linked once.

mod circuits;
mod general;
mod harness;
mod heuristics;
mod inputs;
mod manual;
mod solve;
