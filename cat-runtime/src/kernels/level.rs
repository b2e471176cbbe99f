//! The choice of a vector instruction set.

use std::fmt;
use std::sync::OnceLock;

/// The environment variable that forces a level.
const VARIABLE: &str = "CATC_SIMD";

/// A vector instruction set that this processor has.
///
/// Only detection makes one, so holding it is the proof that its instructions are safe to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Portable,
    Neon,
    Avx2,
    Avx512,
}

/// Why `CATC_SIMD` could not be obeyed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LevelError {
    /// It names no level.
    Unknown(String),
    /// It names a level that this processor lacks.
    Unavailable(String, Level),
}

impl fmt::Display for LevelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown(name) => write!(
                f,
                "{VARIABLE} is `{name}`, but must be one of portable, avx2, avx512 and neon"
            ),
            Self::Unavailable(name, best) => write!(
                f,
                "{VARIABLE} is `{name}`, which this processor lacks; its best level is `{best}`"
            ),
        }
    }
}

impl std::error::Error for LevelError {}

impl Level {
    /// Plain code, which runs anywhere.
    pub const PORTABLE: Self = Self(Kind::Portable);

    /// The level that `CATC_SIMD` names, or else the best one. Decided once per process.
    pub fn detect() -> Result<Self, LevelError> {
        static CHOSEN: OnceLock<Result<Level, LevelError>> = OnceLock::new();
        let choose = || {
            let name = std::env::var_os(VARIABLE).unwrap_or_default();
            Self::named(&name.to_string_lossy())
        };
        CHOSEN.get_or_init(choose).clone()
    }

    /// The levels that this processor has, from the slowest to the fastest.
    pub fn available() -> impl Iterator<Item = Self> {
        let kinds = Kind::ALL.into_iter();
        kinds.filter(|kind| kind.is_available()).map(Self)
    }

    fn named(name: &str) -> Result<Self, LevelError> {
        let best = Self::available().last().unwrap_or(Self::PORTABLE);
        let name = name.trim();
        let is_named = |kind: &Kind| kind.name().eq_ignore_ascii_case(name);
        match Kind::ALL.into_iter().find(is_named) {
            Some(kind) if kind.is_available() => Ok(Self(kind)),
            Some(_) => Err(LevelError::Unavailable(name.to_owned(), best)),
            None if name.is_empty() => Ok(best),
            None => Err(LevelError::Unknown(name.to_owned())),
        }
    }

    #[inline(always)]
    pub(super) fn kind(self) -> Kind {
        self.0
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.name())
    }
}

impl Kind {
    const ALL: [Self; 4] = [Self::Portable, Self::Neon, Self::Avx2, Self::Avx512];

    fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Neon => "neon",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    /// Tests every feature that `dense` and `square` enable for the level.
    fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Self::Neon => std::arch::is_aarch64_feature_detected!("neon"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => {
                is_x86_feature_detected!("avx2")
                    && is_x86_feature_detected!("bmi1")
                    && is_x86_feature_detected!("bmi2")
            }
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                Self::Avx2.is_available()
                    && is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512bw")
                    && is_x86_feature_detected!("avx512dq")
                    && is_x86_feature_detected!("avx512vl")
                    && is_x86_feature_detected!("avx512vbmi")
                    && is_x86_feature_detected!("gfni")
            }
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_available_level_is_found_by_name_and_no_name_means_the_best() {
        for level in Level::available() {
            assert_eq!(Level::named(&level.to_string()), Ok(level));
        }
        assert_eq!(Level::named("").ok(), Level::available().last());
    }

    #[test]
    fn an_unknown_or_missing_level_is_refused() {
        assert_eq!(
            Level::named("sse9").unwrap_err().to_string(),
            "CATC_SIMD is `sse9`, but must be one of portable, avx2, avx512 and neon"
        );
        let foreign = if cfg!(target_arch = "aarch64") {
            "avx2"
        } else {
            "neon"
        };
        assert!(matches!(
            Level::named(foreign),
            Err(LevelError::Unavailable(..))
        ));
    }
}
