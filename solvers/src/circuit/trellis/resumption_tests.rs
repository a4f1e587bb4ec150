//! Sweeps that are stopped again and again give the distance.

use std::io::{self, BufRead, Cursor, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use mindist_model::{Model, Weight};
use mindist_testkit::{
    Kind, bicycle, brute_force, random_memory, random_model, rng, with_random_weights,
};
use rand::RngExt;
use serde_json::Value;

use super::Trellis;
use super::tests::bicycle_72;
use crate::{Backend, Context, Evidence, Instance, Job, Round, Settings, Solo, Stash};

/// Stands for a race with a checkpoint, which stops after some polls within sweeps.
struct Interrupted<'a> {
    solo: Solo<'a>,
    polls_left: AtomicU64,
    is_sweeping: Mutex<bool>,
    finished: Mutex<Vec<(Round, u64)>>,
    bytes: Mutex<Option<Vec<u8>>>,
    resumptions: AtomicU64,
}

impl Stash for Interrupted<'_> {
    fn open(&self) -> Option<Box<dyn BufRead>> {
        Some(Box::new(Cursor::new(self.bytes.lock().unwrap().clone()?)))
    }

    fn is_due(&self) -> bool {
        *self.is_sweeping.lock().unwrap() = true;
        false
    }

    fn save(&self, fill: &dyn Fn(&mut dyn Write) -> io::Result<()>) {
        fill(self.bytes.lock().unwrap().insert(Vec::new())).unwrap();
    }
}

impl Context for Interrupted<'_> {
    fn cutoff(&self) -> Weight {
        self.solo.cutoff()
    }

    fn lower(&self) -> Weight {
        self.solo.lower()
    }

    fn best(&self) -> Option<Vec<u32>> {
        self.solo.best()
    }

    fn offer(&self, columns: &[u32]) {
        self.solo.offer(columns);
    }

    fn prove(&self, bound: Weight, evidence: Evidence) {
        self.solo.prove(bound, evidence);
    }

    fn proceed(&self) -> bool {
        let spend = || {
            self.polls_left
                .fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1))
        };
        !*self.is_sweeping.lock().unwrap() || spend().is_ok()
    }

    fn is_due(&self, round: &Round, unit: u64) -> bool {
        *self.is_sweeping.lock().unwrap() = false;
        !self
            .finished
            .lock()
            .unwrap()
            .contains(&(round.clone(), unit))
    }

    fn finish(&self, round: &Round, unit: u64) {
        self.finished.lock().unwrap().push((round.clone(), unit));
    }

    fn stash(&self) -> Option<&dyn Stash> {
        Some(self)
    }

    fn record(&self, name: &str, value: Value) {
        self.resumptions
            .fetch_add(u64::from(name == "resumed_at_step" && value != 0), Relaxed);
    }
}

impl<'a> Interrupted<'a> {
    fn new(model: &'a Model, cutoff: Weight, bytes: Option<Vec<u8>>) -> Self {
        Self {
            solo: Solo::new(model, cutoff),
            polls_left: 0.into(),
            is_sweeping: false.into(),
            finished: Mutex::default(),
            bytes: bytes.into(),
            resumptions: 0.into(),
        }
    }

    /// Runs until it is stopped. Returns whether the bounds have met.
    fn run(&self, instance: &Instance, polls: u64) -> bool {
        self.polls_left.store(polls, Relaxed);
        *self.is_sweeping.lock().unwrap() = false;
        let settings = &Settings::default();
        let job = Job {
            instance,
            settings,
            context: self,
        };
        Trellis.run(&job).unwrap();
        self.lower() >= self.cutoff()
    }
}

#[test]
fn stopped_sweeps_go_on_and_agree_with_brute_force() {
    let (mut rng, mut resumptions) = (rng(3), 0);
    for trial in 0..60 {
        let mut model = match trial % 3 {
            0 => random_memory(3, 3, &mut rng),
            1 => random_model(Kind::ErrorModel, &mut rng),
            _ => random_model(Kind::Css, &mut rng),
        };
        if trial % 2 == 1 {
            model = with_random_weights(model, &mut rng);
        }
        let Some(distance) = brute_force(&model) else {
            continue;
        };
        let instance = Instance::new(model.clone());
        let context = Interrupted::new(&model, Weight::MAX, None);
        assert!((0..100_000).any(|_| context.run(&instance, rng.random_range(1..4))));
        assert_eq!((context.lower(), context.cutoff()), (distance, distance));
        resumptions += context.resumptions.into_inner();
    }
    assert!(resumptions > 200, "{resumptions}");
}

/// The largest stash of a search whose sweeps are large enough for shards.
#[test]
fn saved_states_serve_a_lower_cutoff_but_no_higher_limit_and_no_other_plan() {
    let model = bicycle(12, 6, &[(3, 0), (0, 1), (0, 2)], &[(0, 3), (1, 0), (2, 0)]);
    let instance = Instance::new(model.clone());
    let first = Interrupted::new(&model, Weight::MAX, None);
    let mut stashes = Vec::new();
    while !first.run(&instance, 1000) {
        stashes.extend(first.bytes.lock().unwrap().clone());
    }
    assert_eq!((first.lower(), first.cutoff()), (12, 12));
    let bytes = stashes.into_iter().max_by_key(Vec::len).unwrap();
    assert!(bytes.len() > 100_000);
    let outcome = |cutoff, bytes| {
        let context = Interrupted::new(&model, cutoff, Some(bytes));
        assert!(context.run(&instance, u64::MAX));
        (context.lower(), context.resumptions.into_inner())
    };
    let edited = |field: &str| {
        let end = bytes.iter().position(|&byte| byte == b'\n').unwrap();
        let mut bookmark: Value = serde_json::from_slice(&bytes[..end]).unwrap();
        bookmark[field] = 1.into();
        [bookmark.to_string().as_bytes(), &bytes[end..]].concat()
    };
    assert_eq!(outcome(8, bytes.clone()), (8, 1));
    assert_eq!(outcome(8, edited("limit")), (8, 0));
    assert_eq!(outcome(8, edited("plan")), (8, 0));
}

/// The sample is of format 1, and is never written again.
#[test]
fn a_stored_sweep_goes_on() {
    let model = bicycle_72();
    let sample = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../tests/formats/trellis.sweep"
    );
    let context = Interrupted::new(&model, Weight::MAX, Some(std::fs::read(sample).unwrap()));
    assert!(context.run(&Instance::new(model.clone()), u64::MAX));
    assert_eq!((context.lower(), context.resumptions.into_inner()), (6, 1));
}
