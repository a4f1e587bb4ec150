//! Gathers the cases of a circuit's noise into faults, one for each set of symptoms.

use mindist_model::algebra::set_sum;
use rustc_hash::FxHashMap;

use super::Place;
use super::channel::exclusion;
use super::frame::Symptoms;
use crate::front::input::rolled::{Exclusion, RolledFault, Segment};

/// The cases so far that have one set of symptoms.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Class {
    /// The probability that an odd number of them happen.
    pub probability: f64,
    /// As [`RolledFault`] has them: the first of its places, and the others.
    pub place: Place,
    pub other_places: Vec<Place>,
    pub exclusion: Exclusion,
}

impl Class {
    pub fn new(probability: f64, place: Place, exclusion: Exclusion) -> Self {
        Self {
            probability,
            place,
            other_places: Vec::new(),
            exclusion,
        }
    }

    /// Takes in a case that comes no later in the circuit than any so far.
    fn add(&mut self, case: Self) {
        let (p, q) = (self.probability, case.probability);
        self.probability = p * (1.0 - q) + (1.0 - p) * q;
        let mut other = case.place;
        if (case.exclusion, other.complexity) <= (self.exclusion, self.place.complexity) {
            std::mem::swap(&mut self.place, &mut other);
            self.exclusion = case.exclusion;
        }
        match self.exclusion {
            Exclusion::Harmless => self.other_places = Vec::new(),
            _ => self.other_places.push(other),
        }
    }

    pub fn places_mut(&mut self) -> impl Iterator<Item = &mut Place> {
        std::iter::once(&mut self.place).chain(&mut self.other_places)
    }
}

/// One case of a channel, with what it flips.
#[derive(Clone, Copy)]
pub(super) struct Case<'a> {
    pub symptoms: &'a [u32],
    pub probability: f64,
    pub place: Place,
}

/// Classes with their symptoms.
pub(super) type Classes = Vec<(Box<[u32]>, Class)>;

/// The faults that more cases may yet be added to.
#[derive(Default)]
pub(super) struct Ledger {
    pub open: FxHashMap<Box<[u32]>, Class>,
    /// How many places of exclusive cases it has been given.
    pub exclusive_cases: u64,
}

impl Ledger {
    pub fn add(&mut self, symptoms: &[u32], case: Class) {
        if symptoms.is_empty() {
            return;
        }
        match self.open.get_mut(symptoms) {
            Some(class) => class.add(case),
            None => drop(self.open.insert(symptoms.into(), case)),
        }
    }

    pub fn add_independent(&mut self, case: Case) {
        let class = Class::new(case.probability, case.place, Exclusion::Harmless);
        self.add(case.symptoms, class);
    }

    /// Adds the cases of one channel, of which at most one happens. Those with equal symptoms are
    /// one case, whose probability is their sum.
    pub fn add_exclusive(&mut self, mut cases: Vec<Case>) {
        cases.retain(|case| !case.symptoms.is_empty());
        cases.sort_by_key(|case| (case.symptoms, case.place.complexity));
        cases.dedup_by(|case, kept| {
            let is_same = case.symptoms == kept.symptoms;
            if is_same {
                kept.probability = (kept.probability + case.probability).min(1.0);
            }
            is_same
        });
        let mut sum = Symptoms::new();
        let probabilities = Vec::from_iter(cases.iter().map(|case| case.probability));
        let exclusion = exclusion(&probabilities, |a, b| {
            set_sum(&mut sum, cases[a].symptoms, cases[b].symptoms);
            cases.binary_search_by(|case| case.symptoms.cmp(&sum)).ok()
        });
        if exclusion != Exclusion::Harmless {
            self.exclusive_cases += cases.len() as u64;
        }
        for case in cases {
            let class = Class::new(case.probability, case.place, exclusion);
            self.add(case.symptoms, class);
        }
    }

    /// Takes out the classes whose symptoms pass the test, in the order of their symptoms.
    pub fn close(&mut self, is_closed: impl Fn(&[u32]) -> bool) -> Classes {
        let closed = self.open.extract_if(|symptoms, _| is_closed(symptoms));
        sorted(closed.collect())
    }
}

pub(super) fn sorted(mut classes: Classes) -> Classes {
    classes.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    classes
}

/// A segment with these faults.
pub(super) fn segment_of(classes: Classes) -> Segment {
    let (mut segment, mut places) = (Segment::default(), Vec::new());
    for (symptoms, mut class) in classes {
        places.clear();
        places.extend(class.places_mut().map(|place| *place));
        segment.push(RolledFault {
            probability: class.probability,
            symptoms: &symptoms,
            places: &places,
            exclusion: class.exclusion,
        });
    }
    segment
}
