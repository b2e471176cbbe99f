//! Writes a picture as SVG. It brings its own paper, so it reads the same on any page.

use std::fmt;

use cat_litmus::cli::Xml;

use super::layout::{Curve, FONT_SIZE, LINE_HEIGHT, Layout, Point, Rect};
use super::{Arrow, Picture};

const PAPER: &str = "#fdfdfb";
const INK: &str = "#111827";
const FAINT_INK: &str = "#4b5563";
const RULE: &str = "#9ca3af";

impl Picture {
    /// A whole SVG file.
    pub fn svg(&self) -> String {
        Layout::new(self).map_or_else(String::new, |layout| Svg(self, layout).to_string())
    }
}

struct Svg<'a>(&'a Picture, Layout);

impl fmt::Display for Svg<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(picture, layout) = self;
        let Rect {
            left,
            top,
            right,
            bottom,
        } = layout.page;
        let (width, height) = (right - left, bottom - top);
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="{left:.0} {top:.0} {width:.0} {height:.0}" font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="{FONT_SIZE}" text-anchor="middle">"#
        )?;
        writeln!(f, "<title>{}</title>", Xml(&picture.caption.join(". ")))?;
        rect(
            f,
            layout.page.grown(-1.0),
            &format!(r#"rx="8" fill="{PAPER}" stroke="{RULE}""#),
        )?;
        for (position, (line, place)) in picture.caption.iter().zip(&layout.caption).enumerate() {
            text(f, line, place.centre(), INK, position == 0)?;
        }
        for ((column, heading), places) in picture
            .columns
            .iter()
            .zip(&layout.headings)
            .zip(&layout.cards)
        {
            text(f, &column.name, heading.centre(), INK, true)?;
            for (card, &place) in column.cards.iter().zip(places) {
                let (fill, stroke, width) = if card.is_bold {
                    ("#fef9e0", INK, 1.6)
                } else {
                    ("#f3f4f6", RULE, 1.0)
                };
                rect(
                    f,
                    place,
                    &format!(r#"rx="6" fill="{fill}" stroke="{stroke}" stroke-width="{width}""#),
                )?;
                let [x, y] = place.centre();
                if card.action.is_empty() {
                    text(f, &card.source, [x, y], INK, false)?;
                } else {
                    text(f, &card.source, [x, y - LINE_HEIGHT / 2.0], INK, false)?;
                    text(
                        f,
                        &card.action,
                        [x, y + LINE_HEIGHT / 2.0],
                        FAINT_INK,
                        false,
                    )?;
                }
            }
        }
        // The bold arrows come first, and are to lie on top.
        for (arrow, route) in picture.arrows.iter().zip(&layout.routes).rev() {
            path(f, arrow, route)?;
        }
        let labels = layout.texts.iter().zip(&layout.labels);
        for (arrow, (label, &place)) in picture.arrows.iter().zip(labels) {
            rect(f, place, &format!(r#"rx="3" fill="{PAPER}""#))?;
            text(f, label, place.centre(), arrow.colour, arrow.is_bold)?;
        }
        writeln!(f, "</svg>")
    }
}

fn rect(f: &mut fmt::Formatter<'_>, place: Rect, style: &str) -> fmt::Result {
    let Rect {
        left,
        top,
        right,
        bottom,
    } = place;
    let (width, height) = (right - left, bottom - top);
    writeln!(
        f,
        r#"<rect x="{left:.0}" y="{top:.0}" width="{width:.0}" height="{height:.0}" {style}/>"#
    )
}

fn text(
    f: &mut fmt::Formatter<'_>,
    text: &str,
    [x, y]: Point,
    colour: &str,
    is_bold: bool,
) -> fmt::Result {
    let (baseline, weight) = (
        y + 0.35 * FONT_SIZE,
        if is_bold {
            r#" font-weight="bold""#
        } else {
            ""
        },
    );
    writeln!(
        f,
        r#"<text x="{x:.0}" y="{baseline:.0}" fill="{colour}"{weight}>{}</text>"#,
        Xml(text)
    )
}

/// The line stops at the base of its head, so that a thick one does not blunt the tip.
fn path(f: &mut fmt::Formatter<'_>, arrow: &Arrow, route: &[Curve]) -> fmt::Result {
    let (Some(&[[start_x, start_y], ..]), Some(&[.., before, [x, y]])) =
        (route.first(), route.last())
    else {
        return Ok(());
    };
    let (colour, (width, head)) = (
        arrow.colour,
        if arrow.is_bold {
            (3.0, 11.0)
        } else {
            (1.1, 8.0)
        },
    );
    // Every route ends level or upright.
    let length = (x - before[0]).abs() + (y - before[1]).abs();
    let [dx, dy] = [x - before[0], y - before[1]].map(|it| it / length * head);
    let [base_x, base_y] = [x - dx, y - dy];
    write!(f, r#"<path d="M{start_x:.0} {start_y:.0}"#)?;
    for (position, &[_, [x1, y1], [x2, y2], end]) in route.iter().enumerate() {
        let [x3, y3] = if position + 1 == route.len() {
            [base_x, base_y]
        } else {
            end
        };
        write!(f, " C{x1:.0} {y1:.0} {x2:.0} {y2:.0} {x3:.0} {y3:.0}")?;
    }
    writeln!(
        f,
        r#"" fill="none" stroke="{colour}" stroke-width="{width}"/>"#
    )?;
    let [across_x, across_y] = [dy / 2.0, -dx / 2.0];
    writeln!(
        f,
        r#"<path d="M{x:.0} {y:.0} L{:.1} {:.1} L{:.1} {:.1} Z" fill="{colour}"/>"#,
        base_x.round() + across_x,
        base_y.round() + across_y,
        base_x.round() - across_x,
        base_y.round() - across_y
    )
}
