//! One back end's run in the race: the context that it sees, and the report of how it ended.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use mindist_model::Weight;
use mindist_model::pacing::{self, Pacer};
use mindist_solvers::{Backend, Context, CoreMove, Evidence, Failure, Job, Round, Settings, Stash};
use serde_json::Value;

use super::Race;
use super::board::Proof;
use super::scheduler::POLL;
use super::shares::{Claim, Form};
use super::stashes::LaneStash;
use crate::api::outcome::BackendState;

/// One back end on one view, with one account at the scheduler.
#[derive(Clone, Copy)]
pub(super) struct Lane<'a> {
    pub race: &'a Race,
    pub index: usize,
    pub view: usize,
}

/// Follows a back end's run, and may stop it.
pub(super) trait Steering: Sync {
    /// The back end is about to search a unit of `round`.
    fn enters(&self, _round: &Round) {}

    /// It has searched this share of its one unit in hand.
    fn advances(&self, _share: f64) {}

    /// It has finished a unit of this price, in mean units.
    fn finishes_unit(&self, _price: f64) {}

    /// One of its threads is about to give back its core.
    fn ends_turn(&self) {}

    fn should_stop(&self) -> bool {
        false
    }
}

/// To the end.
pub(super) struct Steady;

impl Steering for Steady {}

struct Run<'a> {
    lane: Lane<'a>,
    backend: &'a dyn Backend,
    steering: &'a dyn Steering,
    halted: AtomicBool,
    /// Set once the back end is caught in a falsehood; nothing that it says counts after that.
    disgrace: OnceLock<String>,
    stash: OnceLock<Option<LaneStash<'a>>>,
}

impl Lane<'_> {
    /// The seconds that this lane has had on all its threads.
    pub fn spent(&self) -> f64 {
        self.race.scheduler.spent(self.index)
    }

    pub fn update_form<T>(&self, change: impl FnOnce(&mut Form) -> T) -> T {
        change(&mut self.race.forms()[self.index])
    }

    /// Whether it is the first choice for its part.
    pub fn leads(&self) -> bool {
        self.update_form(|form| form.leads)
    }

    /// Whether memory is too short for any search but the first choice.
    pub fn must_rest(&self) -> bool {
        self.race.memory.is_crowded() && !self.leads()
    }

    /// Ends the calling thread's turn, and waits for its next under the latest shares.
    pub fn next_turn(&self) {
        self.race.rebalance(Some(self.index));
        self.race.scheduler.next_turn(self.index);
    }

    /// Whether there is anything left to do on this lane's view.
    pub fn is_open(&self) -> bool {
        !self.race.over.load(Relaxed) && self.race.board.is_open(self.view)
    }

    fn is_chosen(&self) -> bool {
        self.update_form(|form| form.claim != Claim::Listed)
    }

    /// Whether it raised the lower bound, and no rival has done so since.
    fn has_gained(&self) -> bool {
        let lower = self.race.board.part_lower(self.view);
        self.update_form(|form| form.proved >= lower && form.leads)
    }

    /// Runs a back end until it returns, and records how it ended. Returns whether it came to its
    /// own end, as opposed to being told to stop.
    pub fn run(&self, backend: &dyn Backend, settings: &Settings, steering: &dyn Steering) -> bool {
        if !self.is_open() {
            return false;
        }
        let run = Run {
            lane: *self,
            backend,
            steering,
            halted: AtomicBool::new(false),
            disgrace: OnceLock::new(),
            stash: OnceLock::new(),
        };
        let job = Job {
            instance: &self.race.reduction.views[self.view].instance,
            settings,
            context: &run,
        };
        let report = |state, message| {
            self.race
                .update_report(self.view, backend.name(), |report| {
                    (report.state, report.message) = (state, message);
                });
        };
        report(BackendState::Running, None);
        let until_abandoned = || {
            pacing::paced(pacing::current(), || backend.run(&job)).unwrap_or_else(|| {
                run.halted.store(true, Relaxed);
                Ok(())
            })
        };
        let result = catch_unwind(AssertUnwindSafe(until_abandoned)).unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied());
            Err(Failure::Failed(format!(
                "it crashed: {}",
                text.unwrap_or("no message")
            )))
        });
        let result = run
            .disgrace
            .get()
            .map_or(result, |lie| Err(Failure::Failed(lie.clone())));
        let finished = result.is_err() || !run.halted.load(Relaxed);
        match result {
            Ok(()) if finished => report(BackendState::Finished, None),
            Ok(()) => report(BackendState::Stopped, None),
            // The user did not ask for it, and has nothing to mend.
            Err(Failure::Declined(_)) if self.is_chosen() && !self.has_gained() => {
                self.race.withdraw_report(self.view, backend.name());
            }
            Err(Failure::Declined(reason)) => report(BackendState::Declined, Some(reason)),
            Err(Failure::Failed(reason)) => report(BackendState::Failed, Some(reason)),
        }
        finished
    }
}

impl Run<'_> {
    fn disgrace(&self, reason: String) {
        self.disgrace.get_or_init(|| reason);
        self.halted.store(true, Relaxed);
    }

    fn may_go_on(&self) -> bool {
        if !self.lane.is_open() {
            self.halted.store(true, Relaxed);
        }
        !self.halted.load(Relaxed)
    }
}

impl Context for Run<'_> {
    fn cutoff(&self) -> Weight {
        self.lane.race.board.cutoff(self.lane.view)
    }

    fn lower(&self) -> Weight {
        self.lane.race.board.lower(self.lane.view)
    }

    fn best(&self) -> Option<Vec<u32>> {
        self.lane.race.board.best(self.lane.view)
    }

    fn offer(&self, columns: &[u32]) {
        let Lane { race, view, .. } = self.lane;
        let before = race.board.cutoff(view);
        if let Err(cause) = race.board.offer(view, columns, self.backend.name()) {
            self.disgrace(format!("it offered a false witness: {cause}"));
        } else if race.board.cutoff(view) < before || race.board.is_decided() {
            race.announce();
        }
    }

    fn prove(&self, bound: Weight, evidence: Evidence) {
        if !self.backend.is_exact() {
            self.disgrace("it is a heuristic, but claimed a lower bound".into());
        }
        if self.disgrace.get().is_none() {
            if bound > self.lane.race.board.part_lower(self.lane.view) {
                let now = self.lane.spent();
                (self.lane).update_form(|form| (form.last_gain, form.proved) = (now, bound));
            }
            self.lane.race.board.prove(&Proof {
                bound,
                view: self.lane.view,
                solver: self.backend.name().into(),
                evidence: Some(evidence),
            });
            self.lane.race.announce();
        }
    }

    fn proceed(&self) -> bool {
        if self.may_go_on() && self.turn_is_over() {
            self.steering.ends_turn();
            self.lane.next_turn();
            if self.may_go_on() && self.steering.should_stop() {
                self.halted.store(true, Relaxed);
            }
        }
        self.may_go_on()
    }

    fn turn_is_over(&self) -> bool {
        self.lane.race.scheduler.poll(POLL)
    }

    fn move_core(&self, change: CoreMove) {
        let (scheduler, lane) = (&self.lane.race.scheduler, self.lane.index);
        match change {
            CoreMove::Book => scheduler.book_core(lane),
            CoreMove::Take => scheduler.enter(lane),
            CoreMove::Release => scheduler.release_core(lane),
            CoreMove::HandOn => scheduler.hand_on_core(lane),
            CoreMove::Receive => scheduler.receive_core(),
        }
    }

    fn price_units(&self, round: &Round, runs: &[(u64, f64)]) {
        let Lane { race, view, .. } = self.lane;
        race.ledger
            .price_units(view, self.backend.name(), round, runs);
    }

    fn is_due(&self, round: &Round, unit: u64) -> bool {
        let Lane { race, view, .. } = self.lane;
        self.steering.enters(round);
        race.ledger.is_due(view, self.backend.name(), round, unit)
    }

    fn advance(&self, share: f64) {
        self.steering.advances(share);
    }

    fn finish(&self, round: &Round, unit: u64) {
        if self.disgrace.get().is_none() {
            let Lane { race, view, .. } = self.lane;
            let price = (race.ledger).finish(view, self.backend.name(), round, unit, self.cutoff());
            self.steering.finishes_unit(price);
        }
    }

    fn stash(&self) -> Option<&dyn Stash> {
        let stash = (self.stash).get_or_init(|| LaneStash::of(self.lane, self.backend.name()));
        Some(stash.as_ref()?)
    }

    fn record(&self, name: &str, value: Value) {
        let Lane { race, view, .. } = self.lane;
        race.update_report(view, self.backend.name(), |report| {
            report.figures.insert(name.into(), value);
        });
    }
}

/// Has a lane's set-up take turns like its search, and abandons it once its view is closed.
pub(super) struct LanePacer {
    pub race: Arc<Race>,
    pub index: usize,
}

impl Pacer for LanePacer {
    fn task(&self) -> Option<usize> {
        Some(self.index)
    }

    fn spend(&self, seconds: f64) -> bool {
        let lane = self.race.lane(self.index);
        if lane.is_open() && self.race.scheduler.poll(seconds) {
            lane.next_turn();
        }
        lane.is_open()
    }

    fn wait_for(&self, task: Option<usize>, is_done: &Arc<AtomicBool>) -> bool {
        self.race.rebalance(Some(self.index));
        self.race.scheduler.wait_for(self.index, task, is_done);
        self.race.lane(self.index).is_open()
    }
}
