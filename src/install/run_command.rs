//! The `run --dashboard` command that `setup` prints where it cannot work.

use nix::unistd::User;

use crate::settings::Settings;

/// Where `nobody` has this number, it owns nothing. Unraid gives it another, and all of the shared files.
const USUAL_NOBODY: u32 = 65534;

/// A line for a shell, which runs the panel of these `settings` with this very program.
pub(super) fn line(settings: &Settings) -> String {
    let program = std::env::current_exe().unwrap_or_else(|_| "lcdbridge".into());
    let mut words: Vec<String> = vec![
        program.display().to_string(),
        "run".to_owned(),
        "--dashboard".to_owned(),
    ];
    words.extend(settings.to_arguments());
    if let Some(user) = unprivileged_user() {
        words.extend(["--user".to_owned(), user.name]);
    }

    let words: Vec<String> = words.iter().map(|word| quoted(word)).collect();
    words.join(" ")
}

fn unprivileged_user() -> Option<User> {
    let named = |name: &str| -> Option<User> { User::from_name(name).ok().flatten() };
    named("nobody")
        .filter(|user| user.uid.as_raw() == USUAL_NOBODY)
        .or_else(|| named("daemon"))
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
