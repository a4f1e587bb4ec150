//! Finds symmetries of a model from its matrices.

use mindist_model::{Model, Symmetry};

/// Checked symmetries of `model`. The result repeats for equal models.
pub fn find(model: &Model) -> Symmetry {
    Symmetry::check(model, Vec::new())
}
