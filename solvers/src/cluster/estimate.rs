//! Predicts the cost of a round from a sample of each level of its tree (stochastic enumeration,
//! after Knuth and Chen). The sample is the same on every run.

use mindist_model::{Weight, pacing};

use super::engine::{ENTRIES_PER_POLL, Engine, Observer, Visit};
use super::lane::Node;
use super::plan::Plan;
use super::relaxation::{Fine, Relaxation, suits_bytes};

const LANES: usize = Fine::LANES;
/// A larger sample is taken while it costs less than this share of the round.
const AFFORDABLE: f64 = 0.01;
const WIDEST_SAMPLE: usize = 16 * LANES;
/// Sampling stops at this many sweeps or levels: all that matters then is that it is a lot.
const HOPELESS: f64 = 1e13;
const DEEPEST: usize = 200;
const SWEEPS_PER_NODE: f64 = 2.5;
/// The lanes' own work between two sweeps costs about as much as so many entries.
const OWN_WORK: usize = 1000;

/// A sampled node, the number of nodes that it stands for, and a guess at the size of its subtree.
struct Sample {
    node: Node,
    count: f64,
    promise: f64,
}

/// Bounds one level of the sample, and collects the next.
struct Level {
    budget: Weight,
    /// A usual column's weight, in the units of the relaxation.
    usual_weight: Weight,
    nanoseconds_per_poll: usize,
    counts: Vec<f64>,
    shares: Vec<f64>,
    lane_sweeps: f64,
    children: Vec<Sample>,
}

impl Observer for Level {
    // A sampled node does not inherit the prices of its parent.
    const LEAST_SWEEPS: i32 = 5;

    fn found(&mut self, _columns: &[u32]) {}

    fn budget(&mut self) -> Option<Weight> {
        pacing::spend(self.nanoseconds_per_poll);
        Some(self.budget)
    }

    fn settled<'p>(&mut self, visit: Visit<'_, 'p, impl Relaxation<'p>>) {
        let count = self.counts[visit.start];
        self.lane_sweeps += count * SWEEPS_PER_NODE * self.shares[visit.start];
        let step = visit.relaxation.scaled(self.usual_weight).max(1);
        while let Some(node) = visit.lane.give_away() {
            let column = node.chosen[node.chosen.len() - 1];
            let growth = visit.lane.syndrome_growth(visit.relaxation, column);
            let promise = count * 2f64.powi((visit.slack / step - growth / 2).clamp(-8, 40));
            self.children.push(Sample {
                node,
                count,
                promise,
            });
        }
    }
}

/// Keeps about `width` of the samples, each with a chance that follows its promise.
fn thin(samples: Vec<Sample>, width: usize, offset: f64) -> Vec<Sample> {
    if samples.len() <= width {
        return samples;
    }
    let total: f64 = samples.iter().map(|sample| sample.promise).sum();
    let count: f64 = samples.iter().map(|sample| sample.count).sum();
    let mut credit = offset;
    let keep = |mut sample: Sample| {
        // Half of the chance ignores the promise, which is only a guess.
        let chance =
            (width as f64 * (sample.promise / total).midpoint(sample.count / count)).min(1.0);
        credit += chance;
        sample.count /= chance;
        (credit >= 1.0).then(|| {
            credit -= 1.0;
            sample
        })
    };
    samples.into_iter().filter_map(keep).collect()
}

/// What a sweep of a node's scope costs, as a share of one of the whole matrix.
fn share_of_sweep(plan: &Plan, node: &Node) -> f64 {
    let whole = plan.checks.entry_count();
    let own = match plan.rules.finer_costs {
        true => plan.scopes.of(node.seed).entries.len(),
        false => whole,
    };
    (own + OWN_WORK) as f64 / (whole + OWN_WORK) as f64
}

fn sample<'a>(engine: &mut Engine<'a, Fine<'a>>, budget: Weight, width: usize) -> f64 {
    let plan = engine.plan;
    let of_seed = |seed| Sample {
        node: Node::of_seed(plan, seed),
        count: 1.0,
        promise: 1.0,
    };
    let mut level = Level {
        budget,
        usual_weight: plan.usual_weight.min(budget),
        nanoseconds_per_poll: 4 * plan.checks.entry_count().max(ENTRIES_PER_POLL),
        counts: Vec::new(),
        shares: Vec::new(),
        lane_sweeps: 0.0,
        children: (0..plan.seeding.seeds.len()).map(of_seed).collect(),
    };
    let mut depth = 0;
    while !level.children.is_empty() {
        depth += 1;
        if depth > DEEPEST || level.lane_sweeps > HOPELESS * LANES as f64 {
            let levels = (budget / plan.usual_weight) as f64;
            return level.lane_sweeps * (levels / depth as f64).max(1.0);
        }
        pacing::spend(20 * plan.checks.entry_count() + 100 * level.children.len());
        let offset = (depth as f64 * 0.618).fract();
        let kept = thin(std::mem::take(&mut level.children), width, offset);
        level.counts = kept.iter().map(|sample| sample.count).collect();
        let nodes = Vec::from_iter(kept.into_iter().map(|sample| sample.node));
        level.shares = nodes
            .iter()
            .map(|node| share_of_sweep(plan, node))
            .collect();
        engine.search(&nodes, budget, &mut level);
    }
    // Near the root there are too few nodes to fill the lanes.
    level.lane_sweeps / LANES as f64 + 2.0 * depth as f64
}

/// The sweeps that a round takes, or as many of the whole matrix as cost the same.
pub(super) fn sweeps(plan: &Plan, budget: Weight) -> f64 {
    let mut engine = Engine::new(plan, budget);
    let (mut width, mut sweeps) = (LANES, sample(&mut engine, budget, LANES));
    while width < WIDEST_SAMPLE
        && sweeps < HOPELESS
        && 4.0 * (engine.take_sweeps() as f64) < AFFORDABLE * sweeps
    {
        width *= 4;
        sweeps = sample(&mut engine, budget, width);
    }
    sweeps
}

/// The seconds of one sweep of the whole matrix, with the lanes' own work. They shape the units, so
/// they must not depend on the processor.
pub(super) fn sweep_seconds(plan: &Plan) -> f64 {
    let is_quick = plan.rules.finer_costs && suits_bytes(plan);
    let per_entry = if is_quick { 1.5e-9 } else { 4e-9 };
    per_entry * plan.checks.entry_count() as f64 + 2e-6
}
