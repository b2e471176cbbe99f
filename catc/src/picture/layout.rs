//! Decides where all text goes.
//!
//! A label is only ever put on a free stretch of its arrow. If one finds none, the grid is spread
//! out and all starts again: that makes every arrow longer and no label larger, so it ends.
//! A label that still lies near another arrow of its colour names the two events of its own.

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
/// A label that is this near to an arrow of its colour could be taken for that one's.
const NEAR: f64 = 14.0;
/// After this many layouts with ambiguous labels, every label names its events.
const MAX_RELABELLINGS: usize = 3;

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
    /// What each label says.
    pub texts: Vec<String>,
    /// The arrows whose labels could be taken for another's.
    ambiguous: Vec<usize>,
    /// How often a label lies on an arrow other than its own.
    hidden: usize,
}

/// Where a label could go.
struct Spot {
    place: Rect,
    is_ambiguous: bool,
    /// How many other arrows it would lie on.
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
        let mut texts: Vec<_> = picture.arrows.iter().map(|it| it.label.clone()).collect();
        let name_ends = |texts: &mut [String], position: usize| {
            let arrow = &picture.arrows[position];
            let [from, to] = [arrow.from, arrow.to].map(|event| picture.letter(event));
            texts[position] = format!("{from}->{to} {}", arrow.label);
        };
        // Longer labels move the arrows, which may make other labels ambiguous.
        for _ in 0..MAX_RELABELLINGS {
            let layout = Self::spread_out(picture, &texts)?;
            if layout.ambiguous.is_empty() {
                return Some(layout);
            }
            (layout.ambiguous.iter()).for_each(|&it| name_ends(&mut texts, it));
        }
        (0..texts.len()).for_each(|it| name_ends(&mut texts, it));
        Self::spread_out(picture, &texts)
    }

    fn spread_out(picture: &Picture, texts: &[String]) -> Option<Self> {
        let flaws = |layout: &Self| (layout.ambiguous.len(), layout.hidden);
        let (mut spread, mut best) = (1.0, None::<Self>);
        while !deadline::has_passed() {
            let layouts = best
                .into_iter()
                .chain(Self::attempt(picture, texts, spread));
            best = match layouts.min_by_key(flaws) {
                Some(layout) if flaws(&layout) == (0, 0) || spread > MAX_TIDY_SPREAD => {
                    return Some(layout);
                }
                best => best,
            };
            spread *= 1.2;
        }
        None
    }

    fn attempt(picture: &Picture, texts: &[String], spread: f64) -> Option<Self> {
        let grid = Grid::new(picture, texts, spread);
        let routes = grid.routes();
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
        let (mut labels, mut ambiguous, mut hidden) = (Vec::new(), Vec::new(), 0);
        for (position, arrow) in picture.arrows.iter().enumerate() {
            if deadline::has_passed() {
                return None;
            }
            let is_rival = |other: usize| {
                let other = &picture.arrows[other];
                texts[position] == arrow.label
                    && other.colour == arrow.colour
                    && other.label != arrow.label
                    && (other.from, other.to) != (arrow.from, arrow.to)
            };
            let width = text_width(&texts[position]) + 6.0;
            let spot = place_label(width, position, &traces, &taken, is_rival)?;
            taken.push(spot.place.grown(2.0));
            labels.push(spot.place);
            ambiguous.extend(spot.is_ambiguous.then_some(position));
            hidden += spot.hidden;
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
            texts: texts.to_vec(),
            ambiguous,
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

/// The least box round some points.
fn span(points: &[Point]) -> Rect {
    let dot = |&point: &Point| Rect::around(point, 0.0, 0.0);
    points.iter().map(dot).fold(dot(&points[0]), Rect::join)
}

/// The short runs of a trace that enter an area, each with its span, so that most need one test.
fn stretches(trace: &[Point], area: Rect) -> Vec<(Rect, &[Point])> {
    const LENGTH: usize = 16;
    let starts = (0..trace.len()).step_by(LENGTH);
    let runs = starts.map(|start| &trace[start..trace.len().min(start + LENGTH + 1)]);
    let spanned = runs.map(|run| (span(run), run));
    spanned.filter(|it| it.0.meets(area)).collect()
}

/// A free place on an arrow: one that is not near an arrow for which `is_rival` holds, then one that
/// hides the fewest others, and then the most central.
fn place_label(
    width: f64,
    arrow: usize,
    traces: &[Vec<Point>],
    taken: &[Rect],
    is_rival: impl Fn(usize) -> bool,
) -> Option<Spot> {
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
    let reach = span(own).grown(width + LINE_HEIGHT + NEAR);
    let others = traces.iter().enumerate().filter(|it| it.0 != arrow);
    let others = others.map(|(other, trace)| (stretches(trace, reach), is_rival(other)));
    let others: Vec<_> = others.filter(|it| !it.0.is_empty()).collect();
    let free = places.filter(|(_, place)| !taken.iter().any(|other| other.meets(*place)));
    let scored = free.map(|(step, place)| {
        let passes = |stretches: &[(Rect, &[Point])], distance| {
            let around = place.grown(distance);
            let mut near = stretches.iter().filter(|it| it.0.meets(around));
            near.any(|(_, points)| points.windows(2).any(|line| span(line).meets(around)))
        };
        let spot = Spot {
            place,
            is_ambiguous: (others.iter())
                .any(|(stretches, is_rival)| *is_rival && passes(stretches, NEAR)),
            hidden: others.iter().filter(|it| passes(&it.0, 2.0)).count(),
        };
        (spot, step.abs_diff(own.len() / 2))
    });
    let best = scored.min_by_key(|(spot, offset)| (spot.is_ambiguous, spot.hidden, *offset));
    best.map(|(spot, _)| spot)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::{Card, Column};
    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(24))]

        #[test]
        fn no_text_covers_text_or_misleads_and_no_arrow_crosses_a_card(
            heights in prop::collection::vec(1..5usize, 1..5),
            arrows in prop::collection::vec((0..16usize, 0..16usize, 2..30usize), 0..14),
        ) {
            let mut events = 0;
            let mut card = |_| {
                events += 1;
                Card { event: events - 1, letter: events.to_string(), source: "s".repeat(events), action: String::new(), is_bold: false }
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
            for ((arrow, text), place) in picture.arrows.iter().zip(&layout.texts).zip(&layout.labels) {
                for (other, route) in picture.arrows.iter().zip(&layout.routes) {
                    let is_under = trace(route, 50).iter().any(|&it| place.meets(Rect::around(it, 0.0, 0.0)));
                    let is_alike = other.label == arrow.label || (other.from, other.to) == (arrow.from, arrow.to);
                    prop_assert!(!is_under || is_alike || text.contains("->"));
                }
            }
            for point in layout.routes.iter().flat_map(|route| trace(route, 50)) {
                prop_assert!(!cards.iter().any(|card| card.grown(-0.01).meets(Rect::around(point, 0.0, 0.0))));
            }
        }
    }
}
