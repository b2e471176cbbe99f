//! Catches a misspelt variant, which would otherwise change the answer in silence.

use super::failure::Result;
use super::output;
use crate::Compiled;
use crate::diagnostic::{Diagnostic, Kind};
use crate::options::Search;

/// The variants that herd7 7.58 knows, apart from `t00` to `t99`. Scripts pass them to models that
/// do not ask, and some are for the test's language.
const HERD7_VARIANTS: &str = "acqrelasfence asl asl+aarch64+udf asl+experimental asltype+check \
    asltype+silence asltype+warn asym asymmetric async asynchronous backcompat \
    constrainedunpredictable cos-opt cutoff deps dontcheckmixed eis eos ets ets2 ets3 exp exs \
    fatal faulttonext fullscdepend handled instance instances instr kvm lkmmv1 lkmmv2 lrscdiffok \
    memtag mixed morello noptebranch normw nv2 oldsolver oota optrfrmw phantomonload pte-squared \
    pte2 s128 self specialx0 splittedrmw strict success switchdepscresult switchdepscwrite sync \
    synchronous telechat test vmsa warn weakpredicated";

/// Warns of each variant that neither the model nor herd7 knows. Under herd7's options, where herd7
/// would refuse it, it is an error.
pub fn check(model: &Compiled) -> Result<()> {
    let options = &model.config.options;
    let read = model.lowered.ir.description.variants_read.iter();
    let known = read.map(String::as_str).chain(HERD7_VARIANTS.split(' '));
    for variant in &options.variants {
        let is_numbered = matches!(variant.as_bytes(), [b't', b'0'..=b'9', b'0'..=b'9']);
        if is_numbered || known.clone().any(|known| known == variant) {
            continue;
        }
        let message = format!("the model never asks about the variant `{variant}`");
        let said = |kind| Diagnostic::new(kind, &message).suggest(variant, known.clone());
        match options.search {
            Search::Herd7 => return Err(model.config.files.error(said(Kind::Option)).into()),
            Search::BesideFirst => {
                output::note(said(Kind::Warning).render(&model.config.files.sources))
            }
        }
    }
    Ok(())
}
