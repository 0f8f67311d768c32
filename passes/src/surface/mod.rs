//! The passes that run once for each file and need nothing outside it.

pub mod check_cleanup;
pub mod decode_literals;
pub mod desugar_bodies;
pub mod desugar_catch;
pub mod desugar_comparisons;
pub mod desugar_contracts;
pub mod desugar_fields;
pub mod desugar_is;
pub mod desugar_pipes;
mod literals;

#[cfg(test)]
mod tests;
