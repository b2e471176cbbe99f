//! Replaces a file atomically.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process;
use std::sync::atomic::{AtomicU32, Ordering};

/// The names by which a process reaches its own open files.
const STREAMS: [&str; 4] = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];

/// Writes a file so that a full disk or an interruption leaves the old one whole.
pub fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    replace(path, contents, false)
}

/// As [`write()`], for a program.
pub fn write_executable(path: &Path, contents: &[u8]) -> io::Result<()> {
    replace(path, contents, true)
}

fn replace(path: &Path, contents: &[u8], executable: bool) -> io::Result<()> {
    static WRITES: AtomicU32 = AtomicU32::new(0);

    if STREAMS.iter().any(|stream| path.starts_with(stream)) {
        // The shell may have sent the stream to a file, which holds what was printed before.
        return File::options().append(true).open(path)?.write_all(contents);
    }
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe must be written to, and a folder gives the right error this way.
        return fs::write(path, contents);
    }
    // A link keeps pointing to the file.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let (partial, mut file) = loop {
        let count = WRITES.fetch_add(1, Ordering::Relaxed);
        let partial = path.with_file_name(format!(".catc-{}-{count}.partial", process::id()));
        match create(&partial, executable) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => break (partial, created?),
        }
    };
    let result = (|| {
        if let Some(old) = old.filter(|_| !executable) {
            file.set_permissions(old.permissions())?;
        }
        file.write_all(contents)?;
        file.sync_all()?;
        // A program cannot be started while it is open for writing.
        drop(file);
        fs::rename(&partial, &path)
    })();
    if result.is_err() {
        fs::remove_file(&partial).ok();
    }
    result
}

#[cfg(unix)]
fn create(path: &Path, executable: bool) -> io::Result<File> {
    use std::os::unix::fs::OpenOptionsExt;
    let mode = if executable { 0o777 } else { 0o666 };
    File::options()
        .write(true)
        .create_new(true)
        .mode(mode)
        .open(path)
}

#[cfg(not(unix))]
fn create(path: &Path, _executable: bool) -> io::Result<File> {
    File::create_new(path)
}
