//! Stim circuits. Stim itself derives the error model.

use super::{Faults, Flaw, ReadOptions, dem};

pub(super) fn faults(text: String, options: &ReadOptions) -> Result<Faults, Flaw> {
    let circuit: stim::Circuit = text
        .parse()
        .map_err(|error: stim::StimError| error.to_string())?;
    let (gauge, disjoint) = (
        options.allow_gauge_detectors,
        options.approximate_disjoint_errors,
    );
    let model = circuit
        .detector_error_model_with_options(false, false, gauge, f64::from(disjoint), false, false)
        .map_err(|error| error.to_string())?;
    let mut faults = dem::parse(&model.to_string()).map_err(|flaw| flaw.cause)?;
    faults.circuit = Some(text);
    Ok(faults)
}
