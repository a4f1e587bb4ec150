//! The `mindist` command.

fn main() {}
