//! Tries every word of the code.

use mindist_model::{Bits, Echelon};

use super::gray::{Block, MOST_DIMENSION, Walk};
use super::walk_price;
use crate::dense::code::{Code, letters_in, orthogonal};
use crate::dense::search::Sink;
use crate::{Job, Round};

/// The nanoseconds that [`search`] should take; infinite if it is out of reach.
pub(super) fn price(code: &Code) -> f64 {
    match code.dimension() {
        dimension @ ..=MOST_DIMENSION => walk_price(code, dimension, 0.0),
        _ => f64::INFINITY,
    }
}

/// Hands `sink` every logical error of interest, and says whether it got to the end.
pub(super) fn search(job: &Job, code: &Code, key: &str, sink: &dyn Sink) -> bool {
    // The trivial words' basis comes first, so a word is logical when it uses any later vector.
    let mut basis = orthogonal(&[&code.checks[..], &code.logicals].concat(), code.bits());
    let trivial = basis.len();
    basis.extend(code.generators());
    let mut span = Echelon::new(code.bits());
    basis.retain(|word| span.insert(word.clone()));
    let walk = Walk::new(&basis, code.sites.len(), code.stride);
    let round = Round {
        key: key.into(),
        units: walk.units(),
        weight: sink.heaviest().min(code.sites.len()) as u64,
    };
    job.run_round(
        &round,
        || (),
        |(), unit| {
            let mut heaviest = sink.heaviest();
            walk.unit(
                job,
                unit,
                |Block {
                     first,
                     weights,
                     least,
                 }| {
                    if least as usize > heaviest {
                        return;
                    }
                    for (vectors, &weight) in (first..).zip(weights) {
                        if weight as usize <= heaviest && vectors >> trivial != 0 {
                            let mut word = Bits::zeros(code.bits());
                            let used = basis
                                .iter()
                                .enumerate()
                                .filter(|(bit, _)| vectors >> bit & 1 == 1);
                            used.for_each(|(_, vector)| word ^= vector);
                            sink.take(0, &Vec::from_iter(letters_in(word.words(), code.stride)));
                            heaviest = sink.heaviest();
                        }
                    }
                },
            )
        },
    )
}
