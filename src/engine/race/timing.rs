//! What a back end's passes have cost on this model and this machine, and so what a bound will.
//!
//! A forecast gives only the first guess, and the ratio between the costs of two bounds. The size
//! comes from the passes: the units that are finished tell the cost of a whole pass long before it
//! ends. Without a forecast, the growth from pass to pass is carried forward.

use mindist_model::Weight;
use mindist_solvers::Round;

/// Times of fewer seconds are mostly overhead and noise.
const NOISE: f64 = 0.001;
/// The share of its expected time, and the units, after which a pass's own pace counts as much as
/// the expectation. The first units also pay for tables that the later ones share.
const TELLING_SHARE: f64 = 0.01;
const TELLING_UNITS: f64 = 2.0;
/// The most that a first unit is taken to cost, as a multiple of the mean.
const SLOWEST_START: f64 = 32.0;
/// The factor between two passes, until it has been measured, and the least that is believed.
const USUAL_GROWTH: f64 = 4.0;
const LEAST_GROWTH: f64 = 1.5;

/// A back end's own forecast of the seconds that a bound takes, if it has one.
pub(super) type Forecast<'a> = &'a dyn Fn(Weight) -> Option<f64>;

#[derive(Clone, Debug)]
struct Pass {
    round: Round,
    /// The units that were still to do when it was taken up, and those done since.
    due: u64,
    done: u64,
    /// What the same units are expected to cost, in mean units.
    due_effort: f64,
    effort: f64,
    /// The share of the unit in hand that is done, if the back end tells.
    partial: f64,
    /// The lane's seconds at its start, and at its end.
    start: f64,
    end: Option<f64>,
}

/// A pass that lies behind: the bound that it was for, and its whole cost.
#[derive(Clone, Copy, Debug)]
struct Cost {
    bound: Weight,
    seconds: f64,
}

/// The passes of one back end on one view.
#[derive(Clone, Debug, Default)]
pub(super) struct Timing {
    threads: usize,
    latest: Option<Pass>,
    /// The two passes before it, the later one last.
    earlier: [Option<Cost>; 2],
    /// The least that a later pass would have cost, which was given up before any unit was done.
    given_up: Option<Cost>,
    /// While it runs, the lane's seconds at its start or its latest unit.
    idle_since: Option<f64>,
}

impl Pass {
    fn bound(&self) -> Weight {
        self.round.weight.saturating_add(1)
    }

    fn seconds(&self, now: f64) -> f64 {
        (self.end.unwrap_or(now) - self.start).max(0.0)
    }

    /// The least that is believed of its cost while no unit is done.
    fn at_least(&self, now: f64, threads: usize) -> f64 {
        let units = self.round.units as f64 / threads as f64;
        self.seconds(now) * (units / SLOWEST_START).max(2.0)
    }

    /// The cost of all its units at the pace so far, with half of each unit in hand counted.
    fn at_this_pace(&self, now: f64, threads: usize) -> Option<f64> {
        if self.partial > 0.0 {
            let each = self.seconds(now) / (self.effort + self.partial);
            return Some(each * self.round.units as f64);
        }
        let in_hand = (self.due - self.done).min(threads as u64) as f64 / 2.0;
        let each = self.seconds(now) / (self.effort * (1.0 + in_hand / self.done as f64));
        (self.effort > 0.0).then_some(each * self.round.units as f64)
    }
}

/// The cost of `bound`, from that of another bound and of the one before it.
fn carried_forward(before: Option<Cost>, last: Cost, bound: Weight, forecast: Forecast) -> f64 {
    if let Some((there, here)) = forecast(bound).zip(forecast(last.bound)) {
        return there * (last.seconds + NOISE) / (here + NOISE);
    }
    let before = before.filter(|before| before.bound < last.bound);
    let step = before.map_or(last.bound, |before| last.bound - before.bound);
    let is_telling = |before: &Cost| before.seconds > 0.0 && last.seconds > NOISE;
    let growth = (before.filter(is_telling)).map_or(USUAL_GROWTH, |b| last.seconds / b.seconds);
    let steps = bound.saturating_sub(last.bound).div_ceil(step.max(1));
    last.seconds * growth.max(LEAST_GROWTH).powf(steps as f64)
}

impl Timing {
    pub fn new(threads: usize) -> Self {
        Self {
            threads,
            ..Self::default()
        }
    }

    pub fn is_in(&self, round: &Round) -> bool {
        (self.latest.as_ref()).is_some_and(|pass| pass.round == *round)
    }

    /// The bounds whose forecasts [`Self::cost`] compares others with.
    pub fn known_bounds(&self) -> impl Iterator<Item = Weight> + use<> {
        let latest = self.latest.as_ref().map(Pass::bound);
        let behind = [self.earlier[1], self.given_up].into_iter().flatten();
        latest.into_iter().chain(behind.map(|cost| cost.bound))
    }

    /// The bound that an unfinished pass is for.
    pub fn aim(&self) -> Option<Weight> {
        let open = self.latest.as_ref().filter(|pass| pass.end.is_none());
        open.map(Pass::bound)
    }

    /// Notes that a pass with `due` units to do begins when the lane has had `now` seconds.
    pub fn begin(&mut self, round: &Round, (due, due_effort): (u64, f64), now: f64) {
        self.leave(now);
        self.latest = (due > 0).then(|| Pass {
            round: round.clone(),
            due,
            done: 0,
            due_effort,
            effort: 0.0,
            partial: 0.0,
            start: now,
            end: None,
        });
    }

    pub fn idle_since(&self) -> Option<f64> {
        self.idle_since
    }

    /// Notes that the back end starts to run.
    pub fn start(&mut self, now: f64) {
        self.idle_since = Some(now);
    }

    /// Notes that the back end was stopped.
    pub fn stop(&mut self, now: f64) {
        self.leave(now);
        self.idle_since = None;
    }

    /// Notes that the latest pass is given up, or over.
    fn leave(&mut self, now: f64) {
        if let Some(pass) = self.latest.take() {
            let cost = |seconds| {
                let bound = pass.bound();
                Some(Cost { bound, seconds })
            };
            match pass.at_this_pace(now, self.threads) {
                Some(seconds) => {
                    (self.earlier, self.given_up) = ([self.earlier[1], cost(seconds)], None);
                }
                None => {
                    let seconds = pass.at_least(now, self.threads);
                    if self.given_up.is_none_or(|known| seconds > known.seconds) {
                        self.given_up = cost(seconds);
                    }
                }
            }
        }
    }

    /// Counts a finished unit of the latest pass.
    pub fn advance(&mut self, price: f64, now: f64) {
        self.idle_since = Some(now);
        if let Some(pass) = self.latest.as_mut().filter(|pass| pass.done < pass.due) {
            (pass.done, pass.effort) = (pass.done + 1, pass.effort + price);
            (pass.partial, pass.end) = (0.0, (pass.done == pass.due).then_some(now));
        }
    }

    /// Notes that this share of the unit in hand is done.
    pub fn advance_within(&mut self, share: f64, now: f64) {
        self.idle_since = Some(now);
        if let Some(pass) = self.latest.as_mut().filter(|pass| pass.done < pass.due) {
            pass.partial = share;
        }
    }

    fn expected(&self, bound: Weight, forecast: Forecast) -> Option<f64> {
        let by_passes = match self.earlier {
            [before, Some(last)] => Some(carried_forward(before, last, bound, forecast)),
            _ => forecast(bound),
        };
        let at_least = (self.given_up).map(|cost| carried_forward(None, cost, bound, forecast));
        by_passes.into_iter().chain(at_least).reduce(f64::max)
    }

    /// The whole cost of a pass: the expectation, giving way to the pace as that becomes telling.
    fn whole(&self, pass: &Pass, now: f64, forecast: Forecast) -> f64 {
        let (seconds, expected) = (pass.seconds(now), self.expected(pass.bound(), forecast));
        let Some(measured) = pass.at_this_pace(now, self.threads) else {
            return pass
                .at_least(now, self.threads)
                .max(expected.unwrap_or(0.0));
        };
        let Some(expected) = expected.filter(|&e| e > 0.0 && seconds > 0.0 && pass.end.is_none())
        else {
            return measured;
        };
        let by_time = seconds / (seconds + TELLING_SHARE * expected.min(measured));
        let trust = (by_time * pass.effort / (pass.effort + TELLING_UNITS)).max(pass.partial);
        measured.powf(trust) * expected.powf(1.0 - trust)
    }

    /// The further seconds that `bound` will take, when the lane has had `now`.
    pub fn cost(&self, bound: Weight, now: f64, forecast: Forecast) -> Option<f64> {
        let Some(pass) = &self.latest else {
            return self.expected(bound, forecast);
        };
        let whole = self.whole(pass, now, forecast);
        // A pass may prove more than its weight says, as when odd weights cannot occur.
        let is_enough = bound <= pass.bound()
            || forecast(bound).is_some_and(|there| Some(there) == forecast(pass.bound()));
        if is_enough && pass.end.is_none() {
            let share_due = pass.due_effort / pass.round.units as f64;
            let left = (pass.due_effort - pass.effort - pass.partial).max(0.0);
            let by_units = whole * left / pass.round.units as f64;
            return Some((whole * share_due - pass.seconds(now)).max(by_units / 2.0));
        }
        let last = Cost {
            bound: pass.bound(),
            seconds: whole,
        };
        Some(carried_forward(self.earlier[1], last, bound, forecast))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn round(weight: Weight, units: u64) -> Round {
        let key = format!("test/{weight}");
        Round { key, units, weight }
    }

    /// Has `timing` do `done` of 1000 units of `each` seconds. Returns the time after them.
    fn work(timing: &mut Timing, weight: Weight, done: u64, each: f64, start: f64) -> f64 {
        timing.begin(&round(weight, 1000), (1000, 1000.0), start);
        (1..=done).for_each(|unit| timing.advance(1.0, start + unit as f64 * each));
        start + done as f64 * each
    }

    fn assert_near(found: Option<f64>, expected: f64) {
        let ratio = found.unwrap() / expected;
        assert!((0.5..2.0).contains(&ratio), "{found:?} for {expected}");
    }

    #[test]
    fn a_tenth_of_a_pass_overrules_a_forecast_that_is_far_off() {
        for error in [0.01, 100.0] {
            let forecast = |bound: Weight| Some(error * 10f64.powi(bound as i32 - 9));
            let mut timing = Timing::new(1);
            assert_eq!(timing.cost(10, 0.0, &forecast), Some(error * 10.0));
            let now = work(&mut timing, 9, 100, 0.01, 0.0);
            assert_near(timing.cost(10, now, &forecast), 9.0);
            assert_near(timing.cost(12, now, &forecast), 1000.0);
        }
    }

    #[test]
    fn without_a_forecast_the_growth_is_carried_forward() {
        let mut timing = Timing::new(1);
        assert_eq!(timing.cost(5, 0.0, &|_| None), None);
        let now = work(&mut timing, 4, 1000, 1e-4, 0.0);
        let now = work(&mut timing, 6, 1000, 1e-3, now);
        assert_near(timing.cost(11, now, &|_| None), 100.0);
    }

    #[test]
    fn a_pass_that_finishes_no_unit_grows_ever_dearer() {
        let mut timing = Timing::new(1);
        timing.begin(&round(9, 1), (1, 1.0), 0.0);
        assert_near(timing.cost(10, 50.0, &|_| Some(0.1)), 50.0);
    }

    /// A slow search that is always overtaken must not come to look quick.
    #[test]
    fn a_pass_that_is_given_up_makes_none_look_cheaper() {
        let mut timing = Timing::new(1);
        let now = work(&mut timing, 4, 1000, 1e-4, 0.0);
        let now = work(&mut timing, 5, 1000, 1e-3, now);
        let before = timing.cost(13, now, &|_| None).unwrap();
        timing.begin(&round(11, 1000), (1000, 1000.0), now);
        timing.stop(now + 5.0);
        assert_near(timing.cost(13, now + 5.0, &|_| None), before);
        timing.begin(&round(6, 1000), (1000, 1000.0), now + 5.0);
        timing.stop(now + 37.0);
        assert_near(timing.cost(7, now + 37.0, &|_| None), 1000.0);
    }

    #[test]
    fn a_long_unit_that_tells_its_progress_grows_cheaper() {
        let mut timing = Timing::new(1);
        timing.begin(&round(9, 1), (1, 1.0), 0.0);
        timing.advance_within(0.9, 45.0);
        assert_near(timing.cost(10, 45.0, &|_| Some(30.0)), 5.0);
    }

    #[test]
    fn units_of_an_earlier_run_are_not_paid_again() {
        let mut timing = Timing::new(1);
        timing.begin(&round(9, 1000), (100, 100.0), 0.0);
        assert_near(timing.cost(10, 0.0, &|_| Some(20.0)), 2.0);
    }
}
