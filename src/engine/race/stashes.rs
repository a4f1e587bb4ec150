//! When the lanes of a race with a checkpoint save their [`Stash`]es.

use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use mindist_solvers::Stash;

use super::Race;
use super::lane::Lane;
use crate::store::locked::INTERVAL;
use crate::store::stash::StashFile;

/// A lane that has had fewer seconds has nothing worth a file.
const LEAST_SECONDS: f64 = 1.0;
/// A back end works at least this many times as long as it took to save.
const WORK_PER_SAVE: u32 = 20;

#[derive(Default)]
pub(crate) struct Stashes {
    /// The checkpoint, and the digest of each view.
    home: OnceLock<(PathBuf, Vec<String>)>,
    warnings: Mutex<Vec<String>>,
}

impl Stashes {
    /// Lets the lanes keep files beside `checkpoint`.
    pub fn keep_beside(&self, checkpoint: PathBuf, digests: Vec<String>) {
        self.home.get_or_init(|| (checkpoint, digests));
    }

    fn file(&self, view: usize, solver: &str) -> Option<StashFile> {
        let (checkpoint, digests) = self.home.get()?;
        Some(StashFile::beside(checkpoint, solver, &digests[view]))
    }

    /// Deletes the files of a view.
    pub fn clear(&self, view: usize) {
        let files = (mindist_solvers::BACKENDS.iter()).filter_map(|b| self.file(view, b.name()));
        files.for_each(|file| file.remove());
    }

    pub fn warnings(&self) -> MutexGuard<'_, Vec<String>> {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The stash of one run of a back end. A stop of the race waits until it is dropped.
pub(super) struct LaneStash<'a> {
    lane: Lane<'a>,
    file: StashFile,
    next_save: Mutex<Instant>,
}

impl<'a> LaneStash<'a> {
    /// `None` if the race has no checkpoint, or is over.
    pub fn of(lane: Lane<'a>, solver: &str) -> Option<Self> {
        let file = lane.race.stashes.file(lane.view, solver)?;
        let mut activity = lane.race.activity();
        (!lane.race.over.load(Relaxed)).then(|| activity.open_stashes += 1)?;
        let next_save = Mutex::new(Instant::now() + INTERVAL);
        Some(Self {
            lane,
            file,
            next_save,
        })
    }

    fn next_save(&self) -> MutexGuard<'_, Instant> {
        self.next_save
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for LaneStash<'_> {
    fn drop(&mut self) {
        self.lane.race.activity().open_stashes -= 1;
        self.lane.race.changed.notify_all();
    }
}

impl Stash for LaneStash<'_> {
    fn open(&self) -> Option<Box<dyn BufRead>> {
        self.file.open().unwrap_or_else(|error| {
            let warning = format!("{error}; that search starts its pass again");
            self.lane.race.stashes.warnings().push(warning);
            None
        })
    }

    fn is_due(&self) -> bool {
        Instant::now() >= *self.next_save()
    }

    fn save(&self, fill: &dyn Fn(&mut dyn Write) -> io::Result<()>) {
        let (Lane { race, view, .. }, start) = (self.lane, Instant::now());
        let is_worth_it = self.lane.spent() >= LEAST_SECONDS && race.has_use_for_stash(view);
        if is_worth_it && let Err(error) = self.file.save(fill) {
            let warning = format!("{error}; a stop may lose the pass in hand");
            race.stashes.warnings().push(warning);
        }
        *self.next_save() = Instant::now() + INTERVAL.max(WORK_PER_SAVE * start.elapsed());
    }
}

impl Race {
    fn has_use_for_stash(&self, view: usize) -> bool {
        self.board.is_open(view) && !self.board.is_decided()
    }

    /// Whether a stop would wait for a stash to be written.
    pub fn has_open_stashes(&self) -> bool {
        self.activity().open_stashes > 0
    }

    /// Waits for the lanes that have a stash to save it, and deletes those of closed views.
    pub(super) fn close_stashes(&self) {
        let waited =
            (self.changed).wait_while(self.activity(), |activity| activity.open_stashes > 0);
        drop(waited);
        let closed = (0..self.reduction.views.len()).filter(|&view| self.board.is_spent(view));
        closed.for_each(|view| self.stashes.clear(view));
    }
}
