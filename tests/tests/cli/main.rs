//! The `catc` program, run as a user runs it.

mod architectures;
mod build;
mod c;
mod checker_project;
mod compile;
mod dartagnan;
mod dialects;
mod diff;
mod docs;
mod explain;
mod files;
mod full_c;
mod gpu;
mod habits;
mod herd7;
mod judged;
mod limits;
mod models;
mod pictures;
mod reports;
mod run;
mod system;
mod text;
mod timeouts;
mod traces;
mod verify;
