//! The tests that start `sx`, a module for each topic. They share one binary to keep the build short.
#![cfg(test)]

#[path = "../support/mod.rs"]
mod support;

mod case_format;
mod cli;
mod dumps;
mod examples;
mod explanations;
mod formatting;
mod linking;
mod project;
mod test_runner;
