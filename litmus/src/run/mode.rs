//! Chooses the mode of a run, from the test, the model and the variants.

use cat_runtime::description::Dialect;
use cat_runtime::{Description, variants};
use cat_text::settings::RunSettings;

use crate::Test;
use crate::error::{Error, ErrorKind};
use crate::mixed::Cells;
use crate::mode::Mode;
use crate::paths::obstacle_to_mixing;

impl Mode {
    /// The mode that a test and the variants that are `on` ask for. Mixed sizes are on if
    /// `is_mixed`, whatever those say.
    pub(super) fn of(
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
}

impl Cells {
    /// The cells that a model's settings ask for, or else those that herd7 would choose. A model
    /// that takes cells for accesses of their own can tell.
    fn of(test: &Test, settings: &RunSettings) -> Result<Self, Error> {
        let word = test.language.word();
        // Sizes are powers of two, so a set of them is their union of bits.
        let (mut counted, mut all) = (0, 0);
        for (size, is_counted) in test.code.access_sizes() {
            (counted, all) = (counted | (size * u8::from(is_counted)), all | size);
        }
        for location in test.symbols.locations() {
            let size = test.init.variable(location).declared_size(word);
            (counted, all) = (
                counted | (size * u8::from(test.init.is_declared(location))),
                all | size,
            );
        }
        let least = |sizes: u8| (sizes & sizes.wrapping_neg()).max(1);
        let bytes = match settings.machsize {
            Some(bytes) if bytes > least(all) => {
                let text = format!(
                    "`machsize` asks for cells of {bytes} bytes, but the test has an access or a value of {}",
                    least(all)
                );
                return Err(Error::new(ErrorKind::Invalid, text));
            }
            Some(bytes @ 1..) => bytes,
            _ if counted.is_power_of_two() => least(counted / 2).min(least(all)),
            _ => least(counted).min(least(all)),
        };
        let is_big_endian = settings
            .is_big_endian
            .unwrap_or(test.language.is_big_endian());
        Ok(Self {
            bytes,
            is_big_endian,
        })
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
