//! Finds the sites of one thread of a program in columns.

use std::ops::Range;

use super::{Access, Gap, Obstacle, Sites, Source, WrittenFence};
use super::{dependencies, false_dependencies, lisa};
use crate::advise::edit::{Edit, line_number};
use crate::vocabulary::{self, Language};

/// An instruction, cut into words.
pub struct Instruction<'a> {
    pub range: Range<usize>,
    /// In lower case.
    pub mnemonic: String,
    /// What follows that.
    pub operands: &'a str,
    pub is_access: bool,
    /// Whether a label stands between it and the instruction before.
    pub is_labelled: bool,
    /// The labels between it and the next.
    pub labels_after: Vec<&'a str>,
}

pub fn sites(source: &Source<'_>, thread: usize) -> Sites {
    let instructions = instructions(source, thread);
    let mut sites = Sites {
        owner: format!("P{thread}"),
        ..Sites::default()
    };
    // A jump by a number of bytes would land elsewhere among more instructions.
    let jumps_by_distance =
        |it: &Instruction<'_>| it.operands.contains(".+") || it.operands.contains(".-");
    let jump = instructions.iter().find(|it| jumps_by_distance(it));
    let can_grow = jump.is_none();
    let jump = jump.map(|it| line_number(source.text, it.range.start));
    sites.obstacles.extend(jump.map(Obstacle::Jump));
    let (mut last, mut fences, mut may_repeat) = (None, Vec::new(), false);
    for instruction in &instructions {
        let range = &instruction.range;
        if instruction.is_labelled {
            may_repeat = true;
            fences.clear();
        }
        if let Some(fence) = source.fence_at(range) {
            fences.push(sites.fences.len());
            sites.fences.push(WrittenFence {
                range: range.clone(),
                fence,
                removal: Edit::replace(range.clone(), if can_grow { "" } else { "nop" }),
            });
        } else if instruction.is_access {
            let fences = std::mem::take(&mut fences);
            if can_grow && (last.is_some() || may_repeat) {
                sites.gaps.push(Gap {
                    at: range.start,
                    between: [last, Some(source.quote(range))],
                    padding: [String::new(), "\n".to_owned()],
                    edits: Vec::new(),
                    fences,
                });
            }
            last = Some(source.quote(range));
            sites.accesses.extend(access(source, instruction));
        }
    }
    if can_grow {
        sites.dependencies = dependencies::find(source, thread, &instructions);
        sites.false_dependencies = false_dependencies::find(source, &instructions);
    }
    sites
}

fn instructions<'a>(source: &Source<'a>, thread: usize) -> Vec<Instruction<'a>> {
    let (map, mut previous) = (source.map, 0);
    let (ranges, mut instructions) = (&map.columns[thread], Vec::new());
    for (position, range) in ranges.iter().enumerate() {
        let next = (ranges.get(position + 1)).map_or(map.bare.len(), |it| it.start);
        let text = &map.bare[range.clone()];
        let length = text.find(|it: char| !it.is_ascii_alphanumeric() && it != '.');
        let (mnemonic, operands) = text.split_at(length.unwrap_or(text.len()));
        let mnemonic = mnemonic.to_ascii_lowercase();
        instructions.push(Instruction {
            range: range.clone(),
            is_access: is_access(source.language, &mnemonic, operands),
            is_labelled: !labels(source, thread, previous..range.start).is_empty(),
            labels_after: labels(source, thread, range.end..next),
            mnemonic,
            operands: operands.trim(),
        });
        previous = range.end;
    }
    instructions
}

/// The labels of a thread in a part of the text that holds none of its instructions.
fn labels<'a>(source: &Source<'a>, thread: usize, part: Range<usize>) -> Vec<&'a str> {
    let map = source.map;
    let cells = map.rows.iter().filter_map(|row| row.get(thread));
    let texts = cells.filter_map(|it| map.bare.get(it.start.max(part.start)..it.end.min(part.end)));
    let pieces = texts.flat_map(|text| text.split_inclusive(':'));
    pieces
        .filter_map(|it| Some(it.strip_suffix(':')?.trim()))
        .collect()
}

fn is_access(language: Language, mnemonic: &str, operands: &str) -> bool {
    match language {
        Language::Lisa => matches!(mnemonic, "r" | "w" | "rmw"),
        Language::Ppc => {
            let is_load = mnemonic.starts_with('l') && !matches!(mnemonic, "li" | "lis" | "lwsync");
            is_load || mnemonic.starts_with("st")
        }
        _ => operands.contains(['[', '(']),
    }
}

fn access(source: &Source<'_>, instruction: &Instruction<'_>) -> Option<Access> {
    let range = &instruction.range;
    match source.language {
        Language::Lisa => return lisa::access(source, instruction),
        // Models of ARMv7 know no acquire or release.
        Language::Arm if !vocabulary::reads(source.model, "A") => return None,
        // Those take no offset.
        Language::Arm | Language::AArch64 => {
            let (_, address) = instruction.operands.strip_suffix(']')?.split_once('[')?;
            (!address.contains(',')).then_some(())?
        }
        _ => {}
    }
    source.renamed(
        range,
        &(range.start..range.start + instruction.mnemonic.len()),
    )
}
