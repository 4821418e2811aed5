//! A small stroke font, which is smooth at any size and needs no files.

use super::color::INK;
use super::image::Image;

/// The width of a step of the grid, over its height.
const NARROW: f64 = 0.88;
/// The space after a glyph, in steps of the grid.
const GAP: f64 = 1.9;

/// Strokes, separated by spaces. Each is a run of points, and each point is the two digits x and
/// y. The baseline is at y = 2, small letters reach 6 and capitals 8.
#[rustfmt::skip]
fn glyph(letter: char) -> &'static str {
    match letter {
        'A' => "022842 1434", 'B' => "02083847463505 3544433202", 'C' => "4738180703123243",
        'D' => "02082846442202", 'E' => "48080242 0535", 'F' => "480802 0535",
        'G' => "47381807031232434525", 'H' => "0208 4248 0545", 'I' => "0828 1812 0222",
        'J' => "3833221203", 'K' => "0208 4804 1542", 'L' => "080242", 'M' => "0208244842",
        'N' => "02084248", 'O' => "120307184857534212", 'P' => "02083847463505",
        'Q' => "120307184857534212 3451", 'R' => "02083847463505 2542",
        'S' => "473818070615354443321203", 'T' => "0848 2822", 'U' => "080312324348",
        'V' => "082248", 'W' => "0812365268", 'X' => "0248 0842", 'Y' => "082548 2522",
        'Z' => "08480242",
        'a' => "16364542 441403123243", 'b' => "0802 0516364543321203", 'c' => "4536160503123243",
        'd' => "4842 4536160503123243", 'e' => "04444536160503123242", 'f' => "38281712 0636",
        'g' => "46413010 4536160503123243", 'h' => "0802 0516364542", 'i' => "0602 0808",
        'j' => "161100 1818", 'k' => "0802 3603 1432", 'l' => "080312",
        'm' => "0602 0516263532 3546566562", 'n' => "0602 0516364542", 'o' => "120305163645433212",
        'p' => "0600 0516364543321203", 'q' => "4640 4536160503123243", 'r' => "0602 042636",
        's' => "3616051424332202", 't' => "18132232 0636", 'u' => "0603123243 4642",
        'v' => "062246", 'w' => "0612355266", 'x' => "0246 0642", 'y' => "0622 461000",
        'z' => "06460242",
        '0' => "120307183847433212", '1' => "172822 1242", '2' => "07183847460242",
        '3' => "07183847463525 354443321203", '4' => "32380444", '5' => "480805354443321203",
        '6' => "38180703123243443505", '7' => "084812",
        '8' => "15060718384746351504031232434435", '9' => "12324347381807061545",
        '.' => "0202", ',' => "1201", ':' => "0202 0505", ';' => "1201 1515", '!' => "0804 0202",
        '\'' | '’' => "0807", '"' => "0807 2827", '`' => "0817", '(' => "19070311",
        ')' => "09171301", '[' => "29090121", ']' => "09292101", '{' => "29181605141221",
        '}' => "09181625141201", '<' => "470543", '>' => "074503", '+' => "0545 2723",
        '-' | '−' | '–' => "0535", '=' => "0646 0444", '*' => "2824 0745 0547", '/' => "0138",
        '\\' => "0831", '|' => "0901", '_' => "0141", '^' => "062846", '~' => "05163445",
        '#' => "1218 3238 0444 0646", '%' => "0248 0818170708 3343423233",
        '$' => "4717061535443303 2921", '&' => "42061828370403122244",
        '@' => "4626244447381807031242", '°' => "1807162718", '·' => "0505",
        '×' => "0336 0633", '²' => "0819280626", '³' => "092918271606", '±' => "0646 2824 0242",
        'µ' | 'μ' => "0600 03123243 4642", 'Δ' => "02284202", 'ρ' => "000516364543321203",
        'σ' => "561605031232434536", 'τ' => "0646 262332", 'ω' => "160403122233 35334252636456",
        'φ' => "120305163645433212 2820", 'θ' => "120307183847433212 0545",
        ' ' => "",
        _ => "07183847462524 2222",
    }
}

fn points(stroke: &str) -> impl Iterator<Item = [f64; 2]> + Clone {
    let digit = |byte: u8| f64::from(byte - b'0');
    stroke.as_bytes().chunks_exact(2).map(move |pair| [digit(pair[0]), digit(pair[1]) - 2.0])
}

fn advance(letter: char) -> f64 {
    let xs = glyph(letter).split(' ').flat_map(points).map(|point| point[0]);
    NARROW * (xs.reduce(f64::max).unwrap_or(1.5) + GAP)
}

/// The length of a line of text whose capitals are `height` tall.
pub(super) fn length(text: &str, height: f64) -> f64 {
    text.chars().map(advance).sum::<f64>() * height / 6.0
}

#[derive(Clone, Copy)]
pub(super) enum Reading {
    Across,
    Upward,
}

/// Writes from `start`, on the baseline, with capitals `height` tall.
pub(super) fn write(image: &mut Image, text: &str, start: [f64; 2], height: f64, way: Reading) {
    let (step, mut along) = (height / 6.0, 0.0);
    for letter in text.chars() {
        let place = |[x, y]: [f64; 2]| {
            let (x, y) = ((along + x * NARROW) * step, y * step);
            match way {
                Reading::Across => [start[0] + x, start[1] - y],
                Reading::Upward => [start[0] - y, start[1] - x],
            }
        };
        let mut lines = Vec::new();
        for stroke in glyph(letter).split(' ').map(|stroke| points(stroke).map(place)) {
            lines.extend(stroke.clone().zip(stroke.skip(1)).map(<[_; 2]>::from));
        }
        image.stroke(&lines, (height / 15.0).max(0.5), INK);
        along += advance(letter);
    }
}
