//! Finds the threads' places, their parameters' address spaces, and their barriers.

use crate::error::Error;
use crate::lang::cursor::Cursor;
use crate::lang::gpu::position;
use crate::lang::{Source, c};
use crate::text::{Piece, Span};
use crate::thread::grid::{Barrier, Grid, Parameter, WORK_ITEM};
use crate::thread::{Marks, Tags};

const SCOPES: [(Tags, usize); 4] = [
    (Marks::named("WI").tags, WORK_ITEM),
    (Marks::named("WG").tags, 2),
    (Marks::named("DV").tags, 1),
    (Marks::named("ALL").tags, 0),
];

/// The words after which a statement may not be reached, or be reached again.
const JUMPS: [&str; 7] = ["if", "while", "for", "do", "switch", "goto", "return"];

#[derive(Default)]
pub(super) struct Survey<'t> {
    pub grid: Grid,
    /// The name of each thread's each parameter, with its address space.
    pub spaces: Vec<(&'t str, &'static str)>,
    /// The parts of the text that are not C.
    pub foreign: Vec<Span>,
}

fn space(word: &str) -> Option<&'static str> {
    match word.trim_start_matches("__") {
        "global" => Some("GLOBAL"),
        "local" => Some("LOCAL"),
        _ => None,
    }
}

fn is_word(token: Piece<'_>) -> bool {
    (token.text).starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

impl<'t> Survey<'t> {
    pub fn of(source: &Source<'t>) -> Result<Self, Error> {
        let (mut survey, tokens) = (Self::default(), c::tokens_of(source.program)?);
        let (mut depth, mut barriers) = (0_usize, Vec::new());
        // A function or a macro outside the threads may jump wherever it is used.
        let (mut thread, mut follows_jump) = (None, false);
        let mut others_jump = !source.preamble.is_empty();
        for start in 0..tokens.len() {
            let text = |ahead: usize| tokens.get(start + ahead).map_or("", |it| it.text);
            let (token, number) = (tokens[start], text(0).strip_prefix('P'));
            match token.text {
                "{" => depth += 1,
                "}" => {
                    depth = depth.saturating_sub(1);
                    thread = thread.filter(|_| depth > 0);
                }
                word if JUMPS.contains(&word) => {
                    follows_jump = true;
                    others_jump |= thread.is_none();
                }
                word if space(word).is_some()
                    && tokens.get(start + 1).copied().is_some_and(is_word) =>
                {
                    survey.foreign.push(token.span());
                }
                _ if depth == 0 && number.is_some_and(|it| it.parse::<usize>().is_ok()) => {
                    (thread, follows_jump) = (Some(survey.grid.positions.len()), false);
                    survey.add_thread(source.program, &tokens[start..])?;
                }
                name if (text(1), text(2)) == (":", "barrier") => {
                    barriers.extend(thread.map(|thread| Barrier {
                        thread,
                        span: tokens[start + 2].span(),
                        name: name.to_owned(),
                        id: Parameter::Absent,
                        quorum: Parameter::Absent,
                        only_arrives: false,
                        follows_jump,
                        may_block: true,
                    }));
                }
                _ => {}
            }
        }
        barriers
            .iter_mut()
            .for_each(|it| it.follows_jump |= others_jump);
        survey.grid.scopes = &SCOPES;
        survey.grid.set_barriers(barriers).map(|()| survey)
    }

    /// Reads a heading, which starts with the first token: `P0@wg 0, dev 0 (global int *x)`.
    fn add_thread(&mut self, program: Piece<'t>, tokens: &[Piece<'t>]) -> Result<(), Error> {
        let open = tokens.iter().position(|it| it.text == "(");
        let end = open.map_or(program.text.len(), |it| tokens[it].start - program.start);
        let place = program.slice(tokens[0].span().end as usize - program.start, end);
        (self.grid.positions).push(position(Cursor::new(place), &["wg", "dev"])?);
        self.foreign.push(place.span());
        let rest = &tokens[open.unwrap_or(tokens.len())..];
        let list = rest.split(|it| it.text == ")").next().unwrap_or_default();
        for parameter in list.split(|it| it.text == ",") {
            let Some(name) = parameter.iter().rposition(|&it| is_word(it)) else {
                continue;
            };
            let written = parameter[..name].iter().find_map(|it| space(it.text));
            (self.spaces).push((parameter[name].text, written.unwrap_or("GENERIC")));
        }
        Ok(())
    }
}
