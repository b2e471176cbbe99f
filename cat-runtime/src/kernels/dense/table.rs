//! The kernels, compiled once for each vector level and width of row.

use super::packed::Packed;
use super::{Block, Extent, Gate, Set, elementwise, gates, paths};
#[cfg(any(x86_vectors, neon_vectors))]
use crate::kernels::level::Kind;
use crate::kernels::level::Level;
#[cfg(neon_vectors)]
use crate::kernels::simd::neon::Neon;
use crate::kernels::simd::portable::Scalar;
#[cfg(x86_vectors)]
use crate::kernels::simd::{avx2::Avx2, avx512::Avx512};

/// Passes the list of kernels to a macro. Each has its module, the tokens that it takes (`simd`,
/// or `both` that and a lookup), and its other arguments.
macro_rules! with_kernels {
    ($apply:ident!($($argument:tt)*)) => {
        $apply! {
            ($($argument)*)
            elementwise::union3[simd](out: &mut [Block], a: &[Block], b: &[Block], c: &[Block]) -> bool;
            elementwise::intersection[simd](out: &mut [Block], a: &[Block], b: &[Block]) -> bool;
            elementwise::difference[simd](out: &mut [Block], a: &[Block], b: &[Block]) -> bool;
            elementwise::is_subset[simd](a: &[Block], b: &[Block]) -> bool;
            elementwise::are_equal[simd](a: &[Block], b: &[Block]) -> bool;
            elementwise::are_disjoint[simd](a: &[Block], b: &[Block]) -> bool;
            elementwise::restrict[simd](extent: Extent, out: &mut [Block], sources: &Set, r: &[Block], targets: &Set) -> bool;
            elementwise::inverse[simd](extent: Extent, out: &mut [Block], r: &[Block]);
            elementwise::rows_that_meet[simd](tile: &[Block], columns: u64) -> u64;
            elementwise::occupied_columns[simd](blocks: &[Block]) -> u64;
            paths::sequence[both](extent: Extent, out: &mut [Block], a: &[Block], b: &[Block]) -> bool;
            paths::closure[both](extent: Extent, out: &mut [Block], r: &[Block]);
            paths::is_acyclic[simd](extent: Extent, r: &[Block], all: &Set) -> bool;
        }
    };
}

macro_rules! declare {
    (() $($module:ident::$name:ident[$tokens:ident]($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        /// The kernels for one width of row, at a level that this processor has.
        #[derive(Clone, Copy)]
        pub(super) struct Kernels {
            $($name: unsafe fn($($type),*) $(-> $result)?,)*
        }

        impl Kernels {$(
            #[inline(always)]
            pub fn $name(&self, $($argument: $type),*) $(-> $result)? {
                // SAFETY: `Table::at` chose the function by a `Level`, which proves that the processor has it.
                unsafe { (self.$name)($($argument),*) }
            }
        )*}
    };
}

with_kernels!(declare!());

macro_rules! tokens {
    (simd, $simd:expr, $lookup:expr) => {
        $simd
    };
    (both, $simd:expr, $lookup:expr) => {
        ($simd, $lookup)
    };
}

macro_rules! kernel {
    (whole, $module:ident::$name:ident) => {
        $module::$name
    };
    ([$word:ty; $rows:literal], $module:ident::$name:ident) => {
        Packed::<$word, $rows>::$name
    };
}

macro_rules! compile {
    (
        (#[$features:meta] $layout:tt, $simd:expr, $lookup:expr)
        $($module:ident::$name:ident[$tokens:ident]($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*
    ) => {
        Kernels {
            $($name: {
                #[$features]
                fn $name($($argument: $type),*) $(-> $result)? {
                    kernel!($layout, $module::$name)(tokens!($tokens, $simd, $lookup), $($argument),*)
                }
                $name
            },)*
        }
    };
}

/// The table of a level, from its token and its lookup for each width.
macro_rules! table {
    (#[$features:meta] $simd:expr, [$of_16:expr, $of_32:expr, $of_64:expr]) => {
        &Table {
            widths: [
                with_kernels!(compile!(
                    #[$features]
                    [u16; 16],
                    $simd,
                    $of_16
                )),
                with_kernels!(compile!(
                    #[$features]
                    [u32; 32],
                    $simd,
                    $of_32
                )),
                with_kernels!(compile!(
                    #[$features]
                    whole,
                    $simd,
                    $of_64
                )),
            ],
            evaluate: {
                #[$features]
                fn evaluate(gates: &[Gate], wires: &mut [Block]) {
                    gates::evaluate($simd, gates, wires);
                }
                evaluate
            },
        }
    };
}

/// The kernels of a level that this processor has.
pub(super) struct Table {
    /// For rows of 16 bits, of 32, and of whole words.
    pub widths: [Kernels; 3],
    evaluate: unsafe fn(&[Gate], &mut [Block]),
}

impl Table {
    pub fn at(level: Level) -> &'static Self {
        match level.kind() {
            #[cfg(x86_vectors)]
            Kind::Avx512 => table!(
                #[target_feature(
                    enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,gfni,bmi1,bmi2"
                )]
                Avx512::new(),
                [Avx512::new(), Avx512::new(), Avx512::new()]
            ),
            #[cfg(x86_vectors)]
            Kind::Avx2 => table!(
                #[target_feature(enable = "avx2,bmi1,bmi2")]
                Avx2::new(),
                [Avx2::new(), Avx2::new(), Avx2::new()]
            ),
            #[cfg(neon_vectors)]
            Kind::Neon => table!(
                #[target_feature(enable = "neon")]
                Neon::new(),
                [Neon::new(), Scalar, Scalar]
            ),
            _ => {
                table!(
                    #[inline(never)]
                    Scalar,
                    [Scalar, Scalar, Scalar]
                )
            }
        }
    }

    pub fn evaluate(&self, gates: &[Gate], wires: &mut [Block]) {
        // SAFETY: `at` chose the function by a `Level`, which proves that the processor has it.
        unsafe { (self.evaluate)(gates, wires) }
    }
}
