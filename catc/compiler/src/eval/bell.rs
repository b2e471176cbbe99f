//! Tags, scopes, regions and the forms of instructions.

use cat_runtime::description::InputKind;
use cat_runtime::predefined;
use cat_text::wording::nearest;

use super::scope::{Env, Globals, Scope, entry};
use super::value::{Value, holds_tag};
use super::{Eval, Evaluator};
use crate::diagnostic::{Diagnostic, Kind};
use crate::ir::NodeId;
use crate::source::Span;
use crate::syntax::ast::{Expr, File, Ident, Name};

/// The kinds of instruction that can bear tags.
const INSTRUCTION_KINDS: [&str; 7] = ["R", "W", "RMW", "F", "B", "SRCU", "CALL"];

#[derive(Default)]
pub struct Declarations<'a> {
    pub pass: Pass,
    /// The tags of each `enum`, in byte order.
    enums: Vec<&'a [Name<'a>]>,
    /// Whether each name is a tag of one.
    is_tag: Vec<bool>,
    /// Every tag, in the order of its declaration.
    pub tags: Vec<Name<'a>>,
    pub scopes: &'a [Ident<'a>],
    regions: &'a [Ident<'a>],
    /// The sets and relations that the declarations define.
    pub names: Vec<Name<'a>>,
}

/// What `instructions`, `default` and `enum scopes` mean at present.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Pass {
    /// There is no bell file, so the model's own declarations count.
    #[default]
    WithoutBell,
    /// The bell file is being read for its declarations alone.
    Declaring,
    /// The bell file's declarations have been read, and later ones are ignored.
    Declared,
}

impl<'a> Evaluator<'_, 'a> {
    /// The first pass over a bell file, since its sets are predefined even before their lines.
    pub(super) fn read_declarations(
        &mut self,
        stdlib: &'a File<'a>,
        bell: &'a File<'a>,
    ) -> Eval<'a, ()> {
        self.ir.description.annotations.declared = true;
        self.bell.pass = Pass::Declaring;
        let mut scope = Scope::top_level();
        self.run_file(stdlib, &mut scope)?;
        self.run_file(bell, &mut scope)?;
        self.order_scopes(scope.env)?;
        self.bell.pass = Pass::Declared;
        self.globals = Globals::default();
        self.needs.forget_since(0);
        Ok(())
    }

    pub(super) fn declare_enum(
        &mut self,
        scope: &mut Scope<'a>,
        name: Ident<'a>,
        tags: &'a [Ident<'a>],
    ) {
        let value = self.tag_set(tags.iter().map(|tag| tag.name));
        if let Value::Tags(sorted) = value {
            self.bell.enums.push(sorted);
        }
        for tag in tags {
            if !std::mem::replace(entry(&mut self.bell.is_tag, tag.name), true) {
                self.bell.tags.push(tag.name);
                self.ir
                    .description
                    .annotations
                    .tags
                    .push(tag.name.to_string());
            }
        }
        self.bind_value(scope, Some(name), value);
        // `Scopes` is the tutorial's spelling.
        match name.name.as_str() {
            _ if self.bell.pass == Pass::Declared => {}
            "scopes" | "Scopes" => {
                self.bell.scopes = tags;
                tags.iter()
                    .for_each(|tag| self.define(tag.name, InputKind::Scope, tag.name));
            }
            "regions" => {
                self.bell.regions = tags;
                for tag in tags {
                    self.ir
                        .description
                        .annotations
                        .regions
                        .push(tag.name.to_string());
                    self.define_set(*tag, InputKind::Region);
                }
            }
            _ => {}
        }
    }

    /// `instructions kind[...]`, or with `is_default`, `default kind[...]`.
    pub(super) fn declare_form(
        &mut self,
        kind: Ident<'a>,
        positions: &'a [Expr<'a>],
        is_default: bool,
        env: Env<'a>,
    ) -> Eval<'a, ()> {
        if self.bell.pass == Pass::Declared {
            return Ok(());
        }
        if !INSTRUCTION_KINDS.contains(&kind.name.as_str()) {
            let message = format!("`{}` is not a kind of instruction", kind.name);
            let hint = format!("the kinds are {}", INSTRUCTION_KINDS.join(", "));
            return Err(Diagnostic::at(Kind::Invalid, kind.span, message)
                .hint(hint)
                .into());
        }
        let mut form: Vec<Vec<String>> = Vec::new();
        for position in positions {
            let value = self.eval(position, env)?;
            let tags = match value.tags() {
                Some(tags) if !is_default || tags.len() == 1 => tags,
                _ if is_default => return Err(self.type_error("a tag", value, position.span)),
                _ => return Err(self.type_error("a tag or a set of tags", value, position.span)),
            };
            self.spend(tags.len())?;
            form.push(tags.iter().map(Name::to_string).collect());
            for &name in tags.iter().filter(|_| !is_default) {
                let span = position.span;
                self.define_set(Ident { name, span }, InputKind::Tag);
            }
        }
        let annotations = &mut self.ir.description.annotations;
        annotations.declared = true;
        if is_default {
            annotations
                .defaults
                .push((kind.name.to_string(), form.concat()));
        } else {
            annotations.instructions.push((kind.name.to_string(), form));
        }
        Ok(())
    }

    /// Defines the set that is named after a tag.
    fn define_set(&mut self, tag: Ident<'a>, kind: InputKind) {
        let name = self.loader.name(&capitalised(tag.name));
        if predefined::find(name.as_str()).is_some_and(|entry| entry.is_always_bound()) {
            let message = format!(
                "the set of the tag `'{}` replaces the predefined `{name}`",
                tag.name
            );
            self.warn(Diagnostic::at(Kind::Warning, tag.span, message));
        }
        self.define(name, kind, tag.name);
    }

    fn define(&mut self, name: Name<'a>, kind: InputKind, tag: Name<'a>) {
        self.bell.names.push(name);
        self.predefined.declare(name, kind, tag.as_str());
    }

    pub(super) fn tag(&mut self, tag: Name<'a>, span: Span) -> Eval<'a, Value<'a>> {
        if *entry(&mut self.bell.is_tag, tag) {
            return Ok(Value::Tag(tag));
        }
        self.spend(self.bell.tags.len())?;
        let mut message = format!("no `enum` declares the tag `'{tag}`");
        if let Some(near) = nearest(tag.as_str(), self.bell.tags.iter().map(|tag| tag.as_str())) {
            message += &format!("; did you mean `'{near}`?");
        }
        Err(self.fault(Kind::Unbound, span, &message))
    }

    /// The last `enum` that holds all these tags, or else the first of them.
    pub(super) fn enum_of(&self, tags: &[Name<'a>]) -> &'a [Name<'a>] {
        let holding = |tags: &[Name<'a>]| {
            let mut enums = self.bell.enums.iter().rev();
            enums
                .find(|all| tags.iter().all(|tag| holds_tag(all, tag)))
                .copied()
        };
        holding(tags)
            .or_else(|| holding(&tags[..1]))
            .unwrap_or_default()
    }

    /// `~tags`
    pub(super) fn other_tags(&mut self, tags: &[Name<'a>]) -> Eval<'a, Value<'a>> {
        let all = self.enum_of(tags);
        self.spend(all.len() + self.bell.enums.len())?;
        Ok(self.tag_set(all.iter().copied().filter(|tag| !holds_tag(tags, tag))))
    }

    pub(super) fn tagged_events(&mut self, tag: Name<'a>) -> NodeId {
        let is_region = self.bell.regions.iter().any(|region| region.name == tag);
        let kind = if is_region {
            InputKind::Region
        } else {
            InputKind::Tag
        };
        self.ir.input(kind, tag.as_str())
    }

    /// Why `name` is not defined, if it is the set of a tag that no instruction bears.
    pub(super) fn hint_at_tag_set(&self, name: Name<'a>) -> Option<String> {
        let tag = self
            .bell
            .tags
            .iter()
            .find(|&&tag| capitalised(tag) == name.as_str())?;
        Some(format!(
            "the tag `'{tag}` gets a set only when an `instructions` line names it"
        ))
    }
}

/// The name of the set of a tag.
pub fn capitalised(tag: impl std::fmt::Display) -> String {
    let mut name = tag.to_string();
    if let Some(first) = name.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    name
}
