//! The shm and text files, whatever is done to them; and where the bridge refuses to make a file.

use std::fs::{self, File};
use std::os::unix::fs::{FileExt, PermissionsExt, symlink};

use lcdbridge::frame::Bitmap;

use crate::support::process::{Fixture, eventually, eventually_equal};
use crate::support::{ms, noise, xrgb};

#[test]
fn the_shm_file_may_be_truncated_grown_deleted_and_replaced() {
    let fixture = Fixture::new("gfr128064");
    let _bridge = fixture.bridge("");
    let size = fixture.model.default_size();
    let length = || {
        fixture
            .path("screen")
            .metadata()
            .map(|metadata| metadata.len())
            .ok()
    };
    let full = Some(size.area() as u64 * 4);
    assert_eq!(length(), full);
    fixture.draw(&noise(size, 1));

    fixture.write("screen", "");
    fixture.shows(&Bitmap::new(size));
    eventually_equal(length, full);

    fixture.write(
        "screen",
        [xrgb(&noise(size, 2)), vec![255; 99_999]].concat(),
    );
    fixture.shows(&noise(size, 2));
    File::options()
        .write(true)
        .open(fixture.path("screen"))
        .unwrap()
        .set_len(1 << 30)
        .unwrap();
    eventually_equal(length, full);

    fixture.write("new", xrgb(&noise(size, 3)));
    fs::rename(fixture.path("new"), fixture.path("screen")).unwrap();
    fixture.shows(&noise(size, 3));

    fs::remove_file(fixture.path("screen")).unwrap();
    eventually_equal(length, full);
    fixture.draw(&noise(size, 4));
}

#[test]
fn a_file_that_nobody_has_open_is_not_polled_and_one_that_somebody_has_is() {
    let fixture = Fixture::new("gfr128064");
    let bridge = fixture.bridge("--repaint-every 0");
    let is_asleep = || {
        let before = bridge.sleeps();
        std::thread::sleep(ms(500));
        bridge.sleeps() == before
    };
    eventually(is_asleep);
    let file = File::options()
        .write(true)
        .open(fixture.path("screen"))
        .unwrap();
    std::thread::sleep(ms(1000));
    eventually(|| !is_asleep());
    drop(file);
    eventually(is_asleep);
}

#[test]
fn text_is_followed_on_character_and_graphic_panels() {
    for name in ["gfor1602", "gfr128032"] {
        let fixture = Fixture::new(name);
        let _bridge = fixture.bridge("--source text:text");
        fixture.write("text", "hello\n");
        fixture.reads(&["hello"]);

        fixture.write("new", b"\xff\xfeG\0r\0u\0\x08\x03\xdf\0\r\0\n\0\\\0");
        fs::rename(fixture.path("new"), fixture.path("text")).unwrap();
        fixture.reads(&["Grüß", "\\"]);

        // The command that stores the boot logo is only three letters here.
        fixture.write("text", b"\xfej\xfd");
        fixture.reads(&["þjý"]);
        assert_eq!(fixture.rig.lock().board.stores, 0);

        let huge = File::create(fixture.path("text")).unwrap();
        huge.set_len(1 << 32)
            .and_then(|()| huge.write_all_at(b"huge\n", 0))
            .unwrap();
        fixture.reads(&["huge"]);
        fixture.write("text", "");
        fixture.reads(&[]);
    }
}

#[test]
fn links_are_refused_and_what_they_point_at_is_untouched() {
    let fixture = Fixture::new("gfa1602");
    fixture.write("precious", "secret");
    fs::set_permissions(fixture.path("precious"), fs::Permissions::from_mode(0o600)).unwrap();
    symlink("precious", fixture.path("soft")).unwrap();
    symlink("absent", fixture.path("dangling")).unwrap();
    fs::hard_link(fixture.path("precious"), fixture.path("hard")).unwrap();
    nix::unistd::mkfifo(&fixture.path("fifo"), nix::sys::stat::Mode::S_IRWXU).unwrap();
    for flag in ["--source shm:", "--source text:", "--trace ", "--socket "] {
        for name in ["soft", "dangling", "hard", "fifo"] {
            fixture
                .start(&fixture.run_words(&format!("{flag}{name}")))
                .fails(73, &["refusing", name]);
        }
    }
    assert_eq!(fs::read(fixture.path("precious")).unwrap(), b"secret");
    assert!(
        fixture
            .path("precious")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777
            == 0o600
            && !fixture.path("absent").exists()
    );
}

#[test]
fn a_link_put_in_place_of_the_text_is_not_read() {
    let fixture = Fixture::new("gfor1602");
    let bridge = fixture.bridge("--source text:text");
    fixture.write("text", "public");
    fixture.reads(&["public"]);
    fixture.write("precious", "secret");
    symlink("precious", fixture.path("new")).unwrap();
    fs::rename(fixture.path("new"), fixture.path("text")).unwrap();
    eventually(|| bridge.log().contains("symbolic link"));
    assert!(
        fixture
            .start("screenshot --socket socket")
            .succeeds()
            .starts_with("public")
    );

    fs::remove_file(fixture.path("text")).unwrap();
    fixture.write("text", "back");
    fixture.reads(&["back"]);
}
