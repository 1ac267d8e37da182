//! What commands print. Text from a file's name or from a client must not be able to command the user's terminal.

use std::fmt::Display;
use std::io::{self, Write};

/// Spells out control characters, and those that reorder a line, in a form that is also valid within a JSON string.
pub fn escaped(text: impl Display) -> String {
    let is_unsafe = |character: char| {
        character.is_control()
            || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let spell = |character: char| {
        if is_unsafe(character) {
            format!("\\u{:04x}", u32::from(character))
        } else {
            character.into()
        }
    };
    text.to_string().chars().map(spell).collect()
}

/// Prints a line. `println!` would panic on a closed pipe.
pub fn say(line: impl Display) {
    let _ = try_say(line);
}

/// Prints a line, and fails if nobody is reading any more.
pub fn try_say(line: impl Display) -> io::Result<()> {
    writeln!(io::stdout(), "{}", escaped(line))
}

/// Prints on standard error, without the log's prefix or its limit.
pub fn say_to_stderr(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{}", escaped(line));
}
