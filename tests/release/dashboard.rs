//! The pages file.

use lcdbridge::emulator::Button;

use crate::released_text;
use crate::support::process::{Fixture, eventually};
use crate::support::screens::{becomes, rows};

const PLACEHOLDERS: &str = "hostname interface ip ipv4 ipv6 link in out cpu load load5 load15 memory \
    memory-used memory-total swap disk disk-free disk-total temperature fan uptime time date synced \
    trouble";

#[test]
fn a_file_with_every_key_and_placeholder_means_what_it_did() {
    let pages = released_text("0.2.0/pages/every-key.toml");
    for name in PLACEHOLDERS.split(' ') {
        assert!(pages.contains(&format!("{{{name}}}")), "{name}");
    }

    let fixture = Fixture::new("gfr128064");
    let _bridge = fixture.bridge("");
    fixture.write("pages", pages);
    let _dashboard = fixture.start("dashboard --socket socket --pages pages");
    eventually(|| rows(&fixture).starts_with("{braces}|"));
    fixture.press(Button::Down);
    becomes(&fixture, "output");

    // An action still asks first, with No chosen.
    for (button, words) in [
        (Button::Enter, ">Mark"),
        (Button::Enter, ">No"),
        (Button::Down, ">Yes"),
    ] {
        fixture.press(button);
        eventually(|| rows(&fixture).contains(words));
    }
    assert!(!fixture.path("marked").exists());
    fixture.press(Button::Enter);
    eventually(|| fixture.path("marked").exists());
}
