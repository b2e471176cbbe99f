//! Puts a circuit to a SAT solver.
//!
//! batsat is pure Rust. CaDiCaL needs a C++ compiler, and was no faster on these circuits.

use batsat::{SolverInterface, lbool};
use cat_runtime::deadline;
use rustc_hash::FxHashSet;

use super::circuit::{Assignment, Circuit, Lit};

pub enum Answer {
    Satisfied(Assignment),
    Unsatisfiable,
    /// The conflicts or the time ran out.
    Unknown,
}

/// A solver that holds those gates of one circuit that it has been asked about.
pub struct Solver {
    solver: batsat::Solver<Allowance>,
    variables: Vec<Option<batsat::Var>>,
    /// The literals that imply their definitions.
    defined: FxHashSet<Lit>,
}

/// The conflicts that are left.
struct Allowance(u64);

impl batsat::Callbacks for Allowance {
    fn on_new_clause(&mut self, _: &[batsat::Lit], kind: batsat::ClauseKind) {
        if matches!(kind, batsat::ClauseKind::Learnt) {
            self.0 = self.0.saturating_sub(1);
        }
    }

    fn stop(&self) -> bool {
        self.0 == 0 || deadline::has_passed()
    }
}

impl Solver {
    /// A solver that gives up after so many conflicts, in all its searches together.
    pub fn new(conflicts: u64) -> Self {
        Self {
            solver: batsat::Solver::new(batsat::SolverOpts::default(), Allowance(conflicts)),
            variables: Vec::new(),
            defined: FxHashSet::default(),
        }
    }

    /// Sets the conflicts that are left.
    pub fn allow(&mut self, conflicts: u64) {
        self.solver.cb_mut().0 = conflicts;
    }

    /// The work so far, in propagations. To make and encode a gate takes as long as a few.
    pub fn work(&self) -> u64 {
        self.solver.num_propagations() + 16 * self.variables.len() as u64
    }

    /// Seeks values that satisfy the circuit's clauses and `goal`.
    pub fn solve(&mut self, circuit: &mut Circuit, goal: Lit) -> Answer {
        self.variables.resize(circuit.gate_count(), None);
        let mut pending = Vec::new();
        for clause in std::mem::take(&mut circuit.clauses) {
            self.add(None, clause, &mut pending);
        }
        let goal = self.use_lit(goal, &mut pending);
        while let Some((lit, own)) = pending.pop() {
            self.define(circuit, lit, own, &mut pending);
        }
        let answer = self.solver.solve_limited(&[goal]);
        if answer == lbool::TRUE {
            let is_true = |it| self.solver.value_var(it) == lbool::TRUE;
            Answer::Satisfied(circuit.evaluate(|gate| self.variables[gate].is_some_and(is_true)))
        } else if answer == lbool::FALSE {
            Answer::Unsatisfiable
        } else {
            Answer::Unknown
        }
    }

    /// Makes a literal imply its definition. The converse is added only if its negation is used
    /// too, as Plaisted and Greenbaum do.
    fn define(&mut self, circuit: &Circuit, lit: Lit, own: batsat::Lit, pending: &mut Pending) {
        let negated = |lit: Lit| circuit.operands(lit.gate()).iter().map(|&it| !it);
        if lit == Lit::FALSE || lit.is_negated() && negated(lit).len() > 0 {
            return self.add(Some(!own), negated(lit), pending);
        }
        for &operand in circuit.operands(lit.gate()) {
            // So "no path through this event" needs no variable.
            match operand.is_negated() && negated(operand).len() == 2 {
                true => self.add(Some(!own), negated(operand), pending),
                false => self.add(Some(!own), [operand], pending),
            }
        }
    }

    fn add(
        &mut self,
        first: Option<batsat::Lit>,
        rest: impl IntoIterator<Item = Lit>,
        pending: &mut Pending,
    ) {
        let mut clause = Vec::from_iter(first);
        clause.extend(rest.into_iter().map(|it| self.use_lit(it, pending)));
        self.solver.add_clause_reuse(&mut clause);
    }

    fn use_lit(&mut self, lit: Lit, pending: &mut Pending) -> batsat::Lit {
        let variable =
            self.variables[lit.gate()].get_or_insert_with(|| self.solver.new_var_default());
        let own = batsat::Lit::new(*variable, !lit.is_negated());
        if self.defined.insert(lit) {
            pending.push((lit, own));
        }
        own
    }
}

/// The literals that are used but not yet defined, each with the solver's own for it.
type Pending = Vec<(Lit, batsat::Lit)>;
