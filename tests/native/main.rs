//! The last pass and the back end, on SSA that is built by hand, so that a failure here is theirs alone.
#![cfg(test)]

mod abi;
mod builder;
mod debugging;
mod instructions;
mod linking;
mod running;
mod signatures;
