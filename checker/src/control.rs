//! The threads, the memory limit and the progress of a check.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::Rejection;

/// Replays recurse once for each column of a partial error.
const STACK_BYTES: usize = 256 << 20;

/// How far one pass of a replay has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a> {
    /// What the pass does.
    pub label: &'a str,
    /// The units that are finished.
    pub done: u64,
    /// All its units.
    pub units: u64,
}

/// What a check may use, and how it is watched and stopped.
#[derive(Clone, Copy)]
pub struct Control<'a> {
    /// The most threads to start.
    pub threads: usize,
    /// The most bytes that a replay may allocate for its tables.
    pub memory_limit: u64,
    /// Whether to give up. It is asked often, on every thread.
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
    /// Is told of each finished unit.
    pub on_progress: &'a (dyn Fn(Progress) + Sync),
}

impl Default for Control<'_> {
    /// One thread and 4 GiB, silent, and never stopped.
    fn default() -> Self {
        Self {
            threads: 1,
            memory_limit: 4 << 30,
            should_stop: &|| false,
            on_progress: &|_| (),
        }
    }
}

impl Control<'_> {
    /// Fails once the check is to stop. Long loops call it about once a millisecond.
    pub fn proceed(&self) -> Result<(), Rejection> {
        if (self.should_stop)() {
            return Err(Rejection::Stopped);
        }
        Ok(())
    }

    /// Fails unless `count` items of `size` bytes fit in the memory limit. Call it before any
    /// allocation whose size the certificate chooses.
    pub fn require_memory(&self, count: u64, size: usize) -> Result<(), Rejection> {
        let (needed, limit) = (count.saturating_mul(size as u64), self.memory_limit);
        if needed > limit {
            return Err(Rejection::TooLarge { needed, limit });
        }
        Ok(())
    }

    /// Calls `check(state, unit, control)` once for every unit below `units`, on all threads, each
    /// thread with its own state from `start`. It succeeds only if every call does. The control
    /// that `check` is given also stops when another unit has failed.
    pub fn run_units<S>(
        &self,
        label: &str,
        units: u64,
        start: impl Fn() -> S + Sync,
        check: impl Fn(&mut S, u64, &Control) -> Result<(), Rejection> + Sync,
    ) -> Result<(), Rejection> {
        let (next, done) = (AtomicU64::new(0), AtomicU64::new(0));
        let (failed, first_failure) = (AtomicBool::new(false), Mutex::new(None));
        let inner = Control {
            threads: 1,
            should_stop: &|| failed.load(Relaxed) || (self.should_stop)(),
            on_progress: &|_| (),
            ..*self
        };
        let take_units = || {
            let mut state = start();
            loop {
                let unit = next.fetch_add(1, Relaxed);
                if unit >= units {
                    return Ok(());
                }
                inner.proceed()?;
                check(&mut state, unit, &inner)?;
                let done = done.fetch_add(1, Relaxed) + 1;
                (self.on_progress)(Progress { label, done, units });
            }
        };
        let work = || {
            if let Err(rejection) = take_units() {
                let mut first = first_failure.lock().expect("not poisoned");
                first.get_or_insert(rejection);
                failed.store(true, Relaxed);
            }
        };
        std::thread::scope(|scope| {
            for _ in 0..units.min(self.threads.max(1) as u64) {
                // A thread that cannot start leaves its units to the others.
                let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
                builder.spawn_scoped(scope, work).ok();
            }
        });
        match first_failure.into_inner().expect("not poisoned") {
            Some(rejection) => Err(rejection),
            None if done.into_inner() == units => Ok(()),
            None => Err(Rejection::Stopped),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn threads(threads: usize) -> Control<'static> {
        Control {
            threads,
            ..Control::default()
        }
    }

    #[test]
    fn every_unit_runs_once() {
        let seen = Mutex::new(Vec::new());
        let note = |(): &mut (), unit, _: &Control| {
            seen.lock().unwrap().push(unit);
            Ok(())
        };
        threads(3).run_units("test", 100, || (), note).unwrap();
        let mut seen = seen.into_inner().unwrap();
        seen.sort_unstable();
        assert_eq!(seen, Vec::from_iter(0..100));
    }

    #[test]
    fn a_failure_stops_the_other_units_and_is_the_one_reported() {
        let check = |(): &mut (), unit, control: &Control| {
            ensure!(unit != 1, "false");
            loop {
                control.proceed()?;
            }
        };
        let outcome = threads(2).run_units("test", 2, || (), check);
        assert_eq!(outcome, Err(invalid!("false")));
    }

    #[test]
    fn a_stopped_check_is_not_a_success() {
        let control = Control {
            should_stop: &|| true,
            ..Control::default()
        };
        let outcome = control.run_units("test", 5, || (), |(), _, _| Ok(()));
        assert_eq!(outcome, Err(Rejection::Stopped));
    }
}
