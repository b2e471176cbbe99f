//! The lines `TTHM=`, `EL0=` and `CacheType=`, which say how each thread's processor is set up.

use super::halves;
use crate::error::Error;
use crate::init::Hardware;
use crate::test::Test;
use crate::test::names::thread_number;
use crate::text::{Piece, Span};

fn words(line: Piece<'_>) -> impl Iterator<Item = Piece<'_>> {
    let mut start = 0;
    let words = line.text.split([',', ' ', '\t']).map(move |word| {
        start += word.len() + 1;
        line.slice(start - 1 - word.len(), start - 1)
    });
    words.filter(|word| !word.text.is_empty())
}

/// As in herd7, these lines may name a thread that the test lacks.
fn any_thread(name: Piece<'_>) -> Result<usize, Error> {
    thread_number(name, usize::MAX)
}

impl Test {
    /// Reads a line of the header, if it is one of these.
    pub(in crate::test) fn read_system_info(
        &mut self,
        key: &str,
        line: Piece<'_>,
    ) -> Result<(), Error> {
        let (threads, is) = (self.thread_count(), |name| key.eq_ignore_ascii_case(name));
        if is("TTHM") {
            self.init.hardware.read_updates(line, threads)?;
        } else if is("EL0") {
            self.init.hardware.read_unprivileged(line)?;
        } else if is("CacheType") {
            for word in words(line) {
                let variants: &[&str] = match &*word.text.to_ascii_uppercase() {
                    "IDC" => &["idc"],
                    "DIC" => &["dic", "idc"],
                    _ => return Err(Error::invalid(word.span(), "expected `IDC` or `DIC`")),
                };
                self.variants
                    .extend(variants.iter().map(|&it| it.to_owned()));
            }
            if self.variants_span == Span::default() {
                self.variants_span = line.span();
            }
        }
        Ok(())
    }
}

impl Hardware {
    /// Reads a line such as `TTHM=HA P1:HD`.
    fn read_updates(&mut self, line: Piece<'_>, threads: usize) -> Result<(), Error> {
        for word in words(line) {
            let (own, setting) = match halves(word, ':') {
                Some((thread, setting)) => (any_thread(thread).map(|it| it..it + 1)?, setting),
                None => (0..threads, word),
            };
            match &*setting.text.to_ascii_uppercase() {
                "HA" => {}
                "HD" => self.sets_dirty.extend(own.clone()),
                "SW" => continue,
                _ => {
                    return Err(Error::invalid(
                        setting.span(),
                        "expected `HA`, `HD` or `SW`",
                    ));
                }
            }
            self.sets_accessed.extend(own);
        }
        Ok(())
    }

    /// Reads a line such as `EL0=P0,P2`.
    fn read_unprivileged(&mut self, line: Piece<'_>) -> Result<(), Error> {
        for word in words(line) {
            self.unprivileged.push(any_thread(word)?);
        }
        Ok(())
    }
}
