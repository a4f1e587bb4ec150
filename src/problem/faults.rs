//! The model of a circuit or an error model.

use mindist_model::{Model, SparseMatrix};

use super::{Built, Faults, Layout, bug};
use crate::Error;
use crate::algebra::sum;

pub(super) fn build(faults: &Faults, observable: Option<u32>) -> Result<Built, Error> {
    let (n, count) = (faults.probabilities.len(), faults.observables.row_count());
    let logicals = match observable.map(|index| index as usize) {
        None => faults.observables.clone(),
        Some(index) if index < count => {
            SparseMatrix::from_rows(n, [faults.observables.row(index).iter().copied()])
        }
        Some(index) => {
            let cause =
                format!("there is no observable {index}: there are {count}, counted from 0");
            return Err(Error::Input(cause));
        }
    };
    let k = logicals.row_count();
    let mut model = Model::new(faults.detectors.clone(), logicals).map_err(bug)?;
    if !faults.coordinates.is_empty() {
        model = model
            .with_coordinates(faults.coordinates.clone())
            .map_err(bug)?;
    }
    Ok(Built {
        model,
        layout: Layout::Faults,
        n,
        k,
    })
}

pub(super) fn no_logical_error(faults: &Faults, model: &Model) -> Option<String> {
    let what = if faults.circuit.is_some() {
        "circuit"
    } else {
        "error model"
    };
    if faults.observables.row_count() == 0 {
        Some(format!("the {what} declares no observable"))
    } else if faults.probabilities.is_empty() {
        Some(format!(
            "the {what} has no noise that flips a detector or an observable"
        ))
    } else if !has_solution(model) {
        Some("no set of faults flips an observable without being detected".into())
    } else {
        None
    }
}

/// Whether some sum of columns flips a logical and no check.
///
/// Columns are reduced one by one against those kept so far, each kept under its last check.
/// Taken in the order of their last checks, light ones first, they meet only their neighbours in
/// time, so the sums stay short; and in a memory experiment the first rounds settle the matter.
pub(super) fn has_solution(model: &Model) -> bool {
    let (checks, logicals) = (model.checks(), model.logicals());
    if logicals.entry_count() == 0 {
        return false;
    }
    let mut kept: Vec<Option<(Vec<u32>, Vec<u32>)>> = vec![None; checks.row_count()];
    let mut reduces_to_logical = |column: usize| {
        let (mut flipped, mut logical) = (
            checks.column(column).to_vec(),
            logicals.column(column).to_vec(),
        );
        while let Some(&last) = flipped.last() {
            let Some(other) = &mut kept[last as usize] else {
                kept[last as usize] = Some((flipped, logical));
                return false;
            };
            let reduced = (sum(&flipped, &other.0), sum(&logical, &other.1));
            if flipped.len() < other.0.len() {
                *other = (flipped, logical);
            }
            (flipped, logical) = reduced;
        }
        !logical.is_empty()
    };
    if (0..model.column_count()).any(|c| checks.column(c).is_empty() && reduces_to_logical(c)) {
        return true;
    }
    (0..checks.row_count()).any(|check| {
        let ends_here = |&column: &usize| checks.column(column).last() == Some(&(check as u32));
        let mut columns = Vec::from_iter(
            checks
                .row(check)
                .iter()
                .map(|&c| c as usize)
                .filter(ends_here),
        );
        columns.sort_by_key(|&column| checks.column(column).len());
        columns.into_iter().any(&mut reduces_to_logical)
    })
}
