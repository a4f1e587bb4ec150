//! What the trials of one back end have found, over all its threads.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use mindist_model::Weight;
use rustc_hash::FxHashSet;
use serde_json::json;

use crate::Context;

/// The most words to tell apart. Past it every hit counts as a new word, which can only make the
/// estimate more cautious.
const MOST_WORDS: usize = 1 << 18;

/// The finds at the least weight so far.
#[derive(Default)]
struct Lightest {
    weight: Option<Weight>,
    /// The trials that found a word of this weight.
    successes: u64,
    /// The finds, each word counted once a trial.
    hits: u64,
    distinct: u64,
    words: FxHashSet<u64>,
}

/// Counts trials and their finds.
#[derive(Default)]
pub struct Tally {
    started: AtomicU64,
    has_fair_trials: AtomicBool,
    lightest: Mutex<Lightest>,
}

impl Tally {
    /// Claims the number of a new trial, unless `limit` trials have started.
    pub fn start_trial(&self, limit: Option<u64>) -> Option<u64> {
        let next = |started| limit.is_none_or(|l| started < l).then_some(started + 1);
        self.started.fetch_update(Relaxed, Relaxed, next).ok()
    }

    /// Counts one trial's finds: the hashes of distinct words of this weight. They are hits only
    /// if the trial was `fair`: independent of the others, and free to find any word.
    pub fn count(&self, weight: Weight, words: &[u64], fair: bool) {
        self.has_fair_trials.fetch_or(fair, Relaxed);
        let mut lightest = self.lightest.lock().expect("not poisoned");
        if lightest.weight.is_none_or(|known| weight < known) {
            *lightest = Lightest {
                weight: Some(weight),
                ..Lightest::default()
            };
        }
        if lightest.weight == Some(weight) {
            lightest.successes += 1;
            for word in words.iter().filter(|_| fair) {
                lightest.hits += 1;
                lightest.distinct += u64::from(!lightest.words.contains(word));
                if lightest.words.len() < MOST_WORDS {
                    lightest.words.insert(*word);
                }
            }
        }
    }

    /// Publishes the figures. After hits they include QDistRnd's estimate of the
    /// chance that a lighter word was missed, which assumes it as easy to find as the known ones.
    pub fn record(&self, context: &dyn Context) {
        let lightest = self.lightest.lock().expect("not poisoned");
        let mut figures = vec![
            ("trials", json!(self.started.load(Relaxed))),
            ("weight", json!(lightest.weight)),
            ("successes", json!(lightest.successes)),
        ];
        if self.has_fair_trials.load(Relaxed) {
            let mean_hits = lightest.hits as f64 / lightest.distinct.max(1) as f64;
            figures.push(("hits", json!(lightest.hits)));
            figures.push(("distinct_words", json!(lightest.distinct)));
            figures.push(("miss_estimate", json!((-mean_hits).exp())));
        }
        drop(lightest);
        for (name, value) in figures {
            context.record(name, value);
        }
    }
}
