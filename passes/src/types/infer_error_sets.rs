//! Converges every inferred error set.

/// Where tags may flow.
#[derive(Default)]
pub struct ErrorGraph {}
