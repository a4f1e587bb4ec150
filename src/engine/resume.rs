//! Runs that survive: what a race knows is saved as a [`Snapshot`], and taken up from one.

use mindist_model::{Weight, Witness};
use mindist_solvers::Evidence;

use super::race::{Proof, Race, Standing};
use super::watch::Watch;
use crate::api::Error;
use crate::store::checkpoint::{Checkpoint, Slot};
use crate::store::snapshot::{SavedProof, SavedView, SavedWitness, Snapshot, model_digest};

/// The digest of each view of a race.
pub(crate) fn view_digests(race: &Race) -> Vec<String> {
    let views = race.reduction.views.iter();
    views
        .map(|view| model_digest(view.instance.model()))
        .collect()
}

/// A saved bound, as a bound on the view with this index.
pub(crate) fn proof_on(view: usize, saved: &SavedProof) -> Proof {
    Proof {
        bound: saved.bound,
        view,
        solver: saved.solver.clone(),
        evidence: Some(saved.evidence()),
    }
}

/// The state of `race`, whose views have these digests.
pub(crate) fn snapshot(race: &Race, digests: &[String]) -> Snapshot {
    // The ledger is read first: a unit is finished after what it found was offered, so the board
    // then holds the witnesses of all these units.
    let ledgers = Vec::from_iter((0..digests.len()).map(|view| race.ledger.entries(view)));
    let (standing, records) = race.board.records();
    // After a contradiction a solver's mere word is not kept, or no later run could start.
    let is_consistent = race.board.standing().is_ok();
    let saved = |proof: &Proof| match proof.evidence.as_ref()? {
        Evidence::Claim | Evidence::FloatingPoint if !is_consistent => None,
        evidence => Some(SavedProof::new(proof.bound, &proof.solver, evidence)),
    };
    let mut views = Vec::new();
    for (view, ((highest, best), rounds)) in records.into_iter().zip(ledgers).enumerate() {
        let is_another_of_view = |proof: &&Proof| proof.view == view && **proof != highest;
        let replayable = standing.replayable.iter().filter(is_another_of_view);
        views.push(SavedView {
            model: digests[view].clone(),
            proofs: replayable.chain([&highest]).filter_map(saved).collect(),
            best: best.map(|witness| witness.columns().to_vec()),
            rounds,
        });
    }
    let witness = standing.find.map(|find| SavedWitness {
        columns: find.witness.columns().to_vec(),
        solver: find.solver,
    });
    Snapshot { witness, views }
}

/// Gives a race that has not started what is known, checking each witness again. Returns what is
/// known of views that the race does not have.
pub(crate) fn restore(
    Snapshot { witness, mut views }: Snapshot,
    race: &Race,
    digests: &[String],
) -> Result<Vec<SavedView>, String> {
    let board = &race.board;
    let refusal = |cause| format!("it holds a false witness: {cause}");
    if let Some(SavedWitness { columns, solver }) = witness {
        let witness = Witness::check(board.original(), &columns).map_err(refusal)?;
        board.offer_original(witness, &solver);
    }
    let mut ledgers = Vec::new();
    for (view, digest) in digests.iter().enumerate() {
        let Some(index) = views.iter().position(|saved| saved.model == *digest) else {
            continue;
        };
        let saved = views.remove(index);
        if let Some(columns) = &saved.best {
            board.offer(view, columns, "checkpoint").map_err(refusal)?;
        }
        for proof in &saved.proofs {
            board.prove(&proof_on(view, proof));
        }
        ledgers.push((view, saved.rounds));
    }
    // Only now are the cutoffs as low as they were when the units were finished.
    for (view, rounds) in ledgers {
        race.ledger.restore(view, &rounds, board.cutoff(view));
    }
    Ok(views)
}

/// The link from a race to its slot in a checkpoint. Only taking the slot up makes one, so a save
/// never replaces what the race does not know.
pub(super) struct Resumed {
    slot: Slot,
    digests: Vec<String>,
    /// What the slot holds of views that the race does not have.
    unused: Vec<SavedView>,
    /// The bounds at the last attempt to save.
    bounds: (Vec<Weight>, Option<Weight>),
}

impl Resumed {
    /// Gives a race that has not started what its slot holds.
    pub fn new(
        race: &Race,
        checkpoint: &Checkpoint,
        slot: Slot,
        watch: &mut Watch,
    ) -> Result<Self, Error> {
        let digests = view_digests(race);
        let snapshot = checkpoint.snapshot(&slot);
        (race.stashes).keep_beside(checkpoint.path().into(), digests.clone());
        // What a deleted checkpoint has left behind is not believed.
        if snapshot.views.is_empty() {
            (0..digests.len()).for_each(|view| race.stashes.clear(view));
        }
        let unused =
            restore(snapshot, race, &digests).map_err(|cause| checkpoint.refusal(&cause))?;
        if !unused.is_empty() {
            let name = checkpoint.name();
            watch.warn(format!("another release or another question reduced the problem differently, so some of the work in {name} is kept but not used"));
        }
        Ok(Self {
            slot,
            digests,
            unused,
            bounds: Default::default(),
        })
    }

    /// Saves if a bound has moved, or if it is time.
    pub fn keep_up(
        &mut self,
        race: &Race,
        standing: &Standing,
        checkpoint: &mut Checkpoint,
    ) -> Result<(), Error> {
        let lowers = standing.proofs.iter().chain(&standing.replayable);
        let bounds = (lowers.map(|proof| proof.bound).collect(), standing.upper());
        if bounds == self.bounds && !checkpoint.is_due() {
            return Ok(());
        }
        self.bounds = bounds;
        self.save(race, checkpoint)
    }

    /// Saves now.
    pub fn save(&self, race: &Race, checkpoint: &mut Checkpoint) -> Result<(), Error> {
        let mut snapshot = snapshot(race, &self.digests);
        snapshot.views.extend_from_slice(&self.unused);
        checkpoint.save(&self.slot, snapshot)
    }
}
