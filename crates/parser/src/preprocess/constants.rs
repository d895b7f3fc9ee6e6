//! The values of integer and character constants, for conditions and annotations.

/// The value of an integer constant, whatever its suffix.
pub(crate) fn integer(spelling: &str) -> Option<i128> {
    let digits = spelling.trim_end_matches(['u', 'U', 'l', 'L']);
    let (digits, radix) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&digits[2..], 16),
        [b'0', b'b' | b'B', ..] => (&digits[2..], 2),
        [b'0', ..] => (digits, 8),
        _ => (digits, 10),
    };
    i128::from_str_radix(digits, radix).ok()
}

/// The value of a character constant, as gcc gives it where plain `char` is signed.
pub(crate) fn character(spelling: &str) -> Option<i128> {
    let (prefix, rest) = spelling.split_once('\'')?;
    let mut rest = rest.strip_suffix('\'')?;
    let mut units = Vec::new();
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        match first {
            '\\' => units.push(escape(&mut rest)?),
            _ if prefix.is_empty() => {
                units.extend(first.encode_utf8(&mut [0; 4]).bytes().map(u32::from));
            }
            _ => units.push(first.into()),
        }
    }
    match units[..] {
        [] => None,
        [.., last] if !prefix.is_empty() => Some(last.into()),
        [only] => Some((only as i8).into()),
        _ => Some((units.iter().fold(0, |all, unit| all << 8 | unit & 0xff) as i32).into()),
    }
}

/// Reads what follows a backslash.
fn escape(rest: &mut &str) -> Option<u32> {
    let first = rest.chars().next()?;
    let (skipped, radix, most) = match first {
        '0'..='7' => (0, 8, 3),
        'x' | 'U' => (1, 16, 8),
        'u' => (1, 16, 4),
        _ => {
            *rest = &rest[first.len_utf8()..];
            let control = "abtnvfr".find(first).map(|index| 7 + index as u32);
            return control.or(Some(if first == 'e' { 27 } else { first.into() }));
        }
    };
    let length = rest[skipped..].chars().take(most).take_while(|c| c.is_digit(radix)).count();
    let (digits, after) = rest[skipped..].split_at(length);
    *rest = after;
    u32::from_str_radix(digits, radix).ok()
}
