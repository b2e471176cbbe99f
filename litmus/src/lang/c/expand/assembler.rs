//! Lays out one body's steps, resolves its jumps, and finds where the ways from each branch meet.

use crate::error::Error;
use crate::lang::c::MAX_STEPS;
use crate::lang::c::program::{Body, Branch, Condition, Step};
use crate::lang::c::types::Type;
use crate::symbols::Register;
use crate::text::Span;

/// A place among the steps, which may be jumped to before it is known.
#[derive(Clone, Copy)]
pub(super) struct Target(usize);

/// A label or a case of the source.
#[derive(Clone, Copy)]
struct Label {
    /// Its first step resets its counter. A backward jump lands after that.
    target: Target,
    /// The counter and the place of backward jumps, once the label is placed.
    repeat: Option<(usize, Target)>,
    first_use: Span,
}

#[derive(Default)]
pub(super) struct Assembler {
    /// Until the end, a jump holds a [`Target`]'s number in place of a position.
    body: Body,
    positions: Vec<usize>,
    labels: Vec<Option<Label>>,
    /// The condition of the last branch, for a message about them all.
    last_branch: Span,
    /// Whether the body stands inside an expression.
    pub is_nested: bool,
    /// Whether a block or a loop is open.
    pub is_in_block: bool,
    pub on_continue: Option<Target>,
    pub on_break: Option<Target>,
    pub on_return: Option<Target>,
    /// Where a function leaves its result.
    pub result: Option<(Register, Type)>,
}

impl Assembler {
    pub fn nested() -> Self {
        Self {
            is_nested: true,
            ..Self::default()
        }
    }

    pub fn push(&mut self, step: Step) {
        self.body.steps.push(step);
    }

    pub fn target(&mut self) -> Target {
        self.positions.push(usize::MAX);
        Target(self.positions.len() - 1)
    }

    /// Puts a target before the next step.
    pub fn place(&mut self, target: Target) {
        self.positions[target.0] = self.body.steps.len();
    }

    pub fn jump(&mut self, target: Target) {
        self.push(Step::Jump(target.0));
    }

    pub fn branch(&mut self, condition: Condition, jumps_if: bool, target: Target, span: Span) {
        self.last_branch = span;
        self.push(Step::Branch(Box::new(Branch {
            condition,
            jumps_if,
            target: target.0,
            meeting: 0,
        })));
    }

    /// Starts a loop. It gives its counter, and the target of its backward jumps.
    pub fn enter_loop(&mut self) -> (usize, Target) {
        let (counter, top) = (self.body.counters, self.target());
        self.body.counters += 1;
        self.push(Step::Enter(counter));
        self.place(top);
        (counter, top)
    }

    pub fn iterate(&mut self, counter: usize, span: Span, exit: Option<Target>) {
        let exit = exit.map(|exit| exit.0);
        self.push(Step::Iterate {
            counter,
            span,
            exit,
        });
    }

    /// The target of a forward jump to a label.
    pub fn label(&mut self, number: usize, span: Span) -> Target {
        self.labels.resize(self.labels.len().max(number + 1), None);
        let label = self.labels[number].unwrap_or_else(|| Label {
            target: self.target(),
            repeat: None,
            first_use: span,
        });
        self.labels[number] = Some(label);
        label.target
    }

    pub fn place_label(&mut self, number: usize, span: Span) {
        let target = self.label(number, span);
        self.place(target);
        let repeat = self.enter_loop();
        if let Some(label) = &mut self.labels[number] {
            label.repeat = Some(repeat);
        }
    }

    /// A backward `goto` is an iteration of a loop that starts at the label.
    pub fn goto(&mut self, number: usize, span: Span) {
        let mut target = self.label(number, span);
        if let Some((counter, top)) = self.labels[number].and_then(|label| label.repeat) {
            self.iterate(counter, span, None);
            target = top;
        }
        self.jump(target);
    }

    /// `scanned` counts the work, which may grow with the square of the steps.
    pub fn finish(mut self, scanned: &mut usize) -> Result<Body, Error> {
        if let Some(label) = self.labels.iter().flatten().find(|it| it.repeat.is_none()) {
            return Err(crossing(label.first_use));
        }
        let steps = &mut self.body.steps;
        for step in steps.iter_mut() {
            match step {
                Step::Branch(branch) => branch.target = self.positions[branch.target],
                Step::Jump(target)
                | Step::Iterate {
                    exit: Some(target), ..
                } => {
                    *target = self.positions[*target];
                }
                _ => {}
            }
        }
        for position in 0..steps.len() {
            if matches!(steps[position], Step::Branch(_)) {
                let meeting = meeting(steps, position, scanned);
                if let Step::Branch(branch) = &mut steps[position] {
                    branch.meeting = meeting;
                }
            }
            if *scanned > MAX_STEPS {
                let text = format!("the branches span over {MAX_STEPS} statements in all");
                return Err(Error::limit(self.last_branch, text));
            }
        }
        Ok(self.body)
    }
}

/// The error for a jump between a statement and a block inside an expression.
pub(super) fn crossing(span: Span) -> Error {
    Error::unsupported(
        span,
        "a jump into or out of an expression is not supported in C tests",
    )
}

/// The end of the shortest run of steps that holds a branch, and that no jump leaves but to its end.
/// Such runs nest, so guards end in the reverse order of their starts.
fn meeting(steps: &[Step], branch: usize, scanned: &mut usize) -> usize {
    let (mut wanted, mut seen) = (branch..branch + 1, branch..branch);
    while seen != wanted && wanted.end < steps.len() {
        let position = if seen.end < wanted.end {
            seen.end += 1;
            seen.end - 1
        } else {
            seen.start -= 1;
            seen.start
        };
        let target = match steps[position] {
            Step::Branch(ref branch) => branch.target,
            Step::Jump(target) => target,
            _ => continue,
        };
        wanted = wanted.start.min(target)..wanted.end.max(target);
    }
    *scanned += seen.len();
    wanted.end
}
