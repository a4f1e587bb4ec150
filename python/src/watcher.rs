//! Runs a call without the GIL, and takes it now and then for signals and the progress callback.

use std::ops::ControlFlow;

use mindist::{Error, Progress};
use pyo3::exceptions::PyStopIteration;
use pyo3::prelude::*;

use crate::arguments::InputError;

pyo3::import_exception!(mindist._errors, CertificateError);
pyo3::import_exception!(mindist._errors, UndecidedError);
pyo3::import_exception!(mindist._errors, InternalError);

/// Taking the GIL from a busy thread takes milliseconds, so short calls never do.
const SECONDS_BETWEEN_LOOKS: f64 = 0.04;

type Observer<'a> = &'a mut dyn FnMut(&Progress) -> ControlFlow<()>;

fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Input(_) => InputError::new_err(message),
        Error::Rejected(_) => CertificateError::new_err(message),
        Error::Undecided(_) => UndecidedError::new_err(message),
        _ => InternalError::new_err(message),
    }
}

/// An exception from a signal handler or from `callback` ends the call, and is raised once it has
/// wound up. `StopIteration` only ends it.
pub fn watched<T: Send>(
    py: Python,
    callback: Option<Py<PyAny>>,
    call: impl FnOnce(Observer) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let (mut raised, mut looked, mut known) = (None, 0.0, (0, None));
    let mut observer = |progress: &Progress| {
        let Progress {
            lower,
            upper,
            seconds,
            ..
        } = *progress;
        let has_news = callback.is_some() && known != (lower, upper);
        if raised.is_none() && (has_news || seconds >= looked + SECONDS_BETWEEN_LOOKS) {
            (looked, known) = (seconds, (lower, upper));
            let look = |py: Python| {
                py.check_signals()?;
                let state = (lower, upper, seconds, progress.activity.as_str());
                callback
                    .iter()
                    .try_for_each(|f| f.call1(py, state).map(drop))
            };
            raised = Python::attach(look).err();
        }
        match raised {
            Some(_) => ControlFlow::Break(()),
            None => ControlFlow::Continue(()),
        }
    };
    let result = py.detach(|| call(&mut observer));
    match raised {
        Some(raised) if !raised.is_instance_of::<PyStopIteration>(py) => Err(raised),
        _ => result.map_err(exception),
    }
}
