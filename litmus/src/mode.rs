//! The features that a test is run with, beyond user-level accesses of one size.

use cat_runtime::description::Dialect;
use cat_runtime::{Description, variants};
use cat_text::settings::RunSettings;

use crate::Test;
use crate::error::{Error, ErrorKind};
use crate::mixed::Cells;

/// Which features are on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mode {
    /// Whether the test has any of the next three, or a system instruction or value.
    pub is_system: bool,
    /// The variant `vmsa`.
    pub has_tables: bool,
    /// The variant `memtag`.
    pub has_tags: bool,
    /// The variant `ifetch`.
    pub has_fetch: bool,
    /// How memory is cut up, if accesses may have mixed sizes.
    pub cells: Option<Cells>,
    /// Whether states that differ only in bits which their types cut off stay apart, as they do in
    /// herd7's answer to a mixed-size test. They are cut when they are printed.
    pub keeps_uncut_states: bool,
}

impl Mode {
    /// The mode that a test and the variants that are `on` ask for. Mixed sizes are on if
    /// `is_mixed`, whatever those say.
    pub fn of(
        test: &Test,
        model: &Description,
        on: &[String],
        is_mixed: bool,
    ) -> Result<Self, Error> {
        let uses = &test.symbols.system.uses;
        if on.is_empty() && uses.is_empty() && !is_mixed {
            return Ok(Self::default());
        }
        let (language, is_on) = (test.language, |name| variants::is_on(name, on));
        let placed = |error: Error, variant| match variants::is_on(variant, test.variants()) {
            true => error.at(test.variants_span),
            false => error,
        };
        if is_on("vmsa") && language.is_machine() && !language.has_system_level() {
            let feature = format!("virtual memory in {} tests", language.name());
            return Err(placed(
                Error::lacking("the variant `vmsa`", &feature),
                "vmsa",
            ));
        }
        let names = ["vmsa", "memtag", "ifetch"];
        let [has_tables, has_tags, has_fetch] =
            names.map(|it| is_on(it) && language.has_system_level());
        let is_system = has_tables || has_tags || has_fetch || !uses.is_empty();
        if is_system && model.dialect != Dialect::Herd7Master {
            return Err(match uses.first() {
                Some(&(_, span)) => needs_master(&format!("`{:.40}`", test.quote(span))).at(span),
                None => {
                    let given = on
                        .iter()
                        .find(|it| names.contains(&variants::canonical(it)));
                    let variant = given.map_or("", String::as_str);
                    placed(needs_master(&format!("the variant `{variant}`")), variant)
                }
            });
        }
        for &(variant, span) in uses {
            if let Some(variant) = variant.filter(|it| !is_on(it)) {
                let text = format!("`{:.40}` needs the variant `{variant}`", test.quote(span));
                let help = format!("write `Variant={variant}` before the initial state");
                return Err(Error::invalid(span, text).with_help(help));
            }
        }
        let mut mode = Self {
            is_system,
            has_tables,
            has_tags,
            has_fetch,
            ..Self::default()
        };
        if is_mixed || is_on("mixed") {
            if let Some(obstacle) = obstacle_to_mixing(test, model.dialect) {
                return Err(placed(
                    Error::lacking("the variant `mixed`", &obstacle),
                    "mixed",
                ));
            }
            let settings = RunSettings::from_pairs(&model.settings);
            mode.cells = Some(Cells::of(test, &settings)?);
            mode.keeps_uncut_states = settings.as_herd7;
        }
        Ok(mode)
    }

    /// Whether the test is at user level, and has accesses of one size.
    pub fn is_plain(self) -> bool {
        !self.is_system && self.cells.is_none()
    }
}

fn needs_master(user: &str) -> Error {
    let text = format!(
        "{user} makes this a system-level test, which needs the library of herd7's master branch"
    );
    Error::new(ErrorKind::Unsupported, text).with_help(
        "name its `aarch64.cat`; catc's own models and herd7 7.58's cover user level only",
    )
}

/// What catc lacks for a test to have accesses of mixed sizes, if anything.
pub(crate) fn obstacle_to_mixing(test: &Test, dialect: Dialect) -> Option<String> {
    let feature = format!("mixed-size accesses in {} tests", test.language.name());
    match test.language.mixes_sizes_in() {
        [] => Some(feature),
        dialects if dialects.contains(&dialect) => None,
        _ => Some(format!("{feature} under the dialect {dialect}")),
    }
}
