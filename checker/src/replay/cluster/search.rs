//! The search below the seeds.
//!
//! A node stands for the best errors that hold its chosen columns and none of its blocked ones.
//! Each of them holds a further column of any odd check, and the first such column names the child
//! that it belongs to. A node without odd checks is a logical error, or else a stabiliser, which no
//! best error holds.

use std::collections::VecDeque;

use super::prices::{LANES, Prices};
use super::rules::Rules;
use crate::{Control, Matrix, Problem, Rejection, Weight};

/// The nodes to share out, for each thread.
const UNITS: usize = 64;

/// Takes a logical error within the budget.
pub(super) type Found<'a> = &'a (dyn Fn(&[u32]) -> Result<(), Rejection> + Sync);

pub(super) struct Search<'a> {
    pub problem: &'a Problem,
    pub checks: &'a Matrix,
    pub rules: &'a Rules,
    /// The heaviest weight to refute.
    pub budget: Weight,
    pub found: Found<'a>,
}

#[derive(Clone, Default)]
struct Node {
    seed: usize,
    chosen: Vec<u32>,
    /// Includes the chosen columns, and may repeat columns.
    blocked: Vec<u32>,
    odd: Vec<u32>,
    weight: Weight,
}

impl Node {
    /// The node that holds a seed, unless that is forbidden or too heavy.
    fn of_seed(search: &Search, seed: usize, columns: &[u32]) -> Option<Self> {
        let add = |node: Self, &column: &u32| {
            search
                .is_free(&node, column)
                .then(|| search.child(&node, column, &[]))?
        };
        columns.iter().try_fold(
            Self {
                seed,
                ..Self::default()
            },
            add,
        )
    }
}

impl Search<'_> {
    fn is_free(&self, node: &Node, column: u32) -> bool {
        !self.rules.is_closed(node.seed, column) && !node.blocked.contains(&column)
    }

    /// `node` with `column` chosen and `skipped` blocked, unless that is too heavy.
    fn child(&self, node: &Node, column: u32, skipped: &[u32]) -> Option<Node> {
        let weight = node.weight + self.problem.weight(column as usize);
        let chosen = (weight <= self.budget).then(|| [&node.chosen[..], &[column]].concat())?;
        let mut blocked = [&node.blocked, skipped, &[column]].concat();
        self.rules.block(node.seed, &chosen, column, &mut blocked);
        if blocked.len() > 2 * self.problem.column_count() {
            blocked.sort_unstable();
            blocked.dedup();
            blocked.shrink_to_fit();
        }
        let flipped = self.checks.column(column as usize);
        let stay = node.odd.iter().filter(|check| !flipped.contains(check));
        let odd = stay
            .chain(flipped.iter().filter(|check| !node.odd.contains(check)))
            .copied()
            .collect();
        Some(Node {
            seed: node.seed,
            chosen,
            blocked,
            odd,
            weight,
        })
    }

    /// The children of a node, given which columns its errors may still hold.
    fn children(&self, node: &Node, is_open: impl Fn(u32) -> bool) -> Result<Vec<Node>, Rejection> {
        let rows = node
            .odd
            .iter()
            .map(|&check| self.checks.row(check as usize));
        let Some(row) =
            rows.min_by_key(|row| row.iter().filter(|&&column| is_open(column)).count())
        else {
            if !self.problem.is_stabiliser(&node.chosen) {
                (self.found)(&node.chosen)?;
            }
            return Ok(Vec::new());
        };
        let (open, mut skipped): (Vec<u32>, Vec<u32>) =
            row.iter().partition(|&&column| is_open(column));
        let mut children = Vec::new();
        for column in open {
            children.extend(self.child(node, column, &skipped));
            skipped.push(column);
        }
        Ok(children)
    }

    /// Fails unless no best error lies below any of `seeds`.
    pub fn refute(&self, seeds: &[Vec<u32>], control: &Control) -> Result<(), Rejection> {
        let (mut units, mut held) = (VecDeque::new(), 0);
        for (number, seed) in seeds.iter().enumerate() {
            control.proceed()?;
            if let Some(node) = Node::of_seed(self, number, seed) {
                held += node.blocked.capacity() + node.odd.len();
                control.require_memory(held as u64, size_of::<u32>())?;
                units.push_back(node);
            }
        }
        for _ in 0..UNITS * control.threads {
            if units.len() < UNITS * control.threads
                && let Some(node) = units.pop_front()
            {
                units.extend(self.children(&node, |column| self.is_free(&node, column))?);
            }
        }
        let entries: usize = self.checks.rows().iter().map(Vec::len).sum();
        control.require_memory((entries * control.threads) as u64, 2 * LANES)?;
        let start = || Prices::new(self.problem, self.checks, self.budget);
        control.run_units(
            "cluster search",
            units.len() as u64,
            start,
            |prices, unit, control| self.refute_below(&units[unit as usize], prices, control),
        )
    }

    /// Puts a node into a lane, or takes it out.
    fn show(&self, prices: &mut Prices, lane: usize, node: &Node, present: bool) {
        for &column in &node.blocked {
            prices.set_blocked(
                lane,
                column,
                present || self.rules.is_closed(node.seed, column),
            );
        }
        node.odd
            .iter()
            .for_each(|&check| prices.set_odd(lane, check, present));
    }

    fn refute_below(
        &self,
        top: &Node,
        prices: &mut Prices,
        control: &Control,
    ) -> Result<(), Rejection> {
        for column in 0..self.problem.column_count() as u32 {
            let is_closed = self.rules.is_closed(top.seed, column);
            if prices.is_blocked(0, column) != is_closed {
                (0..LANES).for_each(|lane| prices.set_blocked(lane, column, is_closed));
            }
        }
        let mut pending = vec![top.clone()];
        // Each lane's node, with the bound that each of its sweeps gave.
        let mut lanes: [Option<(Node, Vec<i32>)>; LANES] = Default::default();
        while !pending.is_empty() || lanes.iter().any(Option::is_some) {
            control.proceed()?;
            for (lane, slot) in lanes
                .iter_mut()
                .enumerate()
                .filter(|(_, slot)| slot.is_none())
            {
                if let Some(node) = pending.pop() {
                    self.show(prices, lane, &node, true);
                    *slot = Some((node, Vec::new()));
                }
            }
            for (lane, bound) in prices.sweep().into_iter().enumerate() {
                let Some((node, earlier)) = &mut lanes[lane] else {
                    continue;
                };
                let slack = prices
                    .scaled(self.budget - node.weight)
                    .saturating_sub(bound);
                let is_rising = earlier
                    .last()
                    .is_none_or(|last| bound.saturating_sub(*last) > slack / 3);
                if slack >= 0 && is_rising && earlier.len() < 8 {
                    earlier.push(bound);
                    continue;
                }
                if slack >= 0 {
                    let is_open = |column| {
                        !prices.is_blocked(lane, column) && prices.cost(lane, column) <= slack
                    };
                    pending.extend(self.children(node, is_open)?);
                }
                self.show(prices, lane, node, false);
                lanes[lane] = None;
            }
        }
        Ok(())
    }
}
