//! Writes general terms as Rust closures over the runtime's machine.
//!
//! Each cat variable is a Rust variable of its own name, bound only if it is used. A closure that
//! may outlive its scope takes clones of the variables that it uses.

use cat_text::sort::sort;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rustc_hash::FxHashSet;

use super::names::{snake_case, variant};
use super::text::number;
use crate::ir::{Fixpoint, Function, Local, SetMatch, Term};

/// The number of the variable `m`, the machine. Those of the arguments follow.
const MACHINE: usize = 0;

/// The item `fn name()`, which makes the runtime's function for a term on some nodes.
pub fn function(name: &Ident, term: &Term, arguments: &[&str]) -> TokenStream {
    let mut writer = Writer {
        variables: vec![format_ident!("m")],
        scope: Vec::new(),
        used: FxHashSet::default(),
    };
    let arguments = arguments.iter().map(|a| writer.declare(a));
    let arguments: Vec<usize> = arguments.collect();
    let body = writer.outcome(term);
    let (slots, body) = writer.unpack(&arguments, body);
    let machine = writer.take_machine();
    quote! {
        /// A part of the model that is evaluated with cat's dynamic types.
        #[allow(clippy::complexity, clippy::style)]
        fn #name() -> general::Function {
            general::function(|#machine, #slots| { #body })
        }
    }
}

struct Writer<'t> {
    /// The identifier of each variable, by its number.
    variables: Vec<Ident>,
    scope: Vec<(&'t Local, usize)>,
    /// The free variables of the code written since the innermost closure began.
    used: FxHashSet<usize>,
}

impl<'t> Writer<'t> {
    /// An expression of type `Value`, which returns early on an error.
    fn value(&mut self, term: &'t Term) -> TokenStream {
        match term {
            Term::Empty => quote!(general::Value::Empty),
            Term::Truth(truth) => quote!(general::Value::Truth(#truth)),
            Term::Universe => {
                let m = self.machine();
                quote!(#m.universe())
            }
            Term::Tag(name, family) => {
                let (name, family) = (&**name, family.iter().map(|tag| &**tag));
                quote!(general::Value::tag::<&str>(#name, &[#(#family),*]))
            }
            Term::Let(..) | Term::Recursive(..) | Term::MatchTag(..) => {
                let statements = self.outcome(term);
                quote!({ #statements }?)
            }
            _ => {
                let outcome = self.outcome(term);
                quote!(#outcome?)
            }
        }
    }

    /// The contents of a block of type `Outcome`, which may also return early on an error.
    fn outcome(&mut self, term: &'t Term) -> TokenStream {
        match term {
            Term::Node(_) => unreachable!("the IR has made nodes into arguments"),
            Term::Argument(position) => self.read(MACHINE + 1 + position),
            Term::Local(local) => {
                let binding = self.scope.iter().rfind(|(bound, _)| bound.id == local.id);
                self.read(binding.expect("a general term has no free variable").1)
            }
            Term::Empty | Term::Universe | Term::Truth(_) | Term::Tag(..) => {
                let value = self.value(term);
                quote!(general::Outcome::Ok(#value))
            }
            Term::Fail(message) => quote!(general::Outcome::Err(general::Error::new(#message))),
            Term::Tuple(items) => self.collect(quote!(tuple), items),
            Term::Set(members) => self.collect(quote!(set), members),
            Term::Component(tuple, position) => {
                let (tuple, position) = (self.value(tuple), number(*position));
                quote!(general::Value::component(&#tuple, #position))
            }
            Term::Unary(operator, a) => {
                let (m, operator, a) = (self.machine(), variant(operator), self.value(a));
                quote!(#m.unary(general::Unary::#operator, #a))
            }
            Term::Binary(operator, a, b) => {
                let (m, operator) = (self.machine(), variant(operator));
                let (a, b) = (self.value(a), self.value(b));
                quote!(#m.binary(general::Binary::#operator, #a, #b))
            }
            Term::Sequence(operands) => {
                let (m, length) = (self.machine(), number(operands.len()));
                let operand = by_position(operands.iter().map(|a| self.outcome(a)).collect());
                quote!(#m.sequence(#length, |position| #operand))
            }
            Term::Let(local, value, body) => self.lazy(local, value, body),
            Term::Function(function) => {
                let (m, body) = (self.machine(), self.definition(Vec::new(), function));
                quote!(#m.closure(#body))
            }
            Term::Recursive(functions, body) => self.recursive(functions, body),
            Term::Fixpoint(fixpoint) => self.fixpoint(fixpoint),
            Term::Apply(function, argument) => {
                let (function, argument) = (self.value(function), self.value(argument));
                let m = self.machine();
                quote!(#m.apply(#function, #argument))
            }
            Term::Try(first, second) => {
                let (m, first, second) =
                    (self.machine(), self.outcome(first), self.outcome(second));
                quote!(#m.attempt(|| { #first }, || { #second }))
            }
            Term::If(test, yes, no) => {
                let (test, yes, no) = (self.value(test), self.outcome(yes), self.outcome(no));
                quote!(if general::Value::truth(&#test)? { #yes } else { #no })
            }
            Term::MatchTag(subject, clauses, default) => {
                self.match_tag(subject, clauses, default.as_deref())
            }
            Term::MatchSet(parts) => self.match_set(parts),
            Term::ForAll(member, set, test) => {
                let (m, set) = (self.machine(), self.value(set));
                let (slots, test) = self.within(vec![member], |writer| writer.outcome(test));
                quote!(#m.for_all(#set, |#slots| { #test }))
            }
        }
    }

    fn collect(&mut self, method: TokenStream, items: &'t [Term]) -> TokenStream {
        let m = self.machine();
        let items = items.iter().map(|item| self.value(item));
        quote!(#m.#method(Vec::from([#(#items),*])))
    }

    fn lazy(&mut self, local: &'t Local, value: &'t Term, body: &'t Term) -> TokenStream {
        let variable = self.declare(&local.name);
        self.scope.push((local, variable));
        let body = self.outcome(body);
        self.scope.pop();
        if !self.used.remove(&variable) {
            return body;
        }
        let closure = self.escaping(|writer| (None, writer.outcome(value)));
        let (m, name) = (self.machine(), &self.variables[variable]);
        quote!(let #name = #m.lazy(#closure)?; #body)
    }

    fn definition(&mut self, mut locals: Vec<&'t Local>, function: &'t Function) -> TokenStream {
        locals.extend(function.parameter.locals());
        let closure = self.escaping(|writer| {
            let (slots, body) = writer.within(locals, |writer| writer.outcome(&function.body));
            (Some(slots), body)
        });
        match function.parameter.arity().map(number) {
            Some(arity) => quote!(general::body(Some(#arity), #closure)),
            None => quote!(general::body(None, #closure)),
        }
    }

    fn recursive(&mut self, functions: &'t [(Local, Function)], body: &'t Term) -> TokenStream {
        let names: Vec<&Local> = functions.iter().map(|(name, _)| name).collect();
        let bodies = functions
            .iter()
            .map(|(_, f)| self.definition(names.clone(), f));
        let bodies: Vec<TokenStream> = bodies.collect();
        let (slots, body) = self.within(names, |writer| writer.outcome(body));
        let m = self.machine();
        quote!(let #slots = #m.recursive(Vec::from([#(#bodies),*]))?; #body)
    }

    fn fixpoint(&mut self, fixpoint: &'t Fixpoint) -> TokenStream {
        let names: Vec<&Local> = fixpoint.bindings.iter().map(|(name, _)| name).collect();
        let (m, count) = (self.machine(), number(names.len()));
        let (test, otherwise) = fixpoint.guard_or_true();
        let steps = fixpoint.bindings.iter().map(|(_, next)| next).chain([test]);
        let (current, step) = self.within(names.clone(), |writer| {
            by_position(steps.map(|step| writer.outcome(step)).collect())
        });
        let (last, body) = self.within(names, |writer| writer.outcome(&fixpoint.body));
        let otherwise = self.outcome(otherwise);
        quote! {
            match #m.fixpoint(#count, |position, #current| { #step })? {
                Some(#last) => { #body }
                None => { #otherwise }
            }
        }
    }

    fn match_tag(
        &mut self,
        subject: &'t Term,
        clauses: &'t [(std::sync::Arc<str>, Term)],
        default: Option<&'t Term>,
    ) -> TokenStream {
        let (subject, mut seen) = (self.value(subject), FxHashSet::default());
        let mut arms = TokenStream::new();
        for (tag, clause) in clauses.iter().filter(|(tag, _)| seen.insert(&**tag)) {
            let (tag, clause) = (&**tag, self.outcome(clause));
            arms.extend(quote!(#tag => { #clause }));
        }
        arms.extend(match default.map(|default| self.outcome(default)) {
            Some(default) => quote!(_ => { #default }),
            None => quote!(other => general::Outcome::Err(general::Error::no_clause(other))),
        });
        quote!(let subject = #subject; match subject.tag_name()? { #arms })
    }

    fn match_set(&mut self, parts: &'t SetMatch) -> TokenStream {
        let (subject, if_empty) = (self.value(&parts.subject), self.outcome(&parts.if_empty));
        let (slots, otherwise) = self.within(parts.locals(), |w| w.outcome(&parts.otherwise));
        let (m, in_three) = (self.machine(), parts.below.is_some());
        quote! {
            match #m.split(#subject, #in_three)? {
                None => { #if_empty }
                Some(#slots) => { #otherwise }
            }
        }
    }

    /// The number in its identifier keeps a variable apart from keywords and from the others.
    fn declare(&mut self, name: &str) -> usize {
        let variable = self.variables.len();
        let name = format_ident!("{}_{variable}", snake_case(name));
        self.variables.push(name);
        variable
    }

    fn machine(&mut self) -> Ident {
        self.used.insert(MACHINE);
        self.variables[MACHINE].clone()
    }

    /// The pattern for the machine parameter of the closure just written.
    fn take_machine(&mut self) -> TokenStream {
        match self.used.remove(&MACHINE) {
            true => quote!(m),
            false => quote!(_),
        }
    }

    fn read(&mut self, variable: usize) -> TokenStream {
        self.used.insert(variable);
        let (m, name) = (self.machine(), &self.variables[variable]);
        quote!(#name.get(#m))
    }

    /// Writes code in the scope of `locals`. Gives the pattern for their slots, and the code.
    fn within(
        &mut self,
        locals: Vec<&'t Local>,
        write: impl FnOnce(&mut Self) -> TokenStream,
    ) -> (TokenStream, TokenStream) {
        let depth = self.scope.len();
        let mut variables = Vec::new();
        for local in locals {
            let variable = self.declare(&local.name);
            variables.push(variable);
            self.scope.push((local, variable));
        }
        let body = write(self);
        self.scope.truncate(depth);
        self.unpack(&variables, body)
    }

    fn unpack(&mut self, variables: &[usize], body: TokenStream) -> (TokenStream, TokenStream) {
        let mut bindings = TokenStream::new();
        for (position, variable) in variables.iter().enumerate() {
            if self.used.remove(variable) {
                let (name, position) = (&self.variables[*variable], number(position));
                bindings.extend(quote!(let #name = slots[#position].clone();));
            }
        }
        let pattern = if bindings.is_empty() {
            quote!(_)
        } else {
            quote!(slots)
        };
        (pattern, quote!(#bindings #body))
    }

    /// A closure that owns what it uses. `write` gives its second parameter, if any, and its body.
    fn escaping(
        &mut self,
        write: impl FnOnce(&mut Self) -> (Option<TokenStream>, TokenStream),
    ) -> TokenStream {
        let outer = std::mem::take(&mut self.used);
        let (slots, body) = write(self);
        self.capture(outer, slots, body)
    }

    /// Ends a closure, before which the variables `outer` were in use.
    fn capture(
        &mut self,
        outer: FxHashSet<usize>,
        slots: Option<TokenStream>,
        body: TokenStream,
    ) -> TokenStream {
        let parameters = std::iter::once(self.take_machine()).chain(slots);
        let closure = quote!(move |#(#parameters),*| { #body });
        let mut captured = Vec::from_iter(self.used.iter().copied());
        sort(&mut captured);
        let captured = captured
            .into_iter()
            .map(|variable| &self.variables[variable]);
        let clones: TokenStream = captured.map(|v| quote!(let #v = #v.clone();)).collect();
        self.used.extend(outer);
        match clones.is_empty() {
            true => closure,
            false => quote!({ #clones #closure }),
        }
    }
}

/// A match on `position` with these arms.
fn by_position(arms: Vec<TokenStream>) -> TokenStream {
    let patterns = (1..arms.len()).map(|next| number(next - 1));
    let patterns = patterns
        .map(|position| quote!(#position))
        .chain([quote!(_)]);
    quote!(match position { #(#patterns => { #arms })* })
}
