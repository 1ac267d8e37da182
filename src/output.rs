//! What commands print on standard output.

use std::fmt::Display;
use std::io::Write;

/// Prints a line, and says whether anyone is still reading. `println!` would panic on a closed pipe.
pub fn say(line: impl Display) -> bool {
    writeln!(std::io::stdout(), "{line}").is_ok()
}
