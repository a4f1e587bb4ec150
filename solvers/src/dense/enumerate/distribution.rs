//! How many words there are of each weight, from a space or from its dual.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use mindist_model::Bits;
use num_bigint::{BigInt, BigUint};

use super::gray::{MOST_DIMENSION, Walk};
use super::walk_price;
use crate::Job;
use crate::dense::code::{Code, letters, orthogonal};

/// Nanoseconds for counting one word, and for one step of the MacWilliams transform.
const COUNTING: f64 = 0.5;
const TRANSFORM_STEP: f64 = 80.0;

/// The numbers of words of each weight, from 0 up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WeightEnumerator {
    /// Those that satisfy the checks.
    pub undetected: Vec<BigUint>,
    /// Those among them that flip no logical.
    pub trivial: Vec<BigUint>,
}

/// Whether the checks of a qubit code, read as Paulis, are just its trivial words. That is so for
/// a stabiliser code, and then one walk gives both counts.
fn checks_are_stabilisers(code: &Code) -> bool {
    let is_trivial = |check: &Bits| {
        let word = Bits::from_indices(
            check.len(),
            &Vec::from_iter(check.ones().map(|bit| bit ^ 1)),
        );
        !code
            .checks
            .iter()
            .chain(&code.logicals)
            .any(|row| row.dot(&word))
    };
    code.stride == 2
        && code.dimension() - code.logicals.len() == code.checks.len()
        && code.checks.iter().all(is_trivial)
}

/// The nanoseconds that [`enumerate`] should take; infinite if it is out of reach.
pub(super) fn price(code: &Code, most: usize) -> f64 {
    let of_rank = |rank: usize| match rank.min(code.bits() - rank) {
        dimension @ ..=MOST_DIMENSION => walk_price(code, dimension, COUNTING),
        _ => f64::INFINITY,
    };
    let undetected = of_rank(code.checks.len());
    let trivial = if undetected.is_finite() && checks_are_stabilisers(code) {
        0.0
    } else {
        of_rank(code.checks.len() + code.logicals.len())
    };
    undetected + trivial + TRANSFORM_STEP * (code.sites.len() * most) as f64
}

/// The counts up to weight `most`; `None` if the job was stopped. The price must be finite.
pub(super) fn enumerate(job: &Job, code: &Code, most: usize) -> Option<WeightEnumerator> {
    let plain = |counts: &[u64]| counts[..=most].iter().map(|&count| count.into()).collect();
    if checks_are_stabilisers(code) {
        let counts = histogram(job, code, &code.checks)?;
        let undetected = macwilliams(job, code, &counts, code.checks.len(), most)?;
        return Some(WeightEnumerator {
            undetected,
            trivial: plain(&counts),
        });
    }
    let orthogonal_to = |rows: &[Bits]| {
        if 2 * rows.len() < code.bits() {
            macwilliams(job, code, &histogram(job, code, rows)?, rows.len(), most)
        } else {
            Some(plain(&histogram(
                job,
                code,
                &orthogonal(rows, code.bits()),
            )?))
        }
    };
    Some(WeightEnumerator {
        undetected: orthogonal_to(&code.checks)?,
        trivial: orthogonal_to(&[&code.checks[..], &code.logicals].concat())?,
    })
}

/// The number of sums of `basis` of each weight. A count is of no use without every unit, so this
/// is no round that a checkpoint could skip parts of.
fn histogram(job: &Job, code: &Code, basis: &[Bits]) -> Option<Vec<u64>> {
    let walk = Walk::new(basis, code.sites.len(), code.stride);
    let total = Mutex::new(vec![0u64; code.sites.len() + 1]);
    let (next, stopped) = (AtomicU64::new(0), AtomicBool::new(false));
    job.parallel(walk.units() as usize, |_| {
        // Neighbours count in different places, so that none waits for the one before.
        let mut counts = vec![[0u64; 4]; code.sites.len() + 1];
        let units = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        let is_whole = units.take_while(|&unit| unit < walk.units()).all(|unit| {
            walk.unit(job, unit, |block| {
                let (fours, rest) = block.weights.as_chunks::<4>();
                for four in fours {
                    (0..4).for_each(|lane| counts[four[lane] as usize][lane] += 1);
                }
                rest.iter()
                    .for_each(|&weight| counts[weight as usize][0] += 1);
            })
        });
        stopped.fetch_or(!is_whole, Relaxed);
        let mut total = total.lock().expect("not poisoned");
        for (total, counts) in total.iter_mut().zip(counts) {
            *total += counts.iter().sum::<u64>();
        }
    });
    (!stopped.into_inner()).then(|| total.into_inner().expect("not poisoned"))
}

/// The MacWilliams identity. With `q` values on each of `n` sites, the dual of a space with
/// `counts[i]` words of weight `i` has the enumerator
/// `sum(counts[i] (1 - z)^i (1 + (q - 1) z)^(n - i)) / 2^dimension`.
fn macwilliams(
    job: &Job,
    code: &Code,
    counts: &[u64],
    dimension: usize,
    most: usize,
) -> Option<Vec<BigUint>> {
    let times_one_plus = |polynomial: &mut [BigInt], factor: i32| {
        for degree in (1..polynomial.len()).rev() {
            let carried = &polynomial[degree - 1] * factor;
            polynomial[degree] += carried;
        }
    };
    let (mut sum, mut power) = (vec![BigInt::ZERO; most + 1], vec![BigInt::ZERO; most + 1]);
    power[0] = 1.into();
    for (weight, &count) in counts.iter().enumerate() {
        if weight % 64 == 63 && !job.context.proceed() {
            return None;
        }
        times_one_plus(&mut sum, letters(code.stride) as i32);
        if count > 0 {
            sum.iter_mut()
                .zip(&power)
                .for_each(|(sum, power)| *sum += power * count);
        }
        times_one_plus(&mut power, -1);
    }
    let count = |sum: BigInt| BigUint::try_from(sum >> dimension).expect("a number of words");
    Some(sum.into_iter().map(count).collect())
}
