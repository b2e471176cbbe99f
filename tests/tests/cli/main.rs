//! The `catc` program, run as a user runs it.

mod architectures;
mod build;
mod c;
mod checker_project;
mod compile;
mod docs;
mod files;
mod herd7;
mod models;
mod reports;
mod run;
