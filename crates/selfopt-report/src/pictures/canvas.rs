//! SVG shapes and text. Styles are attributes, not CSS, so that drawing programs and word processors
//! show what a browser shows.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::text::plain;

pub(super) const FONT_SIZE: f64 = 13.0;
pub(super) const INK: &str = "#222";
pub(super) const RULE: &str = "#e2e2e2";

/// Okabe and Ito's colours, which readers with any colour vision tell apart.
pub(super) const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/// Text that stays text in HTML and SVG, inside an element or an attribute.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in plain(text).chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&#39;",
            // XML forbids these two.
            '\u{fffe}' | '\u{ffff}' => escaped.extend(c.escape_default()),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// Roughly how wide Helvetica sets `text`, erring on the wide side.
pub(super) fn text_width(text: &str) -> f64 {
    let ems = |c: char| match c {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | ' ' | '.' | ',' | ':' | '(' | ')' | '-' => 0.35,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 0.95,
        'A'..='Z' | '&' => 0.75,
        _ if c.is_ascii() => 0.58,
        _ => 0.7 * c.width().unwrap_or(1) as f64,
    };
    plain(text).chars().map(ems).sum::<f64>() * FONT_SIZE
}

/// `text`, with its middle cut out if it is wider than `room`. Tags often differ only at their ends.
pub(super) fn shortened(text: &str, room: f64) -> String {
    if text_width(text) <= room {
        return text.to_owned();
    }
    let chars: Vec<char> = text.chars().collect();
    let keeping =
        |each: usize| -> String { chars[..each].iter().chain(&['…']).chain(&chars[chars.len() - each..]).collect() };
    let most = (chars.len() / 2).min(text.width()).min(room as usize / 4);
    (1..=most).rev().map(keeping).find(|short| text_width(short) <= room).unwrap_or_else(|| "…".to_owned())
}

#[derive(Debug, Default)]
pub(super) struct Canvas(String);

impl Canvas {
    pub fn raw(&mut self, markup: &str) {
        self.0.extend([markup, "\n"]);
    }

    pub fn line(&mut self, (x1, y1): (f64, f64), (x2, y2): (f64, f64), colour: &str) {
        self.path(&format!("M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}"), colour, "");
    }

    pub fn path(&mut self, path: &str, colour: &str, attributes: &str) {
        self.raw(&format!(r#"<path d="{path}" fill="none" stroke="{colour}"{attributes}/>"#));
    }

    pub fn rectangle(&mut self, (x, y): (f64, f64), (width, height): (f64, f64), colour: &str, attributes: &str) {
        self.raw(&format!(
            r#"<rect x="{x:.2}" y="{y:.2}" width="{width:.2}" height="{height:.2}" fill="{colour}"{attributes}/>"#
        ));
    }

    /// Text whose middle is at height `y`; `anchor` is `start`, `middle` or `end`.
    pub fn text(&mut self, at: (f64, f64), anchor: &str, text: &str) {
        self.marked_up_text(at, anchor, &escape(text));
    }

    pub fn marked_up_text(&mut self, (x, y): (f64, f64), anchor: &str, markup: &str) {
        let baseline = y + 0.35 * FONT_SIZE;
        self.raw(&format!(r#"<text x="{x:.1}" y="{baseline:.1}" text-anchor="{anchor}">{markup}</text>"#));
    }

    pub fn upright_text(&mut self, (x, y): (f64, f64), text: &str) {
        let text = escape(text);
        self.raw(&format!(
            r#"<text transform="translate({x:.1} {y:.1}) rotate(-90)" text-anchor="middle">{text}</text>"#
        ));
    }

    /// Lays labels out in rows between `left` and `right`, starting at `top`. `symbol` draws entry
    /// `i`'s key, centred on a point. Returns the height used.
    pub fn legend(
        &mut self,
        labels: &[&str],
        (left, right): (f64, f64),
        top: f64,
        mut symbol: impl FnMut(&mut Self, usize, (f64, f64)),
    ) -> f64 {
        const KEY: f64 = 30.0;
        const ROW: f64 = 21.0;
        let (mut x, mut y) = (left, top + ROW / 2.0);
        for (i, label) in labels.iter().enumerate() {
            let label = shortened(label, right - left - KEY);
            if x > left && x + KEY + text_width(&label) > right {
                (x, y) = (left, y + ROW);
            }
            symbol(self, i, (x + 12.0, y));
            self.text((x + KEY, y), "start", &label);
            x += KEY + text_width(&label) + 14.0;
        }
        if labels.is_empty() { 0.0 } else { y + ROW / 2.0 - top }
    }

    /// A whole `<svg>` element, which is also a valid file.
    pub fn finish(self, (width, height): (f64, f64), description: &str) -> String {
        let (body, description) = (self.0, escape(description));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" \
             font-size=\"{FONT_SIZE}\" fill=\"{INK}\">\n<desc>{description}</desc>\n\
             <rect width=\"{width:.0}\" height=\"{height:.0}\" fill=\"#fff\"/>\n{body}</svg>\n"
        )
    }
}
