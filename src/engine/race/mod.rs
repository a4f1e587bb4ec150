//! Runs back ends side by side on shared bounds, until the bounds meet or the caller stops them.

mod auto;
mod board;
mod lane;
mod ledger;
mod lineup;
mod memory;
mod prices;
mod scheduler;
mod shares;
mod stashes;
#[cfg(test)]
mod tests;
mod timing;

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use mindist_model::{Model, Weight, pacing};
use mindist_solvers::Settings;

pub(crate) use board::{Board, Goal, Proof, Standing};
pub(crate) use ledger::{Ledger, Pace};
pub(crate) use lineup::{Entrant, Lineup};
pub(crate) use scheduler::Clock;

use crate::Error;
use crate::api::outcome::{BackendReport, BackendState};
use crate::reduce::Reduction;
use lane::{Lane, LanePacer};
use lineup::Role;
use memory::Gauge;
use scheduler::Scheduler;
use shares::{Claim, Form};
use stashes::Stashes;

/// How long back ends get to wind up once the race is over.
const GRACE: Duration = Duration::from_millis(300);
/// The same for the native searches that `auto` chose, which keep no bound back.
const BRIEF_GRACE: Duration = Duration::from_millis(10);
/// Searches recurse once for each column of a solution.
pub(crate) const STACK_BYTES: usize = 64 << 20;

/// How a race is run.
#[derive(Clone)]
pub(crate) struct Rules {
    pub lineup: Lineup,
    pub goal: Goal,
    /// The threads and the memory here are those of the whole race.
    pub settings: Settings,
    pub clock: Clock,
    /// What `auto` plans for. The caller keeps the time.
    pub time_limit: Option<Duration>,
}

#[derive(Default)]
struct Activity {
    running_lanes: usize,
    ended_exact_lanes: usize,
    open_stashes: usize,
    /// Whether anything happened that [`Race::wait`] has not yet returned for.
    news: bool,
    reports: Vec<(usize, BackendReport)>,
    /// Why a lane's thread could not be started.
    spawn_failure: Option<String>,
}

/// The state that the lanes share.
pub(crate) struct Race {
    pub board: Board,
    pub ledger: Ledger,
    pub stashes: Stashes,
    pub reduction: Arc<Reduction>,
    lanes: Vec<(usize, Role)>,
    settings: Settings,
    time_limit: Option<Duration>,
    scheduler: Scheduler,
    over: AtomicBool,
    /// What is known of each lane.
    forms: Mutex<Vec<Form>>,
    memory: Gauge,
    activity: Mutex<Activity>,
    changed: Condvar,
}

impl Race {
    /// A race that has not started; its board and ledger may first be given what is known.
    pub fn new(original: Arc<Model>, reduction: Arc<Reduction>, rules: Rules) -> Arc<Self> {
        let lanes = rules.lineup.lanes(&reduction);
        let mut settings = rules.settings;
        let memory = Gauge::new(settings.memory_limit);
        // All the searches that `auto` chooses for one view count as one; see `memory`.
        let exact = lanes
            .iter()
            .enumerate()
            .filter(|(_, lane)| lane.1.is_exact());
        let holders = BTreeSet::from_iter(exact.map(|(index, (view, role))| match role {
            Role::Listed { .. } => (*view, Some(index)),
            _ => (*view, None),
        }));
        settings.memory_limit /= holders.len().max(1) as u64;
        // A child process neither repeats exactly nor leaves anything to replay.
        let spares_children = rules.clock == Clock::Polls || rules.goal.replayable;
        let form =
            |(view, role): &(usize, Role)| role.form(reduction.views[*view].part, spares_children);
        Arc::new_cyclic(|race: &Weak<Self>| {
            let race = race.clone();
            let start = Box::new(move |index| race.upgrade().is_some_and(|race| race.spawn(index)));
            Self {
                board: Board::new(original, Arc::clone(&reduction), rules.goal),
                ledger: Ledger::new(reduction.views.len()),
                stashes: Stashes::default(),
                scheduler: Scheduler::new(settings.threads, lanes.len(), rules.clock, start),
                forms: Mutex::new(lanes.iter().map(form).collect()),
                over: false.into(),
                activity: Mutex::default(),
                changed: Condvar::new(),
                time_limit: rules.time_limit,
                reduction: Arc::clone(&reduction),
                lanes: lanes.clone(),
                settings,
                memory,
            }
        })
    }

    /// Hands out the first turns.
    pub fn start(self: &Arc<Self>) -> Result<(), Error> {
        if self.board.is_decided() {
            return Ok(());
        }
        self.activity().running_lanes = self.lanes.len();
        self.rebalance(None);
        let failure = self.activity().spawn_failure.take();
        failure.map_or(Ok(()), |cause| {
            self.end();
            Err(Error::Internal(cause))
        })
    }

    fn lane(&self, index: usize) -> Lane<'_> {
        Lane {
            race: self,
            index,
            view: self.lanes[index].0,
        }
    }

    /// Starts a lane's thread, and says whether it could. The scheduler is locked meanwhile.
    fn spawn(self: Arc<Self>, index: usize) -> bool {
        let (race, thread) = (Arc::clone(&self), std::thread::Builder::new());
        let spawned = (thread.stack_size(STACK_BYTES)).spawn(move || race.run_lane(index));
        if let Err(cause) = &spawned {
            let message = format!("cannot start a thread: {cause}");
            self.activity().spawn_failure = Some(message.clone());
            self.fail(index, message);
            self.retire(index);
            self.changed.notify_all();
        }
        spawned.is_ok()
    }

    fn run_lane(self: Arc<Self>, index: usize) {
        let pacer = Arc::new(LanePacer {
            race: Arc::clone(&self),
            index,
        });
        let play = || self.lanes[index].1.play(self.lane(index), &self.settings);
        self.scheduler.enter(index);
        if catch_unwind(AssertUnwindSafe(|| pacing::paced(Some(pacer), play))).is_err() {
            self.fail(index, "it crashed in its set-up".into());
        }
        self.retire(index);
        self.announce();
        self.rebalance(Some(index));
        self.scheduler.release_core(index);
    }

    fn fail(&self, index: usize, message: String) {
        let (view, role) = &self.lanes[index];
        self.update_report(*view, role.name(), |report| {
            (report.state, report.message) = (BackendState::Failed, Some(message));
        });
    }

    fn retire(&self, index: usize) {
        self.forms()[index].has_ended = true;
        let mut activity = self.activity();
        activity.running_lanes -= 1;
        activity.ended_exact_lanes += usize::from(self.lanes[index].1.is_exact());
    }

    fn forms(&self) -> MutexGuard<'_, Vec<Form>> {
        self.forms.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives each lane the share that it now deserves. `caller` is the lane of the calling thread.
    fn rebalance(&self, caller: Option<usize>) {
        let deserved = |spent: &[f64]| {
            let mut forms = self.forms();
            for ((form, &(view, _)), &spent) in forms.iter_mut().zip(&self.lanes).zip(spent) {
                let cutoff = self.board.cutoff(view);
                if form.claim == Claim::Heuristic && cutoff < form.cutoff {
                    form.last_gain = spent;
                }
                (form.spent, form.cutoff) = (spent, cutoff);
                (form.is_open, form.lower) =
                    (self.board.is_open(view), self.board.part_lower(view));
            }
            shares::shares(&mut forms)
        };
        self.scheduler.set_shares(deserved, caller);
    }

    fn activity(&self) -> MutexGuard<'_, Activity> {
        self.activity.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn end(&self) {
        self.over.store(true, Relaxed);
        self.scheduler.open();
    }

    /// Whether only heuristics are left, they have a witness, and no limit will ever stop them.
    fn is_futile(&self) -> bool {
        let exact_lanes = self
            .lanes
            .iter()
            .filter(|(_, role)| role.is_exact())
            .count();
        let ended = self.activity().ended_exact_lanes;
        self.time_limit.is_none()
            && self.settings.iterations.is_none()
            && exact_lanes > 0
            && ended == exact_lanes
            && self
                .board
                .standing()
                .is_ok_and(|standing| standing.find.is_some())
    }

    /// Wakes the caller of [`Self::wait`], and ends the race if nothing is left to decide.
    fn announce(&self) {
        if self.board.is_decided() || self.is_futile() {
            self.end();
        }
        self.activity().news = true;
        self.changed.notify_all();
    }

    fn update_report(&self, view: usize, solver: &str, change: impl FnOnce(&mut BackendReport)) {
        let reports = &mut self.activity().reports;
        let found = reports
            .iter()
            .position(|(v, r)| *v == view && r.solver == solver);
        let index = found.unwrap_or_else(|| {
            let part = self.reduction.views[view].part;
            reports.push((view, BackendReport::new(solver, part)));
            reports.len() - 1
        });
        change(&mut reports[index].1);
    }

    fn withdraw_report(&self, view: usize, solver: &str) {
        let is_other = |(v, report): &(usize, BackendReport)| *v != view || report.solver != solver;
        self.activity().reports.retain(is_other);
    }

    /// How each back end is doing on each view.
    pub fn reports(&self) -> Vec<BackendReport> {
        let activity = self.activity();
        activity.reports.iter().map(|(_, r)| r.clone()).collect()
    }

    /// The back ends that have a good share, and how far each has come with its slowest round.
    pub fn describe_activity(&self) -> String {
        let mut views: BTreeMap<&str, Vec<(usize, Option<f64>)>> = BTreeMap::new();
        let forms = self.forms().clone();
        let running = forms.iter().filter(|form| !form.has_ended);
        let all_shares: f64 = running.map(|form| form.share).sum();
        for (form, (view, role)) in forms.iter().zip(&self.lanes) {
            if form.is_prominent() {
                // A pass may have waited for long before it got the share that it has now.
                let cores = self.settings.threads as f64 * form.share / all_shares;
                let busy = (form.pass_start).map(|start| (form.spent - start).max(0.0) / cores);
                views.entry(role.name()).or_default().push((*view, busy));
            }
        }
        let describe = |(solver, views): (&str, Vec<_>)| match self.ledger.pace(&views, solver) {
            // Without a witness, a search may be for any weight at all.
            Some((weight, pace)) if weight >= Weight::MAX - 1 => format!("{solver} ({pace})"),
            Some((weight, pace)) => format!("{solver} (weight {weight}: {pace})"),
            None => solver.into(),
        };
        Vec::from_iter(views.into_iter().map(describe)).join(", ")
    }

    /// Waits for news, for at most `patience`. Returns whether the race goes on.
    pub fn wait(&self, patience: Duration) -> bool {
        let is_quiet = |activity: &mut Activity| !activity.news && activity.running_lanes > 0;
        let waited = self
            .changed
            .wait_timeout_while(self.activity(), patience, is_quiet);
        let (mut activity, _) = waited.unwrap_or_else(PoisonError::into_inner);
        activity.news = false;
        activity.running_lanes > 0 && !self.over.load(Relaxed)
    }

    /// Stops the back ends, and gives those that are running a moment for their last bounds.
    pub fn stop(&self) {
        self.end();
        self.close_stashes();
        let is_running = |report: &BackendReport| report.state == BackendState::Running;
        let keeps_nothing_back = |(view, report): &(usize, BackendReport)| {
            self.lanes.iter().any(|(own, role)| {
                (*own, role.name()) == (*view, &report.solver)
                    && matches!(role, Role::Chosen { .. })
                    && !role.runs_in_child()
            })
        };
        let forms = self.forms().clone();
        let has_shown_nothing = |(view, report): &(usize, BackendReport)| {
            self.lanes.iter().zip(&forms).any(|((own, role), form)| {
                (*own, role.name()) == (*view, &report.solver)
                    && role.is_exact()
                    && (form.proved, form.leads) == (0, false)
            })
        };
        let mut activity = self.activity();
        for (grace, is_brief) in [(BRIEF_GRACE, true), (GRACE - BRIEF_GRACE, false)] {
            let is_awaited = |entry: &(usize, BackendReport)| {
                let may_have_figures = is_brief && !has_shown_nothing(entry);
                is_running(&entry.1) && (may_have_figures || !keeps_nothing_back(entry))
            };
            let is_busy = |activity: &mut Activity| activity.reports.iter().any(is_awaited);
            let waited = self.changed.wait_timeout_while(activity, grace, is_busy);
            (activity, _) = waited.unwrap_or_else(PoisonError::into_inner);
        }
        for entry in activity.reports.iter_mut().filter(|(_, r)| is_running(r)) {
            entry.1.state = BackendState::Stopped;
            if !keeps_nothing_back(entry) {
                entry.1.message = Some("it did not answer when told to stop".into());
            }
        }
    }
}
