//! Writes advice as JSON. `docs/advise.md` lists the fields.

use jzon::{JsonValue, object};

use super::change::{Change, Kind};
use super::patch::Patch;
use super::sites::Obstacle;
use super::{Advice, End, Piece};

impl Advice<'_> {
    /// Adds its fields to an object. Its patches are to the text `file`, at `path`.
    pub fn describe(&self, object: &mut JsonValue, path: &str, file: &str) {
        let plain = self.test.to_string();
        let describe = |piece: &Piece| {
            object! {
                cost: piece.cost(),
                bound: piece.bound,
                changes: Vec::from_iter(piece.changes.iter().map(Change::describe)),
                patch: Patch::new(file, &plain, &piece.edits).unified(path),
            }
        };
        let pieces = JsonValue::from(Vec::from_iter(self.pieces.iter().map(describe)));
        let (fixes, weakenings) = match self.bug {
            Some(_) => (pieces, JsonValue::new_array()),
            None => (JsonValue::new_array(), pieces),
        };
        let warnings = self.warnings.iter().map(|it| it.to_string());
        object["name"] = self.test.name().into();
        object["architecture"] = self.test.architecture().into();
        object["kind"] = self.bug.map(|it| it.to_string()).into();
        object["bound"] = self.bound.into();
        object["hopeless"] = self.is_hopeless.into();
        object["remaining"] = self.remaining.map(|it| it.to_string()).into();
        let lines = self.obstacles.iter();
        let lines = lines.map(|&(Obstacle::Statement(line) | Obstacle::Jump(line))| line);
        object["untried"] = Vec::from_iter(lines).into();
        object["fixes"] = fixes;
        object["weakenings"] = weakenings;
        object["together"] = self.together.clone().into();
        object["complete"] = (self.end == End::Complete).into();
        object["warnings"] = Vec::from_iter(warnings).into();
    }
}

impl Change {
    fn describe(&self) -> JsonValue {
        let kind = match self.kind {
            Kind::Access => "access",
            Kind::Scope => "scope",
            Kind::Fence => "fence",
            Kind::Dependency => "dependency",
        };
        object! {
            kind: kind,
            thread: self.owner.as_str(),
            line: self.line,
            old: self.old.as_deref(),
            new: self.new.as_deref(),
            cost: self.cost,
        }
    }
}
