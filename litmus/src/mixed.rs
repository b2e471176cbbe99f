//! Accesses of mixed sizes.
//!
//! Memory is cut into cells of one size, and each cell is a location of its own. Instructions know
//! nothing of this: `paths::split` replaces their accesses, once a path has been made, by an event
//! for each cell. `values::tearing` then limits the ways in which a read can combine writes.

use crate::datum::{Datum, Width};
use crate::error::{Error, ErrorKind};

/// How memory is cut into cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cells {
    /// The size of each.
    pub bytes: u8,
    pub is_big_endian: bool,
}

impl Cells {
    /// The offset of each cell of a value of some size, with the position of its lowest bit there.
    pub fn parts(self, size: u8) -> impl ExactSizeIterator<Item = (u8, u32)> {
        (0..size.max(self.bytes))
            .step_by(self.bytes.into())
            .map(move |offset| {
                let lowest = match self.is_big_endian {
                    true => size.saturating_sub(offset + self.bytes),
                    false => offset,
                };
                (offset, 8 * u32::from(lowest))
            })
    }

    pub fn width(self) -> Width {
        Width::unsigned(8 * self.bytes)
    }

    /// The cell of a value that starts at a bit. Only a number can be cut up.
    pub fn cut(self, value: Datum, size: u8, lowest: u32) -> Option<Datum> {
        match size <= self.bytes {
            true => Some(value.extend(self.width())),
            false => {
                Some(Datum::int(shift_right(value.number()?, lowest.into())?).extend(self.width()))
            }
        }
    }
}

pub(crate) fn shift_right(value: i64, bits: i64) -> Option<i64> {
    Some((value as u64).unbounded_shr(bits as u32) as i64)
}

/// The error for a value in memory that is not a number.
pub(crate) fn indivisible(what: &str) -> Error {
    let text = format!("{what} an address, which a mixed-size test cannot cut into cells");
    Error::new(ErrorKind::Unsupported, text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_of_bytes_decides_which_bits_a_cell_has() {
        let halves = |is_big_endian| {
            let cells = Cells {
                bytes: 2,
                is_big_endian,
            };
            let cut = |(_, lowest)| cells.cut(Datum::int(0x0102_0304), 4, lowest).unwrap().bits;
            cells.parts(4).map(cut).collect::<Vec<_>>()
        };
        assert_eq!(halves(false), [0x0304, 0x0102]);
        assert_eq!(halves(true), [0x0102, 0x0304]);
    }
}
