//! From the bytes of a text, however it was saved, to characters.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A legacy code page.
pub type Charset = &'static Encoding;

/// What to say, once, when `Decoded::is_guess`.
pub const GUESS_ADVICE: &str =
    "is not Unicode, so it is read as Latin-1; if letters are wrong, name its code page with";

pub struct Decoded {
    pub text: String,
    /// Some of it was not Unicode, and no charset was given.
    pub is_guess: bool,
}

/// Takes a WHATWG label, such as `windows-1250`.
pub fn charset_named(label: &str) -> Result<Charset, String> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        "that is no known code page; use a label such as windows-1250, koi8-r or shift_jis"
            .to_owned()
    })
}

/// The kind of UTF-16 that `start`, the beginning of a text, is in. Without a byte-order mark it shows by its high
/// bytes, most of which are zero.
pub fn utf16_of(start: &[u8]) -> Option<Charset> {
    let pairs = start.as_chunks::<2>().0;
    let has_zeros_at = |high: usize| {
        pairs
            .iter()
            .filter(|pair| pair[high] == 0 && pair[1 - high] != 0)
            .count()
            * 2
            > pairs.len()
    };
    match Encoding::for_bom(start) {
        Some((encoding, _)) => Some(encoding).filter(|&encoding| encoding != UTF_8),
        None => has_zeros_at(1)
            .then_some(UTF_16LE)
            .or(has_zeros_at(0).then_some(UTF_16BE)),
    }
}

/// Unicode is recognised whatever `charset` says. Each line that is not Unicode is read in `charset`, or without
/// one, each stray byte as Latin-1.
pub fn decode(bytes: &[u8], charset: Option<Charset>) -> Decoded {
    if let Some(encoding) =
        utf16_of(bytes).or(charset.filter(|charset| !charset.is_ascii_compatible()))
    {
        return Decoded {
            text: encoding.decode(bytes).0.into_owned(),
            is_guess: false,
        };
    }
    let mut decoded = Decoded {
        text: String::with_capacity(bytes.len()),
        is_guess: false,
    };
    for line in bytes
        .strip_prefix(b"\xef\xbb\xbf")
        .unwrap_or(bytes)
        .split_inclusive(|&byte| byte == b'\n')
    {
        match (str::from_utf8(line), charset) {
            (Ok(line), _) => decoded.text += line,
            (Err(_), Some(charset)) => decoded.text += &charset.decode_without_bom_handling(line).0,
            (Err(_), None) => {
                for chunk in line.utf8_chunks() {
                    decoded.text += chunk.valid();
                    decoded.text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
                }
                decoded.is_guess = true;
            }
        }
    }
    decoded
}

pub fn to_string(bytes: &[u8]) -> String {
    decode(bytes, None).text
}

/// Drops a UTF-8 character whose last bytes have not been read or written yet.
pub fn without_cut_character(bytes: &[u8]) -> &[u8] {
    match str::from_utf8(bytes) {
        Err(error) if error.error_len().is_none() => &bytes[..error.valid_up_to()],
        _ => bytes,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_reads_the_same() {
        let text = "café €5\r\nok";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let marked = [
            [&[0xff, 0xfe], &little[..]].concat(),
            [&[0xfe, 0xff], &big[..]].concat(),
            ["\u{feff}", text].concat().into(),
        ];
        for saved in [text.into(), little, big].into_iter().chain(marked) {
            for charset in [None, charset_named("koi8-r").ok()] {
                let decoded = decode(&saved, charset);
                assert_eq!(
                    (decoded.text.as_str(), decoded.is_guess),
                    (text, false),
                    "{saved:x?}"
                );
            }
        }
    }

    #[test]
    fn a_code_page_is_named_or_guessed() {
        let read = |label: &str| decode(b"\xa3\xf3d\x9f \x80", charset_named(label).ok());
        assert_eq!(
            (
                read("windows-1250").text.as_str(),
                read("windows-1250").is_guess
            ),
            ("Łódź €", false)
        );
        assert_eq!(
            (read("none").text.as_str(), read("none").is_guess),
            ("£ódŸ €", true)
        );
    }
}
