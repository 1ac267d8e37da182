//! Clients that we did not write must be able to use the emulators. These need no guest.

use lcdbridge::emulator::Button;

use crate::support::peers::{lcd4linux, lcdd, text_client};
use crate::support::process::Fixture;

const ROWS: [&str; 4] = [
    "Written by a peer",
    "of ours, to the very",
    "last of its 21 cells!",
    "0123456789",
];

#[test]
fn lcdd_on_the_gfr128032() {
    let fixture = Fixture::new("gfr128032");
    let (_lcdd, address) = lcdd(&fixture);
    let mut lcdd = text_client(&fixture, address);
    lcdd.print(&ROWS);
    fixture.reads(&ROWS);
    fixture.rig.lock().press(Button::Up);
    lcdd.await_line("key Up");
}

#[test]
fn lcdd_on_the_oled() {
    let fixture = Fixture::new("gfor1602");
    let (_lcdd, address) = lcdd(&fixture);
    let mut lcdd = text_client(&fixture, address);
    lcdd.print(&ROWS[..2]);
    fixture.reads(&ROWS[..2]);
}

#[test]
fn lcd4linux_on_the_gfr128032() {
    let fixture = Fixture::new("gfr128032");
    fixture.write("rows", ROWS.join("\n") + "\n");
    let _lcd4linux = lcd4linux(&fixture);
    fixture.reads(&ROWS);
}
