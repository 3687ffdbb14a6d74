//! Tests of the real binary. They are one program, which builds once and keeps every core busy.

#![cfg(feature = "cli")]

mod advice;
mod audit;
mod cases;
mod common;
mod conditions;
mod factor;
mod families;
mod huge_numbers;
mod job_files;
mod long_runs;
mod manual;
mod neighbours;
mod newcomer;
mod output_files;
mod power_proofs;
mod projects;
mod proofs;
mod proving_batches;
mod reading;
mod search;
mod sieve_files;
mod study;
mod test_command;
mod timeouts;
mod windows;
