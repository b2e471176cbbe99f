//! herd7's settings, which are the same in a `.cfg` file and on its command line.

use std::path::Path;

use cat_runtime::description::UnknownDialect;
use cat_text::settings::{RunSettings, one_of};

use crate::diagnostic::{Diagnostic, Error, Kind};
use crate::files::{Files, Origin};
use crate::options::{FileName, NamedIn, Options};
use crate::source::Span;

/// How many `.cfg` files one may read through `conf` lines, itself included.
const MAX_CFG_FILES: usize = 64;

/// How many settings those files may hold in all, where each item of a list counts as one.
const MAX_CFG_SETTINGS: usize = 1000;

/// The settings that change what is compiled.
const MODEL_KEYS: [&str; 12] = [
    "bell",
    "cat",
    "conf",
    "dialect",
    "include",
    "local-conf",
    "macros",
    "model",
    "skipcheck",
    "skipchecks",
    "through",
    "variant",
];

/// Settings that change only pictures, or herd7's own chatter. They take any value.
const DRAWING_KEYS: &str = "arrowsize boxscale brackets classes debug doshow dotcom dotheader \
    dotmode dsiy edgeattr edgefontsizedelta edgemerge extrachars finalrfpos fixedsize fontname \
    fontsize graph initpos initrfpos labelbox labelinit margin mono morefences movelabel noid \
    nshow o oneinit overlap pad penwidth ptscale relabel scale sep shift shortlegend show \
    showevents showfinalrf showflag showinitrf showinitwrites showkind showlegend showobserved \
    showone showpo showraw showthread siwidth splines squished suffix symetric texmacros \
    threadposy tikz unshow verbose view withbox xscale yscale";

/// Settings that would change the answer and that catc lacks, each with the value, if it has
/// one, at which it changes nothing.
const UNSUPPORTED_KEYS: [(&str, Option<&str>); 19] = [
    ("badexecs", Some("true")),
    ("badflag", Some("none")),
    ("candidates", Some("false")),
    ("conds", None),
    ("cycles", None),
    ("dumpallfaults", Some("false")),
    ("dumpes", Some("false")),
    ("excl", None),
    ("exit", Some("false")),
    ("initwrites", Some("true")),
    ("kinds", None),
    ("maxphantom", Some("none")),
    ("names", None),
    ("outcomereads", Some("false")),
    ("rename", None),
    ("restrict", Some("none")),
    ("statelessrc11", Some("false")),
    ("strictskip", Some("false")),
    ("throughflag", Some("none")),
];

/// Every key that [`apply`] knows.
pub fn keys() -> impl Iterator<Item = &'static str> {
    let mut keys = [&MODEL_KEYS[..], &RunSettings::KEYS].concat();
    keys.extend(DRAWING_KEYS.split(' '));
    keys.extend(UNSUPPORTED_KEYS.iter().map(|&(key, _)| key));
    keys.into_iter()
}

/// Applies one setting, given on the command line.
pub fn apply(
    options: &mut Options,
    files: &mut Files,
    key: &str,
    value: &str,
) -> Result<(), Diagnostic> {
    let mut reader = Reader {
        options,
        files,
        cfg_files: 0,
        cfg_settings: 0,
    };
    reader.set(key, value, NamedIn::Command)
}

impl Options {
    /// Names the model as a user does: a `.cat` file, a `.cfg` file or a bundled model. The options
    /// that are set already win over those of a `.cfg` file.
    pub fn name_model(&mut self, model: &Path, files: &mut Files) -> Result<(), Error> {
        let name = model.to_string_lossy();
        if cat_text::input::has_extension(model, "cfg") {
            let (bell, macros, dialect) = (self.bell.clone(), self.macros.clone(), self.dialect);
            apply(self, files, "conf", &name).map_err(|error| files.error(error))?;
            if self.model.is_none() {
                let refusal = Diagnostic::new(Kind::Option, format!("`{name}` names no model"));
                return Err(files.error(refusal.hint("it needs a line `model FILE`")));
            }
            self.bell = bell.or(self.bell.take());
            self.macros = macros.or(self.macros.take());
            self.dialect = dialect.or(self.dialect);
        } else if let Some(bundled) = cat_models::model(&name) {
            self.model = Some(FileName {
                name: bundled.file().name.into(),
                named_in: NamedIn::Catalogue,
            });
        } else {
            self.model = Some(FileName::new(model));
            self.bell_beside = true;
        }
        Ok(())
    }
}

struct Reader<'r> {
    options: &'r mut Options,
    files: &'r mut Files,
    cfg_files: usize,
    cfg_settings: usize,
}

impl Reader<'_> {
    fn set(&mut self, key: &str, value: &str, named_in: NamedIn) -> Result<(), Diagnostic> {
        let file = || FileName {
            name: value.into(),
            named_in,
        };
        let list = value
            .split(',')
            .map(str::trim)
            .filter(|item| !item.is_empty());
        let placed = |error: Diagnostic| match named_in {
            NamedIn::File(span) => error.label(span, ""),
            _ => error,
        };
        match key {
            "conf" | "local-conf" if self.cfg_files == MAX_CFG_FILES => {
                let message = format!(
                    "`conf` lines read more than {MAX_CFG_FILES} files, which is the limit"
                );
                return Err(placed(
                    Diagnostic::new(Kind::Limit, message).hint("does a file name itself?"),
                ));
            }
            "conf" => return self.read(&file()),
            "local-conf" => {
                // With `./` before it, a name is not looked for along the path.
                let folder = Path::new(".").join(self.folder_of(named_in).unwrap_or(Path::new("")));
                return self.read(&FileName {
                    name: folder.join(value),
                    named_in,
                });
            }
            "model" | "cat" => self.options.model = Some(file()),
            "bell" => self.options.bell = Some(file()),
            "macros" => self.options.macros = Some(file()),
            "include" => self.include(value, named_in),
            "variant" => self.options.variants.extend(list.map(str::to_lowercase)),
            "skipcheck" | "skipchecks" => self.options.skip_checks.extend(list.map(str::to_owned)),
            _ => return self.set_checked(key, value).map_err(placed),
        }
        Ok(())
    }

    /// A folder that a `.cfg` file names is looked for from the current folder, and from its own.
    fn include(&mut self, folder: &str, named_in: NamedIn) {
        self.options.include_dirs.push(folder.into());
        let beside = self.folder_of(named_in).map(|beside| beside.join(folder));
        self.options.include_dirs.extend(beside);
    }

    /// The folder of the file in which a setting stands.
    fn folder_of(&self, named_in: NamedIn) -> Option<&Path> {
        let NamedIn::File(span) = named_in else {
            return None;
        };
        match self.files.origin(span.file) {
            Origin::Disk(cfg) => cfg.parent(),
            _ => None,
        }
    }

    fn set_checked(&mut self, key: &str, value: &str) -> Result<(), Diagnostic> {
        let word = value.to_lowercase();
        let refuse = |expected| {
            let message = format!("`{key}` takes {expected}, not `{value}`");
            Diagnostic::new(Kind::Option, message)
        };
        match key {
            "through" => {
                let words = [("all", true), ("invalid", true), ("none", false)];
                self.options.through = one_of(&words, &word).map_err(refuse)?;
            }
            "dialect" => {
                let refuse =
                    |error: UnknownDialect| Diagnostic::new(Kind::Option, error.to_string());
                self.options.dialect = Some(word.parse().map_err(refuse)?);
            }
            _ if RunSettings::KEYS.contains(&key) => {
                self.options.run.set(key, value).map_err(refuse)?;
            }
            _ if DRAWING_KEYS.split(' ').any(|known| known == key) => {
                let drawing = &mut self.options.drawing.0;
                drawing.push((key.to_owned(), value.to_owned()));
            }
            _ => refuse_unless_harmless(key, &word)?,
        }
        Ok(())
    }

    /// A file has a `key value` or a `key = value` on each line, and comments that start with `#`.
    fn read(&mut self, name: &FileName) -> Result<(), Diagnostic> {
        self.cfg_files += 1;
        let file = self.files.find(name, self.options)?;
        let text = self.files.sources.file(file).text.clone();
        let mut next = 0;
        for line in text.split_inclusive('\n') {
            let start = next + line.len() - line.trim_start().len();
            next += line.len();
            let line = line.trim();
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            let span = Span::new(file, start..start + line.len());
            self.cfg_settings += line.split(',').count();
            if self.cfg_settings > MAX_CFG_SETTINGS {
                let message = format!("there are more than {MAX_CFG_SETTINGS} settings");
                return Err(Diagnostic::at(Kind::Limit, span, message));
            }
            let (key, value) = line.split_at(line.find([' ', '\t', '=']).unwrap_or(line.len()));
            let value = value.trim_start_matches([' ', '\t', '=']);
            if value.is_empty() && keys().any(|known| known == key) {
                return Err(Diagnostic::at(
                    Kind::Option,
                    span,
                    format!("`{key}` needs a value"),
                ));
            }
            self.set(key, value, NamedIn::File(span))?;
        }
        Ok(())
    }
}

fn refuse_unless_harmless(key: &str, value: &str) -> Result<(), Diagnostic> {
    match UNSUPPORTED_KEYS.iter().find(|(known, _)| *known == key) {
        Some((_, harmless)) if *harmless == Some(value) => Ok(()),
        Some(_) => {
            let message =
                format!("herd7's `{key} {value}` is not supported, and it would change the answer");
            Err(Diagnostic::new(Kind::Unsupported, message))
        }
        None => Err(
            Diagnostic::new(Kind::Option, format!("unknown setting `{key}`")).suggest(key, keys()),
        ),
    }
}
