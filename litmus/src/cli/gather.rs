//! Finds the tests that a command line names.

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};

use cat_runtime::text;

use crate::{Error, ErrorKind, Test};

/// The most tests in one run.
const MAX_TESTS: usize = 5_000_000;

/// The most folders and lists that one argument may lead to, counting repeats.
const MAX_VISITS: usize = 100_000;

/// The largest list, in bytes.
const MAX_LIST_BYTES: u64 = 64 << 20;

/// How deep lists and folders may nest.
const MAX_DEPTH: usize = 64;

/// One test to run, or an argument that names none.
#[derive(Debug)]
pub struct Input {
    path: PathBuf,
    /// The text, if it does not come from the file at `path`.
    given: Option<Result<String, Error>>,
}

impl Input {
    /// The test's path, as reports show it.
    pub fn name(&self) -> Cow<'_, str> {
        self.path.to_string_lossy()
    }

    /// Reads and parses the test.
    pub fn parse(&self) -> Result<Test, Error> {
        self.text()
            .and_then(|text| Test::parse(&text))
            .map_err(|error| error.in_file(&self.name()))
    }

    pub(super) fn text(&self) -> Result<String, Error> {
        self.given
            .clone()
            .unwrap_or_else(|| text::read(&self.path).map_err(|error| unreadable(&error)))
    }
}

pub(super) fn unreadable(error: &io::Error) -> Error {
    let kind = if error.kind() == io::ErrorKind::FileTooLarge {
        ErrorKind::Limit
    } else {
        ErrorKind::Invalid
    };
    Error::new(kind, format!("cannot be read: {error}"))
}

/// The tests in files, folders, `@list` files and `-`, in order. A folder's are sorted by path.
pub fn gather(arguments: &[PathBuf]) -> Vec<Input> {
    let mut gatherer = Gatherer::default();
    for argument in arguments {
        if argument.as_os_str() == "-" {
            let text = text::read_from(io::stdin().lock()).map_err(|error| unreadable(&error));
            gatherer.inputs.push(Input {
                path: "<stdin>".into(),
                given: Some(text),
            });
        } else {
            gatherer.add_argument(argument);
        }
    }
    gatherer.inputs
}

#[derive(Default)]
struct Gatherer {
    inputs: Vec<Input>,
    /// The folders and lists that are being read.
    open: Vec<PathBuf>,
    /// The folders and lists that have been read for this argument.
    visits: usize,
}

fn is_test(path: &Path) -> bool {
    text::has_extension(path, "litmus")
}

/// The list that a path names. herd7's lists have the `@` in their own names.
fn list(path: &Path) -> Option<PathBuf> {
    let marked = path.file_name()?.as_encoded_bytes().starts_with(b"@");
    if marked && !is_test(path) && path.is_file() {
        return Some(path.to_owned());
    }
    path.to_str()?
        .strip_prefix('@')
        .filter(|_| !path.exists())
        .map(PathBuf::from)
}

impl Gatherer {
    fn is_full(&self) -> bool {
        self.inputs.len() > MAX_TESTS || self.visits > MAX_VISITS
    }

    /// An argument that names too much is refused as a whole, and leaves room for the others.
    fn add_argument(&mut self, argument: &Path) {
        let before = self.inputs.len();
        self.add(argument.to_owned());
        if self.is_full() {
            let text =
                format!("leads to over {MAX_TESTS} tests, or {MAX_VISITS} folders and lists");
            self.inputs.truncate(before);
            self.inputs.push(Input {
                path: argument.to_owned(),
                given: Some(Err(Error::new(ErrorKind::Limit, text))),
            });
        }
        self.visits = 0;
    }

    fn add(&mut self, path: PathBuf) {
        let before = self.inputs.len();
        let found = if let Some(list) = list(&path) {
            self.inside(&list, Self::add_list)
        } else if path.is_dir() {
            self.inside(&path, Self::add_folder)
        } else {
            return self.inputs.push(Input { path, given: None });
        };
        let error = match found {
            Ok(()) if self.inputs.len() > before => return,
            Ok(()) => Error::new(ErrorKind::Invalid, "holds no litmus test"),
            Err(error) => error,
        };
        self.inputs.push(Input {
            path,
            given: Some(Err(error)),
        });
    }

    fn inside(
        &mut self,
        path: &Path,
        read: fn(&mut Self, &Path) -> io::Result<()>,
    ) -> Result<(), Error> {
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if self.open.contains(&real) {
            // A link back to a folder above it adds no test; a list that names itself is a mistake.
            return if real.is_dir() {
                Ok(())
            } else {
                Err(Error::new(ErrorKind::Invalid, "this list includes itself"))
            };
        }
        if self.open.len() == MAX_DEPTH {
            return Err(Error::new(
                ErrorKind::Limit,
                format!("lies over {MAX_DEPTH} lists or folders deep"),
            ));
        }
        self.visits += 1;
        self.open.push(real);
        let result = read(self, path);
        self.open.pop();
        result.map_err(|error| unreadable(&error))
    }

    /// A list names one test, folder or list a line, from its own folder or else the current one.
    fn add_list(&mut self, list: &Path) -> io::Result<()> {
        let text = text::read_verbatim(list, MAX_LIST_BYTES)?;
        let folder = list.parent().unwrap_or(Path::new(""));
        for line in text
            .split(['\n', '\r'])
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
        {
            if self.is_full() {
                break;
            }
            let nested = line
                .strip_prefix('@')
                .filter(|_| !folder.join(line).exists());
            let name = nested.unwrap_or(line);
            let beside = folder.join(name);
            let path = if beside.exists() || !Path::new(name).exists() {
                beside
            } else {
                name.into()
            };
            self.add(if nested.is_some() {
                ["@".as_ref(), path.as_os_str()].join("".as_ref()).into()
            } else {
                path
            });
        }
        Ok(())
    }

    fn add_folder(&mut self, folder: &Path) -> io::Result<()> {
        let mut entries = Vec::new();
        for entry in folder.read_dir()? {
            let entry = entry?;
            let (path, kind) = (entry.path(), entry.file_type()?);
            let is_folder = kind.is_dir() || kind.is_symlink() && path.is_dir();
            // Hidden files are editors' and archivers' leavings, such as `._sb.litmus`.
            if !entry.file_name().as_encoded_bytes().starts_with(b".")
                && (is_folder || is_test(&path))
            {
                entries.push((path, is_folder));
            }
        }
        entries.sort_unstable_by(|a, b| a.0.as_os_str().cmp(b.0.as_os_str()));
        for (path, is_folder) in entries {
            if self.is_full() {
                break;
            } else if !is_folder {
                self.inputs.push(Input { path, given: None });
            } else if let Err(error) = self.inside(&path, Self::add_folder) {
                self.inputs.push(Input {
                    path,
                    given: Some(Err(error)),
                });
            }
        }
        Ok(())
    }
}
