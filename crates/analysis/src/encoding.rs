//! Reads files as people save them, and writes edits back in the same encoding.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::WINDOWS_1252;
use loopwise_parser::MAX_FILE_BYTES;

use crate::report::Edit;

/// A file's text, and how it was stored.
#[derive(Clone, Debug)]
pub struct SourceText {
    text: String,
    encoding: Encoding,
    has_mark: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Encoding {
    Utf8,
    /// Stands for every one-byte code page: each byte is one character, and survives.
    Windows1252,
    Utf16 {
        big_endian: bool,
    },
    Utf32 {
        big_endian: bool,
    },
}

/// Longer marks first, as UTF-32's begins with UTF-16's.
const ENCODINGS_WITH_MARKS: [Encoding; 5] = [
    Encoding::Utf32 { big_endian: false },
    Encoding::Utf32 { big_endian: true },
    Encoding::Utf8,
    Encoding::Utf16 { big_endian: false },
    Encoding::Utf16 { big_endian: true },
];
const MARK: &str = "\u{feff}";

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("cannot read the file: {}", without_code(.0))]
    Io(#[from] io::Error),
    #[error("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)]
    TooLarge,
    #[error("this is a binary file, not C source")]
    Binary,
    #[error("the file's byte-order mark says {0}, but its content is not {0}")]
    Malformed(&'static str),
}

fn without_code(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}

impl SourceText {
    pub fn read(path: &Path) -> Result<SourceText, ReadError> {
        SourceText::read_from(File::open(path)?)
    }

    pub fn read_from(reader: impl Read) -> Result<SourceText, ReadError> {
        let mut bytes = Vec::new();
        reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        check_size(bytes.len())?;
        SourceText::decode(bytes)
    }

    pub(crate) fn decode(bytes: Vec<u8>) -> Result<SourceText, ReadError> {
        let marked = ENCODINGS_WITH_MARKS.into_iter().find_map(|encoding| {
            Some((encoding, bytes.strip_prefix(encoding.encode(MARK).as_slice())?))
        });
        let (encoding, content) = marked.unwrap_or_else(|| (Encoding::guess(&bytes), &bytes));
        let has_mark = marked.is_some();
        match encoding.decode(content) {
            Some(text) if !is_binary(&text) => Ok(SourceText { text, encoding, has_mark }),
            None if has_mark => Err(ReadError::Malformed(encoding.name())),
            _ => Err(ReadError::Binary),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn into_text(self) -> String {
        self.text
    }

    /// Text as it would be stored in this file, unless that takes wide characters, which tools
    /// for lines cannot read.
    pub fn encode_excerpt(&self, text: &str) -> Vec<u8> {
        match self.encoding {
            Encoding::Windows1252 => self.encoding.encode(text),
            _ => text.into(),
        }
    }

    /// The file's bytes after these edits. All other bytes are as they were read.
    pub fn edited_bytes(&self, edits: &[Edit]) -> Vec<u8> {
        let mark = if self.has_mark { MARK } else { "" };
        self.encoding.encode(&format!("{mark}{}", crate::report::apply_edits(&self.text, edits)))
    }
}

pub(crate) fn check_size(bytes: usize) -> Result<(), ReadError> {
    if bytes > MAX_FILE_BYTES { Err(ReadError::TooLarge) } else { Ok(()) }
}

/// Compilers pass over a stray control character in a comment, so one alone does not count.
fn is_binary(text: &str) -> bool {
    let odd = text.bytes().filter(|byte| matches!(byte, 0..=8 | 14..=25 | 28..=31)).count();
    odd * 32 > text.len()
}

impl Encoding {
    /// C is mostly ASCII, which in UTF-16 makes every other byte zero.
    fn guess(bytes: &[u8]) -> Encoding {
        let mostly_zero_from = |first| {
            4 * bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > bytes.len()
        };
        match (mostly_zero_from(0), mostly_zero_from(1)) {
            (even, odd) if even != odd => Encoding::Utf16 { big_endian: even },
            _ if str::from_utf8(bytes).is_ok() => Encoding::Utf8,
            _ => Encoding::Windows1252,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "UTF-8",
            Encoding::Windows1252 => "Windows-1252",
            Encoding::Utf16 { .. } => "UTF-16",
            Encoding::Utf32 { .. } => "UTF-32",
        }
    }

    fn decode(self, bytes: &[u8]) -> Option<String> {
        match self {
            Encoding::Utf8 => str::from_utf8(bytes).ok().map(str::to_owned),
            Encoding::Windows1252 => Some(WINDOWS_1252.decode_without_bom_handling(bytes).0.into()),
            Encoding::Utf16 { big_endian } => {
                let (units, []) = bytes.as_chunks() else { return None };
                let read = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
                char::decode_utf16(units.iter().copied().map(read)).map(Result::ok).collect()
            }
            Encoding::Utf32 { big_endian } => {
                let (units, []) = bytes.as_chunks() else { return None };
                let read = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
                units.iter().copied().map(read).map(char::from_u32).collect()
            }
        }
    }

    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Encoding::Utf8 => text.into(),
            Encoding::Windows1252 => WINDOWS_1252.encode(text).0.into(),
            Encoding::Utf16 { big_endian } => {
                let write = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                text.encode_utf16().flat_map(write).collect()
            }
            Encoding::Utf32 { big_endian } => {
                let write = if big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
                text.chars().map(u32::from).flat_map(write).collect()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "int n; // größe\r\nint m;\n";

    fn check(bytes: Vec<u8>) {
        let source = SourceText::decode(bytes.clone()).unwrap();
        assert_eq!(source.text(), TEXT);
        assert_eq!(source.edited_bytes(&[]), bytes);
    }

    #[test]
    fn each_encoding_gives_the_same_text_and_its_own_bytes_back() {
        for text in [TEXT.to_owned(), format!("{MARK}{TEXT}")] {
            check(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            check(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            check(text.into_bytes());
        }
        check(format!("{MARK}{TEXT}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
        check(b"int n; // gr\xf6\xdfe\r\nint m;\n".to_vec());
    }

    #[test]
    fn the_bytes_of_any_code_page_survive() {
        let bytes: Vec<u8> = b"// ".iter().copied().chain(128..=255).collect();
        assert_eq!(SourceText::decode(bytes.clone()).unwrap().edited_bytes(&[]), bytes);
    }

    #[test]
    fn binary_files_are_refused() {
        let elf = b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0".to_vec();
        for bytes in [elf, vec![0; 100], (0..=255).collect()] {
            assert!(matches!(SourceText::decode(bytes), Err(ReadError::Binary)));
        }
    }

    #[test]
    fn an_endless_file_meets_the_limit() {
        assert!(matches!(SourceText::read_from(io::repeat(b' ')), Err(ReadError::TooLarge)));
    }
}
