//! What an error at one moment of a circuit would flip, carried backwards through its gates.
//!
//! An error before a unitary gate flips what its image does after it. Before a measurement that it
//! anticommutes with, it also flips whatever depends on the result. Before a reset it flips nothing.

use std::collections::BTreeMap;

use mindist_model::algebra::set_sum;

use super::channel::{Paulis, X, Z};
use super::program::Term;

/// Ascending detectors and marked observables.
pub(super) type Symptoms = Vec<u32>;

/// Adds `other` to `own`, with `spare` for room.
fn add(own: &mut Symptoms, other: &[u32], spare: &mut Symptoms) {
    if !other.is_empty() {
        set_sum(spare, own, other);
        std::mem::swap(own, spare);
    }
}

/// The symptoms of each error at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Frame {
    /// Entry `2 q` is for X on qubit `q`, and entry `2 q + 1` for Z.
    pub qubits: Vec<Symptoms>,
    /// For a flip of each earlier result that matters, by its index.
    pub results: BTreeMap<u64, Symptoms>,
}

/// A frame with room for its sums.
pub(super) struct Tracker {
    pub frame: Frame,
    spare: Symptoms,
    images: [Symptoms; 4],
}

impl Tracker {
    /// At the end of a circuit, where nothing is flipped.
    pub fn new(qubits: usize) -> Self {
        Self {
            frame: Frame {
                qubits: vec![Vec::new(); 2 * qubits],
                results: BTreeMap::new(),
            },
            spare: Vec::new(),
            images: Default::default(),
        }
    }

    /// The entry of the frame for one bit of a [`Paulis`] on these qubits.
    pub fn entry(qubits: &[u32], bit: usize) -> usize {
        2 * qubits[bit / 2] as usize + bit % 2
    }

    /// What this product flips, as an error.
    pub fn symptoms(&mut self, product: &[Term]) -> Symptoms {
        let mut sum = Vec::new();
        for term in product {
            for (bit, part) in [X, Z].into_iter().enumerate() {
                if term.pauli & part != 0 {
                    let own = &self.frame.qubits[Self::entry(&[term.qubit], bit)];
                    add(&mut sum, own, &mut self.spare);
                }
            }
        }
        sum
    }

    /// Makes each error that anticommutes with `product` flip `symptoms` too.
    pub fn add_to_anticommuting(&mut self, product: &[Term], symptoms: &[u32]) {
        for term in product {
            for (bit, other) in [Z, X].into_iter().enumerate() {
                if term.pauli & other != 0 {
                    let own = &mut self.frame.qubits[Self::entry(&[term.qubit], bit)];
                    add(own, symptoms, &mut self.spare);
                }
            }
        }
    }

    pub fn add_to_result(&mut self, index: u64, symptoms: &[u32]) {
        let own = self.frame.results.entry(index).or_default();
        add(own, symptoms, &mut self.spare);
    }

    /// What depends on a result that is measured now.
    pub fn take_result(&mut self, index: u64) -> Symptoms {
        self.frame.results.remove(&index).unwrap_or_default()
    }

    pub fn undo_reset(&mut self, qubit: u32) {
        self.frame.qubits[2 * qubit as usize..][..2].fill(Vec::new());
    }

    pub fn undo_unitary(&mut self, images: &[Paulis], qubits: &[u32]) {
        let moved = || (0..images.len()).filter(|&bit| images[bit] != 1 << bit);
        for bit in moved() {
            self.images[bit].clear();
            for part in (0..images.len()).filter(|part| images[bit] >> part & 1 == 1) {
                let after = &self.frame.qubits[Self::entry(qubits, part)];
                add(&mut self.images[bit], after, &mut self.spare);
            }
        }
        for bit in moved() {
            let own = &mut self.frame.qubits[Self::entry(qubits, bit)];
            std::mem::swap(own, &mut self.images[bit]);
        }
    }

    /// Takes every error on a qubit modulo a set of detectors that flips at random, so that the
    /// last of them is carried no further.
    pub fn remove_gauge(&mut self, gauge: &[u32]) {
        let Some(last) = gauge.last() else { return };
        for own in &mut self.frame.qubits {
            if own.binary_search(last).is_ok() {
                add(own, gauge, &mut self.spare);
            }
        }
    }
}

/// The sets of detectors that flip at random without noise. They are no faults and cost nothing,
/// so every fault is taken modulo them: faults then cancel exactly when what they flip together
/// could have happened without noise.
#[derive(Default)]
pub(super) struct Gauges {
    /// A basis, by the last detector of each member.
    by_last: BTreeMap<u32, Symptoms>,
}

impl Gauges {
    pub fn is_empty(&self) -> bool {
        self.by_last.is_empty()
    }

    pub fn insert(&mut self, gauge: &[u32]) {
        let gauge = self.reduced(gauge);
        if let Some(&last) = gauge.last() {
            self.by_last.insert(last, gauge);
        }
    }

    /// The one form of these symptoms that holds the last detector of no member.
    pub fn reduced(&self, symptoms: &[u32]) -> Symptoms {
        let (mut rest, mut spare) = (symptoms.to_vec(), Vec::new());
        while let Some(gauge) = rest.iter().rev().find_map(|last| self.by_last.get(last)) {
            add(&mut rest, gauge, &mut spare);
        }
        rest
    }
}
