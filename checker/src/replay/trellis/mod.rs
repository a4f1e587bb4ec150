//! A dynamic programme over the checks, in an order that the plan gives.
//!
//! Each column is decided at its first check. A *state* is what the columns chosen so far do: the
//! checks that they leave odd, and whether they flip one fixed logical. Only the least weight of
//! each state is kept, since all ways to reach it have the same completions. After its step a check
//! must be even. Groups are ignored, which can only lower the distance.
//!
//! Three rules keep the states few: needless pairs, packing, and the [`guide`].

mod guide;

use std::collections::{HashMap, HashSet};

use serde::Deserialize;
use serde_json::Value;

use self::guide::Guide;
use crate::rejection::parse;
use crate::{Control, Problem, Rejection, Weight};

/// The most columns that are decided together; the choices among them are listed.
const STEP_COLUMNS: usize = 16;
/// A state has one bit for the logical, and one for each open check.
const STATE_WORDS: usize = 8;

#[derive(Deserialize)]
struct Plan {
    /// Every check once, in the order of the sweep, cut into runs.
    sites: Vec<Vec<u32>>,
    /// The period of the guide; 0 for none.
    period: usize,
}

/// Some columns with the same first check.
struct Step {
    site: usize,
    check: u32,
    /// Whether that check has no columns in later steps.
    is_last: bool,
    columns: Vec<u32>,
}

/// Gives each of `count` things a bit, from 1 up, that nothing else has from the first period in
/// which it is used to the one in which it is closed. Each period lists what it uses and closes.
fn assign_bits(count: usize, periods: impl Iterator<Item = (Vec<u32>, Vec<u32>)>) -> Vec<usize> {
    let (mut bits, mut free, mut highest) = (vec![0; count], Vec::new(), 0);
    for (used, closed) in periods {
        for &thing in used.iter().chain(&closed) {
            if bits[thing as usize] == 0 {
                bits[thing as usize] = free.pop().unwrap_or(highest + 1);
                highest = highest.max(bits[thing as usize]);
            }
        }
        free.extend(closed.iter().map(|&thing| bits[thing as usize]));
    }
    bits
}

/// What all sweeps share.
struct Trellis<'a> {
    problem: &'a Problem,
    steps: Vec<Step>,
    /// The step of each column; 0 for one without checks.
    step_of: Vec<usize>,
    /// The bit of each check in a state.
    bit_of: Vec<usize>,
    /// A column for each list of checks and logicals.
    by_rows: HashMap<(&'a [u32], &'a [u32]), u32>,
}

pub(super) fn replay(
    problem: &Problem,
    bound: Weight,
    plan: &Value,
    control: &Control,
) -> Result<(), Rejection> {
    let plan: Plan = parse(plan)?;
    let mut listed = plan.sites.concat();
    listed.sort_unstable();
    ensure!(
        listed
            .into_iter()
            .eq(0..problem.checks().row_count() as u32),
        "the sites do not hold every check once"
    );
    let trellis = Trellis::new(problem, &plan.sites);
    let words = trellis
        .bit_of
        .iter()
        .max()
        .map_or(1, |highest| highest / 64 + 1);
    ensure!(words <= STATE_WORDS, "too many checks are open at once");
    let logicals = problem.logicals().rows();
    let threads = control.threads.clamp(1, logicals.len().max(1));
    let check = |(): &mut (), unit: u64, control: &Control| {
        let control = &Control {
            memory_limit: control.memory_limit / threads as u64,
            ..*control
        };
        let logical = &logicals[unit as usize];
        let is_alone = |&c: &u32| {
            problem.checks().column(c as usize).is_empty() && problem.weight(c as usize) < bound
        };
        let guide = Guide::new(&trellis, &plan, logical, control)?;
        let is_reached = match words {
            1 | 2 => trellis.sweep::<2>(logical, &guide, bound, control)?,
            _ => trellis.sweep::<STATE_WORDS>(logical, &guide, bound, control)?,
        };
        ensure!(
            !is_reached && !logical.iter().any(is_alone),
            "a logical error is lighter than {bound}"
        );
        Ok(())
    };
    control.run_units("trellis", logicals.len() as u64, || (), check)
}

/// The weight of a set of columns, and its index in the guide.
type Cost = (Weight, usize);

fn has<const N: usize>(state: &[u64; N], bit: usize) -> bool {
    state[bit / 64] >> (bit % 64) & 1 == 1
}

impl<'a> Trellis<'a> {
    fn new(problem: &'a Problem, sites: &[Vec<u32>]) -> Self {
        let (checks, width) = (problem.checks(), problem.column_count());
        let (mut steps, mut step_of, mut is_placed) =
            (Vec::new(), vec![0; width], vec![false; width]);
        for (site, members) in sites.iter().enumerate() {
            for &check in members {
                let mut left = checks.row(check as usize).to_vec();
                left.retain(|&column| !std::mem::replace(&mut is_placed[column as usize], true));
                let mut is_last = false;
                while !is_last {
                    let columns = left.split_off(left.len().saturating_sub(STEP_COLUMNS));
                    columns
                        .iter()
                        .for_each(|&column| step_of[column as usize] = steps.len());
                    is_last = left.is_empty();
                    steps.push(Step {
                        site,
                        check,
                        is_last,
                        columns,
                    });
                }
            }
        }
        let periods = steps.iter().map(|step| {
            let used = step.columns.iter().flat_map(|&c| checks.column(c as usize));
            (
                used.copied().collect(),
                Vec::from_iter(step.is_last.then_some(step.check)),
            )
        });
        let rows = |column| (checks.column(column), problem.logicals().column(column));
        Self {
            problem,
            bit_of: assign_bits(checks.row_count(), periods),
            by_rows: (0..width)
                .map(|column| (rows(column), column as u32))
                .collect(),
            steps,
            step_of,
        }
    }

    /// **Needless pairs.** Whether one or two columns of later steps have the same sum as `a` and
    /// `b`, which share a step, and weigh no more. Among the lightest logical errors, one with the
    /// fewest columns in the first step, then in the second, and so on, holds no such pair.
    fn is_needless(&self, a: u32, b: u32) -> bool {
        let (checks, logicals) = (self.problem.checks(), self.problem.logicals());
        let is_later = |column: u32| self.step_of[column as usize] > self.step_of[a as usize];
        let is_no_heavier =
            |others: &[u32]| self.problem.weight_of(others) <= self.problem.weight_of(&[a, b]);
        let odd = checks.sum_of_columns(&[a, b]);
        let thirds = odd
            .first()
            .map_or(&[][..], |&check| checks.row(check as usize));
        thirds.iter().filter(|&&c| is_later(c)).any(|&c| {
            let rest = (
                checks.sum_of_columns(&[a, b, c]),
                logicals.sum_of_columns(&[a, b, c]),
            );
            let fourth = self.by_rows.get(&(&rest.0[..], &rest.1[..]));
            rest.0.is_empty() && rest.1.is_empty() && is_no_heavier(&[c])
                || fourth.is_some_and(|&d| is_later(d) && is_no_heavier(&[c, d]))
        })
    }

    /// What each nonempty set of a step's columns does that is lighter than `bound` and holds no
    /// needless pair, lightest first.
    fn choices<const N: usize>(
        &self,
        step: &Step,
        logical: &[u32],
        guide: &Guide,
        bound: Weight,
    ) -> Vec<([u64; N], Cost)> {
        let mut sets = vec![(Vec::new(), [0; N], (0, 0))];
        for (index, &column) in step.columns.iter().enumerate() {
            let rivals = HashSet::<&u32>::from_iter(
                step.columns[..index]
                    .iter()
                    .filter(|&&other| self.is_needless(other, column)),
            );
            let checks = self.problem.checks().column(column as usize).iter();
            let bits = checks.map(|&check| self.bit_of[check as usize]);
            let bits = Vec::from_iter(bits.chain(logical.binary_search(&column).ok().map(|_| 0)));
            for known in 0..sets.len() {
                let (mut members, mut state, (weight, image)) = sets[known].clone();
                let weight = weight + self.problem.weight(column as usize);
                if weight < bound && !members.iter().any(|member| rivals.contains(member)) {
                    members.push(column);
                    bits.iter()
                        .for_each(|bit| state[bit / 64] ^= 1 << (bit % 64));
                    sets.push((members, state, (weight, image ^ guide.image(column))));
                }
            }
        }
        let mut choices = Vec::from_iter(sets.into_iter().skip(1).map(|set| (set.1, set.2)));
        choices.sort_by_key(|choice| choice.1);
        choices
    }

    /// For the bit of each `open` check, the bits of those that share with it a column after step
    /// `index`, and the least weight of such a column of its own.
    fn neighbourhoods<const N: usize>(
        &self,
        index: usize,
        open: &HashSet<u32>,
    ) -> Vec<([u64; N], Weight)> {
        let checks = self.problem.checks();
        let mut neighbourhoods = vec![([0; N], Weight::MAX); 64 * N];
        for &check in open {
            let (near, least) = &mut neighbourhoods[self.bit_of[check as usize]];
            for &column in checks
                .row(check as usize)
                .iter()
                .filter(|&&c| self.step_of[c as usize] > index)
            {
                *least = self.problem.weight(column as usize).min(*least);
                for &other in checks
                    .column(column as usize)
                    .iter()
                    .filter(|other| open.contains(other))
                {
                    let bit = self.bit_of[other as usize];
                    near[bit / 64] |= 1 << (bit % 64);
                }
            }
        }
        neighbourhoods
    }

    /// Whether columns with checks, together lighter than `bound`, can satisfy every check and flip
    /// the logical.
    fn sweep<const N: usize>(
        &self,
        logical: &[u32],
        guide: &Guide,
        bound: Weight,
        control: &Control,
    ) -> Result<bool, Rejection> {
        let mut states = HashMap::from([([0u64; N], (0, 0))]);
        let mut open = HashSet::new();
        for (index, step) in self.steps.iter().enumerate() {
            open.extend(
                step.columns
                    .iter()
                    .flat_map(|&c| self.problem.checks().column(c as usize)),
            );
            open.retain(|&check| !(step.is_last && check == step.check));
            let neighbourhoods = self.neighbourhoods(index, &open);
            let next_site = self.steps.get(index + 1).map(|next| next.site);
            let is_alive = |state: &[u64; N], (weight, image): Cost| {
                let left = bound - weight;
                !(step.is_last && has(state, self.bit_of[step.check as usize]))
                    && next_site.is_none_or(|site| guide.needed(site, image) < left)
                    && packed_weight(state, &neighbourhoods) < left
            };
            let choices = self.choices::<N>(step, logical, guide, bound);
            let mut children = HashMap::new();
            for (seen, (state, &(weight, image))) in states.iter().enumerate() {
                if seen % 256 == 0 {
                    control.proceed()?;
                }
                for (change, cost) in choices
                    .iter()
                    .take_while(|choice| weight + choice.1.0 < bound)
                {
                    let child = std::array::from_fn(|word| state[word] ^ change[word]);
                    let cost = (weight + cost.0, image ^ cost.1);
                    if is_alive(&child, cost) {
                        keep_lighter(&mut children, child, cost);
                    }
                }
                // A table that grows is held twice, and is about half empty.
                control.require_memory((states.len() + children.len()) as u64, 4 * (8 * N + 16))?;
            }
            states.retain(|state, cost| is_alive(state, *cost));
            children
                .into_iter()
                .for_each(|(child, cost)| keep_lighter(&mut states, child, cost));
            if states.is_empty() {
                break;
            }
        }
        Ok(states.keys().any(|state| has(state, 0)))
    }
}

fn keep_lighter<const N: usize>(states: &mut HashMap<[u64; N], Cost>, state: [u64; N], cost: Cost) {
    let known = states.entry(state).or_insert(cost);
    *known = cost.min(*known);
}

/// **Packing.** Odd checks of which no two share a later column need a column each.
fn packed_weight<const N: usize>(
    state: &[u64; N],
    neighbourhoods: &[([u64; N], Weight)],
) -> Weight {
    let (mut rest, mut weight) = (*state, 0);
    rest[0] &= !1;
    while let Some(word) = rest.iter().position(|&word| word != 0) {
        let (near, least) = &neighbourhoods[64 * word + rest[word].trailing_zeros() as usize];
        rest[word] &= rest[word] - 1;
        rest = std::array::from_fn(|word| rest[word] & !near[word]);
        weight = least.saturating_add(weight);
    }
    weight
}
