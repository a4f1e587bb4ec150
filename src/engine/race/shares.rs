//! Who gets the cores under `auto`.
//!
//! On each part, every exact back end has a *price*: the seconds that it needs to close the part,
//! or a multiple of those for the next bound if that is less. The cheapest leads. So the likely
//! winner gets nearly all the time, but a rival whose next pass is brief beside that makes the pass,
//! and is priced again by what it cost. A back end that has no price yet is on trial for as long as
//! it could still be the cheapest. The others keep a trickle, which tries them again as the run grows.

use mindist_model::Weight;

/// A rival may spend this fraction of the leader's time on passes that could show it to be better.
const TRIAL: f64 = 16.0;
/// The same for the comparison of two parts, which succeeds more often than a rival.
const COMPARISON: f64 = 4.0;
/// The lead changes only for a gain of this factor.
const INERTIA: f64 = 1.3;
/// A long shot's seconds count so many times, and its share on trial is so many times smaller.
const LONG_ODDS: f64 = 16.0;
/// The same for an outsider, until it has a price.
const OUTSIDE_ODDS: f64 = 4.0;
/// Until it has a price, a back end may have this many [`TRIAL`]ths of the time on its part's proofs.
const PRICING: f64 = 12.0;
/// The share of a leader that is far from closing, while a favourite is still being priced.
const STOPGAP: f64 = 0.25;
/// The share of the runner-up. It falls with the square of the rank.
const TRICKLE: f64 = 0.02;
/// The seconds without a gain after which the share of a trial starts to fall, and its floor.
const FULL_TRIAL: f64 = 2.0;
const LEAST_TRIAL: f64 = 0.1;
/// The shares of all the stalled heuristics of a part: with a proof in reach, and without.
const STALLED: f64 = 0.03;
const STALLED_WITHOUT_HOPE: f64 = 1.0;
/// The seconds in which a heuristic finds its first witnesses.
const FIRST_FINDS: f64 = 0.003;
/// The factor on a part that is ahead of another and cannot be closed: only the lowest bound shows.
const AHEAD: f64 = 0.25;

/// What an exact back end expects, in further seconds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outlook {
    /// To raise the part's lower bound.
    pub next: f64,
    /// To reach `cutoff`; infinite if that is out of reach.
    pub close: f64,
    pub cutoff: Weight,
    /// The seconds that it took to work this out.
    pub effort: f64,
}

/// What kind of claim a lane has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Claim {
    /// The user asked for it, and it has a full share.
    Listed,
    Heuristic,
    Exact,
    /// An exact back end that seldom wins, or that expects to lose.
    LongShot,
    /// Work that may show the part to need no search.
    Comparison,
}

/// What is known of a lane.
#[derive(Clone, Debug)]
pub(super) struct Form {
    pub part: usize,
    pub claim: Claim,
    /// The seconds that it is expected to need before it shows anything.
    pub set_up: f64,
    pub is_outsider: bool,
    pub outlook: Option<Outlook>,
    /// Its seconds when it last moved a bound. For a heuristic, when anyone last moved the cutoff.
    pub last_gain: f64,
    /// The bound that it then proved.
    pub proved: Weight,
    /// Its seconds when its latest pass began, if it was chosen by `auto`.
    pub pass_start: Option<f64>,
    pub has_ended: bool,
    pub leads: bool,
    pub share: f64,
    /// Whether it keeps off the cores, and so holds no memory, unless it leads.
    pub rests: bool,
    // How things stand now.
    pub spent: f64,
    pub is_open: bool,
    pub lower: Weight,
    pub cutoff: Weight,
}

impl Form {
    pub fn new(part: usize, claim: Claim, set_up: f64) -> Self {
        Self {
            part,
            claim,
            set_up,
            is_outsider: false,
            outlook: None,
            last_gain: 0.0,
            proved: 0,
            pass_start: None,
            has_ended: false,
            leads: false,
            share: 0.0,
            rests: false,
            spent: 0.0,
            is_open: true,
            lower: 0,
            cutoff: Weight::MAX,
        }
    }

    /// Whether it belongs in the line of progress.
    pub fn is_prominent(&self) -> bool {
        let is_waiting = self.is_contender() && self.share < LEAST_TRIAL;
        self.spent > 0.0 && self.is_open && !self.has_ended && !is_waiting
    }

    fn is_contender(&self) -> bool {
        !matches!(self.claim, Claim::Listed | Claim::Heuristic) && self.is_open && !self.has_ended
    }

    fn odds(&self) -> f64 {
        match self.claim {
            Claim::LongShot if self.last_gain == 0.0 => LONG_ODDS,
            _ if self.is_outsider => OUTSIDE_ODDS,
            _ => 1.0,
        }
    }

    /// The price that its outlook gives or, without one, the least that it can still hope for.
    fn price(&self) -> f64 {
        match self.outlook {
            Some(outlook) => outlook.close.min(TRIAL * outlook.next),
            None if self.claim == Claim::Comparison => COMPARISON * self.spent,
            None => TRIAL * self.odds() * (self.set_up + self.spent - self.last_gain),
        }
    }

    /// Its share beside a leader of that price, if it deserves more than a trickle.
    fn trial_share(&self, leading_price: f64) -> Option<f64> {
        let Some(outlook) = self.outlook else {
            let idle = (self.spent - self.last_gain) / (FULL_TRIAL + self.set_up);
            let share = idle.recip().clamp(LEAST_TRIAL, 1.0) / self.odds();
            return (self.price() < leading_price).then_some(share);
        };
        // A lighter witness may have made it the cheapest.
        (self.cutoff < outlook.cutoff && TRIAL * outlook.effort < leading_price).then_some(1.0)
    }
}

/// Chooses the leader among the contenders of one part, and gives each its share.
fn share_proofs(forms: &mut [Form], contenders: Vec<usize>, elapsed: f64, shares: &mut [f64]) {
    let mut ranking = contenders;
    let rank = |form: &Form| form.price() / if form.leads { INERTIA } else { 1.0 };
    ranking.sort_by(|&a, &b| rank(&forms[a]).total_cmp(&rank(&forms[b])));
    let priced = ranking.iter().find(|&&lane| forms[lane].outlook.is_some());
    let Some(&leader) = priced.or(ranking.first()) else {
        return;
    };
    let leading_price = priced.map_or(f64::INFINITY, |&lane| forms[lane].price());
    // Brief passes that lead to no end in sight must not keep the others from being priced.
    let closing = ranking.iter().filter_map(|&lane| forms[lane].outlook);
    let closing = closing
        .map(|outlook| outlook.close)
        .fold(f64::INFINITY, f64::min);
    let on_proofs: f64 = ranking.iter().map(|&lane| forms[lane].spent).sum();
    let is_awaited = |form: &Form| {
        let is_new = form.claim == Claim::Exact && form.outlook.is_none() && form.last_gain == 0.0;
        is_new && form.price() < closing.min(PRICING * on_proofs)
    };
    let is_stopgap = (ranking.iter().map(|&lane| &forms[lane]))
        .any(|form| is_awaited(form) && !form.is_outsider && form.set_up <= elapsed);
    let mut place = 0.0;
    for &lane in &ranking {
        let form = &mut forms[lane];
        form.leads = lane == leader;
        // No set-up starts before the race has had as long, so none can hold up a quick answer.
        let is_admitted = !form.rests && form.odds() * form.set_up <= elapsed;
        shares[lane] = match form.trial_share(leading_price) {
            _ if form.leads && is_stopgap && priced.is_some() => STOPGAP,
            _ if form.leads => 1.0,
            _ if !is_admitted => 0.0,
            Some(share) => share,
            None if is_awaited(form) => 1.0 / form.odds(),
            None => {
                place += 1.0;
                TRICKLE / (place * place)
            }
        };
    }
}

/// A heuristic has a full share until it has run twice as long as it took to last see a gain, and
/// then one that falls with the square of the time.
fn share_heuristics(forms: &[Form], lanes: &[usize], elapsed: f64, floor: f64, shares: &mut [f64]) {
    let first = lanes
        .iter()
        .map(|&lane| forms[lane].set_up)
        .reduce(f64::min);
    for &lane in lanes {
        let form = &forms[lane];
        let patience = 2.0 * (form.last_gain + form.set_up) + FIRST_FINDS;
        let share = (patience / form.spent).powi(2).clamp(floor, 1.0);
        let is_admitted = form.set_up <= elapsed || Some(form.set_up) == first;
        shares[lane] = f64::from(u8::from(is_admitted)) * share / lanes.len() as f64;
    }
}

/// Each lane's claim on the cores, where 1 is a full one.
pub(super) fn shares(forms: &mut [Form]) -> Vec<f64> {
    // A lane with nothing left to do needs a turn to see that.
    let mut shares = Vec::from_iter(forms.iter().map(|form| match form.claim {
        Claim::Listed => 1.0,
        _ if form.is_open => 0.0,
        _ if form.spent > 0.0 => 1.0,
        _ => TRICKLE,
    }));
    let elapsed: f64 = forms.iter().map(|form| form.spent).sum();
    let lowest = forms.iter().map(|form| form.lower).min();
    for part in 0..forms.iter().map(|form| form.part + 1).max().unwrap_or(0) {
        let lanes = |forms: &[Form], test: fn(&Form) -> bool| {
            let lanes = 0..forms.len();
            Vec::from_iter(lanes.filter(|&lane| forms[lane].part == part && test(&forms[lane])))
        };
        let contenders = lanes(forms, Form::is_contender);
        share_proofs(forms, contenders.clone(), elapsed, &mut shares);
        let can_close = |&lane: &usize| forms[lane].outlook.is_some_and(|o| o.close.is_finite());
        let has_hope = contenders.iter().any(can_close);
        for &lane in &contenders {
            if !has_hope && Some(forms[lane].lower) > lowest {
                shares[lane] *= AHEAD;
            }
        }
        let is_heuristic =
            |form: &Form| form.claim == Claim::Heuristic && form.is_open && !form.has_ended;
        let floor = if has_hope {
            STALLED
        } else {
            STALLED_WITHOUT_HOPE
        };
        // With no exact search left, nothing would bring on the time for the other heuristics.
        let elapsed = if contenders.is_empty() {
            f64::MAX
        } else {
            elapsed
        };
        share_heuristics(
            forms,
            &lanes(forms, is_heuristic),
            elapsed,
            floor,
            &mut shares,
        );
    }
    (forms.iter_mut().zip(&shares)).for_each(|(form, &share)| form.share = share);
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    fn priced(next: f64, close: f64) -> Form {
        let outlook = Outlook {
            next,
            close,
            cutoff: Weight::MAX,
            effort: 0.01,
        };
        Form {
            outlook: Some(outlook),
            spent: 1.0,
            ..Form::new(0, Claim::Exact, 0.0)
        }
    }

    #[test]
    fn the_cheapest_to_close_leads_but_a_brief_pass_goes_first() {
        let found = shares(&mut [priced(5.0, 100.0), priced(9.0, 10.0)]);
        assert_eq!(found, [TRICKLE, 1.0]);
        let found = shares(&mut [priced(0.1, 100.0), priced(9.0, 10.0)]);
        assert_eq!(found, [1.0, TRICKLE]);
    }

    #[test]
    fn a_trial_lasts_while_it_could_be_the_cheapest_and_resumes_as_the_run_grows() {
        let share = |idle: f64, next| {
            let on_trial = Form {
                spent: 1.0 + idle,
                last_gain: 1.0,
                ..Form::new(0, Claim::Exact, 0.0)
            };
            shares(&mut [priced(next, f64::INFINITY), on_trial])[1]
        };
        assert_eq!([share(0.5, 1.0), share(1.5, 1.0)], [1.0, TRICKLE]);
        assert_eq!(share(1.5, 2.0), 1.0);
    }

    #[test]
    fn brief_passes_give_way_to_a_set_up_unless_they_will_soon_close() {
        let found = |close| {
            let setting_up = Form {
                spent: 0.2,
                ..Form::new(0, Claim::Exact, 0.0)
            };
            shares(&mut [priced(0.01, close), setting_up])
        };
        assert_eq!(found(100.0), [STOPGAP, 1.0]);
        assert_eq!(found(1.0), [1.0, TRICKLE]);
    }

    #[test]
    fn a_set_up_ends_with_three_quarters_of_the_time() {
        let found = |spent| {
            let setting_up = Form {
                spent,
                ..Form::new(0, Claim::Exact, 0.0)
            };
            shares(&mut [priced(0.01, f64::INFINITY), setting_up])
        };
        assert_eq!(found(2.9), [STOPGAP, 1.0]);
        assert_eq!(found(3.1), [1.0, TRICKLE]);
    }

    #[test]
    fn a_long_set_up_waits_unless_nothing_else_is_left() {
        let slow = || Form::new(0, Claim::LongShot, 0.5);
        assert_eq!(shares(&mut [priced(1e6, 1e9), slow()]), [1.0, 0.0]);
        assert_eq!(shares(&mut [slow()]), [1.0]);
        let mut late = [priced(1e6, 1e9), slow()];
        late[0].spent = 10.0;
        assert_eq!(shares(&mut late), [1.0, 1.0 / LONG_ODDS]);
    }

    #[test]
    fn a_loser_may_look_again_when_the_cutoff_has_fallen() {
        let mut forms = [priced(9.0, 10.0), priced(50.0, 100.0)];
        forms[1].cutoff = 20;
        assert_eq!(shares(&mut forms), [1.0, 1.0]);
    }
}
