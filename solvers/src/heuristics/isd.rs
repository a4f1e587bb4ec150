//! `isd`: random information sets, as in QDistRnd (Pryadko, Shabashov and Kozin).
//!
//! A trial eliminates in a fresh random order, so trials are independent. It then alternates
//! Stern's collision step with a short walk of pivot exchanges, each of which shows new words.

use super::code::Code;
use super::collide::Collider;
use super::eliminate::eliminate;
use super::order::Order;
use super::scout::{Scout, Stop};
use super::window::Windows;
use crate::{Backend, Failure, Job};

/// The walks and collision steps of one trial.
const STAGES: usize = 4;

/// The `isd` back end.
pub struct Isd;

impl Backend for Isd {
    fn name(&self) -> &str {
        "isd"
    }

    fn is_exact(&self) -> bool {
        false
    }

    fn run(&self, job: &Job) -> Result<(), Failure> {
        let whole = Code::whole(job.model(), job.settings.seed);
        Scout::deploy(job, true, |scout| search(&whole, scout));
        Ok(())
    }
}

fn search(whole: &Code, scout: &mut Scout) -> Result<(), Stop> {
    let (mut windows, mut collider) = (Windows::new(1), Collider::default());
    loop {
        let number = scout.next_trial()?;
        // A window without a logical error is no trial: the first trial must find a witness.
        for _ in 0..32 {
            let window = windows.next(whole, scout)?;
            let code = window.as_ref().unwrap_or(whole);
            let had_logical = trial(code, Order::for_trial(number, code), &mut collider, scout)?;
            windows.learn(had_logical);
            if had_logical {
                break;
            } else if window.is_none() {
                return Ok(());
            }
        }
    }
}

/// Runs one trial, and returns whether the code has a logical error at all.
fn trial(
    code: &Code,
    order: Order,
    collider: &mut Collider,
    scout: &mut Scout,
) -> Result<bool, Stop> {
    let mut tableau = eliminate(code, &order.draw(code, scout)?, scout)?;
    if !tableau.has_logical() {
        return Ok(false);
    }
    let (free, slots) = (tableau.rows.len(), tableau.pivots.len());
    tableau.report_rows(code, 0..free, scout);
    // Where free columns far outnumber the pivots, an exchange costs more than it shows.
    let steps = (free.min(slots) / 16).min(slots * slots / (4 * free)) + 1;
    for _ in 0..STAGES {
        collider.search(code, &tableau, scout)?;
        tableau.walk(code, steps, scout)?;
    }
    Ok(true)
}
