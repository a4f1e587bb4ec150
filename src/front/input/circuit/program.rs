//! A circuit as the actions that matter to its faults.

use super::channel::{Channel, Paulis};

/// X, Y or Z on one qubit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Term {
    pub qubit: u32,
    pub pauli: Paulis,
}

/// One use of a unitary gate.
#[derive(Clone, Copy, Debug)]
pub(super) enum Use {
    /// On the first of these qubits, or on both.
    Qubits([u32; 2]),
    /// A Pauli that is applied if the result so many measurements back was 1.
    Feedback(u64, Term),
}

/// One case of a chain of correlated errors.
#[derive(Clone, Debug)]
pub(super) struct Link {
    pub source: Origin,
    /// The probability that this case happens, and so none before it.
    pub probability: f64,
    pub product: Vec<Term>,
}

#[derive(Clone, Debug)]
pub(super) enum Action {
    Tick,
    /// `images` has what the gate turns each bit of [`Paulis`] into, two for each qubit.
    Unitary {
        images: Vec<Paulis>,
        uses: Vec<Use>,
    },
    /// A quarter turn about each product.
    Rotate(Vec<Vec<Term>>),
    /// Measures each product, resets it, or does the one and then the other.
    Collapse {
        products: Vec<Vec<Term>>,
        measures: bool,
        resets: bool,
        /// The probability that a result is flipped.
        flip: f64,
    },
    Noise {
        channel: Channel,
        qubits: Vec<u32>,
    },
    /// An `E` with the `ELSE_CORRELATED_ERROR`s after it.
    Chain {
        links: Vec<Link>,
        /// The probability that none of them happens.
        rest: f64,
    },
    Detector {
        lookbacks: Vec<u64>,
        coordinates: Box<[f64]>,
    },
    Observable {
        index: u32,
        lookbacks: Vec<u64>,
        product: Vec<Term>,
    },
    ShiftCoordinates(Box<[f64]>),
    Repeat(u64, Block),
}

/// Where an instruction is in the text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    /// Its index among the instructions, the ends of blocks included.
    pub instruction: usize,
    pub line: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Operation {
    pub source: Origin,
    pub action: Action,
}

/// What a stretch of a circuit counts up. A *step* is one run of an operation other than a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Tally {
    pub steps: u64,
    pub ticks: u64,
    pub measurements: u64,
    pub detectors: u64,
}

impl Tally {
    /// This with `times` times `other`; the sums saturate.
    pub fn plus(self, other: Self, times: u64) -> Self {
        let plus = |own: u64, other: u64| own.saturating_add(other.saturating_mul(times));
        Self {
            steps: plus(self.steps, other.steps),
            ticks: plus(self.ticks, other.ticks),
            measurements: plus(self.measurements, other.measurements),
            detectors: plus(self.detectors, other.detectors),
        }
    }

    /// This without `times` times `other`, which it must hold.
    pub fn minus(self, other: Self, times: u64) -> Self {
        Self {
            steps: self.steps - times * other.steps,
            ticks: self.ticks - times * other.ticks,
            measurements: self.measurements - times * other.measurements,
            detectors: self.detectors - times * other.detectors,
        }
    }
}

impl Action {
    pub fn tally(&self) -> Tally {
        let measurements = match self {
            Self::Repeat(count, body) => return Tally::default().plus(body.tally, *count),
            Self::Collapse {
                products,
                measures: true,
                ..
            } => products.len(),
            Self::Noise { channel, qubits } if channel.is_heralded => qubits.len(),
            _ => 0,
        };
        Tally {
            steps: 1,
            ticks: matches!(self, Self::Tick).into(),
            measurements: measurements as u64,
            detectors: matches!(self, Self::Detector { .. }).into(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Block {
    pub operations: Vec<Operation>,
    pub tally: Tally,
}

/// A circuit.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub text: String,
    pub(super) allows_gauge_detectors: bool,
    pub(super) main: Block,
    pub(super) qubits: usize,
    pub(super) observables: usize,
}
