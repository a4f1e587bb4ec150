//! Finds the symptoms of every case of a circuit's noise, in one walk from its end to its start.

use mindist_model::algebra::set_sum;

use super::Place;
use super::channel::{Channel, Z};
use super::frame::{Gauges, Symptoms, Tracker};
use super::ledger::{Case, Classes, Ledger};
use super::program::{Action, Block, Link, Program, Tally, Term, Use};
use crate::front::input::Flaw;
use crate::front::input::limits::{FAULTS, UNROLLED};
use crate::front::input::rolled::{Node, OBSERVABLE, Rolled};

/// Why a walk ended early.
pub(super) enum Halt {
    Flaw(Flaw),
    /// Some detectors are random, and the walk was not told what to do with them.
    Gauge(Flaw),
}

impl From<String> for Halt {
    fn from(cause: String) -> Self {
        Self::Flaw(cause.into())
    }
}

impl Halt {
    fn on_line(self, line: usize) -> Self {
        match self {
            Self::Flaw(flaw) => Self::Flaw(flaw.on_line(line)),
            Self::Gauge(flaw) => Self::Gauge(flaw.on_line(line)),
        }
    }

    fn into_flaw(self) -> Flaw {
        let (Self::Flaw(flaw) | Self::Gauge(flaw)) = self;
        flaw
    }
}

pub(super) const BEFORE_THE_BEGINNING: &str =
    "it refers to a result before the beginning of the circuit";

/// What a walk does about detectors that are random without noise.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Randomness {
    Halts,
    /// It collects them, and ignores the noise.
    IsCollected,
    /// It takes each fault modulo those that were collected.
    IsKnown,
}

pub(super) struct Walk<'a> {
    pub tracker: Tracker,
    pub ledger: Ledger,
    /// What lies before the present moment.
    pub before: Tally,
    /// The model of what lies after `segment_end`, last node first.
    pub nodes: Vec<Node>,
    pub segment_end: Tally,
    /// The detectors and shifts of coordinates from there back to the present.
    pub annotations: Vec<&'a Action>,
    /// Faults that flip no detector. They belong to no one round, and join the first segment.
    pub undetected: Classes,
    pub randomness: Randomness,
    /// The instructions and targets that were walked, and the faults that were closed.
    pub work: u64,
    pub closed: u64,
    gauges: Gauges,
    /// The symptoms of each Pauli on the qubits of one channel.
    sums: [Symptoms; 16],
}

impl<'a> Walk<'a> {
    fn new(program: &Program, randomness: Randomness, gauges: Gauges) -> Self {
        Self {
            tracker: Tracker::new(program.qubits),
            ledger: Ledger::default(),
            before: program.main.tally,
            nodes: Vec::new(),
            segment_end: program.main.tally,
            annotations: Vec::new(),
            undetected: Vec::new(),
            randomness,
            work: 0,
            closed: 0,
            gauges,
            sums: Default::default(),
        }
    }

    fn through(mut self, program: &'a Program) -> Result<Self, Halt> {
        self.undo_block(&program.main)?;
        for qubit in 0..program.qubits as u32 {
            self.require_fixed(&[Term { qubit, pauli: Z }], "the initial state")?;
        }
        Ok(self)
    }

    pub fn undo_block(&mut self, block: &'a Block) -> Result<(), Halt> {
        for operation in block.operations.iter().rev() {
            self.undo(&operation.action)
                .map_err(|halt| halt.on_line(operation.source.line))?;
        }
        Ok(())
    }

    /// The index of the result so many measurements back.
    fn result(&self, lookback: u64) -> Result<u64, String> {
        let index = self.before.measurements.checked_sub(lookback);
        index.ok_or_else(|| BEFORE_THE_BEGINNING.into())
    }

    fn add_to_results(&mut self, lookbacks: &[u64], symptoms: &[u32]) -> Result<(), String> {
        for &lookback in lookbacks {
            self.tracker.add_to_result(self.result(lookback)?, symptoms);
        }
        Ok(())
    }

    /// Where the state is an eigenstate of `product`, that product is no error. Whatever it would
    /// flip is therefore random.
    fn require_fixed(&mut self, product: &[Term], cause: &str) -> Result<(), Halt> {
        let random = self.tracker.symptoms(product);
        let (Some(&last), Some(term)) = (random.last(), product.first()) else {
            return Ok(());
        };
        let why = format!(
            "it is random even without noise, as it anticommutes with {cause} of qubit {}",
            term.qubit
        );
        if last >= OBSERVABLE {
            let index = last - OBSERVABLE;
            return Err(format!("an observable is not deterministic (L{index}): {why}").into());
        }
        match self.randomness {
            Randomness::Halts => {
                let advice = "if that is intended, pass --allow-gauge-detectors";
                let cause = format!("a detector is not deterministic (D{last}): {why}; {advice}");
                return Err(Halt::Gauge(cause.into()));
            }
            Randomness::IsCollected => self.gauges.insert(&random),
            Randomness::IsKnown => {}
        }
        self.tracker.remove_gauge(&random);
        Ok(())
    }

    fn undo(&mut self, action: &'a Action) -> Result<(), Halt> {
        if let Action::Repeat(count, body) = action {
            return self.undo_loop(*count, body);
        }
        self.before = self.before.minus(action.tally(), 1);
        let targets = match action {
            Action::Unitary { images, uses } => {
                for &one in uses.iter().rev() {
                    match one {
                        Use::Qubits(qubits) => self.tracker.undo_unitary(images, &qubits),
                        Use::Feedback(lookback, term) => {
                            let symptoms = self.tracker.symptoms(&[term]);
                            self.add_to_results(&[lookback], &symptoms)?;
                        }
                    }
                }
                uses.len()
            }
            Action::Rotate(products) => {
                for product in products.iter().rev() {
                    let symptoms = self.tracker.symptoms(product);
                    self.tracker.add_to_anticommuting(product, &symptoms);
                }
                products.iter().map(Vec::len).sum()
            }
            Action::Collapse {
                products,
                measures,
                resets,
                flip,
            } => {
                for (index, product) in products.iter().enumerate().rev() {
                    if *resets {
                        self.require_fixed(product, "the reset")?;
                        self.tracker.undo_reset(product[0].qubit);
                    }
                    if *measures {
                        self.undo_measurement(index, product, *flip)?;
                    }
                }
                products.iter().map(|product| product.len().max(1)).sum()
            }
            Action::Noise { channel, qubits } => {
                for (index, qubits) in qubits.chunks(channel.arity).enumerate().rev() {
                    self.undo_channel(index, channel, qubits);
                }
                qubits.len()
            }
            Action::Chain { links, .. } => {
                self.undo_chain(links);
                links.iter().map(|link| link.product.len()).sum()
            }
            Action::Detector { lookbacks, .. } => {
                self.add_to_results(lookbacks, &[self.before.detectors as u32])?;
                self.annotations.push(action);
                lookbacks.len()
            }
            Action::Observable {
                index,
                lookbacks,
                product,
            } => {
                let symptom = [index | OBSERVABLE];
                self.add_to_results(lookbacks, &symptom)?;
                self.tracker.add_to_anticommuting(product, &symptom);
                lookbacks.len() + product.len()
            }
            Action::ShiftCoordinates(_) => {
                self.annotations.push(action);
                0
            }
            Action::Tick | Action::Repeat(..) => 0,
        };
        self.work += 1 + targets as u64;
        UNROLLED.check(self.work)?;
        let held = self.ledger.open.len() + self.annotations.len();
        FAULTS.check((self.closed + held as u64).max(self.ledger.exclusive_cases))?;
        Ok(())
    }

    fn place(&self, index: usize, case: usize, complexity: usize) -> Place {
        Place {
            step: self.before.steps,
            index: index as u32,
            case: case as u32,
            complexity: complexity.min(u8::MAX.into()) as u8,
        }
    }

    fn has_noise(&self) -> bool {
        self.randomness != Randomness::IsCollected
    }

    fn reduced(&self, symptoms: Symptoms) -> Symptoms {
        match self.gauges.is_empty() {
            true => symptoms,
            false => self.gauges.reduced(&symptoms),
        }
    }

    fn undo_measurement(&mut self, index: usize, product: &[Term], flip: f64) -> Result<(), Halt> {
        let symptoms = self
            .tracker
            .take_result(self.before.measurements + index as u64);
        self.tracker.add_to_anticommuting(product, &symptoms);
        if flip > 0.0 && self.has_noise() {
            self.ledger.add_independent(Case {
                symptoms: &self.reduced(symptoms),
                probability: flip,
                place: self.place(index, 0, 0),
            });
        }
        self.require_fixed(product, "the measurement")
    }

    fn undo_channel(&mut self, index: usize, channel: &Channel, qubits: &[u32]) {
        self.sums[0] = match channel.is_heralded {
            true => self
                .tracker
                .take_result(self.before.measurements + index as u64),
            false => Vec::new(),
        };
        if channel.cases.is_empty() || !self.has_noise() {
            return;
        }
        let count = 1 << (2 * channel.arity);
        for paulis in 1..count {
            let (lesser, own) = self.sums.split_at_mut(paulis);
            let entry = Tracker::entry(qubits, paulis.trailing_zeros() as usize);
            let lowest = &self.tracker.frame.qubits[entry];
            set_sum(&mut own[0], &lesser[paulis & (paulis - 1)], lowest);
        }
        if !self.gauges.is_empty() {
            for sum in &mut self.sums[..count] {
                *sum = self.gauges.reduced(sum);
            }
        }
        let place = self.place(index, 0, 0);
        let cases = channel.cases.iter().map(|&(paulis, probability)| Case {
            symptoms: &self.sums[usize::from(paulis)],
            probability,
            place: Place {
                case: paulis.into(),
                complexity: u8::from(paulis & 3 != 0) + u8::from(paulis >> 2 != 0),
                ..place
            },
        });
        if channel.is_independent {
            cases
                .rev()
                .for_each(|case| self.ledger.add_independent(case));
        } else {
            self.ledger.add_exclusive(cases.collect());
        }
    }

    fn undo_chain(&mut self, links: &[Link]) {
        if !self.has_noise() {
            return;
        }
        let symptoms = Vec::from_iter(links.iter().map(|link| {
            let symptoms = self.tracker.symptoms(&link.product);
            self.reduced(symptoms)
        }));
        let cases = links.iter().enumerate().map(|(case, link)| Case {
            symptoms: &symptoms[case],
            probability: link.probability,
            place: self.place(0, case, link.product.len()),
        });
        self.ledger.add_exclusive(cases.collect());
    }
}

/// The error model of a circuit.
pub(super) fn trace(program: &Program) -> Result<Rolled, Flaw> {
    let walk = |randomness, gauges| Walk::new(program, randomness, gauges).through(program);
    let walk = match walk(Randomness::Halts, Gauges::default()) {
        Err(Halt::Gauge(_)) if program.allows_gauge_detectors => {
            walk(Randomness::IsCollected, Gauges::default())
                .and_then(|first| walk(Randomness::IsKnown, first.gauges))
        }
        other => other,
    };
    let nodes = walk.map_err(Halt::into_flaw)?.finish();
    Ok(Rolled::new(nodes, program.observables))
}
