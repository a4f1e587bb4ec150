//! The bounds that back ends share, and the rules by which they may move.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use mindist_model::{Model, NotAWitness, Weight, Witness};
use mindist_solvers::Evidence;

use crate::reduce::{Confirmed, Reduction, Relation};

/// A lower bound on one view, and who proved it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Proof {
    pub bound: Weight,
    pub view: usize,
    pub solver: String,
    /// `None` for the bound that needs no search: the weight of the lightest column.
    pub evidence: Option<Evidence>,
}

impl Proof {
    /// Higher for evidence that asks for less trust.
    pub fn strength(&self) -> u8 {
        match self.evidence {
            Some(Evidence::Claim) => 0,
            Some(Evidence::FloatingPoint) => 1,
            Some(Evidence::Exhaustive) => 2,
            Some(Evidence::Replay(_)) | None => 3,
        }
    }

    /// Whether the checker that `goal` has in mind can replay it.
    fn is_replayable(&self, goal: Goal) -> bool {
        matches!(self.evidence, Some(Evidence::Replay(_)) | None)
            && (!goal.formal || self.evidence.as_ref().is_none_or(Evidence::is_formal))
    }

    fn improve(&mut self, other: &Self) {
        if (other.bound, other.strength()) > (self.bound, self.strength()) {
            *self = other.clone();
        }
    }
}

/// The lightest logical error so far, in the columns of the original model, and who found it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Find {
    pub witness: Witness,
    pub solver: String,
}

/// Everything that is known at one moment.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Standing {
    pub find: Option<Find>,
    /// For each part but the copies, its highest bound.
    pub proofs: Vec<Proof>,
    /// For each of those, its highest bound that the checker can replay.
    pub replayable: Vec<Proof>,
    /// The parts that were found to be copies of others.
    pub copies: Vec<Confirmed>,
}

impl Standing {
    /// The lower bound of the whole problem; [`Weight::MAX`] if it has no part.
    pub fn lower(&self) -> Weight {
        let bounds = self.proofs.iter().map(|proof| proof.bound);
        bounds.min().unwrap_or(Weight::MAX)
    }

    /// The upper bound.
    pub fn upper(&self) -> Option<Weight> {
        self.find.as_ref().map(|find| find.witness.weight())
    }
}

struct Records {
    standing: Standing,
    /// For each view, its highest bound and its lightest solution.
    views: Vec<(Proof, Option<Witness>)>,
    /// For each part of [`Standing::proofs`], its number and the least weight of a logical error that
    /// was found in it.
    parts: Vec<(usize, Weight)>,
    contradiction: Option<String>,
}

/// When a race is won.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Goal {
    /// Stop as soon as this bound is proved or refuted.
    pub at_least: Option<Weight>,
    /// Stop as soon as this bound is proved, since a higher one would be of no use.
    pub ceiling: Option<Weight>,
    /// Count only the lower bounds that the checker can replay.
    pub replayable: bool,
    /// The checker is the proved one.
    pub formal: bool,
}

pub(crate) struct Board {
    original: Arc<Model>,
    reduction: Arc<Reduction>,
    goal: Goal,
    records: Mutex<Records>,
    // Copies of the records, for the searches to poll without a lock.
    upper: AtomicU64,
    part_lowers: Vec<AtomicU64>,
    view_lowers: Vec<AtomicU64>,
    view_uppers: Vec<AtomicU64>,
}

impl Board {
    pub fn new(original: Arc<Model>, reduction: Arc<Reduction>, goal: Goal) -> Self {
        let lightest_column = |view: usize| {
            let model = reduction.views[view].instance.model();
            let weights = (0..model.column_count()).map(|column| model.weight(column));
            Proof {
                bound: weights.min().unwrap_or(Weight::MAX),
                view,
                solver: "trivial".into(),
                evidence: None,
            }
        };
        let views = Vec::from_iter((0..reduction.views.len()).map(lightest_column));
        let of_part = |part: usize| {
            let is_whole = |proof: &&Proof| {
                let view = &reduction.views[proof.view];
                view.part == part && view.relation == Relation::Equivalent
            };
            let whole = views.iter().find(is_whole);
            whole.expect("each part has an equivalent view").clone()
        };
        let proofs = Vec::from_iter((0..reduction.part_count()).map(of_part));
        let atomics = |proofs: &[Proof]| proofs.iter().map(|proof| proof.bound.into()).collect();
        Self {
            upper: Weight::MAX.into(),
            part_lowers: atomics(&proofs),
            view_lowers: atomics(&views),
            view_uppers: views.iter().map(|_| Weight::MAX.into()).collect(),
            records: Mutex::new(Records {
                parts: (0..proofs.len()).map(|part| (part, Weight::MAX)).collect(),
                standing: Standing {
                    find: None,
                    replayable: proofs.clone(),
                    proofs,
                    copies: Vec::new(),
                },
                views: views.into_iter().map(|proof| (proof, None)).collect(),
                contradiction: None,
            }),
            original,
            reduction,
            goal,
        }
    }

    fn lock(&self) -> MutexGuard<'_, Records> {
        self.records.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What is known now, or the contradiction that makes it worthless.
    pub fn standing(&self) -> Result<Standing, String> {
        let records = self.lock();
        match &records.contradiction {
            Some(message) => Err(message.clone()),
            None => Ok(records.standing.clone()),
        }
    }

    /// The model before any reduction.
    pub fn original(&self) -> &Model {
        &self.original
    }

    /// The standing, contradiction or not, and each view's highest bound and lightest solution.
    pub fn records(&self) -> (Standing, Vec<(Proof, Option<Witness>)>) {
        let records = self.lock();
        (records.standing.clone(), records.views.clone())
    }

    /// Only logical errors that are lighter matter.
    pub fn global_cutoff(&self) -> Weight {
        let upper = self.upper.load(Relaxed);
        self.goal.at_least.map_or(upper, |bound| bound.min(upper))
    }

    /// Only solutions of this view that are lighter matter.
    pub fn cutoff(&self, view: usize) -> Weight {
        self.global_cutoff()
            .min(self.view_uppers[view].load(Relaxed))
    }

    /// No logical error in the part of this view is lighter.
    pub fn part_lower(&self, view: usize) -> Weight {
        self.part_lowers[self.reduction.views[view].part].load(Relaxed)
    }

    /// No solution of this view is lighter.
    pub fn lower(&self, view: usize) -> Weight {
        let own = self.view_lowers[view].load(Relaxed);
        match self.reduction.views[view].relation {
            Relation::Relaxation => own,
            Relation::Equivalent | Relation::Restriction => own.max(self.part_lower(view)),
        }
    }

    /// Whether work on this view can still move a bound.
    pub fn is_open(&self, view: usize) -> bool {
        self.lower(view).max(self.part_lower(view)) < self.cutoff(view)
    }

    /// Whether it can move none under any goal.
    pub fn is_spent(&self, view: usize) -> bool {
        let upper = self.upper.load(Relaxed);
        self.lower(view).max(self.part_lower(view))
            >= upper.min(self.view_uppers[view].load(Relaxed))
    }

    /// Whether the goal is reached, or can no longer be.
    pub fn is_decided(&self) -> bool {
        let cutoff = self.global_cutoff();
        let refuted = self.goal.at_least.is_some_and(|bound| cutoff < bound);
        let enough = cutoff.min(self.goal.ceiling.unwrap_or(Weight::MAX));
        let proved = self
            .part_lowers
            .iter()
            .all(|lower| lower.load(Relaxed) >= enough);
        refuted || proved || self.lock().contradiction.is_some()
    }

    /// The lightest known solution of a view.
    pub fn best(&self, view: usize) -> Option<Vec<u32>> {
        let records = self.lock();
        records.views[view].1.as_ref().map(|w| w.columns().to_vec())
    }

    /// Takes a solution of a view, after checking it there and, mapped back, in the original.
    pub fn offer(&self, view: usize, columns: &[u32], solver: &str) -> Result<(), NotAWitness> {
        let reduced = &self.reduction.views[view];
        let local = Witness::check(reduced.instance.model(), columns)?;
        if local.weight() >= self.view_uppers[view].load(Relaxed) {
            return Ok(());
        }
        let mapped = Vec::from_iter(columns.iter().map(|&c| reduced.origin[c as usize]));
        let mut records = self.lock();
        match Witness::check(&self.original, &mapped) {
            Ok(witness) => {
                if let Some(place) = records.place_of(reduced.part) {
                    let upper = &mut records.parts[place].1;
                    *upper = witness.weight().min(*upper);
                }
                self.keep(&mut records, witness, solver);
            }
            Err(_) if reduced.relation == Relation::Relaxation => {}
            Err(cause) => {
                let message = format!("a reduction spoilt a witness from {solver}: {cause}");
                records.contradiction = Some(message);
            }
        }
        if self.view_uppers[view].fetch_min(local.weight(), Relaxed) > local.weight() {
            records.views[view].1 = Some(local);
        }
        records.look_for_contradiction();
        Ok(())
    }

    /// Takes a logical error of the original model.
    pub fn offer_original(&self, witness: Witness, solver: &str) {
        let mut records = self.lock();
        self.keep(&mut records, witness, solver);
        records.look_for_contradiction();
    }

    fn keep(&self, records: &mut Records, witness: Witness, solver: &str) {
        if self.upper.fetch_min(witness.weight(), Relaxed) > witness.weight() {
            let solver = solver.into();
            records.standing.find = Some(Find { witness, solver });
        }
    }

    /// Takes a lower bound on a view. That of a restriction says nothing about its part.
    pub fn prove(&self, proof: &Proof) {
        let view = &self.reduction.views[proof.view];
        let counts = proof.is_replayable(self.goal) || !self.goal.replayable;
        let mut records = self.lock();
        records.views[proof.view].0.improve(proof);
        if counts {
            self.view_lowers[proof.view].fetch_max(proof.bound, Relaxed);
        }
        if view.relation != Relation::Restriction
            && let Some(place) = records.place_of(view.part)
        {
            records.standing.proofs[place].improve(proof);
            if proof.is_replayable(self.goal) {
                records.standing.replayable[place].improve(proof);
            }
            if counts {
                self.part_lowers[view.part].fetch_max(proof.bound, Relaxed);
            }
        }
        records.look_for_contradiction();
    }

    /// Drops the parts of a copy. The least over all parts is the least over the others, since its
    /// original is among them.
    pub fn drop_copy(&self, copy: Confirmed) {
        let mut records = self.lock();
        for part in copy.parts.clone() {
            if let Some(place) = records.place_of(part) {
                records.parts.remove(place);
                records.standing.proofs.remove(place);
                records.standing.replayable.remove(place);
            }
            self.part_lowers[part].store(Weight::MAX, Relaxed);
        }
        records.standing.copies.push(copy);
        records.look_for_contradiction();
    }
}

impl Records {
    /// Where a part stands among those that were not dropped.
    fn place_of(&self, part: usize) -> Option<usize> {
        self.parts.iter().position(|&(own, _)| own == part)
    }

    /// A lower bound above a checked witness is a bug in whatever proved it.
    fn look_for_contradiction(&mut self) {
        let weight = |best: &Option<Witness>| best.as_ref().map_or(Weight::MAX, Witness::weight);
        let in_views = self.views.iter().map(|(proof, best)| (proof, weight(best)));
        let in_parts = self
            .standing
            .proofs
            .iter()
            .zip(self.parts.iter().map(|&(_, upper)| upper));
        let least = self.standing.proofs.iter().min_by_key(|proof| proof.bound);
        let overall = least.zip(self.standing.upper());
        let mut pairs = in_views.chain(in_parts).chain(overall);
        if let Some((proof, upper)) = pairs.find(|(proof, upper)| proof.bound > *upper) {
            let claim = match proof.bound {
                Weight::MAX => "that there is no logical error".into(),
                bound => format!("a lower bound of {bound}"),
            };
            self.contradiction.get_or_insert(format!(
                "the back end {} claimed {claim}, but a checked witness weighs {upper}",
                proof.solver
            ));
        }
    }
}
