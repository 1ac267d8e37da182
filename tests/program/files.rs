//! The shm and text files, whatever is done to them; and where the bridge refuses to make a file.

use std::fs::{self, File};
use std::os::unix::fs::{FileExt, PermissionsExt, symlink};

use lcdbridge::frame::Bitmap;

use crate::support::process::{Desk, eventually, eventually_equal};
use crate::support::{ms, noise, xrgb};

#[test]
fn the_shm_file_may_be_truncated_grown_deleted_and_replaced() {
    let desk = Desk::new("gfr128064");
    let (_bridge, size) = (desk.bridge(""), desk.model.sizes[0]);
    let length = || desk.path("screen").metadata().map(|metadata| metadata.len()).ok();
    let full = Some(size.area() as u64 * 4);
    assert_eq!(length(), full);
    desk.draw(&noise(size, 1));

    desk.write("screen", "");
    desk.shows(&Bitmap::new(size));
    eventually_equal(length, full);

    desk.write("screen", [xrgb(&noise(size, 2)), vec![255; 99_999]].concat());
    desk.shows(&noise(size, 2));
    File::options().write(true).open(desk.path("screen")).unwrap().set_len(1 << 30).unwrap();
    eventually_equal(length, full);

    desk.write("new", xrgb(&noise(size, 3)));
    fs::rename(desk.path("new"), desk.path("screen")).unwrap();
    desk.shows(&noise(size, 3));

    fs::remove_file(desk.path("screen")).unwrap();
    eventually_equal(length, full);
    desk.draw(&noise(size, 4));
}

#[test]
fn a_file_that_nobody_has_open_is_not_polled_and_one_that_somebody_has_is() {
    let desk = Desk::new("gfr128064");
    let bridge = desk.bridge("--repaint-every 0");
    let sleeps = || {
        fs::read_to_string(bridge.proc_file("status"))
            .unwrap()
            .lines()
            .find(|line| line.starts_with("voluntary"))
            .unwrap()
            .to_owned()
    };
    let is_asleep = || {
        let before = sleeps();
        std::thread::sleep(ms(500));
        sleeps() == before
    };
    eventually(is_asleep);
    let file = File::options().write(true).open(desk.path("screen")).unwrap();
    std::thread::sleep(ms(1000));
    eventually(|| !is_asleep());
    drop(file);
    eventually(is_asleep);
}

#[test]
fn text_is_followed_on_character_and_graphic_panels() {
    for name in ["gfor1602", "gfr128032"] {
        let desk = Desk::new(name);
        let _bridge = desk.bridge("--source text:text");
        desk.write("text", "hello\n");
        desk.reads(&["hello"]);

        desk.write("new", b"\xff\xfeG\0r\0u\0\x08\x03\xdf\0\r\0\n\0\\\0");
        fs::rename(desk.path("new"), desk.path("text")).unwrap();
        desk.reads(&["Grüß", "\\"]);

        // The command that stores the boot logo is only three letters here.
        desk.write("text", b"\xfej\xfd");
        desk.reads(&["þjý"]);
        assert_eq!(desk.rig.lock().board.stores, 0);

        let huge = File::create(desk.path("text")).unwrap();
        huge.set_len(1 << 32).and_then(|()| huge.write_all_at(b"huge\n", 0)).unwrap();
        desk.reads(&["huge"]);
        desk.write("text", "");
        desk.reads(&[]);
    }
}

#[test]
fn links_are_refused_and_what_they_point_at_is_untouched() {
    let desk = Desk::new("gfa1602");
    desk.write("precious", "secret");
    fs::set_permissions(desk.path("precious"), fs::Permissions::from_mode(0o600)).unwrap();
    symlink("precious", desk.path("soft")).unwrap();
    symlink("absent", desk.path("dangling")).unwrap();
    fs::hard_link(desk.path("precious"), desk.path("hard")).unwrap();
    nix::unistd::mkfifo(&desk.path("fifo"), nix::sys::stat::Mode::S_IRWXU).unwrap();
    for flag in ["--source shm:", "--source text:", "--trace ", "--socket "] {
        for name in ["soft", "dangling", "hard", "fifo"] {
            desk.start(&desk.run_words(&format!("{flag}{name}"))).fails(73, &["refusing", name]);
        }
    }
    assert_eq!(fs::read(desk.path("precious")).unwrap(), b"secret");
    assert!(
        desk.path("precious").metadata().unwrap().permissions().mode() & 0o777 == 0o600
            && !desk.path("absent").exists()
    );
}

#[test]
fn a_link_put_in_place_of_the_text_is_not_read() {
    let desk = Desk::new("gfor1602");
    let bridge = desk.bridge("--source text:text");
    desk.write("text", "public");
    desk.reads(&["public"]);
    desk.write("precious", "secret");
    symlink("precious", desk.path("new")).unwrap();
    fs::rename(desk.path("new"), desk.path("text")).unwrap();
    eventually(|| bridge.log().contains("symbolic link"));
    assert!(desk.start("screenshot --socket socket").succeeds().starts_with("public"));

    fs::remove_file(desk.path("text")).unwrap();
    desk.write("text", "back");
    desk.reads(&["back"]);
}
