//! The text of a unit that runs a user's program. Whatever is in its arguments stays text.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::files::installed_program;

/// One word of a command line. systemd would otherwise read specifiers, variables, quotes and escapes in it.
fn quoted(word: &OsStr) -> String {
    let escaped = word.as_bytes().iter().map(|&byte| match byte {
        b'%' | b'$' => char::from(byte).to_string().repeat(2),
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\x{byte:02x}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

/// `arguments` are those of `lcdbridge`. A `folder` that a unit cannot name is left out.
pub(super) fn for_program(
    panel: &str,
    user: u32,
    group: u32,
    folder: &Path,
    arguments: &[OsString],
) -> String {
    let program: String = installed_program();
    let words: Vec<String> = arguments.iter().map(|word| quoted(word)).collect();
    let folder = folder.to_str().filter(|folder| {
        !folder.contains(|character: char| character.is_control() || character == '\\')
    });
    format!(
        "# Written by `lcdbridge enable`.\n[Unit]\nDescription=Program on front panel {panel}\nAfter=lcdbridge@{panel}.service\n\
         ConditionFileIsExecutable={program}\n\
         StartLimitIntervalSec=0\n\n[Service]\nExecStart={program} {}\nWorkingDirectory=-{}\nUser={user}\n\
         SupplementaryGroups={group}\nRestart=always\nRestartSec=2\n\n[Install]\nWantedBy=multi-user.target\n",
        words.join(" "),
        folder.unwrap_or("/").replace('%', "%%"),
    )
}

/// Whether `unit` is the text of a program's unit for this panel, as any release has written it.
pub(super) fn is_for_panel(unit: &str, panel: &str) -> bool {
    let order: String = format!("After=lcdbridge@{panel}.service");
    unit.starts_with("# Written by `lcdbridge enable`.") && unit.lines().any(|line| line == order)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_units_of_every_release_tell_their_panel() {
        for unit in [
            include_str!("../../tests/release/0.2.0/lcdbridge-program-sleep.service"),
            include_str!("../../tests/release/0.3.0/lcdbridge-program-sleep.service"),
            &for_program("ttyS1", 0, 0, Path::new("/"), &[]),
        ] {
            assert!(is_for_panel(unit, "ttyS1") && !is_for_panel(unit, "ttyS"));
        }
    }

    #[test]
    fn nothing_in_a_word_means_anything_to_systemd() {
        assert_eq!(
            quoted("%H $A \"a\" \\ ;\nUser=0".as_ref()),
            r#""%%H $$A \"a\" \\ ;\x0aUser=0""#
        );
    }
}
