//! Bytes to text and back, in the encodings that editors and Windows tools save.

use std::borrow::Cow;
use std::collections::BTreeMap;

use encoding_rs::WINDOWS_1252;

use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::span::Span;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Encoding {
    form: Form,
    has_mark: bool,
    /// The offset in the text of the first byte that is not UTF-8, in a form that is not wide.
    first_stray: Option<usize>,
    /// In UTF-8, for each character that some stray byte was read as, how each of its occurrences was written.
    strays: BTreeMap<char, Vec<Written>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Written {
    InUtf8,
    AsByte(u8),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Form {
    #[default]
    Utf8,
    /// UTF-16 or UTF-32, by the bytes in a code unit.
    Wide {
        width: usize,
        big_endian: bool,
    },
    Windows1252,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum EncodingError {
    #[error("it holds binary data, not text")]
    Binary,
    #[error("it starts as {name}, but line {line} is not; save it again as UTF-8")]
    Damaged { name: &'static str, line: usize },
    #[error("its encoding, Windows-1252, has no `{0}`; save it as UTF-8 first")]
    Unmappable(char),
    #[error("it has `{0}` both in UTF-8 and as a stray byte, and the change removes one; save it as UTF-8 first")]
    Ambiguous(char),
}

const fn wide(width: usize, big_endian: bool) -> Form {
    Form::Wide { width, big_endian }
}

/// The longer marks come first, since that of UTF-16 starts that of UTF-32.
const MARKS: [(&[u8], Form); 5] = [
    (b"\xff\xfe\0\0", wide(4, false)),
    (b"\0\0\xfe\xff", wide(4, true)),
    (b"\xef\xbb\xbf", Form::Utf8),
    (b"\xff\xfe", wide(2, false)),
    (b"\xfe\xff", wide(2, true)),
];

/// How many bytes tell the encoding.
pub const SAMPLE: usize = 4096;

impl Encoding {
    /// Judges by the first [`SAMPLE`] bytes. Windows-1252 passes for UTF-8 until it is decoded.
    pub fn detect(bytes: &[u8]) -> Result<Self, EncodingError> {
        if let Some(&(_, form)) = MARKS.iter().find(|(mark, _)| bytes.starts_with(mark)) {
            return Ok(Self { form, has_mark: true, ..Self::default() });
        }
        let sample = &bytes[..bytes.len().min(SAMPLE)];
        if !sample.contains(&0) {
            return Ok(Self::default());
        }
        // A program is mostly ASCII, which no other form reads as mostly printable.
        let is_ascii_text = |unit: &u32| matches!(unit, 9..=13 | 32..=126);
        let fits = |&(width, big_endian): &(usize, bool)| {
            let units = || code_units(sample, width, big_endian);
            units().all(|unit| unit != 0) && units().filter(is_ascii_text).count() * 2 > sample.len() / width
        };
        let found = [(2, false), (2, true), (4, false), (4, true)].into_iter().find(fits);
        let Some((width, big_endian)) = found else {
            // A stray NUL in text is left to the parser, which names its place.
            let controls = sample.iter().filter(|byte| matches!(byte, 0..9 | 14..32)).count();
            return if controls * 16 > sample.len().max(32) { Err(EncodingError::Binary) } else { Ok(Self::default()) };
        };
        Ok(Self { form: wide(width, big_endian), ..Self::default() })
    }

    fn mark(&self) -> &'static [u8] {
        MARKS.iter().find(|&&(_, form)| self.has_mark && form == self.form).map_or(&[], |(mark, _)| mark)
    }

    pub fn decode(mut bytes: Vec<u8>) -> Result<(String, Self), EncodingError> {
        let mut encoding = Self::detect(&bytes)?;
        bytes.drain(..encoding.mark().len());
        let text = match encoding.form {
            Form::Wide { width, big_endian } => decode_wide(&bytes, width, big_endian)?,
            _ => String::from_utf8(bytes).unwrap_or_else(|error| encoding.decode_strays(error.as_bytes())),
        };
        Ok((text, encoding))
    }

    pub fn encode(&self, text: &str) -> Result<Vec<u8>, EncodingError> {
        let mut bytes = self.mark().to_vec();
        match self.form {
            Form::Utf8 if self.strays.is_empty() => bytes.extend_from_slice(text.as_bytes()),
            Form::Utf8 => self.encode_strays(text, &mut bytes)?,
            Form::Wide { width: 2, big_endian: true } => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            Form::Wide { width: 2, .. } => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            Form::Wide { big_endian, .. } => {
                let spell = if big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
                bytes.extend(text.chars().map(u32::from).flat_map(spell));
            }
            Form::Windows1252 => {
                let is_lost = |character: &char| WINDOWS_1252.encode(character.encode_utf8(&mut [0; 4])).2;
                if let Some(lost) = text.chars().filter(|character| !character.is_ascii()).find(is_lost) {
                    return Err(EncodingError::Unmappable(lost));
                }
                bytes.extend_from_slice(&WINDOWS_1252.encode(text).0);
            }
        }
        Ok(bytes)
    }

    /// Valid UTF-8 stays as it is, and each other byte is read as Windows-1252.
    fn decode_strays(&mut self, bytes: &[u8]) -> String {
        let western = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
        self.first_stray = bytes.utf8_chunks().next().map(|chunk| chunk.valid().len());
        if !self.has_mark && bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) {
            self.form = Form::Windows1252;
            return western(bytes).into_owned();
        }
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            for character in chunk.valid().chars().filter(|character| !character.is_ascii()) {
                self.strays.entry(character).or_default().push(Written::InUtf8);
            }
            text += chunk.valid();
            for (character, &byte) in western(chunk.invalid()).chars().zip(chunk.invalid()) {
                self.strays.entry(character).or_default().push(Written::AsByte(byte));
                text.push(character);
            }
        }
        self.strays.retain(|_, ways| ways.iter().any(|&way| way != Written::InUtf8));
        text
    }

    /// Fixes and formatting keep the order of the text, so each occurrence of a character is written as it was read.
    fn encode_strays(&self, text: &str, bytes: &mut Vec<u8>) -> Result<(), EncodingError> {
        let mut ways = BTreeMap::new();
        for (&character, written) in &self.strays {
            let count = text.matches(character).count();
            if written.contains(&Written::InUtf8) && count != written.len() && count > 0 {
                return Err(EncodingError::Ambiguous(character));
            }
            ways.insert(character, written.iter().cycle());
        }
        for character in text.chars() {
            match ways.get_mut(&character).and_then(Iterator::next) {
                Some(&Written::AsByte(byte)) => bytes.push(byte),
                _ => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        Ok(())
    }

    /// Whether some bytes of a text that is not wide were not UTF-8.
    pub fn has_strays(&self) -> bool {
        self.first_stray.is_some()
    }

    /// The `encoding` note, unless the bytes were valid UTF-8. Its span counts from the start of the text.
    pub fn note(&self) -> Option<Diagnostic> {
        let message = match self.form {
            Form::Utf8 if !self.has_strays() => return None,
            Form::Utf8 => "this byte is not valid UTF-8, so it and any like it are read as Windows-1252".into(),
            Form::Windows1252 => "this byte is not valid UTF-8, so the file is read as Windows-1252".into(),
            Form::Wide { width, .. } => format!("this file is read as UTF-{}, which clingo cannot read", width * 8),
        };
        let span = Span::at(self.first_stray.unwrap_or(0) as u32);
        let note = Diagnostic::local(Code::Encoding, span, message + "; save the file as UTF-8");
        Some(Diagnostic { severity: Severity::Info, ..note })
    }
}

fn code_units(bytes: &[u8], width: usize, big_endian: bool) -> impl Iterator<Item = u32> {
    let push = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
    bytes
        .chunks_exact(width)
        .map(move |unit| if big_endian { unit.iter().fold(0, push) } else { unit.iter().rfold(0, push) })
}

fn decode_wide(bytes: &[u8], width: usize, big_endian: bool) -> Result<String, EncodingError> {
    let mut text = String::with_capacity(bytes.len() / width);
    let mut units = code_units(bytes, width, big_endian);
    let mut push = |character: Option<char>| character.map(|character| text.push(character)).is_some();
    let (name, whole) = match width {
        2 => ("UTF-16", char::decode_utf16(units.map(|unit| unit as u16)).all(|character| push(character.ok()))),
        _ => ("UTF-32", units.all(|unit| push(char::from_u32(unit)))),
    };
    if whole && bytes.len().is_multiple_of(width) { Ok(text) } else { Err(damaged(name, text.as_bytes())) }
}

fn damaged(name: &'static str, valid: &[u8]) -> EncodingError {
    EncodingError::Damaged { name, line: valid.iter().filter(|&&byte| byte == b'\n').count() + 1 }
}

/// `text` with each line feed that stands alone replaced by `line_end`.
pub fn with_line_ends<'a>(text: &'a str, line_end: &str) -> Cow<'a, str> {
    if line_end == "\n" || !text.contains('\n') {
        return text.into();
    }
    text.replace("\r\n", "\n").replace('\n', line_end).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_is_recognised_and_written_back_unchanged() {
        let text = "% Größe in €\r\ncity(\"Zürich\").";
        let forms = MARKS
            .iter()
            .flat_map(|&(_, form)| [true, false].map(|has_mark| Encoding { form, has_mark, ..Encoding::default() }));
        for encoding in forms.chain([Encoding { form: Form::Windows1252, first_stray: Some(4), ..Encoding::default() }])
        {
            assert_eq!(Encoding::decode(encoding.encode(text).unwrap()), Ok((text.into(), encoding)));
        }
        let (text, encoding) = Encoding::decode((1..=255).collect()).unwrap();
        assert_eq!(encoding.encode(&text), Ok((1..=255).collect()));
        assert_eq!(Encoding::decode(b"\xff\xfea\0.\0".into()).unwrap().0, "a.");
        assert_eq!(Encoding::decode(b"\"\x80\xfc\"".into()).unwrap().0, "\"€ü\"");
        assert_eq!(Encoding::decode(b"a.\0 bc.".into()).unwrap().0, "a.\0 bc.");
    }

    #[test]
    fn stray_bytes_leave_the_rest_as_utf_8_and_are_written_back() {
        let pieces: [(&[u8], &str); 7] = [
            (b"a", "a"),
            (b"\n", "\n"),
            (b"\xc3\xa9", "é"),
            (b"\xe2\x82\xac", "€"),
            (b"\xe9 ", "é "),
            (b" \x80", " €"),
            (b"\xe2\x82 ", "â‚ "),
        ];
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let chosen = Vec::from_iter((0..random.usize(..8)).map(|_| pieces[random.usize(..pieces.len())]));
            let mark: &[u8] = if random.bool() { b"\xef\xbb\xbf" } else { b"" };
            let bytes = Vec::from_iter(mark.iter().chain(chosen.iter().flat_map(|piece| piece.0)).copied());
            let (text, encoding) = Encoding::decode(bytes.clone()).unwrap();
            assert_eq!(text, String::from_iter(chosen.iter().map(|piece| piece.1)));
            assert_eq!(encoding.note().is_some(), str::from_utf8(&bytes).is_err());
            let edited = Vec::from_iter(bytes.iter().copied().filter(|&byte| byte != b'a'));
            assert_eq!(encoding.encode(&text.replace('a', "")), Ok(edited));
        }
    }

    #[test]
    fn what_cannot_be_read_or_written_without_loss_is_refused() {
        let refusal = |bytes: &[u8]| Encoding::decode(bytes.into()).unwrap_err();
        assert_eq!(refusal(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"), EncodingError::Binary);
        assert_eq!(refusal(b"\xff\xfea\0\n\0\0\xd8"), EncodingError::Damaged { name: "UTF-16", line: 2 });
        assert_eq!(refusal(b"\xff\xfea\0."), EncodingError::Damaged { name: "UTF-16", line: 1 });
        let (_, mixed) = Encoding::decode(b"\xc3\xa9 \xe9".into()).unwrap();
        assert_eq!(mixed.encode("é"), Err(EncodingError::Ambiguous('é')));
        let western = Encoding { form: Form::Windows1252, ..Encoding::default() };
        assert_eq!(western.encode("a ← b"), Err(EncodingError::Unmappable('←')));
    }
}
