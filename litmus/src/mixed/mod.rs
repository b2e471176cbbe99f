//! Accesses of mixed sizes.
//!
//! Memory is cut into cells of one size, and each cell is a location of its own. Instructions know
//! nothing of this: their accesses are [`split`] once a path has been made, into an event for each
//! cell. [`Tearing`] then limits the ways in which a read can combine writes.

mod split;
mod tearing;

use cat_text::settings::RunSettings;

use crate::Test;
use crate::datum::{Datum, Width};
use crate::error::{Error, ErrorKind};
use crate::symbols::Location;
pub(crate) use tearing::Tearing;

/// How memory is cut into cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cells {
    /// The size of each.
    pub bytes: u8,
    is_big_endian: bool,
}

impl Cells {
    /// The cells that a model's settings ask for, or else those that herd7 would choose. A model
    /// that takes cells for accesses of their own can tell.
    pub fn of(test: &Test, settings: &RunSettings) -> Result<Self, Error> {
        let word = test.language.word();
        // Sizes are powers of two, so a set of them is their union of bits.
        let (mut counted, mut all) = (0, 0);
        for (size, is_counted) in test.code.access_sizes() {
            (counted, all) = (counted | (size * u8::from(is_counted)), all | size);
        }
        for location in (0..test.symbols.location_count() as u32).map(Location) {
            let size = test.init.variable(location).declared_size(word);
            (counted, all) = (
                counted | (size * u8::from(test.init.is_declared(location))),
                all | size,
            );
        }
        let least = |sizes: u8| (sizes & sizes.wrapping_neg()).max(1);
        let bytes = match settings.machsize {
            Some(bytes) if bytes > least(all) => {
                let text = format!(
                    "`machsize` asks for cells of {bytes} bytes, but the test has an access or a value of {}",
                    least(all)
                );
                return Err(Error::new(ErrorKind::Invalid, text));
            }
            Some(bytes @ 1..) => bytes,
            _ if counted.is_power_of_two() => least(counted / 2).min(least(all)),
            _ => least(counted).min(least(all)),
        };
        let is_big_endian = settings
            .is_big_endian
            .unwrap_or(test.language.is_big_endian());
        Ok(Self {
            bytes,
            is_big_endian,
        })
    }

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

fn shift_right(value: i64, bits: i64) -> Option<i64> {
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
