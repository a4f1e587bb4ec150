//! Certificates of every kind of input.
