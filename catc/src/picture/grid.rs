//! Stands the cards on a grid, and leads the arrows through the room between them.
//!
//! An arrow within a thread is an arc in a lane beside its column. Arcs whose rows overlap get
//! different lanes, so far apart that the label on one does not reach the next.

use std::cmp::Ordering;

use super::Picture;
use super::layout::{Curve, LINE_HEIGHT, Point, Rect, text_width};

const CARD_HEIGHT: f64 = 2.0 * LINE_HEIGHT + 12.0;
/// The room between rows, and between columns, before any spreading.
const GAP: f64 = 46.0;
const GUTTER: f64 = 120.0;
/// What a gap between rows gains for each arrow that runs along it.
const TRACK: f64 = 20.0;
/// The room between the label on a lane and whatever is beside it.
const LANE_MARGIN: f64 = 18.0;
/// The radius of an arc's corners.
const CORNER: f64 = 12.0;

/// A card's column and row.
type Cell = (usize, usize);

pub struct Grid {
    /// For each column, the places of its cards.
    pub cards: Vec<Vec<Rect>>,
    /// For each arrow, the cards at its two ends.
    ends: Vec<[Cell; 2]>,
    /// Where each row starts.
    tops: Vec<f64>,
    /// For each arrow that is an arc, how far its lane is from its column.
    reaches: Vec<Option<f64>>,
    /// For each column, the width of the lanes on its right.
    margins: Vec<f64>,
}

/// The first arrow to the next card goes straight down. All others use the cards' sides.
fn is_straight(ends: &[[Cell; 2]], arrow: usize) -> bool {
    let [from, to] = ends[arrow];
    to == (from.0, from.1 + 1) && !ends[..arrow].contains(&[from, to])
}

/// The arcs of a column, by lane. The shorter ones get the inner lanes, so that arcs nest.
fn lanes(ends: &[[Cell; 2]], column: usize) -> Vec<Vec<usize>> {
    let rows = |arc: usize| {
        let [(_, from), (_, to)] = ends[arc];
        [from.min(to), from.max(to)]
    };
    let is_arc = |&it: &usize| ends[it].iter().all(|end| end.0 == column) && !is_straight(ends, it);
    let mut arcs: Vec<_> = (0..ends.len()).filter(is_arc).collect();
    arcs.sort_by_key(|&arc| rows(arc)[1] - rows(arc)[0]);
    let mut lanes = Vec::<Vec<usize>>::new();
    for arc in arcs {
        let [top, bottom] = rows(arc);
        let overlaps = |&other: &usize| rows(other)[0] <= bottom && top <= rows(other)[1];
        match lanes.iter_mut().find(|lane| !lane.iter().any(overlaps)) {
            Some(lane) => lane.push(arc),
            None => lanes.push(vec![arc]),
        }
    }
    lanes
}

/// The row below which an arrow passes other columns, if it must.
fn gap(&[from, to]: &[Cell; 2]) -> Option<usize> {
    (from.0.abs_diff(to.0) > 1).then_some(from.1.midpoint(to.1))
}

impl Grid {
    /// The room between cards grows with `spread`, from 1. There is a label for each arrow.
    pub fn new(picture: &Picture, labels: &[String], spread: f64) -> Self {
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
        let (mut reaches, mut margins) = (vec![None; ends.len()], Vec::new());
        for (index, column) in picture.columns.iter().enumerate() {
            let (mut reach, mut overhang) = (0.0, 0.0);
            for lane in lanes(&ends, index) {
                let half = |&arc: &usize| text_width(&labels[arc]) / 2.0;
                let half = lane.iter().map(half).fold(CORNER, f64::max);
                reach += half.max(overhang) + LANE_MARGIN * spread;
                overhang = half;
                lane.iter().for_each(|&arc| reaches[arc] = Some(reach));
            }
            let is_right = has_lanes_on_right(index, picture.columns.len());
            margins.push(if is_right { reach + overhang } else { 0.0 });
            let lines = column.cards.iter().flat_map(|it| [&it.source, &it.action]);
            let right = left + lines.map(|line| text_width(line)).fold(48.0, f64::max) + 20.0;
            let card = |&top: &f64| Rect {
                left,
                top,
                right,
                bottom: top + CARD_HEIGHT,
            };
            cards.push(tops[..column.cards.len()].iter().map(card).collect());
            left = right + margins[index] + GUTTER * spread;
        }
        Self {
            cards,
            ends,
            tops,
            reaches,
            margins,
        }
    }

    fn card(&self, (column, row): Cell) -> Rect {
        self.cards[column][row]
    }

    /// The way of each arrow. None crosses a card.
    pub fn routes(&self) -> Vec<Vec<Curve>> {
        let ends = &self.ends;
        let mut ports = Vec::new();
        for arrow in (0..ends.len()).filter(|&arrow| !is_straight(ends, arrow)) {
            for end in 0..2 {
                let (here, there) = (ends[arrow][end], ends[arrow][1 - end]);
                let is_right = match there.0 == here.0 {
                    true => has_lanes_on_right(here.0, self.cards.len()),
                    false => there.0 > here.0,
                };
                // Arcs leave nearest the corner that they turn to, the inner ones first.
                let height = match (self.reaches[arrow], there.1.cmp(&here.1)) {
                    (Some(reach), Ordering::Less) => (0, reach as isize),
                    (Some(reach), Ordering::Greater) => (2, -reach as isize),
                    _ => (1, there.1 as isize),
                };
                ports.push(((here, is_right), height, arrow, end));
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
            match (self.reaches[arrow], gap(&ends[arrow])) {
                (Some(reach), _) => {
                    let outwards = (start[0] - self.card(from).centre()[0]).signum();
                    arc(start, end, outwards * reach)
                }
                _ if from.0 == to.0 => {
                    let (above, below) = (self.card(from), self.card(to));
                    let [start, end] = [above.bottom, below.top].map(|y| [above.centre()[0], y]);
                    vec![line(start, end)]
                }
                (None, Some(row)) => self.detour(arrow, row, [start, end]),
                (None, None) => self.across(from.0.min(to.0), start, end),
            }
        };
        (0..ends.len()).map(route).collect()
    }

    /// Over the gutter on the right of a column. It crosses that column's lanes at right angles.
    fn across(&self, column: usize, start: Point, end: Point) -> Vec<Curve> {
        let margin = self.margins[column];
        if margin == 0.0 {
            vec![bend(start, end)]
        } else if start[0] < end[0] {
            let clear = [start[0] + margin, start[1]];
            vec![line(start, clear), bend(clear, end)]
        } else {
            let clear = [end[0] + margin, end[1]];
            vec![bend(start, clear), line(clear, end)]
        }
    }

    /// Past the columns in between, on a track of its own between two rows.
    fn detour(&self, arrow: usize, row: usize, [start, end]: [Point; 2]) -> Vec<Curve> {
        let [from, to] = self.ends[arrow];
        let above = self.ends[..arrow].iter().filter(|it| gap(it) == Some(row));
        let y = self.tops[row] + CARD_HEIGHT + TRACK * (above.count() + 1) as f64;
        let (leftmost, rightmost) = (from.0.min(to.0), from.0.max(to.0));
        let mut track = [
            (leftmost, [self.card((leftmost + 1, 0)).left, y]),
            (rightmost - 1, [self.card((rightmost - 1, 0)).right, y]),
        ];
        if to.0 < from.0 {
            track.reverse();
        }
        let [(first_gutter, first), (last_gutter, last)] = track;
        let mut route = self.across(first_gutter, start, first);
        route.push(line(first, last));
        route.extend(self.across(last_gutter, last, end));
        route
    }
}

/// The first of several columns has free room on its left.
fn has_lanes_on_right(column: usize, columns: usize) -> bool {
    column > 0 || columns == 1
}

/// Out from the side of a column by `reach`, along a lane, and back.
fn arc(start: Point, end: Point, reach: f64) -> Vec<Curve> {
    let (x, fall) = (start[0] + reach, end[1] - start[1]);
    let radius = CORNER.min(fall.abs() / 2.0);
    let (near, down) = (x - radius.copysign(reach), radius.copysign(fall));
    let [first, last] = [[x, start[1]], [x, end[1]]];
    let [top, bottom] = [[x, start[1] + down], [x, end[1] - down]];
    vec![
        line(start, [near, start[1]]),
        [[near, start[1]], first, first, top],
        line(top, bottom),
        [bottom, last, last, [near, end[1]]],
        line([near, end[1]], end),
    ]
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
