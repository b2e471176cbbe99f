//! Decides where everything goes.
//!
//! Cards stand on a grid, and arrows keep to the room between them. A label is only ever put on a
//! free stretch of its arrow. If one finds none, the grid is spread out and all starts again: that
//! makes every arrow longer and no label larger, so it ends.

use super::Picture;

/// The size of all text, which is set in a font of fixed width.
pub const FONT_SIZE: f64 = 13.0;
pub const LINE_HEIGHT: f64 = 17.0;
/// A little over the advance of the usual fonts.
const CHARACTER_WIDTH: f64 = 0.62 * FONT_SIZE;
const CARD_HEIGHT: f64 = 2.0 * LINE_HEIGHT + 12.0;
/// The room between rows, and between columns, before any spreading.
const GAP: f64 = 46.0;
const GUTTER: f64 = 120.0;
/// Labels keep this far from cards, which leaves room for the heads of arrows.
const CLEARANCE: f64 = 10.0;
const MARGIN: f64 = 18.0;

pub type Point = [f64; 2];
/// A cubic Bézier curve.
pub type Curve = [Point; 4];

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    fn around([x, y]: Point, width: f64, height: f64) -> Self {
        Self {
            left: x - width / 2.0,
            top: y - height / 2.0,
            right: x + width / 2.0,
            bottom: y + height / 2.0,
        }
    }

    pub fn centre(self) -> Point {
        [
            self.left.midpoint(self.right),
            self.top.midpoint(self.bottom),
        ]
    }

    fn grown(self, by: f64) -> Self {
        Self::around(
            self.centre(),
            self.right - self.left + 2.0 * by,
            self.bottom - self.top + 2.0 * by,
        )
    }

    fn meets(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    fn join(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }
}

/// The place of each part of a picture, in that picture's order.
pub struct Layout {
    pub page: Rect,
    pub caption: Vec<Rect>,
    pub headings: Vec<Rect>,
    pub cards: Vec<Vec<Rect>>,
    pub routes: Vec<Vec<Curve>>,
    pub labels: Vec<Rect>,
}

/// Characters outside ASCII may take two cells.
fn text_width(text: &str) -> f64 {
    let cells = text.chars().map(|it| if it.is_ascii() { 1.0 } else { 2.0 });
    cells.sum::<f64>() * CHARACTER_WIDTH
}

impl Layout {
    pub fn new(picture: &Picture) -> Self {
        let mut spread = 1.0;
        loop {
            if let Some(layout) = Self::attempt(picture, spread) {
                return layout;
            }
            spread *= 1.2;
        }
    }

    fn attempt(picture: &Picture, spread: f64) -> Option<Self> {
        let grid = Grid::new(picture, spread);
        let routes = grid.routes(picture);
        let samples = (24.0 * spread) as usize;
        let traces: Vec<_> = routes.iter().map(|route| trace(route, samples)).collect();
        let headings = grid.cards.iter().map(|cards| {
            let first = cards[0];
            Rect {
                top: first.top - LINE_HEIGHT - 6.0,
                bottom: first.top - 6.0,
                ..first
            }
        });
        let headings: Vec<_> = headings.collect();
        let cards = grid
            .cards
            .iter()
            .flatten()
            .map(|card| card.grown(CLEARANCE));
        let mut taken: Vec<_> = cards.chain(headings.iter().copied()).collect();
        let mut labels = Vec::new();
        for (position, arrow) in picture.arrows.iter().enumerate() {
            let label = place_label(text_width(&arrow.label) + 6.0, position, &traces, &taken)?;
            taken.push(label.grown(2.0));
            labels.push(label);
        }

        let points = traces
            .iter()
            .flatten()
            .map(|&point| Rect::around(point, 0.0, 0.0));
        let drawing = points
            .chain(taken)
            .fold(Rect::around([0.0; 2], 0.0, 0.0), Rect::join);
        let caption = picture.caption.iter().enumerate().map(|(line, text)| {
            let lines_above = (picture.caption.len() - line) as f64;
            let centre = [
                drawing.centre()[0],
                drawing.top - (lines_above + 0.25) * LINE_HEIGHT,
            ];
            Rect::around(centre, text_width(text), LINE_HEIGHT)
        });
        let caption: Vec<_> = caption.collect();
        Some(Self {
            page: caption
                .iter()
                .copied()
                .fold(drawing, Rect::join)
                .grown(MARGIN),
            caption,
            headings,
            cards: grid.cards,
            routes,
            labels,
        })
    }
}

/// Points along a route.
fn trace(route: &[Curve], samples: usize) -> Vec<Point> {
    let point = |curve: &Curve, t: f64| {
        let s = 1.0 - t;
        let weights = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
        [0, 1].map(|axis| {
            curve
                .iter()
                .zip(weights)
                .map(|(point, weight)| point[axis] * weight)
                .sum()
        })
    };
    let along = |curve| (0..=samples).map(move |step| point(curve, step as f64 / samples as f64));
    route.iter().flat_map(along).collect()
}

/// A free place on an arrow: one that hides the fewest other arrows, and then is most central.
fn place_label(width: f64, arrow: usize, traces: &[Vec<Point>], taken: &[Rect]) -> Option<Rect> {
    let own = &traces[arrow];
    // A short upright arrow would vanish under its label.
    let is_upright = own.iter().all(|point| (point[0] - own[0][0]).abs() < 1.0);
    let shifts: &[f64] = if is_upright { &[1.0, -1.0] } else { &[0.0] };
    let places = own.iter().enumerate().flat_map(|(step, &[x, y])| {
        let beside = move |shift| {
            Rect::around(
                [x + shift * (width / 2.0 + 5.0), y],
                width,
                LINE_HEIGHT - 1.0,
            )
        };
        shifts.iter().map(move |shift| (step, beside(shift)))
    });
    let free = places.filter(|(_, place)| !taken.iter().any(|other| other.meets(*place)));
    let best = free.min_by_key(|&(step, place)| {
        let place = place.grown(2.0);
        let is_hidden = |line: &[Point]| {
            let [from, to] = [line[0], line[1]].map(|point| Rect::around(point, 0.0, 0.0));
            from.join(to).meets(place)
        };
        let others = traces
            .iter()
            .enumerate()
            .filter(|&(other, _)| other != arrow);
        let hidden = others.filter(|(_, trace)| trace.windows(2).any(is_hidden));
        (hidden.count(), step.abs_diff(own.len() / 2))
    });
    best.map(|(_, place)| place)
}

/// A card's column and row.
type Cell = (usize, usize);

struct Grid {
    cards: Vec<Vec<Rect>>,
    spread: f64,
}

impl Grid {
    fn new(picture: &Picture, spread: f64) -> Self {
        let (mut left, mut cards) = (0.0, Vec::new());
        for column in &picture.columns {
            let lines = column
                .cards
                .iter()
                .flat_map(|card| [&card.source, &card.action]);
            let right = left + lines.map(|line| text_width(line)).fold(48.0, f64::max) + 20.0;
            let card = |row| {
                let top = row as f64 * (CARD_HEIGHT + GAP * spread);
                Rect {
                    left,
                    top,
                    right,
                    bottom: top + CARD_HEIGHT,
                }
            };
            cards.push((0..column.cards.len()).map(card).collect());
            left = right + GUTTER * spread;
        }
        Self { cards, spread }
    }

    fn card(&self, (column, row): Cell) -> Rect {
        self.cards[column][row]
    }

    fn routes(&self, picture: &Picture) -> Vec<Vec<Curve>> {
        let cell = |event| {
            let mut columns = picture.columns.iter().enumerate();
            let found = columns.find_map(|(index, column)| {
                Some((
                    index,
                    column.cards.iter().position(|card| card.event == event)?,
                ))
            });
            found.unwrap_or_default()
        };
        let ends: Vec<_> = picture
            .arrows
            .iter()
            .map(|it| [cell(it.from), cell(it.to)])
            .collect();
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
                1 => vec![bend(start, end)],
                _ => self.detour(&ends, arrow, [start, end]),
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
    fn detour(&self, ends: &[[Cell; 2]], arrow: usize, [start, end]: [Point; 2]) -> Vec<Curve> {
        let gap =
            |[from, to]: [Cell; 2]| (from.0.abs_diff(to.0) > 1).then_some((from.1 + to.1) / 2);
        let sharing = |ends_so_far: &[[Cell; 2]]| {
            ends_so_far
                .iter()
                .filter(|&&other| gap(other) == gap(ends[arrow]))
                .count() as f64
        };
        let (height, [from, to]) = (GAP * self.spread, ends[arrow]);
        let gap_top = gap(ends[arrow]).unwrap_or(0) as f64 * (CARD_HEIGHT + height) + CARD_HEIGHT;
        let y = gap_top + height * sharing(&ends[..=arrow]) / (sharing(ends) + 1.0);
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::{Card, Column};
    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(48))]

        #[test]
        fn no_text_covers_other_text_and_no_arrow_crosses_a_card(
            heights in prop::collection::vec(1..5usize, 1..5),
            arrows in prop::collection::vec((0..16usize, 0..16usize, 2..30usize), 0..14),
        ) {
            let mut events = 0;
            let mut card = |_| {
                events += 1;
                Card { event: events - 1, source: "s".repeat(events), action: String::new(), is_bold: false }
            };
            let column = |&height: &usize| Column { name: "P0".to_owned(), cards: (0..height).map(&mut card).collect() };
            let columns = heights.iter().map(column).collect();
            let mut picture = Picture { caption: vec!["a caption".to_owned(); 2], columns, arrows: Vec::new() };
            for (from, to, length) in arrows {
                picture.add(from % events, to % events, &"r".repeat(length), false);
            }
            let layout = Layout::new(&picture);
            let cards = layout.cards.concat();
            let texts = [&cards[..], &layout.labels, &layout.headings, &layout.caption].concat();
            for (position, text) in texts.iter().enumerate() {
                prop_assert!(!texts[..position].iter().any(|other| other.meets(text.grown(-0.01))));
            }
            for point in layout.routes.iter().flat_map(|route| trace(route, 50)) {
                prop_assert!(!cards.iter().any(|card| card.grown(-0.01).meets(Rect::around(point, 0.0, 0.0))));
            }
        }
    }
}
