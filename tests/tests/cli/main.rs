//! The `catc` program, run as a user runs it.

mod architectures;
mod build;
mod c;
mod checker_project;
mod compile;
mod diff;
mod docs;
mod explain;
mod files;
mod herd7;
mod limits;
mod models;
mod pictures;
mod reports;
mod run;
mod text;
