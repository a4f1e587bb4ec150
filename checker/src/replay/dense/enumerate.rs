//! The replay of `enumerate`: count the words of each weight, and those that flip no logical. Where
//! the two counts agree there is no logical error.

use std::sync::Mutex;

use num_bigint::BigInt;
use serde::Deserialize;
use serde_json::Value;

use super::code::{Code, weight_of_bits};
use crate::rejection::parse;
use crate::{Control, Problem, Rejection, Span, Vector, Weight};

/// The basis vectors whose sums stand in a table, and those that one unit of work walks through.
const TABLE_BITS: usize = 8;
const UNIT_BITS: usize = 12;
const MOST_DIMENSION: usize = 60;

#[derive(Deserialize)]
struct Plan {
    qubits: bool,
    sites: Vec<u32>,
}

/// See the top of this file.
pub(in crate::replay) fn replay(
    problem: &Problem,
    bound: Weight,
    plan: &Value,
    control: &Control,
) -> Result<(), Rejection> {
    let plan: Plan = parse(plan)?;
    let code = Code::new(problem, plan.qubits, &plan.sites, control)?;
    let most = code.heaviest_below(bound);
    let words = count_orthogonal(&code, &code.checks, most, control)?;
    let trivial = count_orthogonal(&code, &code.all_rows, most, control)?;
    match (0..=most).find(|&weight| words[weight] != trivial[weight]) {
        Some(weight) => Err(invalid!("there is a logical error of weight {weight}")),
        None => Ok(()),
    }
}

/// The numbers of vectors orthogonal to `rows` of each weight up to `most`.
///
/// They are counted directly, or, if `rows` is the smaller space, found by the MacWilliams
/// identity: when `rows` has `B[i]` vectors of weight `i`, they are the coefficients of
/// `sum(B[i] (1 - z)^i (1 + letters z)^(sites - i)) / 2^rank`.
fn count_orthogonal(
    code: &Code,
    rows: &Span,
    most: usize,
    control: &Control,
) -> Result<Vec<BigInt>, Rejection> {
    ensure!(
        rows.rank().min(code.bits() - rows.rank()) <= MOST_DIMENSION,
        "there are too many words to count"
    );
    if 2 * rows.rank() >= code.bits() {
        let counts = count_sums(code, &rows.kernel(), control)?;
        return Ok(counts[..=most].iter().map(|&count| count.into()).collect());
    }
    control.require_memory(most as u64 + 1, 128 + code.len)?;
    let times_one_plus = |polynomial: &mut [BigInt], factor: i64| {
        for degree in (1..polynomial.len()).rev() {
            polynomial[degree] = &polynomial[degree] + &polynomial[degree - 1] * factor;
        }
    };
    // Horner's rule; `power` is `(1 - z)^i`.
    let (mut sum, mut power) = (vec![BigInt::ZERO; most + 1], vec![BigInt::ZERO; most + 1]);
    power[0] = 1.into();
    for count in count_sums(code, rows.basis(), control)? {
        control.proceed()?;
        times_one_plus(&mut sum, code.letters() as i64);
        for (sum, power) in sum.iter_mut().zip(&power) {
            *sum += power * count;
        }
        times_one_plus(&mut power, -1);
    }
    Ok(sum.into_iter().map(|sum| sum >> rows.rank()).collect())
}

/// The number of sums of `basis` of each weight.
///
/// Each is a sum from a table of the first vectors, plus a sum of the next ones, which a Gray code
/// walks through, plus the last ones that the bits of the unit's number choose.
fn count_sums(code: &Code, basis: &[Vector], control: &Control) -> Result<Vec<u64>, Rejection> {
    let (tabled, others) = basis.split_at(basis.len().min(TABLE_BITS));
    let (walked, chosen) = others.split_at(others.len().min(UNIT_BITS));
    // One table for each packed word of a vector.
    let mut tables = vec![vec![0u64]; code.bits().div_ceil(64)];
    for vector in tabled {
        for (table, added) in tables.iter_mut().zip(vector.words()) {
            table.extend(Vec::from_iter(table.iter().map(|sum| sum ^ added)));
        }
    }
    let total = Mutex::new(vec![0; code.len + 1]);
    control.run_units(
        "words",
        1 << chosen.len(),
        || (),
        |(), unit, _| {
            let (mut offset, mut counts) = (Vector::zero(code.bits()), vec![0u64; code.len + 1]);
            let picked = chosen
                .iter()
                .enumerate()
                .filter(|(bit, _)| unit >> bit & 1 == 1);
            picked.for_each(|(_, vector)| offset.add(vector));
            let mut weights = vec![0; 1 << tabled.len()];
            for step in 0..1u32 << walked.len() {
                if step > 0 {
                    offset.add(&walked[step.trailing_zeros() as usize]);
                }
                for (table, offset) in tables.iter().zip(offset.words()) {
                    for (weight, sum) in weights.iter_mut().zip(table) {
                        *weight += weight_of_bits(sum ^ offset, code.stride);
                    }
                }
                for weight in &mut weights {
                    counts[std::mem::take(weight) as usize] += 1;
                }
            }
            let mut total = total.lock().expect("not poisoned");
            total
                .iter_mut()
                .zip(counts)
                .for_each(|(total, count)| *total += count);
            Ok(())
        },
    )?;
    Ok(total.into_inner().expect("not poisoned"))
}
