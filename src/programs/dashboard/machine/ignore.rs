//! The names that the user wants no page and no trouble about.

/// In each pattern `*` stands for any text and `?` for any one character.
#[derive(Clone, Debug, Default)]
pub struct Ignore(pub Vec<String>);

impl Ignore {
    pub fn matches(&self, name: &str) -> bool {
        self.0.iter().any(|pattern| matches(pattern, name))
    }
}

/// Letter case does not matter, and neither does a slash at the end of a path.
fn matches(pattern: &str, name: &str) -> bool {
    let letters =
        |text: &str| -> Vec<char> { text.trim_end_matches('/').to_lowercase().chars().collect() };
    let name = letters(name);

    // For each length of the name's start, whether the pattern so far matches it.
    let mut matched = vec![false; name.len() + 1];
    matched[0] = true;
    for wanted in letters(pattern) {
        let before = matched.clone();
        matched[0] = wanted == '*' && before[0];
        for (at, &letter) in name.iter().enumerate() {
            matched[at + 1] = match wanted {
                '*' => before[at + 1] || matched[at],
                '?' => before[at],
                _ => before[at] && wanted == letter,
            };
        }
    }
    matched[name.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_case_and_trailing_slashes() {
        for (pattern, name) in [
            ("br-*", "br-1f"),
            ("auxtin?", "AUXTIN0"),
            ("/mnt/old/", "/mnt/old"),
            ("*.mount", "a.b.mount"),
            ("/", "/"),
        ] {
            assert!(matches(pattern, name), "{pattern}");
        }
        for (pattern, name) in [
            ("md1", "md12"),
            ("/mnt", "/mnt/old"),
            ("br-*", "vmbr-0"),
            ("/", "/srv"),
        ] {
            assert!(!matches(pattern, name), "{pattern}");
        }
    }
}
