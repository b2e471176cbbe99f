//! Relations on 16, 32 or 48 events, as values that stay in vector registers.
//!
//! An operation of a few instructions is compiled into the model's code. The others are compiled
//! here, once.

use std::cell::RefMut;
use std::marker::PhantomData;
use std::ops::{BitAnd, BitOr, Sub};

use super::{Arena, BitMatrix, Set, SharedArena, Slot, Task};
use crate::kernels::fixed::{add_sequence, closure, is_acyclic, transpose};
use crate::kernels::level::{Kind, Level};
use crate::kernels::rows;
use crate::kernels::simd::Simd;
#[cfg(x86_vectors)]
use crate::kernels::simd::{avx2::Avx2, avx512::Avx512};
#[cfg(neon_vectors)]
use crate::kernels::simd::{neon::Neon, portable::Scalar};
use crate::kernels::word::Word;

/// The function that runs a task on inline relations, if the level has them at this height.
#[inline(always)]
pub fn runner<T: Task>(
    level: Level,
    height: usize,
) -> Option<impl FnOnce(SharedArena<'_>, T) -> T::Output> {
    let run: unsafe fn(SharedArena<'_>, T) -> T::Output = match (level.kind(), height) {
        #[cfg(x86_vectors)]
        (Kind::Avx512, 16) => avx512_16::run,
        #[cfg(x86_vectors)]
        (Kind::Avx512, 32) => avx512_32::run,
        #[cfg(x86_vectors)]
        (Kind::Avx512, 48) => avx512_48::run,
        #[cfg(x86_vectors)]
        (Kind::Avx2, 16) => avx2_16::run,
        #[cfg(x86_vectors)]
        (Kind::Avx2, 32) => avx2_32::run,
        #[cfg(neon_vectors)]
        (Kind::Neon, 16) => neon_16::run,
        #[cfg(neon_vectors)]
        (Kind::Neon, 32) => neon_32::run,
        _ => return None,
    };
    // SAFETY: `level` proves that the processor has the instructions.
    Some(move |arena: SharedArena<'_>, task| unsafe { run(arena, task) })
}

/// Defines functions that have a level's instructions, each with a safe method that calls it.
macro_rules! with_features {
    (#[$features:meta] impl $trait:ident { $(type $type:ident = $value:ty;)?
        $(#[$inline:meta] fn $name:ident $(<$life:lifetime>)? ($($argument:ident $(: $its:ty)?),*) -> $result:ty $body:block)*
    }) => {
        impl<'a> Square<'a> {$(
            #[$inline]
            #[$features]
            fn $name $(<$life>)? ($($argument $(: $its)?),*) -> $result $body
        )*}

        impl<'a> $trait for Square<'a> {
            $(type $type = $value;)?
            $(
                #[inline(always)]
                fn $name $(<$life>)? ($($argument $(: $its)?),*) -> $result {
                    // SAFETY: a `Square` or a `Space` comes only from `run`, which has the
                    // instructions, and each method takes one.
                    unsafe { Square::$name($($argument),*) }
                }
            )*
        }
    };
}

macro_rules! square {
    ($module:ident: [$word:ty; $rows:literal], $features:literal, $simd:expr, $lookup:expr) => {
        mod $module {
            use super::*;

            #[derive(Clone, Copy)]
            #[repr(align(32))]
            pub struct Square<'a>([$word; $rows], PhantomData<Space<'a>>);

            #[derive(Clone, Copy)]
            pub struct Space<'a>(SharedArena<'a>);

            #[target_feature(enable = $features)]
            pub fn run<T: Task>(arena: SharedArena<'_>, task: T) -> T::Output {
                task.run::<Square<'_>>(Space(arena))
            }

            /// The relation that a kernel writes.
            macro_rules! written {
                (|$out:ident| $kernel:expr) => {{
                    let mut square = Square([0; $rows], PhantomData);
                    let $out = &mut square.0;
                    $kernel;
                    square
                }};
            }

            with_features!(
                #[target_feature(enable = $features)]
                impl BitOr {
                    type Output = Self;
                    #[inline]
                    fn bitor(self, other: Self) -> Self {
                        written!(|out| rows::union($simd, out, &self.0, &other.0))
                    }
                }
            );

            with_features!(
                #[target_feature(enable = $features)]
                impl BitAnd {
                    type Output = Self;
                    #[inline]
                    fn bitand(self, other: Self) -> Self {
                        written!(|out| rows::intersection($simd, out, &self.0, &other.0))
                    }
                }
            );

            with_features!(
                #[target_feature(enable = $features)]
                impl Sub {
                    type Output = Self;
                    #[inline]
                    fn sub(self, other: Self) -> Self {
                        written!(|out| rows::difference($simd, out, &self.0, &other.0))
                    }
                }
            );

            with_features!(
                #[target_feature(enable = $features)]
                impl BitMatrix {
                    type Space = Space<'a>;
                    #[inline]
                    fn arena<'s>(space: &'s Space<'a>) -> RefMut<'s, Arena> {
                        RefMut::map(space.0.borrow_mut(), |arena| &mut **arena)
                    }
                    #[inline]
                    fn load(space: Space<'a>, slot: Slot) -> Self {
                        written!(|out| narrow(out, space.0.borrow().rows_from(slot)))
                    }
                    #[inline(never)]
                    fn save(self, space: Space<'a>) -> Slot {
                        space
                            .0
                            .borrow_mut()
                            .compute([], |out, []| widen(out, &self.0))
                    }
                    #[inline]
                    fn product(_space: Space<'a>, sources: Set, targets: Set) -> Self {
                        written!(|out| rows::product($simd, out, sources.bits, targets.bits))
                    }
                    #[inline]
                    fn identity(_space: Space<'a>, set: Set) -> Self {
                        written!(|out| rows::identity($simd, out, set.bits))
                    }
                    #[inline]
                    fn partition(_space: Space<'a>, classes: &[u64]) -> Self {
                        written!(|out| rows::partition($simd, out, classes))
                    }
                    #[inline]
                    fn forward(self) -> Self {
                        written!(|out| rows::forward($simd, out, &self.0))
                    }
                    #[inline]
                    fn between(self, sources: Set, targets: Set) -> Self {
                        written!(|out| rows::between(
                            $simd,
                            out,
                            &self.0,
                            sources.bits,
                            targets.bits
                        ))
                    }
                    #[inline(never)]
                    fn then(self, next: Self) -> Self {
                        written!(|out| add_sequence($simd, $lookup, out, &self.0, &next.0))
                    }
                    #[inline]
                    fn inverse(self) -> Self {
                        written!(|out| transpose($simd, out, &self.0))
                    }
                    #[inline(never)]
                    fn plus(self) -> Self {
                        Square(closure($simd, $lookup, self.0), PhantomData)
                    }
                    #[inline]
                    fn domain(self) -> Set {
                        Set {
                            bits: rows::predecessors($simd, &self.0, u64::MAX),
                        }
                    }
                    #[inline]
                    fn range(self) -> Set {
                        Set {
                            bits: rows::range($simd, &self.0),
                        }
                    }
                    #[inline]
                    fn is_empty(self) -> bool {
                        Simd::<$word>::is_zero($simd, rows::fold($simd, &self.0))
                    }
                    #[inline]
                    fn is_irreflexive(self) -> bool {
                        rows::is_irreflexive($simd, &self.0)
                    }
                    #[inline(never)]
                    fn is_acyclic(self) -> bool {
                        is_acyclic($simd, &self.0)
                    }
                }
            );
        }
    };
}

#[cfg(x86_vectors)]
square!(avx512_16: [u16; 16], "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,gfni,bmi1,bmi2", Avx512::new(), Avx512::new());
#[cfg(x86_vectors)]
square!(avx512_32: [u32; 32], "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,gfni,bmi1,bmi2", Avx512::new(), Avx512::new());
#[cfg(x86_vectors)]
square!(avx512_48: [u64; 48], "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,gfni,bmi1,bmi2", Avx512::new(), Avx512::new());
#[cfg(x86_vectors)]
square!(avx2_16: [u16; 16], "avx2,bmi1,bmi2", Avx2::new(), Avx2::new());
#[cfg(x86_vectors)]
square!(avx2_32: [u32; 32], "avx2,bmi1,bmi2", Avx2::new(), Avx2::new());
#[cfg(neon_vectors)]
square!(neon_16: [u16; 16], "neon", Neon::new(), Neon::new());
#[cfg(neon_vectors)]
square!(neon_32: [u32; 32], "neon", Neon::new(), Scalar);

#[inline(always)]
fn narrow<W: Word, const N: usize>(out: &mut [W; N], rows: &[u64]) {
    for (out, &row) in out.iter_mut().zip(&rows[..N]) {
        *out = W::truncate(row);
    }
}

#[inline(always)]
fn widen<W: Word, const N: usize>(out: &mut [u64], rows: &[W; N]) -> bool {
    let mut any = 0;
    for (out, &row) in out[..N].iter_mut().zip(rows) {
        *out = row.into();
        any |= *out;
    }
    any != 0
}
