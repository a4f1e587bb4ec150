//! `isd`: random information sets, as in QDistRnd (Pryadko, Shabashov and Kozin).
//!
//! A trial eliminates in a fresh random order, so trials are independent. It then alternates
//! Stern's collision step with a short walk of pivot exchanges, each of which shows new words.
//! Where it pays, it ends with a [`Sieve`].
//! Half of the work goes to subcodes that a symmetry fixes; what they show counts as no hit.

use mindist_model::Model;

use super::code::Code;
use super::collide::Collider;
use super::eliminate::eliminate;
use super::fixed::Subcodes;
use super::order::Order;
use super::region::Regions;
use super::searcher::{Searcher, Stop};
use super::sieve::Sieve;
use crate::{Backend, Description, Entry, Failure, Job, Kind, Parameter, Unset, Values};

/// The walks and collision steps of one trial.
const STAGES: usize = 3;
/// The trials before any is spent on a subcode; a quick start never waits for the symmetry.
const FIRST_TRIALS: u64 = 16;
/// The sieve costs as much as tens of trials, so it waits until the easy words are found.
const TRIALS_BEFORE_SIEVE: u64 = 64;
/// The trials on each subcode.
const SUBCODE_TRIALS: usize = 3;

/// The `isd` back end.
pub struct Isd;

const SUBCODES: Parameter = Parameter {
    name: "isd.subcodes",
    help: "Whether to search the subcodes that symmetries fix",
    values: Values::Switch,
    default: Unset::Value("true"),
};

impl Backend for Isd {
    fn description(&self) -> Description {
        Description {
            options: &[SUBCODES],
            ..Description::new("isd", Kind::Heuristic, "Random information sets")
        }
    }

    fn entry(&self, model: &Model) -> Option<Entry> {
        Some(Entry {
            set_up: Entry::after(1.0, model).set_up / 4.0,
            ..Entry::AT_ONCE
        })
    }

    fn run(&self, job: &Job) -> Result<(), Failure> {
        let whole = Code::whole(job.model(), job.settings.seed);
        let use_subcodes = SUBCODES.value(job.settings)?;
        Searcher::deploy(job, usize::MAX, |searcher| {
            search(&whole, use_subcodes, searcher)
        });
        Ok(())
    }
}

/// What the steps of a trial keep for the next.
#[derive(Default)]
struct Tables {
    collider: Collider,
    sieve: Sieve,
}

fn search(whole: &Code, use_subcodes: bool, searcher: &mut Searcher) -> Result<(), Stop> {
    let (mut regions, mut tables) = (Regions::new(1), Tables::default());
    let mut subcodes = Subcodes::new(1);
    loop {
        let number = searcher.next_trial(true)?;
        regions.attempt(whole, searcher, |code, searcher| {
            trial(code, number, &mut tables, searcher)
        })?;
        if use_subcodes && number >= FIRST_TRIALS {
            subcodes.catch_up(whole, searcher, |code, searcher| {
                for _ in 0..SUBCODE_TRIALS {
                    let number = searcher.next_trial(false)?;
                    if trial(code, number, &mut tables, searcher)?.is_none() {
                        break;
                    }
                }
                Ok(())
            })?;
        }
    }
}

/// Runs one trial; `None` if the code has no logical error.
fn trial(
    code: &Code,
    number: u64,
    Tables { collider, sieve }: &mut Tables,
    searcher: &mut Searcher,
) -> Result<Option<()>, Stop> {
    let order = Order::for_trial(number, code).draw(code, searcher)?;
    let mut tableau = eliminate(code, &order, searcher)?;
    if !tableau.has_logical() {
        return Ok(None);
    }
    let (free, slots) = (tableau.rows.len(), tableau.pivots.len());
    tableau.report_rows(code, 0..free, searcher);
    // Where free columns far outnumber the pivots, an exchange costs more than it shows.
    let steps = (free.min(slots) / 16).min(slots * slots / (4 * free)) + 1;
    for _ in 0..STAGES {
        collider.search(code, &tableau, 0, searcher)?;
        tableau.walk(code, steps, searcher)?;
    }
    let size = code.most_columns(searcher.limit());
    if number >= TRIALS_BEFORE_SIEVE && Sieve::pays(code, &tableau, size) {
        sieve.search(code, &tableau, searcher)?;
    }
    Ok(Some(()))
}
