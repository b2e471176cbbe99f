//! The user's cache folder: finished checkers, and the Cargo project that builds them.
//!
//! A checker appears by a rename, so it is whole or absent, and reading one needs no lock.
//! Everything else happens under one lock, which the system releases if its holder is killed.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, io};

use crate::cli::failure::{Context, Failure, Result};
use crate::cli::output;

/// How much the finished checkers may take. The least recently used go first.
const MAX_CHECKER_BYTES: u64 = 256 << 20;

/// How large the Cargo project may grow, over toolchains and versions of catc, before it is
/// started afresh.
const MAX_BUILD_BYTES: u64 = 2 << 30;

const CHECKERS: &str = "checkers";
const BUILD: &str = "build";

pub struct Cache {
    root: PathBuf,
}

/// The right to change the cache.
pub struct Lock(File);

impl Lock {
    /// A handle that keeps the lock held for as long as a child process has it open.
    pub fn share(&self) -> io::Result<File> {
        self.0.try_clone()
    }
}

impl Cache {
    pub fn open() -> Result<Self> {
        let parent = user_cache_folder().ok_or_else(|| {
            Failure::new("cannot tell where your cache folder is").hint("set `XDG_CACHE_HOME`")
        })?;
        Self::at(parent.join("catc"))
    }

    fn at(root: PathBuf) -> Result<Self> {
        let prepared = make_private(&root).context("use the cache folder", &root);
        prepared.map_err(|failure| failure.hint("set `XDG_CACHE_HOME` to a folder of your own"))?;
        Ok(Self { root })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The checker with this file name, if it has been built.
    pub fn checker(&self, name: &str) -> Option<PathBuf> {
        let path = self.root.join(CHECKERS).join(name);
        let file = File::open(&path).ok()?;
        // Failing to record the use only makes the checker an earlier one to go.
        file.set_modified(SystemTime::now()).ok();
        Some(path)
    }

    pub fn lock(&self) -> Result<Lock> {
        let path = self.root.join("lock");
        let file = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(&path);
        let file = file.context("open", &path)?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => {
                output::note("Waiting for another `catc build` to finish");
                file.lock()
            }
            other => other.map_err(io::Error::from),
        }
        .context("lock", &path)?;
        Ok(Lock(file))
    }

    pub fn build_folder(&self, _: &Lock) -> PathBuf {
        self.root.join(BUILD)
    }

    /// Keeps a copy of a checker that has just been built, and brings the cache within its bounds.
    pub fn store(&self, built: &Path, name: &str, lock: &Lock) -> Result<PathBuf> {
        let folder = self.root.join(CHECKERS);
        let path = folder.join(name);
        fs::create_dir_all(&folder).context("create", &folder)?;
        evict(&folder, MAX_CHECKER_BYTES.saturating_sub(size(built))).context("tidy", &folder)?;
        output::copy_executable(built, &path)?;
        if size(&self.build_folder(lock)) > MAX_BUILD_BYTES {
            self.remove(BUILD, lock)?;
        }
        Ok(path)
    }

    pub fn clear(&self) -> Result<()> {
        let lock = self.lock()?;
        self.remove(CHECKERS, &lock)?;
        self.remove(BUILD, &lock)
    }

    /// Renames first, so that an interruption leaves no half of a folder under its own name.
    fn remove(&self, name: &str, _: &Lock) -> Result<()> {
        let (folder, trash) = (self.root.join(name), self.root.join("trash"));
        let unless_absent = |result: io::Result<()>| match result {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            other => other.context("remove", &folder),
        };
        unless_absent(fs::remove_dir_all(&trash))?;
        unless_absent(fs::rename(&folder, &trash))?;
        unless_absent(fs::remove_dir_all(&trash))
    }
}

fn user_cache_folder() -> Option<PathBuf> {
    let absolute = |name| {
        env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    absolute("XDG_CACHE_HOME").or_else(|| match env::consts::OS {
        "windows" => absolute("LOCALAPPDATA"),
        "macos" => Some(env::home_dir()?.join("Library/Caches")),
        _ => Some(env::home_dir()?.join(".cache")),
    })
}

/// catc runs what it finds in the cache, so nobody else may have been able to write there.
#[cfg(unix)]
fn make_private(folder: &Path) -> io::Result<()> {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
    fs::DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(folder)?;
    let metadata = fs::metadata(folder)?;
    if metadata.uid() != rustix::process::geteuid().as_raw() {
        return Err(io::Error::other("it belongs to another user"));
    }
    if metadata.mode() & 0o002 != 0 {
        return Err(io::Error::other("other users can write to it"));
    }
    if metadata.mode() & 0o077 != 0 {
        fs::set_permissions(folder, fs::Permissions::from_mode(0o700))?;
    }
    Ok(())
}

#[cfg(not(unix))]
fn make_private(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)
}

/// Removes the oldest files of a folder until the rest fit in `room` bytes.
fn evict(folder: &Path, room: u64) -> io::Result<()> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let metadata = entry.metadata()?;
        files.push((metadata.modified()?, metadata.len(), entry.path()));
    }
    files.sort();
    let mut kept = 0;
    for (_, bytes, path) in files.into_iter().rev() {
        kept += bytes;
        if kept > room {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

/// The bytes in a file or below a folder. What cannot be read counts for nothing.
fn size(path: &Path) -> u64 {
    match fs::symlink_metadata(path) {
        Ok(metadata) if metadata.is_dir() => {
            let entries = fs::read_dir(path).into_iter().flatten().flatten();
            entries.map(|entry| size(&entry.path())).sum()
        }
        metadata => metadata.map_or(0, |metadata| metadata.len()),
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn the_least_recently_used_checker_goes_first() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::at(folder.path().join("catc")).unwrap();
        let built = folder.path().join("built");
        fs::write(&built, [0; 100]).unwrap();
        for (age, name) in [(30, "a"), (20, "b"), (10, "c")] {
            let stored = cache.store(&built, name, &cache.lock().unwrap()).unwrap();
            let time = SystemTime::now() - Duration::from_secs(age);
            File::open(stored).unwrap().set_modified(time).unwrap();
        }
        assert!(cache.checker("a").is_some());
        evict(&cache.root.join(CHECKERS), 250).unwrap();
        let kept = ["a", "b", "c"].map(|name| cache.checker(name).is_some());
        assert_eq!(kept, [true, false, true]);
        cache.clear().unwrap();
        assert_eq!(size(cache.root()), 0);
    }

    #[cfg(unix)]
    #[test]
    fn the_cache_is_private() {
        use std::os::unix::fs::PermissionsExt;
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().join("catc");
        Cache::at(root.clone()).unwrap();
        assert_eq!(
            fs::metadata(&root).unwrap().permissions().mode() & 0o777,
            0o700
        );
        fs::set_permissions(&root, fs::Permissions::from_mode(0o777)).unwrap();
        let refusal = Cache::at(root).err().unwrap().to_string();
        assert!(refusal.contains("other users can write to it"), "{refusal}");
    }
}
