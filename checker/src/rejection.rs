//! Why a certificate was not accepted.

use serde::de::DeserializeOwned;
use serde_json::Value;

/// Why a claim was not established.
#[derive(Clone, Debug, thiserror::Error, PartialEq, Eq)]
pub enum Rejection {
    /// The certificate is malformed, or a claim in it does not follow.
    #[error("{0}")]
    Invalid(String),
    /// The check would pass the memory limit, so nothing is known.
    #[error("checking it needs {needed} bytes of memory, and the limit is {limit}")]
    TooLarge {
        /// The bytes that the check asked for.
        needed: u64,
        /// The bytes that it may have.
        limit: u64,
    },
    /// The check was stopped before its end, so nothing is known.
    #[error("the check was stopped before its end")]
    Stopped,
}

/// A [`Rejection::Invalid`] with a formatted reason.
macro_rules! invalid {
    ($($reason:tt)+) => {
        $crate::Rejection::Invalid(format!($($reason)+))
    };
}

/// Returns a [`Rejection::Invalid`] with a formatted reason unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($reason:tt)+) => {
        if !$condition {
            return Err(invalid!($($reason)+));
        }
    };
}

/// Reads a piece of a certificate into its type.
pub(crate) fn parse<T: DeserializeOwned>(value: &Value) -> Result<T, Rejection> {
    T::deserialize(value).map_err(|error| invalid!("it is malformed: {error}"))
}
