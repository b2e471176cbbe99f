//! Whether a path has any candidate at all, whatever a model would say of it.

use cat_runtime::EventId;

use super::network::{Node, NodeId};
use super::{Settlement, Valuation};

impl Valuation<'_> {
    /// Searches only the choices that an open requirement waits for, and stops at the first
    /// candidate. It gives up, with false, when `keep_going` does.
    pub fn has_candidate(&mut self, keep_going: &mut dyn FnMut() -> bool) -> bool {
        let Some(copy) = self.awaited_copy(&|_| true) else {
            return self.completes();
        };
        for option in 0..self.options(copy).len() {
            if !keep_going() {
                break;
            }
            let found = self
                .network
                .connect(copy, self.written[self.options(copy)[option]])
                && self.has_candidate(keep_going);
            self.retract();
            if found {
                return true;
            }
        }
        false
    }

    fn options(&self, copy: NodeId) -> &[EventId] {
        match self.read_nodes.binary_search(&copy) {
            Ok(read) => &self.reads[read].sources,
            Err(_) => &self.final_writes[self.final_nodes.partition_point(|&node| node < copy)],
        }
    }

    /// A wanted copy without a source, for which a requirement waits.
    pub(super) fn awaited_copy(&self, is_wanted: &dyn Fn(NodeId) -> bool) -> Option<NodeId> {
        let network = &self.network;
        let mut seen = smallvec::SmallVec::<[bool; 256]>::from_elem(false, network.ids().len());
        let mut pending = smallvec::SmallVec::<[NodeId; 32]>::new();
        for &requirement in &network.requirements {
            pending.push(requirement);
            while let Some(node) = pending.pop() {
                if network.is_known(node) || std::mem::replace(&mut seen[node as usize], true) {
                    continue;
                }
                match network.node(node) {
                    Node::Copy(None) if is_wanted(node) => return Some(node),
                    other => pending.extend(other.operands()),
                }
            }
        }
        None
    }

    /// Gives the copies that no requirement waits for their first sources, which are initial
    /// writes wherever those may be read, and so close no cycle.
    fn completes(&mut self) -> bool {
        let (mut connected, mut holds) = (0, true);
        for copy in self.network.ids() {
            if holds && matches!(self.network.node(copy), Node::Copy(None)) {
                holds = self
                    .network
                    .connect(copy, self.written[self.options(copy)[0]]);
                connected += 1;
            }
        }
        let consistent = holds && self.settle() == Settlement::Consistent;
        (0..connected).for_each(|_| self.retract());
        consistent
    }
}
