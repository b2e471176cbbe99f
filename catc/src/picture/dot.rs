//! Writes a picture as input for Graphviz.

use std::fmt::{self, Write};

use rustc_hash::FxHashSet;

use super::Picture;

impl Picture {
    /// One `digraph`.
    pub fn dot(&self) -> String {
        Dot(self).to_string()
    }
}

struct Dot<'a>(&'a Picture);

impl fmt::Display for Dot<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Picture {
            caption,
            columns,
            arrows,
        } = self.0;
        let caption: Vec<_> = caption.iter().map(String::as_str).collect();
        writeln!(f, "digraph G {{")?;
        writeln!(
            f,
            "  label={}; labelloc=t; fontname=monospace; newrank=true; nodesep=0.6;",
            Quoted(&caption)
        )?;
        writeln!(f, "  node [shape=box, style=rounded, fontname=monospace];")?;
        writeln!(f, "  edge [fontname=monospace];")?;
        let joined: FxHashSet<_> = arrows.iter().map(|it| (it.from, it.to)).collect();
        let mut neighbours = FxHashSet::default();
        for column in columns {
            writeln!(f, "  subgraph cluster_{} {{", column.name)?;
            writeln!(f, "    label={}; color=gray;", Quoted(&[&column.name]))?;
            for card in &column.cards {
                let (label, width) = (Quoted(&[&card.source, &card.action]), pen(card.is_bold));
                writeln!(f, "    e{} [label={label}{width}];", card.event)?;
            }
            // Program order ranks the events, whether it is drawn or not.
            for pair in column.cards.windows(2) {
                let (from, to) = (pair[0].event, pair[1].event);
                match joined.contains(&(from, to)) {
                    true => neighbours.extend([(from, to)]),
                    false => writeln!(f, "    e{from} -> e{to} [style=invis, weight=100];")?,
                }
            }
            writeln!(f, "  }}")?;
        }
        for arrow in arrows {
            let (from, to, colour) = (arrow.from, arrow.to, arrow.colour);
            let rank = if neighbours.contains(&(from, to)) {
                "weight=100"
            } else {
                "constraint=false"
            };
            writeln!(
                f,
                "  e{from} -> e{to} [label={}, color=\"{colour}\", fontcolor=\"{colour}\", {rank}{}];",
                Quoted(&[&arrow.label]),
                pen(arrow.is_bold)
            )?;
        }
        writeln!(f, "}}")
    }
}

fn pen(is_bold: bool) -> &'static str {
    if is_bold { ", penwidth=3" } else { "" }
}

/// Lines of text as a DOT string. Graphviz would read escapes and entities in them.
struct Quoted<'a>(&'a [&'a str]);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for (position, line) in self.0.iter().filter(|line| !line.is_empty()).enumerate() {
            f.write_str(if position > 0 { "\\n" } else { "" })?;
            line.chars().try_for_each(|character| match character {
                '"' | '\\' => write!(f, "\\{character}"),
                '&' => f.write_str("&amp;"),
                _ => f.write_char(character),
            })?;
        }
        f.write_char('"')
    }
}
