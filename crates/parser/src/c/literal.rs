//! The values and types of numbers, character constants and string literals.

use loopwise_ir::IntType;

use super::File;
use super::ast::ExprKind;
use super::types::{CHAR, Kind, Type};

impl File {
    pub(super) fn number(&self, text: &str) -> Option<(ExprKind, Type)> {
        let text = text.to_ascii_lowercase().replace('\'', "");
        let is_hex = text.starts_with("0x");
        if text.contains('.') || text.contains(if is_hex { 'p' } else { 'e' }) {
            return Some(self.floating(&text));
        }
        let digits = text.trim_end_matches(['u', 'l']);
        let suffix = &text[digits.len()..];
        let (radix, digits) = match digits.as_bytes() {
            [b'0', b'x', ..] => (16, &digits[2..]),
            [b'0', b'b', ..] => (2, &digits[2..]),
            [b'0', ..] => (8, digits),
            _ => (10, digits),
        };
        let value = i128::from(u64::from_str_radix(digits, radix).ok()?);
        let least = [32, self.size_type().bits, 64].get(suffix.matches('l').count()).copied()?;
        let types = [(32, true), (32, false), (64, true), (64, false)];
        let allowed = |ty: &IntType| match ty.signed {
            true => !suffix.contains('u'),
            false => suffix.contains('u') || radix != 10,
        };
        let mut candidates = types.into_iter().map(|(bits, signed)| IntType { bits, signed });
        let ty = candidates.find(|ty| ty.bits >= least && allowed(ty) && value <= ty.highest())?;
        Some((ExprKind::Int(value), ty.into()))
    }

    /// The value is NaN where it is not worked out.
    fn floating(&self, text: &str) -> (ExprKind, Type) {
        let (value, size) = match (text.strip_suffix('f'), text.strip_suffix('l')) {
            (Some(digits), _) => (digits.parse::<f32>().ok().map(f64::from), 4),
            (_, Some(_)) => (None, self.long_double_size()),
            _ => (text.parse().ok(), 8),
        };
        (ExprKind::Float(value.unwrap_or(f64::NAN)), Kind::Float(size).into())
    }
}

/// The value and the type of a character constant.
pub(super) fn character(text: &str) -> Option<(i128, IntType)> {
    let (prefix, body) = text.strip_suffix('\'')?.split_once('\'')?;
    let unit = unit_type(prefix);
    match units(body, unit)?[..] {
        [] => None,
        [only] => Some((only, if unit == CHAR { IntType::INT } else { unit })),
        ref several => {
            let packed =
                several.iter().fold(0, |all, byte| IntType::INT.wrap(all << 8 | byte & 255));
            (unit == CHAR).then_some((packed, IntType::INT))
        }
    }
}

/// The cells of adjacent string literals, with the terminator, and their type.
pub(super) fn string(pieces: &[&str]) -> Option<(Vec<i128>, IntType)> {
    let split = pieces.iter().map(|piece| piece.strip_suffix('"')?.split_once('"'));
    let split = split.collect::<Option<Vec<_>>>()?;
    let unit = split.iter().map(|(prefix, _)| unit_type(prefix)).max()?;
    let mut cells = Vec::new();
    for (_, body) in split {
        cells.extend(units(body, unit)?);
    }
    cells.push(0);
    Some((cells, unit))
}

fn unit_type(prefix: &str) -> IntType {
    match prefix {
        "L" => IntType::INT,
        "u" => IntType { bits: 16, signed: false },
        "U" => IntType { bits: 32, signed: false },
        _ => CHAR,
    }
}

fn units(body: &str, unit: IntType) -> Option<Vec<i128>> {
    let mut cells = Vec::new();
    let mut rest = body;
    while let Some(next) = take_char(&mut rest) {
        if next != '\\' {
            encode(next, unit, &mut cells);
        } else if rest.starts_with(|c: char| c.is_digit(8)) {
            cells.push(take_digits(&mut rest, 8, 3)?.into());
        } else {
            match take_char(&mut rest)? {
                'x' => cells.push(take_digits(&mut rest, 16, usize::MAX)?.into()),
                'u' => encode(char::from_u32(take_digits(&mut rest, 16, 4)?)?, unit, &mut cells),
                'U' => encode(char::from_u32(take_digits(&mut rest, 16, 8)?)?, unit, &mut cells),
                letter => encode(escaped(letter), unit, &mut cells),
            }
        }
    }
    Some(cells.into_iter().map(|cell| unit.wrap(cell)).collect())
}

fn escaped(letter: char) -> char {
    match letter {
        'a' => '\x07',
        'b' => '\x08',
        'e' | 'E' => '\x1b',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        other => other,
    }
}

fn encode(character: char, unit: IntType, cells: &mut Vec<i128>) {
    match unit.bits {
        8 => cells.extend(character.encode_utf8(&mut [0; 4]).bytes().map(i128::from)),
        16 => cells.extend(character.encode_utf16(&mut [0; 2]).iter().map(|c| i128::from(*c))),
        _ => cells.push(u32::from(character).into()),
    }
}

fn take_char(rest: &mut &str) -> Option<char> {
    let first = rest.chars().next()?;
    *rest = &rest[first.len_utf8()..];
    Some(first)
}

fn take_digits(rest: &mut &str, radix: u32, most: usize) -> Option<u32> {
    let count = rest.chars().take(most).take_while(|c| c.is_digit(radix)).count();
    let (digits, after) = rest.split_at(count);
    *rest = after;
    u32::from_str_radix(digits, radix).ok()
}
