//! The symbol that Python looks for. It is written out, since this crate does without PyO3's
//! macros; the workspace's Cargo.toml says why.
#![allow(unsafe_code)]

use std::ptr::{null, null_mut};

use pyo3::ffi::{self, PyModuleDef, PyObject};
use pyo3::prelude::*;

fn create(py: Python) -> PyResult<Bound<PyModule>> {
    let definition = Box::leak(Box::new(PyModuleDef {
        m_base: ffi::PyModuleDef_HEAD_INIT,
        m_name: c"_native".as_ptr(),
        m_doc: null(),
        m_size: -1,
        m_methods: null_mut(),
        m_slots: null_mut(),
        m_traverse: None,
        m_clear: None,
        m_free: None,
    }));
    // SAFETY: the thread is attached, the definition is never freed, and `PyModule_Create` returns
    // a new reference, or null with an exception set.
    let module = unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyModule_Create(definition)) };
    let module = module?.cast_into()?;
    crate::fill(&module)?;
    Ok(module)
}

/// Creates the module, or returns null with an exception set.
#[unsafe(no_mangle)]
pub extern "C" fn PyInit__native() -> *mut PyObject {
    Python::attach(|py| {
        let module = create(py).map_err(|error| error.restore(py));
        module.map_or(null_mut(), Bound::into_ptr)
    })
}
