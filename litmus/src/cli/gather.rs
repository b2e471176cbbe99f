//! Finds the tests that a command line names.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use cat_text::input;
use cat_text::sort::sort_by;
use rustc_hash::FxHashMap;

use crate::test::layout::Header;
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
    /// The bytes, if they are not to be read from the file at `path`.
    given: Option<Result<Vec<u8>, Error>>,
}

impl Input {
    /// The test's path, as reports show it.
    pub fn name(&self) -> Cow<'_, str> {
        self.path.to_string_lossy()
    }

    /// Reads and parses the test.
    pub fn parse(&self) -> Result<Test, Error> {
        self.parse_bytes(&self.bytes()?)
    }

    /// The variants that the test asks for; none if it cannot be parsed. Fails if it cannot be read.
    pub fn variants(&self) -> Result<Vec<String>, Error> {
        let test = self.parse_bytes(&self.bytes()?);
        Ok(test.map_or_else(|_| Vec::new(), |test| test.variants().to_vec()))
    }

    /// Parses what [`Self::bytes`] gave.
    pub(super) fn parse_bytes(&self, bytes: &[u8]) -> Result<Test, Error> {
        Test::parse(&input::decode(bytes.to_vec())).map_err(|error| error.in_file(&self.name()))
    }

    /// The test's language and name, even if the rest of it cannot be parsed.
    pub(super) fn heading(&mut self) -> Option<(String, String)> {
        // A pipe can be read only once.
        if !self.path.is_file() {
            self.given = Some(self.bytes());
        }
        let text = self.text().ok()?;
        if let Ok(header) = Header::read(&text) {
            return Some((header.language.name().to_owned(), header.name.to_owned()));
        }
        let mut words = text.trim_start().lines().next()?.split_whitespace();
        Some((words.next()?.to_owned(), words.next()?.to_owned()))
    }

    pub(super) fn text(&self) -> Result<String, Error> {
        self.bytes().map(input::decode)
    }

    /// Reads the test, as it is written.
    pub fn bytes(&self) -> Result<Vec<u8>, Error> {
        let read = || input::read_bytes(File::open(&self.path)?, input::MAX_FILE_BYTES);
        let bytes = self.given.clone();
        let bytes = bytes.unwrap_or_else(|| read().map_err(|error| unreadable(&error)));
        bytes.map_err(|error| error.in_file(&self.name()))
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
            let bytes = input::read_bytes(io::stdin().lock(), input::MAX_FILE_BYTES);
            gatherer.inputs.push(Input {
                path: "<stdin>".into(),
                given: Some(bytes.map_err(|error| unreadable(&error))),
            });
        } else {
            gatherer.add_argument(argument);
        }
    }
    gatherer.inputs
}

/// The tests, folders and lists that standard input names, one a line.
pub fn names_on_standard_input() -> Result<Vec<PathBuf>, Error> {
    let bytes = input::read_bytes(io::stdin().lock(), MAX_LIST_BYTES)
        .map_err(|error| unreadable(&error).in_file("<stdin>"))?;
    let list = input::decode_verbatim(bytes);
    let names: Vec<_> = entries(&list)
        .take(MAX_TESTS + 1)
        .map(PathBuf::from)
        .collect();
    if names.len() > MAX_TESTS {
        let text = format!("names over {MAX_TESTS} tests");
        return Err(Error::new(ErrorKind::Limit, text).in_file("<stdin>"));
    }
    Ok(names)
}

/// The lines of a list that name something.
fn entries(list: &str) -> impl Iterator<Item = &str> {
    let lines = list.split(['\n', '\r']).map(str::trim);
    lines.filter(|line| !line.is_empty() && !line.starts_with('#'))
}

#[derive(Default)]
struct Gatherer {
    inputs: Vec<Input>,
    /// The folders and lists that are being read.
    open: Vec<PathBuf>,
    /// The folders and lists that have been read for this argument.
    visits: usize,
    /// For the real path of each folder that has been read, the path that led to it.
    folders: FxHashMap<PathBuf, PathBuf>,
    /// How many folders were passed over, since another path had led to them.
    repeats: usize,
}

fn is_test(path: &Path) -> bool {
    input::has_extension(path, "litmus")
}

/// Hidden files are editors' and archivers' leavings, such as `._sb.litmus`.
fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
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
            self.folders.clear();
            self.inputs.push(Input {
                path: argument.to_owned(),
                given: Some(Err(Error::new(ErrorKind::Limit, text))),
            });
        }
        self.visits = 0;
    }

    fn add(&mut self, path: PathBuf) {
        let before = self.inputs.len() + self.repeats;
        let found = if let Some(list) = list(&path) {
            self.inside(&list, Self::add_list)
        } else if path.is_dir() {
            self.inside(&path, Self::add_folder)
        } else {
            return self.inputs.push(Input { path, given: None });
        };
        let error = match found {
            Ok(()) if self.inputs.len() + self.repeats > before => return,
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
        let text = input::read_verbatim(list, MAX_LIST_BYTES)?;
        let folder = list.parent().unwrap_or(Path::new(""));
        for line in entries(&text) {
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

    /// Whether another path has led to the folder that was just opened. One that is named twice
    /// by the same path is meant to run twice, as a test is.
    fn is_repeat(&mut self, folder: &Path) -> bool {
        let (Some(real), Ok(path)) = (self.open.last(), std::path::absolute(folder)) else {
            return false;
        };
        *self.folders.entry(real.clone()).or_insert(path.clone()) != path
    }

    /// Whether a link leads to a folder that is found under its own name too. Reports then show
    /// that name, whichever sorts first.
    fn is_within_reach(&self, link: &Path) -> bool {
        link.canonicalize().is_ok_and(|real| {
            let mut below = self.open.iter().filter_map(|it| real.strip_prefix(it).ok());
            below.any(|path| !path.iter().any(is_hidden))
        })
    }

    fn add_folder(&mut self, folder: &Path) -> io::Result<()> {
        if self.is_repeat(folder) {
            self.repeats += 1;
            return Ok(());
        }
        let mut entries = Vec::new();
        for entry in folder.read_dir()? {
            let entry = entry?;
            let (path, kind) = (entry.path(), entry.file_type()?);
            let is_folder = kind.is_dir() || kind.is_symlink() && path.is_dir();
            let is_alias = is_folder && kind.is_symlink() && self.is_within_reach(&path);
            if !is_hidden(&entry.file_name()) && !is_alias && (is_folder || is_test(&path)) {
                entries.push((path, is_folder));
            }
        }
        sort_by(&mut entries, |a, b| a.0.as_os_str().cmp(b.0.as_os_str()));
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
