//! Base64, in which VTK's XML files keep their arrays.

const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// Appends the digits of `bytes` to `text`.
pub(super) fn encode(bytes: &[u8], text: &mut Vec<u8>) {
    let digits = |[a, b, c]: [u8; 3]| {
        let bits = u32::from_be_bytes([0, a, b, c]) as usize;
        [DIGITS[bits >> 18], DIGITS[bits >> 12 & 63], DIGITS[bits >> 6 & 63], DIGITS[bits & 63]]
    };
    let (groups, rest) = bytes.as_chunks();
    text.reserve(4 * groups.len() + 4);
    groups.iter().for_each(|&group| text.extend_from_slice(&digits(group)));
    if let Some(&first) = rest.first() {
        let mut last = digits([first, rest.get(1).copied().unwrap_or(0), 0]);
        last[rest.len() + 1..].fill(b'=');
        text.extend_from_slice(&last);
    }
}
