//! The kernels of each fixed width, compiled once for each vector level.

use super::level::{Kind, Level};
use super::matrix::{Extent, Matrix, Set, Word};
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
use super::simd::neon::Neon;
use super::simd::portable::{Arrays, Scalar};
#[cfg(target_arch = "x86_64")]
use super::simd::{avx2::Avx2, avx512::Avx512};
use super::{elementwise, paths};

/// Passes the list of kernels to a macro. Each has its module, the tokens that it takes (`simd`,
/// or `both` that and a lookup), and its arguments after the extent.
macro_rules! with_kernels {
    ($apply:ident!($($argument:tt)*), $matrix:ty, $set:ty) => {
        $apply! {
            ($($argument)*)
            elementwise::clear[simd](out: &mut $matrix);
            elementwise::copy[simd](out: &mut $matrix, r: &$matrix);
            elementwise::edit_row[simd](r: &mut $matrix, from: usize, removed: $set, added: $set);
            elementwise::union[simd](out: &mut $matrix, a: &$matrix, b: &$matrix);
            elementwise::union3[simd](out: &mut $matrix, a: &$matrix, b: &$matrix, c: &$matrix);
            elementwise::intersection[simd](out: &mut $matrix, a: &$matrix, b: &$matrix);
            elementwise::difference[simd](out: &mut $matrix, a: &$matrix, b: &$matrix);
            elementwise::product[simd](out: &mut $matrix, sources: &$set, targets: &$set);
            elementwise::identity[simd](out: &mut $matrix, set: &$set);
            elementwise::restrict[simd](out: &mut $matrix, sources: &$set, r: &$matrix, targets: &$set);
            elementwise::inverse[simd](out: &mut $matrix, r: &$matrix);
            elementwise::domain[simd](r: &$matrix) -> $set;
            elementwise::range[simd](r: &$matrix) -> $set;
            elementwise::is_empty[simd](r: &$matrix) -> bool;
            elementwise::is_subset[simd](a: &$matrix, b: &$matrix) -> bool;
            elementwise::are_disjoint[simd](a: &$matrix, b: &$matrix) -> bool;
            elementwise::is_irreflexive[simd](r: &$matrix) -> bool;
            elementwise::is_irreflexive_sequence[simd](a: &$matrix, b: &$matrix) -> bool;
            paths::sequence[both](out: &mut $matrix, a: &$matrix, b: &$matrix);
            paths::closure[both](out: &mut $matrix, r: &$matrix);
            paths::is_acyclic[simd](r: &$matrix) -> bool;
        }
    };
}

macro_rules! declare_table {
    (() $($module:ident::$name:ident[$tokens:ident]($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        /// The kernels of one width at one level.
        ///
        /// # Safety
        ///
        /// A kernel may be called only on a processor that has the table's level.
        pub struct Table<W: Word, const N: usize, const P: usize> {
            $(pub(super) $name: unsafe fn(Extent<N, P>, $($type),*) $(-> $result)?,)*
        }
    };
}

with_kernels!(declare_table!(), Matrix<W, N, P>, Set<W, P>);

macro_rules! tokens {
    (simd, $simd:expr, $lookup:expr) => {
        $simd
    };
    (both, $simd:expr, $lookup:expr) => {
        ($simd, $lookup)
    };
}

macro_rules! fill_table {
    (
        ($extent:ty, #[$features:meta], $simd:expr, $lookup:expr)
        $($module:ident::$name:ident[$tokens:ident]($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*
    ) => {
        Table {
            $($name: {
                #[$features]
                fn $name(extent: $extent, $($argument: $type),*) $(-> $result)? {
                    $module::$name(tokens!($tokens, $simd, $lookup), extent, $($argument),*)
                }
                $name
            },)*
        }
    };
}

/// A table that exists at every level.
pub trait Compiled: 'static {
    /// The kernels of `level`.
    fn at(level: Level) -> &'static Self;
}

macro_rules! compile {
    ($word:ty, $rows:literal, $planes:literal; avx2: $avx2_lookup:expr, neon: $neon_lookup:expr) => {
        impl Compiled for Table<$word, $rows, $planes> {
            // Inlining this would compile the kernels again in the caller's crate.
            #[inline(never)]
            fn at(level: Level) -> &'static Self {
                macro_rules! table {
                    (#[$features:meta] $simd:expr, $lookup:expr) => {
                        &const {
                            with_kernels!(
                                fill_table!(Extent<$rows, $planes>, #[$features], $simd, $lookup),
                                Matrix<$word, $rows, $planes>,
                                Set<$word, $planes>
                            )
                        }
                    };
                }
                match level.kind() {
                    #[cfg(target_arch = "x86_64")]
                    Kind::Avx512 => table!(
                        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,gfni,bmi1,bmi2")]
                        Avx512::new(), Avx512::new()
                    ),
                    #[cfg(target_arch = "x86_64")]
                    Kind::Avx2 => table!(#[target_feature(enable = "avx2,bmi1,bmi2")] Avx2::new(), $avx2_lookup),
                    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
                    Kind::Neon => table!(#[target_feature(enable = "neon")] Neon::new(), $neon_lookup),
                    kind => {
                        debug_assert_eq!(kind, Kind::Portable);
                        table!(#[inline(never)] Arrays::CONSTANT, Scalar)
                    }
                }
            }
        }
    };
}

compile!(u16, 16, 1; avx2: Avx2::new(), neon: Neon::new());
compile!(u32, 32, 1; avx2: Avx2::new(), neon: Scalar);
compile!(u64, 64, 1; avx2: Scalar, neon: Scalar);
compile!(u64, 128, 2; avx2: Scalar, neon: Scalar);
compile!(u64, 256, 4; avx2: Scalar, neon: Scalar);
