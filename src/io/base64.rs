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

/// The bytes of `text`, which may be several padded pieces in a row, or `None` for a stray sign.
pub(super) fn decode(text: &[u8]) -> Option<Vec<u8>> {
    const VALUES: [u8; 256] = {
        let (mut values, mut digit) = ([u8::MAX; 256], 0);
        while digit < DIGITS.len() {
            values[DIGITS[digit] as usize] = digit as u8;
            digit += 1;
        }
        values
    };
    let (mut bytes, mut bits, mut count) = (Vec::with_capacity(text.len() / 4 * 3), 0_u32, 0);
    for &sign in text {
        match VALUES[usize::from(sign)] {
            u8::MAX if sign == b'=' => count = 0,
            u8::MAX if sign.is_ascii_whitespace() => {}
            u8::MAX => return None,
            value => (bits, count) = (bits << 6 | u32::from(value), count + 6),
        }
        if count >= 8 {
            count -= 8;
            bytes.push((bits >> count) as u8);
        }
    }
    Some(bytes)
}
