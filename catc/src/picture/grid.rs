//! Stands the cards on a grid, and leads the arrows through the room between them.

use super::Picture;
use super::layout::{Curve, LINE_HEIGHT, Point, Rect, text_width};

const CARD_HEIGHT: f64 = 2.0 * LINE_HEIGHT + 12.0;
/// The room between rows, and between columns, before any spreading.
const GAP: f64 = 46.0;
const GUTTER: f64 = 120.0;
/// What a gap between rows gains for each arrow that runs along it.
const TRACK: f64 = 20.0;

/// A card's column and row.
type Cell = (usize, usize);

pub struct Grid {
    /// For each column, the places of its cards.
    pub cards: Vec<Vec<Rect>>,
    /// For each arrow, the cards at its two ends.
    ends: Vec<[Cell; 2]>,
    /// Where each row starts.
    tops: Vec<f64>,
    spread: f64,
}

/// The row below which an arrow passes other columns, if it must.
fn gap(&[from, to]: &[Cell; 2]) -> Option<usize> {
    (from.0.abs_diff(to.0) > 1).then_some(from.1.midpoint(to.1))
}

impl Grid {
    /// The room between cards grows with `spread`, from 1.
    pub fn new(picture: &Picture, spread: f64) -> Self {
        let cell = |event| {
            let mut columns = picture.columns.iter().enumerate();
            let found = columns.find_map(|(index, column)| {
                let row = column.cards.iter().position(|card| card.event == event)?;
                Some((index, row))
            });
            found.expect("an arrow joins two cards")
        };
        let arrows = picture.arrows.iter();
        let ends: Vec<_> = arrows.map(|it| [cell(it.from), cell(it.to)]).collect();
        let heights = picture.columns.iter().map(|column| column.cards.len());
        let mut tops = vec![0.0];
        for row in 0..heights.max().unwrap_or(0) {
            let tracks = ends.iter().filter(|ends| gap(ends) == Some(row)).count();
            tops.push(tops[row] + CARD_HEIGHT + GAP * spread + TRACK * tracks as f64);
        }
        let (mut left, mut cards) = (0.0, Vec::new());
        for column in &picture.columns {
            let lines = column.cards.iter().flat_map(|it| [&it.source, &it.action]);
            let right = left + lines.map(|line| text_width(line)).fold(48.0, f64::max) + 20.0;
            let card = |&top: &f64| Rect {
                left,
                top,
                right,
                bottom: top + CARD_HEIGHT,
            };
            cards.push(tops[..column.cards.len()].iter().map(card).collect());
            left = right + GUTTER * spread;
        }
        Self {
            cards,
            ends,
            tops,
            spread,
        }
    }

    fn card(&self, (column, row): Cell) -> Rect {
        self.cards[column][row]
    }

    /// The way of each arrow. None crosses a card.
    pub fn routes(&self, picture: &Picture) -> Vec<Vec<Curve>> {
        let ends = &self.ends;
        // The first arrow to the next card goes straight down. All others use the cards' sides.
        let is_straight = |arrow: usize| {
            let [from, to] = ends[arrow];
            to == (from.0, from.1 + 1) && !ends[..arrow].contains(&[from, to])
        };
        let mut ports = Vec::new();
        for arrow in (0..ends.len()).filter(|&arrow| !is_straight(arrow)) {
            for end in 0..2 {
                let (here, there) = (ends[arrow][end], ends[arrow][1 - end]);
                let is_right = match there.0 == here.0 {
                    true => here.0 > 0 || self.cards.len() == 1,
                    false => there.0 > here.0,
                };
                ports.push(((here, is_right), there.1, arrow, end));
            }
        }
        ports.sort_unstable();
        let mut points = vec![[[0.0; 2]; 2]; ends.len()];
        for side in ports.chunk_by(|a, b| a.0 == b.0) {
            for (position, &((cell, is_right), _, arrow, end)) in side.iter().enumerate() {
                let (card, share) = (
                    self.card(cell),
                    (position + 1) as f64 / (side.len() + 1) as f64,
                );
                let x = if is_right { card.right } else { card.left };
                points[arrow][end] = [x, card.top + CARD_HEIGHT * share];
            }
        }

        let route = |arrow: usize| {
            let ([from, to], [start, end]) = (ends[arrow], points[arrow]);
            match from.0.abs_diff(to.0) {
                0 if is_straight(arrow) => {
                    let (above, below) = (self.card(from), self.card(to));
                    let [start, end] = [above.bottom, below.top].map(|y| [above.centre()[0], y]);
                    vec![line(start, end)]
                }
                0 => {
                    let label = text_width(&picture.arrows[arrow].label);
                    vec![self.arc(from, [start, end], label)]
                }
                _ => match gap(&ends[arrow]) {
                    Some(row) => self.detour(arrow, row, [start, end]),
                    None => vec![bend(start, end)],
                },
            }
        };
        (0..ends.len()).map(route).collect()
    }

    /// Out from the side of a column and back, far enough for the label to clear the cards.
    fn arc(&self, from: Cell, [start, end]: [Point; 2], label: f64) -> Curve {
        let outwards = (start[0] - self.card(from).centre()[0]).signum();
        let reach = label / 2.0 + (20.0 + (start[1] - end[1]).abs() / 16.0) * self.spread;
        let is_inner = outwards > 0.0 && from.0 + 1 < self.cards.len();
        let reach = if is_inner {
            reach.min(0.8 * GUTTER * self.spread)
        } else {
            reach
        };
        // A curve gets three quarters of the way to its control points.
        let x = start[0] + outwards * reach / 0.75;
        [start, [x, start[1]], [x, end[1]], end]
    }

    /// Past the columns in between, on a track of its own between two rows.
    fn detour(&self, arrow: usize, row: usize, [start, end]: [Point; 2]) -> Vec<Curve> {
        let [from, to] = self.ends[arrow];
        let above = self.ends[..arrow].iter().filter(|it| gap(it) == Some(row));
        let y = self.tops[row] + CARD_HEIGHT + TRACK * (above.count() + 1) as f64;
        let [first, last] = match from.0 < to.0 {
            true => [
                self.card((from.0 + 1, 0)).left,
                self.card((to.0 - 1, 0)).right,
            ],
            false => [
                self.card((from.0 - 1, 0)).right,
                self.card((to.0 + 1, 0)).left,
            ],
        };
        vec![
            bend(start, [first, y]),
            line([first, y], [last, y]),
            bend([last, y], end),
        ]
    }
}

fn line(start: Point, end: Point) -> Curve {
    let at = |share: f64| [0, 1].map(|axis| start[axis] + (end[axis] - start[axis]) * share);
    [start, at(1.0 / 3.0), at(2.0 / 3.0), end]
}

/// Level at both ends.
fn bend(start: Point, end: Point) -> Curve {
    let x = start[0].midpoint(end[0]);
    [start, [x, start[1]], [x, end[1]], end]
}
