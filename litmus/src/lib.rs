//! Parses litmus tests and runs them on memory models compiled by catc.
//!
//! ```
//! use cat_litmus::{Observation, Test};
//!
//! cat_macros::cat!(Sc { include "cos.cat"  acyclic po | rf | co | fr as sc });
//!
//! let test = Test::parse(
//!     r"LISA SB
//!     { }
//!     P0       | P1       ;
//!     w[] x 1  | w[] y 1  ;
//!     r[] r0 y | r[] r0 x ;
//!     exists (0:r0=0 /\ 1:r0=0)",
//! )?;
//! let outcome = test.run(&Sc)?;
//! assert_eq!(outcome.observation(), Observation::Never);
//! assert_eq!(outcome.states().len(), 3);
//! println!("{outcome}"); // herd7's block
//! # Ok::<(), cat_litmus::Error>(())
//! ```
//!
//! A [`Test`] in LISA, C, AArch64, ARM, BPF, MIPS, PPC, RISCV, X86 or X86_64 means what it does to
//! herd7, and one in PTX, VULKAN or OPENCL what it does to Dartagnan.
//! The model is any [`cat_runtime::Model`]: generated code, or one loaded at run time.
//!
//! A [`Runner`] takes [`Options`] (threads, a time limit, a [`Cancel`] switch, a macro file, an
//! unrolling bound), keeps its scratch space between tests, and can show each [`Execution`]:
//!
//! ```
//! use std::ops::ControlFlow;
//! use cat_litmus::{Goal, Options, Runner, Test};
//!
//! cat_macros::cat!(Coherent { include "cos.cat"  acyclic po-loc | rf | co | fr });
//!
//! let test = Test::parse("LISA one {} P0 | P1; w[] x 1 | r[] r0 x; exists 1:r0=1")?;
//! let mut runner = Runner::new(&Coherent, Options::new().goal(Goal::Satisfying));
//! let mut sources = Vec::new();
//! runner.visit(&test, |execution| {
//!     let events = execution.events();
//!     sources.extend(execution.reads_from().iter().map(|&(write, _)| events[write].text.clone()));
//!     ControlFlow::Break(())
//! })?;
//! assert_eq!(sources, ["w[] x 1"]);
//! # Ok::<(), cat_litmus::Error>(())
//! ```
//!
//! [`Runner::verify`] looks for a bug in a program, such as a race or a hang.
//!
//! A [`builder::TestBuilder`] makes a test in code, in any language but those of GPUs.
//!
//! [`HrfCaches`] runs a test on an operational machine instead of a model.

// `catc build` sets `catc_checker`, to leave out what a checker never calls.
#[cfg(not(catc_checker))]
pub mod builder;
#[cfg(feature = "cli")]
pub mod cli;
mod datum;
mod deadline;
mod error;
mod fault;
mod follow;
mod init;
mod lang;
#[cfg(not(catc_checker))]
mod machine;
mod mixed;
mod mode;
mod outcome;
mod paths;
mod run;
mod symbols;
mod test;
mod text;
mod thread;
mod values;

pub use error::{Error, ErrorKind, Warning};
pub use lang::c::Macros;
#[cfg(not(catc_checker))]
pub use machine::{Flaw, HrfCaches};
pub use outcome::{Observation, Outcome, State, Stats, Value};
pub use run::{Assumption, Bug, BugKind, Verification};
pub use run::{Cancel, Event, EventKind, Execution, Goal, Options, Purpose, Runner};
pub use test::{Quantifier, Test};

/// This crate's `src` folder.
#[cfg(feature = "sources")]
pub static SOURCES: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/src");
