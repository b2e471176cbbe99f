//! Turns mixed sizes on for a test that needs them.

use cat_runtime::predefined::{self, Definition};
use cat_runtime::variants;
use cat_text::settings::RunSettings;

use super::Runner;
use crate::error::{Error, ErrorKind, Warning};

impl Runner<'_> {
    /// Gives what `attempt` does, which is told whether to mix sizes. If the first try is refused
    /// or warned of for the lack of them, there is a second.
    pub(super) fn with_sizes_as_needed<T>(
        &mut self,
        warnings: fn(&mut T) -> &mut Vec<Warning>,
        may_repeat_answer: bool,
        attempt: &mut dyn FnMut(&mut Self, bool) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut first = attempt(self, self.options.mixes_sizes == Some(true));
        let is_wanted = match &mut first {
            Ok(answer) => {
                may_repeat_answer && warnings(answer).iter().any(Warning::wants_mixed_sizes)
            }
            Err(error) => error.wants_mixed_sizes(),
        };
        let model = self.model.description();
        // herd7 never does this, and a model that asks about the variant must be compiled with it.
        if !is_wanted
            || self.options.mixes_sizes.is_some()
            || RunSettings::from_pairs(&model.settings).as_herd7
            || variants::is_on("mixed", &model.variants_read)
        {
            return first;
        }
        let mut second = match attempt(self, true) {
            Err(error) if first.is_ok() && error.kind() == ErrorKind::Unsupported => return first,
            second => second?,
        };
        let text = "this test has accesses of mixed sizes, so it was run with the variant `mixed`";
        let mut note = Error::new(ErrorKind::Invalid, text);
        let mut names = model
            .inputs
            .iter()
            .filter_map(|it| predefined::find(&it.name));
        if !names.any(|it| it.definition == Definition::SameAccess) {
            note = note.with_help("the model does not read `si`, so it takes the cells of an access for accesses of their own");
        }
        warnings(&mut second).insert(0, note.into_warning());
        Ok(second)
    }
}
