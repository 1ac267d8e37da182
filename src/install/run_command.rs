//! The `run --dashboard` command that `setup` prints where it cannot work.

use nix::unistd::User;

use crate::settings::Settings;

/// Nearly every system has this user, and it owns nothing.
const USER: &str = "nobody";

/// A line for a shell, which runs the panel of these `settings` with this very program.
pub(super) fn line(settings: &Settings) -> String {
    let program = std::env::current_exe().unwrap_or_else(|_| "lcdbridge".into());
    let mut words: Vec<String> = vec![
        program.display().to_string(),
        "run".to_owned(),
        "--dashboard".to_owned(),
    ];
    words.extend(settings.to_arguments());
    if User::from_name(USER).is_ok_and(|user| user.is_some()) {
        words.extend(["--user".to_owned(), USER.to_owned()]);
    }

    let words: Vec<String> = words.iter().map(|word| quoted(word)).collect();
    words.join(" ")
}

fn quoted(word: &str) -> String {
    let is_plain = |character: char| -> bool {
        character.is_ascii_alphanumeric() || "-_./:=,+@".contains(character)
    };
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
