//! Decides where all text goes.
//!
//! A label is only ever put on a free stretch of its arrow. If one finds none, the grid is spread
//! out and all starts again: that makes every arrow longer and no label larger, so it ends.

use cat_runtime::deadline;

use super::Picture;
use super::grid::Grid;

/// The size of all text, which is set in a font of fixed width.
pub const FONT_SIZE: f64 = 13.0;
pub const LINE_HEIGHT: f64 = 17.0;
/// A little over the advance of the usual fonts.
const CHARACTER_WIDTH: f64 = 0.62 * FONT_SIZE;
/// Labels keep this far from cards, which leaves room for the heads of arrows.
const CLEARANCE: f64 = 10.0;
const MARGIN: f64 = 18.0;
/// How far the grid is spread just so that labels hide fewer stretches of other arrows.
const MAX_TIDY_SPREAD: f64 = 1.4;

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

    pub fn grown(self, by: f64) -> Self {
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
    /// How often a label lies on an arrow other than its own.
    hidden: usize,
}

/// Characters outside ASCII may take two cells.
pub fn text_width(text: &str) -> f64 {
    let cells = text.chars().map(|it| if it.is_ascii() { 1.0 } else { 2.0 });
    cells.sum::<f64>() * CHARACTER_WIDTH
}

impl Layout {
    /// There is none if the deadline passes.
    pub fn new(picture: &Picture) -> Option<Self> {
        let (mut spread, mut best) = (1.0, None::<Self>);
        while !deadline::has_passed() {
            let layouts = best.into_iter().chain(Self::attempt(picture, spread));
            best = match layouts.min_by_key(|layout| layout.hidden) {
                Some(layout) if layout.hidden == 0 || spread > MAX_TIDY_SPREAD => {
                    return Some(layout);
                }
                best => best,
            };
            spread *= 1.2;
        }
        None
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
        let (mut labels, mut hidden) = (Vec::new(), 0);
        for (position, arrow) in picture.arrows.iter().enumerate() {
            if deadline::has_passed() {
                return None;
            }
            let (label, under) =
                place_label(text_width(&arrow.label) + 6.0, position, &traces, &taken)?;
            taken.push(label.grown(2.0));
            labels.push(label);
            hidden += under;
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
            hidden,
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
/// It comes with the number that it hides.
fn place_label(
    width: f64,
    arrow: usize,
    traces: &[Vec<Point>],
    taken: &[Rect],
) -> Option<(Rect, usize)> {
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
    let span = |trace: &[Point]| {
        let points = trace.iter().map(|&point| Rect::around(point, 0.0, 0.0));
        points.fold(Rect::around(trace[0], 0.0, 0.0), Rect::join)
    };
    let reach = span(own).grown(width + LINE_HEIGHT);
    let others = traces
        .iter()
        .enumerate()
        .filter(|&(other, trace)| other != arrow && span(trace).meets(reach));
    let others: Vec<_> = others.map(|(_, trace)| trace).collect();
    let free = places.filter(|(_, place)| !taken.iter().any(|other| other.meets(*place)));
    let scored = free.map(|(step, place)| {
        let cover = place.grown(2.0);
        let is_hidden = |line: &[Point]| span(line).meets(cover);
        let hidden = others
            .iter()
            .filter(|trace| trace.windows(2).any(is_hidden));
        (place, hidden.count(), step.abs_diff(own.len() / 2))
    });
    let best = scored.min_by_key(|&(_, hidden, offset)| (hidden, offset));
    best.map(|(place, hidden, _)| (place, hidden))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::{Card, Column};
    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(24))]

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
            let layout = Layout::new(&picture).unwrap();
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
