//! Arguments that are text for the panel, and that may begin with a dash, as "-5°C outside" does.
//!
//! clap can let a list take such values only by letting it swallow every later flag too. So when a command line
//! makes no sense as it is, the arguments that cannot be flags are marked, and the parsers here take the mark off.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use clap::builder::{OsStringValueParser, StringValueParser, TypedValueParser};

/// No real argument can hold it.
const MARK: &str = "\0";

/// A flag is one or two dashes and a name. A misspelt one must still be refused, and not shown as text.
fn is_text_with_dash(argument: &[u8]) -> bool {
    if !argument.starts_with(b"-") || argument == b"-" || argument == b"--" {
        return false;
    }
    let flag = argument.strip_prefix(b"--").unwrap_or(&argument[1..]);
    let name = flag.split(|&byte| byte == b'=').next().unwrap_or_default();
    let is_name = name.first().is_some_and(u8::is_ascii_alphabetic)
        && name
            .iter()
            .all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte));
    !is_name
}

pub fn marked_if_text(argument: OsString) -> OsString {
    if !is_text_with_dash(argument.as_bytes()) {
        return argument;
    }
    [OsStr::new(MARK), &argument].into_iter().collect()
}

/// Text in any encoding.
pub fn bytes() -> impl TypedValueParser<Value = OsString> {
    OsStringValueParser::new().map(|text| {
        let bytes = text.as_bytes();
        OsStr::from_bytes(bytes.strip_prefix(MARK.as_bytes()).unwrap_or(bytes)).to_owned()
    })
}

pub fn text() -> impl TypedValueParser<Value = String> {
    StringValueParser::new().map(|text| text.trim_start_matches(MARK).to_owned())
}
