//! The decomposition bound.
