//! The variants that a test is run with.

use std::borrow::Cow;

use cat_runtime::Description;
use cat_runtime::variants::{self, Effect, Reach};
use cat_text::wording::nearest;

use crate::Test;
use crate::error::Error;
use crate::paths::Unfolding;
use crate::thread::Sets;

/// A variant of the test's that would change the model, which was compiled without it.
pub(crate) fn missing_variant<'t>(test: &'t Test, description: &Description) -> Option<&'t String> {
    test.variants().iter().find(|variant| {
        variants::is_on(variant, &description.variants_read)
            && !variants::is_on(variant, &description.variants)
    })
}

/// The variants of the model, and then those of the test.
pub(super) fn gather<'d>(
    test: &Test,
    description: &'d Description,
) -> Result<Cow<'d, [String]>, Error> {
    let mut own = test.variants().iter();
    if let Some(variant) = own.find(|variant| !description.knows_variant(variant)) {
        let text = format!("neither herd7 nor the model knows the variant `{variant}`");
        let error = Error::invalid(test.variants_span, text);
        return Err(match nearest(variant, description.known_variants()) {
            Some(near) => error.with_help(format!("did you mean `{near}`?")),
            None => error,
        });
    }
    let all: Cow<'_, [String]> = match test.variants() {
        [] => (&description.variants[..]).into(),
        own => [&description.variants[..], own].concat().into(),
    };
    refuse(test, &all, |reach| match reach {
        Reach::Machines => test.language.is_machine(),
        Reach::Languages(languages) => languages.contains(&test.language.name()),
        Reach::Atomics(_) | Reach::Loops | Reach::System => false,
        _ => true,
    })?;
    if let Some(variant) = missing_variant(test, description) {
        let text = format!(
            "{} asks for the variant `{variant}`, but the model was compiled without it",
            test.name()
        );
        return Err(Error::unsupported(test.variants_span, text)
            .with_help(format!("compile the model with the variant `{variant}`, or give the test to `catc build --for`")));
    }
    Ok(all)
}

/// Refuses a variant that changes atomic instructions or cut loops, if the test's paths have one,
/// and an event that the model's dialect lacks.
/// `is_cut` tells of a cut on a path that the unfolding lacks.
pub(super) fn check_paths(unfolding: &Unfolding<'_>, is_cut: bool) -> Result<(), Error> {
    let (test, thread_paths) = (unfolding.test, || unfolding.thread_paths.iter().flatten());
    unfolding.check_dialect()?;
    refuse(test, unfolding.settings.variants, |reach| match reach {
        Reach::Atomics(languages) => {
            let mut events = thread_paths().flat_map(|thread_path| &thread_path.events);
            languages.contains(&test.language.name())
                && events.any(|event| event.marks.sets.intersects(Sets::PAIRED))
        }
        Reach::System => unfolding.settings.mode.is_system,
        Reach::Loops => is_cut || thread_paths().any(|thread_path| thread_path.cut.is_some()),
        _ => false,
    })
}

fn refuse(test: &Test, on: &[String], reaches: impl Fn(Reach) -> bool) -> Result<(), Error> {
    for name in on {
        if let Some(Effect::Unsupported { reach, feature }) =
            variants::find(name).map(|it| it.effect)
            && reaches(reach)
        {
            let error = Error::lacking(&format!("the variant `{name}`"), feature);
            return Err(match test.variants().contains(name) {
                true => error.at(test.variants_span),
                false => error,
            });
        }
    }
    Ok(())
}
