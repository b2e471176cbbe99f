//! Warns of what the final sections name and the rest of the test does not, and of initial
//! values that nothing holds.

use cat_text::sort::{sort, sort_by_key};

use super::Unfolding;
use crate::datum::Base;
use crate::error::{Error, MAX_WARNINGS, Warning};
use crate::symbols::{Location, Place, Register};
use crate::test::observed::Item;

impl Unfolding<'_> {
    /// On master, it is an error if the condition names a location that the program lacks.
    pub(super) fn check_spelling(&mut self) -> Result<(), Error> {
        let test = self.test;
        let mode = self.settings.mode;
        for &(cell, _, span) in test.init.system_cells.iter().take(MAX_WARNINGS) {
            let variant = match cell.base {
                Base::Entry(_) if !mode.has_tables => "vmsa",
                Base::Tag(_) if !mode.has_tags => "memtag",
                _ => continue,
            };
            let text = format!("this has no effect without the variant `{variant}`");
            self.warnings
                .push(Error::invalid(span, text).into_warning());
        }
        let mut locations = test.observed.addresses.clone();
        for item in &test.observed.items {
            match item.place {
                Place::Memory(location) | Place::Element(location, _) => {
                    locations.push((location, item.span))
                }
                Place::Register(Some(thread), register) if self.warnings.len() < MAX_WARNINGS => {
                    self.warnings
                        .extend(self.unset_register(item, thread, register))
                }
                Place::Fault(_) if test.observed.shown_faults().next().is_none() => {
                    let text = "as in herd7, a filter sees no fault unless the condition asks about one too";
                    let doubt =
                        Error::invalid(item.span, text).with_help("add this atom to `locations`");
                    self.warnings.push(doubt.into_warning());
                }
                Place::Register(..) | Place::System(_) | Place::Fault(_) => {}
            }
        }
        locations.retain(|(location, _)| location.0 as usize >= test.program_locations);
        sort_by_key(&mut locations, |&(location, _)| location);
        locations.dedup_by_key(|&mut (location, _)| location);
        let name = |location| self.symbols.location_name(location);
        for (location, span) in locations.into_iter().take(MAX_WARNINGS) {
            let is_error =
                self.settings.is_master() && test.proposition.names(&test.observed, location);
            let effect = if is_error { "" } else { ", so it reads as 0" };
            let text = format!("the program has no location `{}`{effect}", name(location));
            let known = (0..test.program_locations as u32).map(Location).map(name);
            let doubt = Error::invalid(span, text).suggesting(name(location), known);
            if is_error {
                return Err(doubt);
            }
            self.warnings.push(doubt.into_warning());
        }
        Ok(())
    }

    fn unset_register(&self, item: &Item, thread: usize, register: Register) -> Option<Warning> {
        let states = self.thread_paths[thread]
            .iter()
            .flat_map(|thread_path| &thread_path.registers);
        let set = states.map(|state| state.0);
        if set.clone().any(|known| known == register) {
            return None;
        }
        let mut set: Vec<_> = set.collect();
        sort(&mut set);
        set.dedup();
        let spell = |register| self.test.language.spell(register, &self.symbols);
        let names: Vec<_> = set.into_iter().map(spell).collect();
        let text = format!("`{}` is never given a value, so it reads as 0", item.name);
        let doubt = Error::invalid(item.span, text)
            .suggesting(&spell(register), names.iter().map(String::as_str));
        Some(doubt.into_warning())
    }
}
