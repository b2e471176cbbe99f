//! The warnings of `catc check` that are read off the IR. Those about names are in `names`.

mod loops;
mod names;

use cat_runtime::description::CheckKind;
use cat_runtime::predefined;
use cat_text::sort::sort_by_key;
use rustc_hash::FxHashMap;

use super::Evaluator;
use super::checks::lack_of_checks;
use crate::diagnostic::{Diagnostic, Kind};
use crate::ir::{Chooser, Ir, Node, NodeId, Statement};
use crate::loader::Program;
use crate::source::Span;

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn lint(&mut self, program: Program<'a>) {
        let mut warnings = self.lint_names(program);
        warnings.extend(lack_of_checks(&self.ir));
        let extents = extents(&self.ir);
        let reason = |holds| why_it_holds(&self.ir, &extents, holds);
        warnings.extend(checks_that_cannot_fail(&self.ir, reason));
        warnings.extend(loops::checks_that_cannot_pass(&self.ir, reason));
        warnings.extend(names_of_other_languages(&self.ir));
        warnings.extend(slow_constructs(&self.ir));
        sort_by_key(&mut warnings, |warning| {
            warning.labels.first().map(|label| label.0)
        });
        warnings.into_iter().for_each(|warning| self.warn(warning));
    }
}

/// What a set or relation may hold, in any execution: a union of these.
type Extent = u8;
const NOTHING: Extent = 0;
const LOOPS: Extent = 1;
const PROGRAM_ORDER: Extent = 2;
const ANYTHING: Extent = 7;

fn extents(ir: &Ir) -> Vec<Extent> {
    let mut extents: Vec<Extent> = Vec::with_capacity(ir.node_count());
    for id in ir.node_ids() {
        let of = |node: NodeId| extents[node.index()];
        let is_part = |a, b| a == b || matches!(ir.node(b), Node::Union(x, y) if a == x || a == y);
        extents.push(match ir.node(id) {
            Node::NoEvents | Node::NoPairs => NOTHING,
            Node::Input(input) if ir[input].name == "po" => PROGRAM_ORDER,
            Node::Difference(a, b) if is_part(a, b) => NOTHING,
            Node::Difference(a, _) | Node::Closure(a) => of(a),
            Node::Intersection(a, b) => of(a) & of(b),
            Node::Union(a, b) | Node::Select(_, a, b) => of(a) | of(b),
            node @ (Node::Sequence(..)
            | Node::Product(..)
            | Node::Identity(_)
            | Node::Inverse(_)
            | Node::Domain(_)
            | Node::Range(_))
                if node
                    .operands()
                    .into_iter()
                    .any(|operand| of(operand) == NOTHING) =>
            {
                NOTHING
            }
            Node::Identity(_) => LOOPS,
            Node::Sequence(a, b) if of(a) == ANYTHING || of(b) == ANYTHING => ANYTHING,
            Node::Sequence(a, b) => of(a) & of(b) & LOOPS | (of(a) | of(b)) & PROGRAM_ORDER,
            _ => ANYTHING,
        });
    }
    extents
}

/// Why a test cannot fail, if it cannot.
fn why_it_holds(ir: &Ir, extents: &[Extent], holds: NodeId) -> Option<&'static str> {
    match ir.node(holds) {
        Node::Constant(true) => Some("what it tests is always empty"),
        Node::Acyclic(r) | Node::Irreflexive(r) | Node::Empty(r)
            if extents[r.index()] == NOTHING =>
        {
            Some("what it tests is always empty")
        }
        Node::Acyclic(r) | Node::Irreflexive(r) if extents[r.index()] == PROGRAM_ORDER => {
            Some("its relation lies within `po`, which has no cycle")
        }
        _ => None,
    }
}

fn checks_that_cannot_fail(
    ir: &Ir,
    reason: impl Fn(NodeId) -> Option<&'static str>,
) -> Vec<Diagnostic> {
    // A check in a procedure or a `forall` is of use if any of its instances can fail.
    let mut reasons: FxHashMap<Span, Option<&str>> = FxHashMap::default();
    for statement in &ir.statements {
        if let Statement::Test {
            holds, check, span, ..
        } = statement
            && check.kind == CheckKind::Require
        {
            let so_far = reasons.entry(*span).or_insert(reason(*holds));
            *so_far = so_far.and(reason(*holds));
        }
    }
    let warning = |(span, reason): (Span, Option<&str>)| {
        Some(Diagnostic::at(Kind::Warning, span, "this check can never fail").hint(reason?))
    };
    reasons.into_iter().filter_map(warning).collect()
}

/// The names that a model needs, and that the only language that it takes does not bind.
fn names_of_other_languages(ir: &Ir) -> Vec<Diagnostic> {
    let warning = |statement: &Statement| {
        let Statement::Test {
            holds, check, span, ..
        } = statement
        else {
            return None;
        };
        let Node::Bound(input) = ir.node(*holds) else {
            return None;
        };
        let (model, entry) = (&ir.description, predefined::find(&ir[input].name)?);
        let language = model.architecture.as_deref()?;
        let is_known = predefined::all()
            .iter()
            .any(|it| it.languages.contains(&language));
        let is_bound = entry.languages_in(model.dialect).contains(&language);
        (is_known && !is_bound).then(|| {
            Diagnostic::at(Kind::Warning, *span, &check.text).hint(format!(
                "the model's header says that it is for {language} tests"
            ))
        })
    };
    ir.statements.iter().filter_map(warning).collect()
}

fn slow_constructs(ir: &Ir) -> Vec<Diagnostic> {
    let mut found: Vec<(Span, &str)> = Vec::new();
    for statement in &ir.statements {
        if let Statement::Choose { node, span, .. } = statement
            && let Node::Choice(_, Chooser::Member(_)) = ir.node(*node)
        {
            found.push((
                *span,
                "this `with` builds its whole set at run time, which is slow",
            ));
        }
    }
    let mut is_seen = vec![false; ir.node_count()];
    let mut pending: Vec<NodeId> = ir.statements.iter().flat_map(Statement::roots).collect();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_seen[node.index()], true) {
            pending.extend(ir.operands(node));
            if let Node::General(general) = ir.node(node) {
                found.push((
                    ir[general].span,
                    "this is interpreted at run time, which is slow",
                ));
            }
        }
    }
    // Only the outermost of nested places is reported.
    sort_by_key(&mut found, |(span, _)| {
        (span.file, span.start, std::cmp::Reverse(span.end))
    });
    found.dedup_by(|(inner, _), (outer, _)| inner.file == outer.file && inner.end <= outer.end);
    let hint = "the search cannot prune through it; docs/cat.md lists the idioms that are fast";
    let warning = |(span, message)| Diagnostic::at(Kind::Warning, span, message).hint(hint);
    found.into_iter().map(warning).collect()
}
