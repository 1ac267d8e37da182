//! The keys that clients have reserved, under LCDproc's names.

use super::limits;
use super::words::ErrorReply;

struct Claim {
    client: u64,
    name: String,
    sharing: Sharing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// The client gets the key while one of its screens is shown.
    Shared,
    /// The client always gets the key, and no other may reserve it.
    Exclusive,
}

#[derive(Default)]
pub struct KeyReservations(Vec<Claim>);

/// LCDd gives a key whatever name its settings have, and some clients want letters in lower case.
fn is_same_key(first: &str, second: &str) -> bool {
    first == second || (first.len() == 1 && first.eq_ignore_ascii_case(second))
}

/// `KEY_UP` is `Up`, and `KEY_F1` is `F1`.
pub fn name_of(evdev: &str) -> String {
    match evdev.trim_start_matches("KEY_") {
        "ESC" => "Escape".to_owned(),
        name => name
            .chars()
            .enumerate()
            .map(|(at, letter)| {
                if at == 0 {
                    letter
                } else {
                    letter.to_ascii_lowercase()
                }
            })
            .collect(),
    }
}

fn evdev_name_of(name: &str) -> Option<String> {
    let evdev = format!(
        "KEY_{}",
        if name == "Escape" {
            "ESC".to_owned()
        } else {
            name.to_ascii_uppercase()
        }
    );
    (is_same_key(&name_of(&evdev), name) && crate::keypad::key_named(&evdev).is_some())
        .then_some(evdev)
}

impl KeyReservations {
    pub fn reserve(&mut self, client: u64, name: &str, sharing: Sharing) -> Result<(), ErrorReply> {
        let name = limits::checked_name(name)?;
        if self.0.iter().any(|claim| {
            claim.name == name
                && (claim.sharing == Sharing::Exclusive || sharing == Sharing::Exclusive)
        }) {
            return Err("That key is reserved");
        }
        if !self
            .0
            .iter()
            .any(|claim| claim.client == client && claim.name == name)
        {
            limits::check(
                self.0.iter().filter(|claim| claim.client == client).count(),
                limits::KEYS,
            )?;
            self.0.push(Claim {
                client,
                name: name.to_owned(),
                sharing,
            });
        }
        Ok(())
    }

    /// Without a name, all of the client's keys.
    pub fn release(&mut self, client: u64, name: Option<&str>) {
        self.0
            .retain(|claim| claim.client != client || name.is_some_and(|name| claim.name != name));
    }

    /// The claims that hold while a screen of the client `shown` is up.
    fn in_force(&self, shown: Option<u64>) -> impl Iterator<Item = &Claim> {
        self.0
            .iter()
            .filter(move |claim| claim.sharing == Sharing::Exclusive || Some(claim.client) == shown)
    }

    /// The client that gets the key, and the name under which it reserved it.
    pub fn holder(&self, name: &str, shown: Option<u64>) -> Option<(u64, String)> {
        let exact = self.in_force(shown).find(|claim| claim.name == name);
        let claim = exact.or_else(|| {
            self.in_force(shown)
                .find(|claim| is_same_key(&claim.name, name))
        })?;
        Some((claim.client, claim.name.clone()))
    }

    /// The evdev names of the keys that must not go on to the system.
    pub fn taken(&self, shown: Option<u64>) -> Vec<String> {
        self.in_force(shown)
            .filter_map(|claim| evdev_name_of(&claim.name))
            .collect()
    }
}
