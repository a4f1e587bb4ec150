//! Turns the text of a circuit into a [`Program`]. Stim has already accepted the text, and says
//! what each unitary gate does.

use rustc_hash::FxHashMap;
use stim::GateData;

use super::channel::{Channel, Paulis, X, Y, Z, positive};
use super::program::{Action, Block, Link, Operation, Origin, Program, Term, Use};
use crate::front::input::entry::whole;
use crate::front::input::syntax::{Parts, for_each_instruction};
use crate::front::input::{Flaw, ReadOptions, quoted};

#[derive(Clone, Copy)]
enum Target {
    /// A plain qubit has no Pauli.
    Qubit(Term),
    Result(u64),
    Sweep,
    Combiner,
}

fn target(word: &str) -> Result<Target, String> {
    if let Some(lookback) = word.strip_prefix("rec[-") {
        return match whole(lookback.trim_end_matches(']'))? {
            0 => Err("rec[-0] is no result: the last one is rec[-1]".into()),
            lookback => Ok(Target::Result(lookback)),
        };
    }
    if word.starts_with("sweep[") {
        return Ok(Target::Sweep);
    }
    let word = word.trim_start_matches('!');
    let pauli = match word.bytes().next().map(|b| b.to_ascii_uppercase()) {
        Some(b'X') => X,
        Some(b'Y') => Y,
        Some(b'Z') => Z,
        _ => 0,
    };
    let qubit = whole(&word[usize::from(pauli != 0)..])? as u32;
    Ok(Target::Qubit(Term { qubit, pauli }))
}

fn targets(text: &str) -> Result<Vec<Target>, String> {
    let mut targets = Vec::new();
    for word in text.split_ascii_whitespace() {
        for (index, piece) in word.split('*').enumerate() {
            if index > 0 {
                targets.push(Target::Combiner);
            }
            if !piece.is_empty() {
                targets.push(target(piece)?);
            }
        }
    }
    Ok(targets)
}

fn terms(targets: &[Target]) -> Vec<Term> {
    let term = |target: &Target| match target {
        Target::Qubit(term) => Some(*term),
        _ => None,
    };
    targets.iter().filter_map(term).collect()
}

fn lookbacks(targets: &[Target]) -> Vec<u64> {
    let lookback = |target: &Target| match target {
        Target::Result(lookback) => Some(*lookback),
        _ => None,
    };
    targets.iter().filter_map(lookback).collect()
}

/// The products that `*` makes of the targets, each of which must be Hermitian.
fn products(targets: &[Target]) -> Result<Vec<Vec<Term>>, String> {
    let is_joined = |a: &Target, b: &Target| [a, b].iter().any(|t| matches!(t, Target::Combiner));
    let products = Vec::from_iter(targets.chunk_by(is_joined).map(terms));
    for product in &products {
        let mut so_far = FxHashMap::<u32, Paulis>::default();
        let anticommutes = |term: &&Term| {
            let before = so_far.entry(term.qubit).or_default();
            let anticommutes = *before != 0 && *before != term.pauli;
            *before ^= term.pauli;
            anticommutes
        };
        if product.iter().filter(anticommutes).count() % 2 == 1 {
            return Err("a product of Paulis is anti-Hermitian, as X0*Z0 is".into());
        }
    }
    Ok(products)
}

/// The images of X and Z on each qubit under the gate, by Stim's table.
fn images(gate: &GateData) -> Option<Vec<Paulis>> {
    // Stim aborts if it is asked for the table of a gate on products.
    let tableau = (!gate.takes_pauli_targets()).then(|| gate.tableau())??;
    let qubits = 0..tableau.num_qubits();
    let outputs = qubits
        .clone()
        .flat_map(|q| [tableau.x_output(q), tableau.z_output(q)]);
    let image = |output: stim::PauliString| {
        let on =
            |q: usize| Some([0, X, Y, Z][usize::from(output.get(q as isize).ok()?)] << (2 * q));
        qubits.clone().map(on).sum()
    };
    outputs.map(image).collect()
}

/// A gate on two targets. A bit may stand only where the gate is controlled in the Z basis.
fn pair(name: &str, pair: &[Target]) -> Result<Option<Use>, String> {
    let (control, controlled, pauli) = match (name, pair[0], pair[1]) {
        (_, Target::Qubit(a), Target::Qubit(b)) => {
            return Ok(Some(Use::Qubits([a.qubit, b.qubit])));
        }
        ("CX", bit, Target::Qubit(on)) | ("XCZ", Target::Qubit(on), bit) => (bit, on, X),
        ("CY", bit, Target::Qubit(on)) | ("YCZ", Target::Qubit(on), bit) => (bit, on, Y),
        ("CZ", bit, Target::Qubit(on)) | ("CZ", Target::Qubit(on), bit) => (bit, on, Z),
        ("CZ", ..) => return Ok(None),
        _ => {
            return Err(format!(
                "a bit can be the control of {name}, but not its target"
            ));
        }
    };
    Ok(match control {
        Target::Result(lookback) => Some(Use::Feedback(
            lookback,
            Term {
                pauli,
                ..controlled
            },
        )),
        _ => None,
    })
}

/// Whether a gate measures and resets, in which basis, and on how many qubits at a time.
fn collapse(name: &str) -> Option<(bool, bool, Paulis, usize)> {
    let (measures, rest) = name
        .strip_prefix('M')
        .map_or((false, name), |rest| (true, rest));
    let (resets, basis) = rest
        .strip_prefix('R')
        .map_or((false, rest), |rest| (true, rest));
    let pauli = match basis {
        "X" | "XX" => X,
        "Y" | "YY" => Y,
        "" | "ZZ" => Z,
        _ => return None,
    };
    (measures || resets).then_some((measures, resets, pauli, basis.len().max(1)))
}

fn exclusive_cases(name: &str) -> String {
    format!(
        "the cases of this {name} exclude one another, which an error model cannot say; \
         --approximate-disjoint-errors accepts it, and takes one case at a time"
    )
}

/// What Stim says of a gate.
struct Gate {
    name: String,
    images: Option<Vec<Paulis>>,
}

struct Compiler<'a> {
    options: &'a ReadOptions,
    gates: FxHashMap<&'a str, Gate>,
    block: Block,
    /// The blocks around it, each with the `REPEAT` that is open in it.
    outer: Vec<(Block, Origin, u64)>,
    /// Whether the last instruction was a link of a chain.
    is_in_chain: bool,
    qubits: usize,
    observables: usize,
}

impl<'a> Compiler<'a> {
    fn push(&mut self, source: Origin, action: Action) {
        self.block.tally = self.block.tally.plus(action.tally(), 1);
        self.block.operations.push(Operation { source, action });
    }

    fn link(
        &mut self,
        is_first: bool,
        source: Origin,
        p: f64,
        product: Vec<Term>,
    ) -> Result<(), String> {
        if is_first {
            let links = Vec::new();
            self.push(source, Action::Chain { links, rest: 1.0 });
        } else if !self.options.approximate_disjoint_errors {
            return Err(exclusive_cases("ELSE_CORRELATED_ERROR"));
        }
        let last = self
            .block
            .operations
            .last_mut()
            .map(|last| &mut last.action);
        let Some(Action::Chain { links, rest }) = last.filter(|_| is_first || self.is_in_chain)
        else {
            return Err(
                "ELSE_CORRELATED_ERROR must come right after E or another of its kind".into(),
            );
        };
        if p > 0.0 && *rest > 0.0 {
            links.push(Link {
                source,
                probability: positive(p * *rest),
                product,
            });
            *rest = if p < 1.0 {
                positive(*rest * (1.0 - p))
            } else {
                0.0
            };
        }
        Ok(())
    }

    fn instruction(&mut self, parts: &Parts<'a>, source: Origin) -> Result<(), String> {
        let mut is_link = false;
        if parts.is("REPEAT") {
            let count = whole(parts.targets.trim_ascii())?;
            self.outer
                .push((std::mem::take(&mut self.block), source, count));
        } else if parts.is("}") {
            let (outer, source, count) = self.outer.pop().ok_or("`}` closes no REPEAT block")?;
            let body = std::mem::replace(&mut self.block, outer);
            self.push(source, Action::Repeat(count, body));
        } else {
            if !self.gates.contains_key(parts.name) {
                let data = GateData::new(parts.name).map_err(|error| error.message().to_owned())?;
                let (name, images) = (data.name().into(), images(&data));
                self.gates.insert(parts.name, Gate { name, images });
            }
            let targets = targets(parts.targets)?;
            let qubits = terms(&targets)
                .into_iter()
                .map(|term| term.qubit as usize + 1);
            self.qubits = qubits.fold(self.qubits, usize::max);
            // Stim reads an argument that is left empty as 0.
            let number = |word: &str| word.trim_ascii().parse().unwrap_or(0.0);
            let arguments = Vec::from_iter(parts.arguments.split(',').map(number));
            let name = self.gates[parts.name].name.as_str();
            is_link = name == "E" || name == "ELSE_CORRELATED_ERROR";
            if is_link {
                self.link(name == "E", source, arguments[0], terms(&targets))?;
            } else if let Some(action) = self.action(parts, &arguments, &targets)? {
                if let Action::Observable { index, .. } = action {
                    self.observables = self.observables.max(index as usize + 1);
                }
                self.push(source, action);
            }
        }
        self.is_in_chain = is_link;
        Ok(())
    }

    fn action(
        &self,
        parts: &Parts,
        arguments: &[f64],
        targets: &[Target],
    ) -> Result<Option<Action>, String> {
        let Gate { name, images } = &self.gates[parts.name];
        let qubits = || terms(targets).into_iter().map(|term| term.qubit);
        let measure = |products| Action::Collapse {
            products,
            measures: true,
            resets: false,
            flip: arguments[0],
        };
        Ok(Some(match name.as_str() {
            "QUBIT_COORDS" | "I_ERROR" | "II_ERROR" => return Ok(None),
            "TICK" => Action::Tick,
            "SHIFT_COORDS" => Action::ShiftCoordinates(parts.coordinates()?),
            "DETECTOR" => Action::Detector {
                lookbacks: lookbacks(targets),
                coordinates: parts.coordinates()?,
            },
            "OBSERVABLE_INCLUDE" => Action::Observable {
                index: arguments[0] as u32,
                lookbacks: lookbacks(targets),
                product: terms(targets),
            },
            "SPP" | "SPP_DAG" => Action::Rotate(products(targets)?),
            "MPP" => measure(products(targets)?),
            "MPAD" => measure(vec![Vec::new(); targets.len()]),
            name => {
                if let Some(images) = images.clone() {
                    let uses = match images.len() {
                        2 => qubits().map(|qubit| Use::Qubits([qubit; 2])).collect(),
                        _ => (targets.chunks_exact(2))
                            .filter_map(|two| pair(name, two).transpose())
                            .collect::<Result<_, _>>()?,
                    };
                    Action::Unitary { images, uses }
                } else if let Some(channel) = Channel::named(name, arguments) {
                    if channel.has_exclusive_cases() && !self.options.approximate_disjoint_errors {
                        return Err(exclusive_cases(name));
                    }
                    let qubits = qubits().collect();
                    Action::Noise { channel, qubits }
                } else if let Some((measures, resets, pauli, arity)) = collapse(name) {
                    let terms = Vec::from_iter(qubits().map(|qubit| Term { qubit, pauli }));
                    Action::Collapse {
                        products: terms.chunks(arity).map(<[Term]>::to_vec).collect(),
                        measures,
                        resets,
                        flip: arguments[0],
                    }
                } else {
                    return Err(format!("the gate {} is not supported", quoted(name)));
                }
            }
        }))
    }
}

impl Program {
    /// The circuit of a text that Stim accepts.
    pub(super) fn compile(text: String, options: &ReadOptions) -> Result<Self, Flaw> {
        let mut compiler = Compiler {
            options,
            gates: FxHashMap::default(),
            block: Block::default(),
            outer: Vec::new(),
            is_in_chain: false,
            qubits: 0,
            observables: 0,
        };
        let mut instruction = 0;
        for_each_instruction(&text, |parts, line| {
            compiler.instruction(parts, Origin { instruction, line })?;
            instruction += 1;
            Ok(())
        })?;
        let Compiler {
            block,
            qubits,
            observables,
            ..
        } = compiler;
        Ok(Self {
            text,
            allows_gauge_detectors: options.allow_gauge_detectors,
            main: block,
            qubits,
            observables,
        })
    }
}
