//! One depth-first search, held in one lane of the relaxation.
//!
//! *Tried siblings*: once the sets that hold a column are searched, its later siblings leave it
//! out. *Zero syndrome*: a set that satisfies every check is not extended, for either it is a
//! logical error, or it is a stabiliser and any logical error that holds it is better without it.

use mindist_model::Weight;

use super::dominance::Key;
use super::plan::Plan;
use super::relaxation::Relaxation;

/// A place in the search tree, in a form that any lane can take up.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub seed: u32,
    pub chosen: Vec<u32>,
    pub blocked: Vec<u32>,
}

impl Node {
    pub fn of_seed(plan: &Plan, seed: usize) -> Self {
        Self {
            seed: seed as u32,
            chosen: plan.seeding.seeds[seed].columns.clone(),
            blocked: Vec::new(),
        }
    }
}

/// A node whose children are being tried.
#[derive(Clone, Copy)]
struct Frame {
    /// Its number of chosen columns.
    depth: usize,
    /// The length of the trail with the current child blocked, but nothing that the child implies.
    mark: usize,
    /// Its children are `children[start..end]`, of which those from `next` are untried.
    start: usize,
    next: usize,
    end: usize,
}

pub(super) struct Lane<'a> {
    plan: &'a Plan,
    index: usize,
    seed: u32,
    /// How many columns of the closed orbits are blocked.
    closed: usize,
    pub chosen: Vec<u32>,
    is_chosen: Vec<bool>,
    pub weight: Weight,
    pub odd_checks: isize,
    /// The blocked columns in order, but for the banned ones and the closed orbits.
    trail: Box<[u32]>,
    /// How much of the trail is in use.
    blocked: usize,
    allowances: Vec<Key>,
    frames: Vec<Frame>,
    children: Vec<u32>,
}

impl<'a> Lane<'a> {
    pub fn new(plan: &'a Plan, index: usize, relaxation: &mut impl Relaxation<'a>) -> Self {
        plan.banned
            .iter()
            .for_each(|&column| _ = relaxation.block_if(index, column, true));
        Self {
            plan,
            index,
            seed: 0,
            closed: 0,
            chosen: Vec::new(),
            is_chosen: vec![false; plan.weights.len()],
            weight: 0,
            odd_checks: 0,
            trail: vec![0; plan.weights.len() + 1].into(),
            blocked: 0,
            allowances: plan.halves.allowances.clone(),
            frames: Vec::new(),
            children: Vec::new(),
        }
    }

    #[inline]
    fn block_if(&mut self, relaxation: &mut impl Relaxation<'a>, column: u32, wanted: bool) {
        self.trail[self.blocked] = column;
        self.blocked += usize::from(relaxation.block_if(self.index, column, wanted));
    }

    #[inline]
    fn block(&mut self, relaxation: &mut impl Relaxation<'a>, column: u32) {
        self.block_if(relaxation, column, true);
    }

    #[inline]
    fn flip(&mut self, relaxation: &mut impl Relaxation<'a>, column: u32) {
        let (checks, index) = (self.plan.checks.column(column as usize), self.index);
        self.odd_checks += checks
            .iter()
            .map(|&check| relaxation.flip(index, check))
            .sum::<isize>();
    }

    /// Adds a column, and blocks what may not join it.
    fn choose(&mut self, relaxation: &mut impl Relaxation<'a>, column: u32) {
        let (plan, at, seed) = (self.plan, column as usize, self.seed);
        self.chosen.push(column);
        self.is_chosen[at] = true;
        self.weight += plan.weights[at];
        self.flip(relaxation, column);
        for conflict in plan.conflicts[at]
            .iter()
            .take_while(|conflict| conflict.since <= seed)
        {
            if self.is_chosen[conflict.beside as usize] {
                self.block(relaxation, conflict.column);
            }
        }
        for debit in plan.halves.of_column(column) {
            let left = self.allowances[debit.of as usize] - debit.amount;
            self.allowances[debit.of as usize] = left;
            if left < plan.halves.largest_debit {
                for other in plan.halves.of_stabiliser(debit.of) {
                    self.block_if(relaxation, other.of, other.amount > left);
                }
            }
        }
    }

    /// Goes back to `depth` chosen columns and `mark` blocked ones.
    fn retreat(&mut self, relaxation: &mut impl Relaxation<'a>, depth: usize, mark: usize) {
        while self.chosen.len() > depth
            && let Some(column) = self.chosen.pop()
        {
            self.is_chosen[column as usize] = false;
            self.weight -= self.plan.weights[column as usize];
            self.flip(relaxation, column);
            for debit in self.plan.halves.of_column(column) {
                self.allowances[debit.of as usize] += debit.amount;
            }
        }
        for &column in &self.trail[mark..self.blocked] {
            relaxation.unblock(self.index, column);
        }
        self.blocked = mark;
    }

    /// Drops what the lane was doing and moves to `node`. Returns false if the node breaks a rule.
    pub fn load(&mut self, relaxation: &mut impl Relaxation<'a>, node: &Node) -> bool {
        self.retreat(relaxation, 0, 0);
        self.frames.clear();
        self.children.clear();
        let seeding = &self.plan.seeding;
        let closed = seeding.seeds[node.seed as usize].closed;
        for &column in &seeding.closed[self.closed.min(closed)..self.closed.max(closed)] {
            if closed > self.closed {
                relaxation.block_if(self.index, column, true);
            } else {
                relaxation.unblock(self.index, column);
            }
        }
        (self.seed, self.closed) = (node.seed, closed);
        for &column in &node.chosen {
            if !relaxation.is_free(self.index, column) {
                return false;
            }
            self.block(relaxation, column);
            self.choose(relaxation, column);
        }
        node.blocked
            .iter()
            .for_each(|&column| self.block(relaxation, column));
        true
    }

    /// Whether the odd checks are so few that `budget` might cover them.
    #[inline]
    pub fn is_viable(&self, budget: Weight) -> bool {
        let needed = self.odd_checks as Weight * self.plan.least_weight;
        self.weight <= budget
            && needed <= (budget - self.weight).saturating_mul(self.plan.max_degree as Weight)
    }

    /// The first odd check whose free columns that cost at most `affordable` have the smallest trees.
    pub fn tightest(&self, relaxation: &impl Relaxation<'a>, affordable: i32) -> u32 {
        let (plan, index) = (self.plan, self.index);
        let size = |&c: &u32| {
            let is_open = relaxation.is_free(index, c) & (relaxation.cost(index, c) <= affordable);
            u32::from(is_open) * u32::from(plan.tree_sizes[c as usize])
        };
        let mut smallest = (u32::MAX, 0);
        for &check in self
            .chosen
            .iter()
            .flat_map(|&c| plan.checks.column(c as usize))
        {
            if relaxation.is_odd(index, check) {
                let columns = plan.checks.row(check as usize).iter();
                smallest = smallest.min((columns.map(size).sum(), check));
            }
        }
        smallest.1
    }

    /// Makes the current node branch on an odd check. Its children are the free columns that cost
    /// at most `affordable`, and the others are blocked.
    #[inline]
    pub fn branch(&mut self, relaxation: &mut impl Relaxation<'a>, check: u32, affordable: i32) {
        let (plan, index) = (self.plan, self.index);
        assert!(relaxation.is_odd(index, check));
        let row = plan.checks.row(check as usize);
        let start = self.children.len();
        let mut end = start;
        self.children.resize(start + row.len(), 0);
        for &column in row {
            let is_dear = relaxation.cost(index, column) > affordable;
            self.block_if(relaxation, column, is_dear);
            self.children[end] = column;
            end += usize::from(relaxation.is_free(index, column));
        }
        self.children.truncate(end);
        self.frames.push(Frame {
            depth: self.chosen.len(),
            mark: self.blocked,
            start,
            next: start,
            end,
        });
    }

    /// Moves to the next untried child of the deepest node that has one. Returns false at the end.
    pub fn advance(&mut self, relaxation: &mut impl Relaxation<'a>) -> bool {
        while let Some(mut frame) = self.frames.pop() {
            if frame.next == frame.end {
                self.children.truncate(frame.start);
                continue;
            }
            self.retreat(relaxation, frame.depth, frame.mark);
            let column = self.children[frame.next];
            self.block(relaxation, column);
            (frame.next, frame.mark) = (frame.next + 1, self.blocked);
            self.frames.push(frame);
            self.choose(relaxation, column);
            return true;
        }
        false
    }

    /// The depth of the shallowest node with an untried child.
    pub fn shallowest_untried(&self) -> Option<usize> {
        let open = self.frames.iter().find(|frame| frame.next < frame.end);
        open.map(|frame| frame.depth)
    }

    /// Hands over the last untried child of the shallowest node that has one.
    pub fn give_away(&mut self) -> Option<Node> {
        let frame = self
            .frames
            .iter_mut()
            .find(|frame| frame.next < frame.end)?;
        frame.end -= 1;
        Some(Node {
            seed: self.seed,
            chosen: [&self.chosen[..frame.depth], &[self.children[frame.end]]].concat(),
            blocked: [
                &self.trail[..frame.mark],
                &self.children[frame.next..frame.end],
            ]
            .concat(),
        })
    }

    /// How many more checks would be odd with `column` than are now.
    pub fn syndrome_growth(&self, relaxation: &impl Relaxation<'a>, column: u32) -> i32 {
        let checks = self.plan.checks.column(column as usize).iter();
        checks
            .map(|&check| {
                if relaxation.is_odd(self.index, check) {
                    -1
                } else {
                    1
                }
            })
            .sum()
    }
}
