//! Why a model cannot be built.

use crate::network::Features;

/// No LP or MIP solver copes with more slots than this.
pub const MAX_SLOTS: usize = 50_000_000;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum LayoutError {
    #[error("the model would have {0} flow variables; the limit is {MAX_SLOTS}")]
    TooLarge(usize),
    #[error("the strengthening does not fit the instance")]
    Mismatch,
    #[error("a model cannot express {0:?}")]
    Unsupported(Features),
}
