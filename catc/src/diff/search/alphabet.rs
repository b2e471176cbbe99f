//! The instructions of one language that two models take and can tell apart.

use std::cmp::Reverse;

use cat_litmus::{Error, ErrorKind, cli};
use cat_runtime::Description;
use cat_runtime::description::InputKind;
use cat_runtime::predefined::Auxiliary;

use super::comparand::Comparand;
use super::instructions::{cell_accesses, derived_primitives, instructions};
use super::listing::Printer;
use super::program::{Dependency, Form, Layout};
use super::syntax::syntax;
use super::template::{Prober, Template};
use crate::vocabulary::{self, Language};

pub struct Alphabet {
    pub printer: Printer,
    pub views: [View; 2],
    /// The macros on which the models' macro files disagree, and that no form calls.
    pub untried_macros: Vec<String>,
}

/// What one model sees of the instructions.
#[derive(Default)]
pub struct View {
    /// One for each form.
    pub templates: Vec<Template>,
    pub branch: Template,
    /// For each of the model's inputs, whether the language binds it.
    pub bound: Vec<bool>,
}

impl Alphabet {
    /// That of the language which a test's first word names. Without one, those of the languages
    /// that the models are written for, with the best fit first.
    pub fn candidates(comparands: &[Comparand; 2], word: Option<&str>) -> Result<Vec<Self>, Error> {
        use Language::*;
        let mut inputs = comparands.iter().flat_map(Comparand::inputs);
        if let Some(location) = inputs.find(|it| it.kind == InputKind::Location) {
            let text = format!(
                "a model names the location `{}`, and the search gives locations no names",
                location.name
            );
            return Err(cli::error(ErrorKind::Unsupported, &text));
        }
        let descriptions = comparands.each_ref().map(Comparand::description);
        let has_macros = |it: &&Description| Language::of("C", it) == Some(Kernel);
        let c = if descriptions.iter().any(has_macros) {
            Kernel
        } else {
            C11
        };
        let word = word.or(descriptions
            .iter()
            .find_map(|it| it.architecture.as_deref()));
        let has_bell = descriptions.iter().any(|it| it.annotations.declared);
        let all = [Lisa, X86, c, AArch64, RiscV, Ppc, Arm, X86_64];
        let languages = match word {
            Some(word) => Vec::from_iter(all.into_iter().filter(|it| it.architecture() == word)),
            None if c == Kernel => vec![Kernel],
            None if has_bell => vec![Lisa],
            None => all.into(),
        };
        if languages.is_empty() {
            let (word, words) = (
                word.unwrap_or_default(),
                all.map(Language::architecture).join(", "),
            );
            let text = format!("the search writes no tests in `{word}`, only in {words}");
            return Err(cli::error(ErrorKind::Invalid, &text));
        }
        let tried = Vec::from_iter(languages.iter().map(|it| it.architecture())).join(", ");
        let (mut found, mut first_error) = (Vec::new(), None);
        for language in languages {
            let alphabet = Self::new(comparands, language, Layout::Scalars);
            // A macro file need not define the kernel's primitives.
            let instead = |error| match language {
                Kernel => Self::new(comparands, C11, Layout::Scalars).or(Err(error)),
                _ => Err(error),
            };
            match alphabet.or_else(instead) {
                Ok(alphabet) => found.push(alphabet),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        found.sort_by_cached_key(|it| Reverse(it.fit(comparands)));
        // Only a model that reads these tells the parts of an instruction from several instructions.
        let languages = Vec::from_iter(found.iter().map(|it| it.printer.language));
        for (layout, names) in [
            (Layout::Bytes, &["si", "sm"][..]),
            (Layout::Pairs, &["iico_order"]),
        ] {
            let is_read = comparands
                .iter()
                .any(|it| names.iter().any(|name| it.input(name).is_some()));
            let spelt = languages
                .iter()
                .filter(|&&it| is_read && !cell_accesses(it, layout).is_empty());
            found.extend(spelt.filter_map(|&it| Self::new(comparands, it, layout).ok()));
        }
        match first_error.filter(|_| found.is_empty()) {
            None => Ok(found),
            Some(error) if word.is_some() => Err(error),
            Some(error) => {
                let text = format!(
                    "{}\n  = help: the search tried tests in {tried}; `--language` names another, \
                    and the kernel's C needs `--macros` or a .cfg file",
                    error.message()
                );
                Err(cli::error(error.kind(), &text))
            }
        }
    }

    /// How many of the names that only one model reads, and then of all that they read, it binds.
    fn fit(&self, comparands: &[Comparand; 2]) -> (usize, usize) {
        let read = comparands.each_ref().map(Comparand::decisive_inputs);
        let mut fit = (0, 0);
        for side in 0..2 {
            for (input, &is_bound) in comparands[side]
                .inputs()
                .iter()
                .zip(&self.views[side].bound)
            {
                if is_bound && input.kind == InputKind::Set && read[side].contains(&input) {
                    fit.0 += usize::from(!read[1 - side].contains(&input));
                    fit.1 += 1;
                }
            }
        }
        fit
    }

    fn new(comparands: &[Comparand; 2], language: Language, layout: Layout) -> Result<Self, Error> {
        let mut forms = Vec::<Form>::new();
        for form in comparands
            .iter()
            .flat_map(|it| instructions(language, layout, it.description()))
        {
            if forms.iter().all(|it| it.spelling != form.spelling) {
                forms.push(form);
            }
        }
        let mut untried_macros = redefined_macros(comparands);
        if language == Language::Kernel {
            let is_redefined = |form: &Form| untried_macros.iter().any(|it| form.calls(it));
            forms.extend(derived_primitives().into_iter().filter(is_redefined));
        }
        // The search cannot pair up the ends of critical sections for a model that expects that.
        let sections = Auxiliary::ReadSideSections.name();
        if comparands.iter().any(|it| it.input(sections).is_some()) {
            forms.retain(|it| !it.is_rcu());
        }
        let scopes = comparands.iter().map(|it| scopes(it.description()));
        let mut printer = Printer {
            language,
            layout,
            syntax: syntax(language),
            forms,
            scopes: scopes
                .max_by_key(Vec::len)
                .filter(|_| language == Language::Lisa)
                .unwrap_or_default(),
        };
        let probers = comparands.each_ref().map(|comparand| Prober {
            comparand,
            printer: &printer,
        });
        let (mut usable, mut first_error) = (Vec::new(), None);
        for form in 0..printer.forms.len() {
            match probers.each_ref().map(|it| it.alone(form)) {
                [Ok(Some(a)), Ok(Some(b))] if a.width().max(b.width()) > 0 => {
                    usable.push((form, [a, b]))
                }
                [Err(error), _] | [_, Err(error)] => first_error = first_error.or(Some(error)),
                _ => {}
            }
        }
        untried_macros.retain(|name| !usable.iter().any(|it| printer.forms[it.0].calls(name)));
        let having = |it| {
            usable
                .iter()
                .map(|it| it.0)
                .find(|&form| printer.forms[form].has(it))
        };
        let (Some(load), Some(store)) = (having("out"), having("val")) else {
            let text = format!(
                "the models take no loads and stores in {}",
                language.architecture()
            );
            return Err(first_error.unwrap_or_else(|| cli::error(ErrorKind::Invalid, &text)));
        };
        let (mut views, mut has_branches) = (<[View; 2]>::default(), false);
        let branches = probers.each_ref().map(|it| it.branch([load, store]));
        let can_branch = branches.iter().all(Option::is_some);
        for ((side, prober), branch) in probers.iter().enumerate().zip(branches) {
            for (form, templates) in &mut usable {
                prober.add_dependencies(&mut templates[side], *form, [load, store]);
            }
            let sample = prober.sample(&[load], &[])?.into_iter();
            views[side].bound = sample
                .flat_map(|it| it.inputs)
                .map(|it| it.is_some())
                .collect();
            views[side].branch = branch.unwrap_or_default();
            let sees_one = prober.comparand.input("ctrl").is_some()
                || !views[side].branch.targets[Dependency::Control as usize].is_empty();
            has_branches |= can_branch && sees_one;
        }
        let mut distinct = Vec::<(Form, [Template; 2])>::new();
        for (form, templates) in usable {
            let spelt = printer.forms[form].clone();
            let is_twin = |(other, known): &(Form, _)| {
                *known == templates
                    && (other.space(), other.cells()) == (spelt.space(), spelt.cells())
            };
            if !distinct.iter().any(is_twin) {
                distinct.push((described(spelt, &templates, has_branches), templates));
            }
        }
        printer.forms.clear();
        for (form, templates) in distinct {
            printer.forms.push(form);
            views
                .iter_mut()
                .zip(templates)
                .for_each(|(view, it)| view.templates.push(it));
        }
        Ok(Self {
            printer,
            views,
            untried_macros,
        })
    }

    pub fn forms(&self) -> &[Form] {
        &self.printer.forms
    }
}

/// A form, with what its templates tell of it.
fn described(form: Form, templates: &[Template; 2], has_branches: bool) -> Form {
    let any = |holds: &dyn Fn(&Template) -> bool| templates.iter().any(holds);
    Form {
        width: templates[0].width().max(templates[1].width()),
        reads: any(&|it| !it.reads.is_empty()),
        writes: any(&|it| !it.writes.is_empty()),
        takes: Dependency::ALL.map(|kind| match kind {
            Dependency::Control => has_branches,
            _ => any(&|it| !it.targets[kind as usize].is_empty()),
        }),
        ..form
    }
}

fn redefined_macros(comparands: &[Comparand; 2]) -> Vec<String> {
    match comparands
        .each_ref()
        .map(|it| vocabulary::macros(it.description()))
    {
        [Some(a), Some(b)] => a.redefined_in(&b).into_iter().map(str::to_owned).collect(),
        _ => Vec::new(),
    }
}

/// The model's scopes, from the widest down to a narrowest.
fn scopes(model: &Description) -> Vec<String> {
    let all = &model.annotations.scopes;
    let below = |wider: Option<&String>| {
        all.iter()
            .find(|it| it.1.as_ref() == wider)
            .map(|it| it.0.clone())
    };
    std::iter::successors(below(None), |it| below(Some(it)))
        .take(all.len())
        .collect()
}
