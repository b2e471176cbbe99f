//! The IR as text, in cat's notation, with one line for each node that a statement needs.

use std::fmt::{self, Display, Formatter};

use cat_runtime::description::{CheckKind, InputKind};

use super::{Chooser, InputId, Ir, Node, NodeId, Statement};

impl Ir {
    /// For each node, the first name that the model gave it.
    pub fn first_names(&self) -> Vec<Option<&str>> {
        let mut names = vec![None; self.node_count()];
        for binding in self.bindings.iter().rev() {
            names[binding.node.index()] = Some(&*binding.name);
        }
        for statement in &self.statements {
            if let Statement::Choose { node, choice, .. } = statement {
                names[node.index()] = Some(&choice.name);
            }
        }
        names
    }

    /// The node in cat's notation, where `show` spells each operand.
    pub fn spell(&self, id: NodeId, show: impl Fn(NodeId) -> String) -> String {
        use Node::*;
        let infix = |a, operator, b| format!("{} {operator} {}", show(a), show(b));
        let call = |function: &str| {
            let operands: Vec<String> = self.operands(id).into_iter().map(&show).collect();
            format!("{function}({})", operands.join(", "))
        };
        match self.node(id) {
            Input(input) => self.spell_input(input),
            Bound(input) => format!("bound({})", self.spell_input(input)),
            ReadsFrom => "rf".to_owned(),
            FinalWrites => "FW".to_owned(),
            SameValue => "same-value".to_owned(),
            NoEvents => "emptyset".to_owned(),
            AllEvents => "all-events".to_owned(),
            NoPairs => "0".to_owned(),
            Union(a, b) => infix(a, "|", b),
            Intersection(a, b) => infix(a, "&", b),
            Difference(a, b) => infix(a, "\\", b),
            Select(c, a, b) => format!("if {} then {} else {}", show(c), show(a), show(b)),
            Domain(_) => call("domain"),
            Range(_) => call("range"),
            Sequence(a, b) => infix(a, ";", b),
            Inverse(r) => format!("{}^-1", show(r)),
            Closure(r) => format!("{}+", show(r)),
            Product(a, b) => infix(a, "*", b),
            Identity(set) => format!("[{}]", show(set)),
            Restrict(a, r, b) => format!("[{}] ; {} ; [{}]", show(a), show(r), show(b)),
            Constant(truth) => truth.to_string(),
            Acyclic(r) => format!("acyclic {}", show(r)),
            Irreflexive(r) => format!("irreflexive {}", show(r)),
            IrreflexiveSequence(a, b) => format!("irreflexive {}", infix(a, ";", b)),
            Empty(a) => format!("empty {}", show(a)),
            Disjoint(a, b) => format!("empty {}", infix(a, "&", b)),
            Not(a) => format!("not {}", show(a)),
            And(a, b) => infix(a, "&&", b),
            Or(a, b) => infix(a, "||", b),
            Variable(_) => "variable".to_owned(),
            Result(variable) => {
                let (current, next) = (self[variable].current, self[variable].next);
                format!("limit of {}", infix(current, ":=", next))
            }
            Choice(_, Chooser::Orders(..)) => call("orders"),
            Choice(_, Chooser::Sources(..)) => call("sources"),
            Choice(_, Chooser::Orientations(..)) => call("orientations"),
            Choice(_, Chooser::Member(_)) => call("member"),
            General(_) => call("general"),
            Is(shape, _) => call(&format!("is-{shape:?}").to_lowercase()),
            AsSet(_) => call("as-set"),
            AsRelation(_) => call("as-relation"),
        }
    }

    fn spell_input(&self, input: InputId) -> String {
        let name = &self[input].name;
        match self[input].kind {
            InputKind::Tag => format!("tag2events('{name})"),
            InputKind::Location => format!("loc2events('{name})"),
            _ => name.clone(),
        }
    }
}

struct Printer<'a> {
    ir: &'a Ir,
    names: Vec<Option<&'a str>>,
    /// What each printed node is called.
    labels: Vec<Option<String>>,
    lines: usize,
}

impl Printer<'_> {
    fn label(&self, id: NodeId) -> String {
        self.labels[id.index()].clone().unwrap_or_default()
    }

    /// Prints the nodes under `root` that are not printed yet, operands first.
    fn define(&mut self, root: NodeId, f: &mut Formatter<'_>) -> fmt::Result {
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            let mut operands = self.ir.operands(id);
            if let Node::Result(variable) = self.ir.node(id) {
                operands.insert(0, self.ir[variable].current);
            }
            match operands.iter().find(|a| self.labels[a.index()].is_none()) {
                Some(&operand) => pending.push(operand),
                None => {
                    pending.pop();
                    if self.labels[id.index()].is_none() {
                        self.line(id, f)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn line(&mut self, id: NodeId, f: &mut Formatter<'_>) -> fmt::Result {
        let text = self.ir.spell(id, |operand| self.label(operand));
        if self.ir.operands(id).is_empty() && !matches!(self.ir.node(id), Node::Variable(_)) {
            self.labels[id.index()] = Some(text);
            return Ok(());
        }
        self.lines += 1;
        let label = format!("{}%{}", self.names[id.index()].unwrap_or(""), self.lines);
        let stage = self.ir.stage(id);
        let varies = if stage.varies { "varying" } else { "fixed" };
        let indent = if stage.within.is_some() { "    " } else { "" };
        writeln!(f, "  {varies:7} {indent}{label} = {text}")?;
        self.labels[id.index()] = Some(label);
        Ok(())
    }
}

impl Display for Ir {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut printer = Printer {
            ir: self,
            names: self.first_names(),
            labels: vec![None; self.node_count()],
            lines: 0,
        };
        for statement in &self.statements {
            for root in statement.roots() {
                printer.define(root, f)?;
            }
            match statement {
                Statement::Choose { node, .. } => writeln!(f, "with {}", printer.label(*node))?,
                Statement::Test { holds, check, .. } => {
                    let holds = printer.label(*holds);
                    match check.kind {
                        CheckKind::Flag => write!(f, "flag {holds}")?,
                        CheckKind::Implied => write!(f, "implied {holds}")?,
                        CheckKind::Error => write!(f, "assert {holds} else {:?}", check.text)?,
                        _ => write!(f, "require {holds}")?,
                    }
                    let separator = if check.name.is_empty() { "" } else { " as " };
                    writeln!(f, "{separator}{}", check.name)?;
                }
            }
        }
        Ok(())
    }
}
