//! Verifies certificates. It shares no code with the model or the solvers.
