//! A profile as a flame graph in SVG: a box for each function, on top of its caller's.

use std::fmt::Write;
use std::time::Duration;

use super::report::percent;
use super::samples::Profile;

const WIDTH: f64 = 1200.0;
const ROW_HEIGHT: usize = 18;
const CHARACTER_WIDTH: f64 = 7.3;

type Stack = (Vec<String>, Duration);

pub fn svg(profile: &Profile) -> String {
    let stacks: Vec<Stack> = profile.stacks().into_iter().collect();
    let rows = stacks.iter().map(|it| it.0.len()).max().unwrap_or(1);
    let height = rows * ROW_HEIGHT;
    let mut canvas = Canvas {
        text: format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' \
             font-family='monospace' font-size='12'>\n"
        ),
        total: profile.sampled(),
        height,
    };
    canvas.draw(&stacks, 0, 0.0);
    canvas.text + "</svg>\n"
}

struct Canvas {
    text: String,
    total: Duration,
    height: usize,
}

impl Canvas {
    /// Draws sorted stacks that are the same below `depth`.
    fn draw(&mut self, stacks: &[Stack], depth: usize, mut x: f64) {
        for group in stacks.chunk_by(|a, b| a.0.get(depth) == b.0.get(depth)) {
            let share = percent(group.iter().map(|it| it.1).sum(), self.total);
            if let Some(label) = group[0].0.get(depth) {
                self.draw_box(label, share, depth, x);
                self.draw(group, depth + 1, x);
            }
            x += WIDTH * share / 100.0;
        }
    }

    fn draw_box(&mut self, label: &str, share: f64, depth: usize, x: f64) {
        let (y, width) = (
            self.height - (depth + 1) * ROW_HEIGHT,
            WIDTH * share / 100.0,
        );
        let hue = label.bytes().map(usize::from).sum::<usize>() % 50;
        let room = (width / CHARACTER_WIDTH) as usize;
        let shown: String = label.chars().take(room.saturating_sub(1)).collect();
        let (label, shown) = (escape(label), escape(&shown));
        let _ = writeln!(
            self.text,
            "<g transform='translate({x:.1} {y})'><title>{label} ({share:.1}%)</title>\
             <rect width='{width:.1}' height='{ROW_HEIGHT}' fill='hsl({hue},90%,65%)' \
             stroke='white'/><text x='3' y='13'>{shown}</text></g>"
        );
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
