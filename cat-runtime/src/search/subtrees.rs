//! Names the subtrees that threads and shards share out.

use super::agenda::{Agenda, Step};

/// Subtrees are offered at the depth where there may be this many. Most are pruned.
const SUBTREES: usize = 4096;

impl Agenda {
    /// The depth whose decisions lead to the subtrees on offer. It depends on the path alone.
    pub fn split_depth(&self) -> usize {
        let (mut subtrees, mut keys) = (1usize, 1u64);
        for (depth, &step) in self.steps.iter().enumerate() {
            subtrees = subtrees.saturating_mul(self.width(step));
            keys = keys.saturating_mul(self.radix(step));
            let fits = self
                .steps
                .get(depth + 1)
                .and_then(|&next| keys.checked_mul(self.radix(next)));
            if subtrees >= SUBTREES || step == Step::Settle || fits.is_none() {
                return depth;
            }
        }
        unreachable!("every agenda settles")
    }

    /// More than the position of any option of a step, once it is taken.
    fn radix(&self, step: Step) -> u64 {
        let options = match step {
            Step::Append { class, .. } => self.classes[class].members.len(),
            Step::OwnRead => self.own_read.len(),
            _ => self.width(step),
        };
        options as u64 + 1
    }

    /// The share of the tree that lies before some options, were all subtrees of a step alike.
    pub fn share_before(&self, options: &[usize]) -> f64 {
        let (mut done, mut subtree) = (0.0, 1.0);
        for (&step, &option) in self.steps.iter().zip(options) {
            if step != Step::OwnRead {
                subtree /= (self.radix(step) - 1) as f64;
                done += subtree * option as f64;
            }
        }
        done
    }

    /// The key of the subtree under the decisions down to `last`. `option` gives
    /// the position of the option that is taken at a depth.
    #[inline(never)]
    pub fn key(&self, last: usize, option: &dyn Fn(usize) -> usize) -> u64 {
        let digits = self.steps[..=last].iter().enumerate();
        let number = digits.fold(0, |number, (depth, &step)| {
            number * self.radix(step) + option(depth) as u64 + 1
        });
        // Each operation is a bijection, so distinct subtrees keep distinct keys.
        let mixed = (number ^ number >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ mixed >> 29).wrapping_mul(0xd6e8_feb8_6659_fd93);
        mixed ^ mixed >> 32
    }
}
