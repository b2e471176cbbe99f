//! What is known of coherence before the model chooses `co`: `pco`, and herd7's `-optace`.

use cat_runtime::description::{Check, CheckKind, Place};
use cat_runtime::predefined::Auxiliary;
use cat_text::settings::Optace;

use super::Evaluator;
use crate::ir::{Node, NodeId};
use crate::syntax::ast::File;

impl<'a> Evaluator<'_, 'a> {
    /// `pco`: the initial write comes first and the final write last. Under `-optace true`, a
    /// thread also meets the writes to a location in coherence order.
    pub(super) fn known_coherence(&mut self) -> NodeId {
        let [writes, initial] = ["W", "IW"].map(|name| self.set_input(name));
        let location = self.relation_input("loc");
        let last = self.ir.add(Node::FinalWrites);
        let later = self.ir.difference(writes, initial);
        let earlier = self.ir.difference(writes, last);
        let from_initial = self.ir.product(initial, later);
        let to_last = self.ir.product(earlier, last);
        let ends = self.ir.union(from_initial, to_last);
        let ends = self.ir.intersection(location, ends);
        if self.loader.options().run.optace != Some(Optace::True) {
            return ends;
        }
        let observed = self.observed_coherence(writes, location);
        self.ir.union(ends, observed)
    }

    /// `let seen = ([W] | rf); po-loc in seen; [W] | (seen; rf^-1) \ id`, where `po` also leads from
    /// an instruction's read to a write of its own that waits for it.
    fn observed_coherence(&mut self, writes: NodeId, location: NodeId) -> NodeId {
        let po = self.relation_input("po");
        let inside = self.relation_input_or(Auxiliary::InstructionOrder, po);
        let ir = &mut self.ir;
        let po = ir.union(po, inside);
        let (rf, writes, id) = (ir.add(Node::ReadsFrom), ir.identity(writes), ir.id());
        let (met, po_loc) = (ir.union(writes, rf), ir.intersection(po, location));
        let (seen, source) = (ir.sequence(met, po_loc), ir.inverse(rf));
        let (by_writing, by_reading) = (ir.sequence(seen, writes), ir.sequence(seen, source));
        let by_reading = ir.difference(by_reading, id);
        ir.union(by_writing, by_reading)
    }

    /// Under `-optace true`, herd7 drops the candidates that break coherence before the model.
    pub(super) fn drop_incoherent_candidates(&mut self, model: &File<'a>) {
        if self.loader.options().run.optace == Some(Optace::True) {
            let span = model.statements.first().map(|first| first.span);
            let known = self.known_coherence();
            let holds = self.ir.acyclic(known);
            let place = Place::new("-optace true", 1, 1);
            let check = Check::new(CheckKind::Implied, "optace", "acyclic pco", place);
            self.ir.test(holds, None, check, span.unwrap_or_default());
        }
    }
}
