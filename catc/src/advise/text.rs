//! Puts advice into words.

use cat_litmus::{BugKind, Quantifier};

use super::change::{Change, Kind};
use super::patch::Patch;
use super::sites::Obstacle;
use super::{Advice, End};

impl Advice<'_> {
    /// The report. Its patches are to the text `file`, at `path`.
    pub fn text(&self, path: &str, file: &str) -> String {
        let (name, count) = (self.test.name(), self.pieces.len());
        let mut text = match self.bug {
            Some(bug) => format!("Test {name}: {}.\n", self.happening(bug)),
            None => format!("Test {name}: it has no bug{}.\n", up_to(self.bound)),
        };
        if let Some(bug) = self.remaining {
            let bug = self.happening(bug);
            text += &format!("No ordering can help: even with the strongest, {bug}.\n");
        } else if self.is_hopeless {
            text += "No ordering can help: what removes the bug leaves no execution, or raises a new flag.\n";
        }
        for obstacle in &self.obstacles {
            text += &match obstacle {
                Obstacle::Statement(line) => format!(
                    "But nothing was tried between the accesses of line {line}; give each a statement of its own.\n"
                ),
                Obstacle::Jump(line) => format!(
                    "But no fence was tried in the thread that jumps at line {line}; jump to a label.\n"
                ),
            };
        }
        if let Some(bug) = self.other_bug {
            let bug = self.happening(bug);
            text += &format!(
                "If that outcome is harmless, remove the condition. Then {bug}, which can be fixed.\n"
            );
        }
        text += match (self.bug, count) {
            (Some(_), 0) if self.is_hopeless => "",
            (Some(_), 0) => "No fix was found.\n",
            (Some(_), _) => "The minimal fixes, cheapest first:\n",
            (None, 0) => "Nothing was found that can be weakened or removed.\n",
            (None, _) => "It stays right with any one of these:\n",
        };
        let plain = self.test.to_string();
        for (number, piece) in (1..).zip(&self.pieces) {
            let (cost, bound) = (piece.cost(), up_to(piece.bound));
            text += &match self.bug {
                Some(_) => format!("\nFix {number} costs {cost}{bound}\n"),
                None => format!("\nWeakening {number} saves {cost}{bound}\n"),
            };
            for change in &piece.changes {
                text += &format!(
                    "  {}, line {}: {}\n",
                    change.owner,
                    change.line,
                    change.in_words()
                );
            }
            text += &Patch::new(file, &plain, &piece.edits).unified(path);
        }
        if let Some(note) = self.closing_note() {
            text += &format!("\n{note}\n");
        }
        text
    }

    fn closing_note(&self) -> Option<String> {
        let numbers = Vec::from_iter(self.together.iter().map(|it| (it + 1).to_string()));
        Some(match (self.end, &numbers[..]) {
            (End::Length, _) => {
                "There are more, and none is cheaper; `--fixes N` lists N.".to_owned()
            }
            (End::Effort, _) => "The search reached a limit, so the list may lack some.".to_owned(),
            (End::Time, _) => "The time is up, so the list may lack some.".to_owned(),
            _ if self.bug.is_some() || self.pieces.len() < 2 => return None,
            (_, all) if all.len() == self.pieces.len() => {
                "They can all be made at once.".to_owned()
            }
            (_, [first @ .., last]) if !first.is_empty() => {
                format!("{} and {last} can be made at once.", first.join(", "))
            }
            _ => "After the first, none of the others holds.".to_owned(),
        })
    }

    fn happening(&self, bug: BugKind) -> &'static str {
        match bug {
            BugKind::Condition if self.test.quantifier() == Quantifier::Forall => {
                "its condition can fail"
            }
            BugKind::Condition => "its outcome can happen",
            BugKind::Assertion => "an assertion can fail",
            BugKind::Race => "it has a race",
            BugKind::Hang => "a thread can hang",
            BugKind::Deadlock => "it can deadlock",
            _ => "it can crash",
        }
    }
}

fn up_to(bound: Option<u32>) -> String {
    bound.map_or(String::new(), |it| {
        format!(", if no loop repeats more than {it} times")
    })
}

impl Change {
    pub fn in_words(&self) -> String {
        match (&self.old, &self.new, &self.between) {
            (Some(old), new, _) if self.kind == Kind::Dependency => match new {
                Some(new) => format!("remove a dependency: change `{old}` to `{new}`"),
                None => format!("remove a control dependency: `{old}`"),
            },
            (Some(old), Some(new), _) => format!("change `{old}` to `{new}`"),
            (_, Some(new), [Some(read), Some(access)]) if self.kind == Kind::Dependency => {
                format!("add {new} from `{read}` to `{access}`")
            }
            (_, Some(new), [_, Some(next)]) => format!("add `{new}` before `{next}`"),
            (_, Some(new), [Some(last), _]) => format!("add `{new}` after `{last}`"),
            (_, Some(new), _) => format!("add `{new}`"),
            (old, None, _) => format!("remove `{}`", old.as_deref().unwrap_or_default()),
        }
    }
}
