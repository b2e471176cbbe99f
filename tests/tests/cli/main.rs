//! The `catc` program, run as a user runs it.

mod architectures;
mod c;
mod checker_project;
mod compile;
mod docs;
mod files;
mod models;
mod reports;
