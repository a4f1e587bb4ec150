//! The search of one model: its reduction, its race, and its place in the checkpoint.

use std::sync::Arc;
use std::time::Duration;

use mindist_model::{Model, Weight, Witness};

use super::forms::carried_over;
use super::race::{Proof, Race, Rules, Standing};
use super::resume::Resumed;
use super::watch::Watch;
use super::{Findings, Floor};
use crate::api::Error;
use crate::api::outcome::{BackendReport, BackendState};
use crate::api::report::bounds;
use crate::front::problem::Problem;
use crate::reduce::{Comparison, Reduction, Relation};
use crate::store::checkpoint::Checkpoint;

/// A model that a question derives from the problem, and what is known of it beforehand.
pub(crate) struct Derived {
    /// Names the search in the progress line.
    pub label: String,
    pub model: Model,
    pub witness: Option<Witness>,
    pub floor: Option<Floor>,
    /// Stop as soon as this lower bound is proved or refuted.
    pub at_least: Option<Weight>,
    /// The most that the search may take of the run's time.
    pub time: Option<Duration>,
}

impl Derived {
    pub fn new(label: impl Into<String>, model: Model) -> Self {
        Self {
            label: label.into(),
            model,
            witness: None,
            floor: None,
            at_least: None,
            time: None,
        }
    }
}

pub(super) struct Search {
    pub race: Arc<Race>,
    /// `None` for the search whose bounds are those of the run.
    pub label: Option<String>,
    /// For that search, the problem, whose model may only stand in for the input's.
    pub problem: Option<Arc<Problem>>,
    /// Set once it has taken up what the checkpoint holds.
    pub resumed: Option<Resumed>,
}

impl Search {
    /// Reduces the model, unless the run ends first, and sets up its race without starting it.
    pub fn line_up(
        model: Arc<Model>,
        no_reduce: bool,
        comparison: Comparison,
        rules: Rules,
        watch: &mut Watch,
    ) -> Result<Option<Self>, Error> {
        let whole = Arc::clone(&model);
        let reduce = move || match no_reduce {
            true => Ok(Reduction::none(&whole)),
            false => Ok(Reduction::comparing(&whole, comparison)),
        };
        let reduction = watch.await_work("reducing the model", reduce)?;
        Ok(reduction.map(|reduction| Self {
            race: Race::new(model, Arc::new(reduction), rules),
            label: None,
            problem: None,
            resumed: None,
        }))
    }

    /// Gives the race a witness, which is checked again, since it may be of another model.
    pub fn start_from(&self, witness: &Witness, solver: &str) -> Result<(), Error> {
        let board = &self.race.board;
        let witness = Witness::check(board.original(), witness.columns()).map_err(|cause| {
            Error::Internal(format!(
                "a search was started from a false witness: {cause}"
            ))
        })?;
        board.offer_original(witness, solver);
        Ok(())
    }

    /// Gives the race a lower bound. The least weight of the model is the least of its components',
    /// so the bound holds for each of them, though not for their relaxations.
    pub fn start_above(&self, floor: &Floor) {
        for (index, view) in self.race.reduction.views.iter().enumerate() {
            if view.relation == Relation::Equivalent {
                self.race.board.prove(&Proof {
                    bound: floor.bound,
                    view: index,
                    solver: floor.solver.clone(),
                    evidence: Some(floor.evidence.clone()),
                });
            }
        }
    }

    /// Runs the race to its end or the watch's.
    pub fn follow(
        &mut self,
        mut checkpoint: Option<&mut Checkpoint>,
        watch: &mut Watch,
    ) -> Result<(), Error> {
        self.race.start()?;
        let mut goes_on = true;
        while goes_on && let Ok(standing) = self.race.board.standing() {
            // A full disk may not stay full, and the run may yet finish, so it goes on.
            if let Some((resumed, checkpoint)) = self.resumed.as_mut().zip(checkpoint.as_mut())
                && let Err(error) = resumed.keep_up(&self.race, &standing, checkpoint)
            {
                watch.warn(format!("{error}; the run goes on, and will try again"));
            }
            self.show(&standing, watch);
            goes_on = watch.tick().is_some_and(|wait| self.race.wait(wait));
        }
        // A kill may come before a large stash is written. The last save reports any failure.
        if self.race.has_open_stashes() {
            self.save(checkpoint).ok();
        }
        self.race.stop();
        if let Ok(standing) = self.race.board.standing() {
            self.show(&standing, watch);
            watch.tick();
        }
        Ok(())
    }

    fn show(&self, standing: &Standing, watch: &mut Watch) {
        let standing = match &self.problem {
            Some(problem) if !problem.form().is_whole() => &carried_over(standing.clone(), problem),
            _ => standing,
        };
        let (lower, upper) = (standing.lower(), standing.upper());
        let (progress, activity) = (&mut watch.progress, self.race.describe_activity());
        match &self.label {
            None => (progress.lower, progress.upper, progress.activity) = (lower, upper, activity),
            Some(label) => {
                progress.activity = format!("{label}, {}: {activity}", bounds("d", lower, upper));
            }
        }
        let reports = self.race.reports();
        let of_stashes = std::mem::take(&mut *self.race.stashes.warnings());
        for warning in reports
            .iter()
            .filter_map(BackendReport::warning)
            .chain(of_stashes)
        {
            watch.warn(warning);
        }
    }

    /// Saves to the checkpoint, if the search has taken that up.
    pub fn save(&self, checkpoint: Option<&mut Checkpoint>) -> Result<(), Error> {
        match self.resumed.as_ref().zip(checkpoint) {
            Some((resumed, checkpoint)) => resumed.save(&self.race, checkpoint),
            None => Ok(()),
        }
    }

    /// What is known now.
    pub fn findings(&self) -> Result<Findings, Error> {
        let mut findings = Findings::on(&self.race.board, &self.race.reduction)?;
        if let Some(problem) = &self.problem {
            findings.standing = carried_over(findings.standing, problem);
        }
        findings.reports = self.race.reports();
        refuse_if_all_declined(&findings.reports)?;
        Ok(findings)
    }
}

/// When no back end so much as started, the choice of back ends is at fault.
fn refuse_if_all_declined(reports: &[BackendReport]) -> Result<(), Error> {
    let entered = || reports.iter().filter(|report| !report.is_warm_up);
    if entered().next().is_none() || entered().any(|report| report.state != BackendState::Declined)
    {
        return Ok(());
    }
    let mut reasons = Vec::from_iter(entered().filter_map(BackendReport::warning));
    reasons.sort_unstable();
    reasons.dedup();
    Err(Error::Input(reasons.join("; ")))
}
