//! Drives the lanes of one thread: a sweep bounds all their nodes, then each lane prunes, branches
//! or asks for another sweep. An idle lane takes over a child from a busy one.

use mindist_model::{Model, Weight};

use super::attempts::{Attempts, MOST_LANES, ones};
use super::lane::{Lane, Node};
use super::plan::Plan;
use super::relaxation::{Fine, Relaxation};

/// The matrix entries to sweep between two calls of [`Observer::budget`].
pub(super) const ENTRIES_PER_POLL: usize = 200_000;

/// Watches a search.
pub(super) trait Observer {
    /// A node that is not pruned gets at least this many sweeps.
    const LEAST_SWEEPS: i32 = 2;

    /// Takes a logical error within the budget.
    fn found(&mut self, columns: &[u32]);

    /// The heaviest weight that is still wanted, or `None` to stop.
    fn budget(&mut self) -> Option<Weight>;

    /// Sees each node after its last sweep, and may take its children away.
    #[inline]
    fn settled<'p>(&mut self, _visit: Visit<'_, 'p, impl Relaxation<'p>>) {}
}

/// A node whose bound is settled.
pub(super) struct Visit<'a, 'p, R> {
    pub lane: &'a mut Lane<'p>,
    pub relaxation: &'a R,
    /// The index of the start that the lane last took.
    pub start: usize,
    /// How far the bound is below the budget; negative if the node is pruned.
    pub slack: i32,
}

pub(super) struct Engine<'a, R> {
    pub plan: &'a Plan,
    relaxation: R,
    lanes: Vec<Lane<'a>>,
    sweeps: u64,
    /// The entries of one sweep, and those since the last poll.
    swept_entries: usize,
    unpolled: usize,
}

/// The most memory that an engine takes, roughly.
pub(super) fn bytes(model: &Model) -> u64 {
    let numbers = 2 * model.checks().entry_count() + model.column_count();
    (Fine::LANES * (2 * numbers + 16 * model.stabilisers().row_count())) as u64
}

impl<'a, R: Relaxation<'a>> Engine<'a, R> {
    /// An engine for budgets up to `budget`.
    pub fn new(plan: &'a Plan, budget: Weight) -> Self {
        let mut relaxation = R::new(plan, budget);
        let lanes = (0..R::LANES)
            .map(|index| Lane::new(plan, index, &mut relaxation))
            .collect();
        Self {
            plan,
            relaxation,
            lanes,
            sweeps: 0,
            swept_entries: plan.checks.entry_count(),
            unpolled: 0,
        }
    }

    pub fn take_sweeps(&mut self) -> u64 {
        std::mem::take(&mut self.sweeps)
    }

    /// The children of `node` by a rule that ignores prices, and so is the same on every run, each
    /// with the growth of its syndrome. `None` if the node does not branch.
    pub fn children(&mut self, node: &Node, budget: Weight) -> Option<Vec<(Node, i32)>> {
        let (lane, relaxation) = (&mut self.lanes[0], &mut self.relaxation);
        if !lane.load(relaxation, node) || lane.odd_checks == 0 || !lane.is_viable(budget) {
            return None;
        }
        let check = lane.tightest(relaxation, i32::MAX);
        lane.branch(relaxation, check, i32::MAX);
        let mut children = Vec::new();
        while let Some(child) = lane.give_away() {
            let growth = lane.syndrome_growth(relaxation, child.chosen[node.chosen.len()]);
            children.push((child, growth));
        }
        Some(children)
    }

    /// Whether a lane's node needs a bound. One that satisfies every check does not.
    #[inline]
    fn needs_bound(
        &self,
        index: usize,
        budget: &mut Option<Weight>,
        observer: &mut impl Observer,
    ) -> bool {
        let lane = &self.lanes[index];
        if !budget.is_some_and(|budget| lane.is_viable(budget)) {
            return false;
        }
        if lane.odd_checks == 0 && !self.plan.logicals.sum_of_columns(&lane.chosen).is_empty() {
            observer.found(&lane.chosen);
            *budget = observer.budget().min(*budget);
        }
        lane.odd_checks > 0
    }

    /// Moves a lane to its next node that needs a bound. Returns false at the end.
    #[inline]
    fn advance(
        &mut self,
        index: usize,
        budget: &mut Option<Weight>,
        observer: &mut impl Observer,
    ) -> bool {
        while self.lanes[index].advance(&mut self.relaxation) {
            if self.needs_bound(index, budget, observer) {
                return true;
            }
        }
        false
    }

    /// The shallowest untried child of any lane.
    fn steal(&mut self) -> Option<Node> {
        let depth = |index: usize| Some((self.lanes[index].shallowest_untried()?, index));
        let (_, victim) = (0..R::LANES).filter_map(depth).min()?;
        self.lanes[victim].give_away()
    }

    /// [`Self::search`], with each start in its own scope.
    pub fn search_in_scopes(
        &mut self,
        mut starts: Vec<Node>,
        budget: Weight,
        observer: &mut impl Observer,
    ) -> bool {
        let scopes = &self.plan.scopes;
        starts.sort_by_key(|node| scopes.number(node.seed));
        let mut alike = starts.chunk_by(|a, b| scopes.number(a.seed) == scopes.number(b.seed));
        alike.all(|starts| {
            let scope = scopes.of(starts[0].seed);
            self.relaxation.confine(scope);
            self.swept_entries = scope.entries.len();
            self.search(starts, budget, observer)
        })
    }

    /// Searches everything below `starts`, in the scope in hand, which at first is the whole matrix.
    /// Returns whether it did so with the whole of `full`, the
    /// budget; if not, the engine must not be used again.
    pub fn search<O: Observer>(&mut self, starts: &[Node], full: Weight, observer: &mut O) -> bool {
        let mut starts = starts.iter().cloned().enumerate();
        let mut attempts = Attempts::new();
        let bounds = &mut [0; MOST_LANES][..R::LANES];
        let checks = &mut [0; MOST_LANES];
        let mut budget = Some(full);
        loop {
            'refill: for index in ones(!attempts.busy & u64::MAX >> (64 - R::LANES)) {
                loop {
                    let Some((start, node)) = starts.next().or_else(|| Some((0, self.steal()?)))
                    else {
                        break 'refill;
                    };
                    if self.lanes[index].load(&mut self.relaxation, &node)
                        && self.needs_bound(index, &mut budget, observer)
                    {
                        attempts.starts[index] = start;
                        self.begin(index, &mut attempts, budget);
                        break;
                    }
                }
            }
            if budget.is_none() || attempts.busy == 0 {
                return budget == Some(full);
            }
            self.relaxation.sweep(bounds);
            self.sweeps += 1;
            let (pruned, branching) = attempts.settle(bounds, O::LEAST_SWEEPS);
            let is_surveyed =
                branching != 0 && self.relaxation.survey(branching, &attempts.slacks, checks);
            for index in ones(branching) {
                let (lane, relaxation) = (&mut self.lanes[index], &mut self.relaxation);
                let slack = attempts.slacks[index];
                let check = match is_surveyed {
                    true => checks[index],
                    false => lane.tightest(relaxation, slack),
                };
                lane.branch(relaxation, check, slack);
            }
            attempts.busy &= !(pruned | branching);
            for index in ones(pruned | branching) {
                observer.settled(Visit {
                    lane: &mut self.lanes[index],
                    relaxation: &self.relaxation,
                    start: attempts.starts[index],
                    slack: attempts.slacks[index],
                });
                if self.advance(index, &mut budget, observer) {
                    self.begin(index, &mut attempts, budget);
                }
            }
            self.unpolled += self.swept_entries + 1000;
            if self.unpolled >= ENTRIES_PER_POLL {
                (budget, self.unpolled) = (observer.budget().min(budget), 0);
            }
        }
    }

    /// Starts on the bound of a lane's node, which is within the budget.
    #[inline]
    fn begin(&self, index: usize, attempts: &mut Attempts, budget: Option<Weight>) {
        let left = budget.unwrap_or(0).saturating_sub(self.lanes[index].weight);
        attempts.begin(index, self.relaxation.scaled(left));
    }
}
