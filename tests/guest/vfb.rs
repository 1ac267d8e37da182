//! Debian's own kernel: vfb, the console and uinput.

use lcdbridge::emulator::Button;
use lcdbridge::frame::{Bitmap, Size};

use crate::guest::{EVTEST, FIVE_KEYS, Guest};
use crate::support::process::{eventually, eventually_equal};
use crate::support::{noise, written, xrgb};

pub const FFMPEG: &str = "ffmpeg -loglevel error -i picture.png -pix_fmt rgba -f fbdev /dev/fb0";
const CONSOLE: &str = "grep -l 1 /sys/class/vtconsole/*/bind | sed s/bind/name/ | xargs cat";

fn follows_each_depth_and_mode(guest: &Guest) {
    let Size { width, height } = guest.size();
    // Pure blue, pure red and a palette entry are on; dark grey is off.
    let depths: [(u32, &[u8], &[u8]); 3] = [
        (8, &[5], &[15]),
        (16, &[0x00, 0xf8], &[0xe7, 0x39]),
        (24, &[200, 0, 0], &[90; 3]),
    ];
    for (bits, on, off) in depths {
        let dots = noise(guest.size(), bits.into());
        // The rows are wider than the picture.
        guest.write(
            "raw",
            (0..160 * height)
                .flat_map(|at| {
                    if dots.get(at % 160, at / 160) {
                        on
                    } else {
                        off
                    }
                })
                .copied()
                .collect::<Vec<u8>>(),
        );
        guest.sh(&format!("fbset -g {width} {height} 160 {height} {bits}; cat raw >/dev/fb0; [ {bits} != 8 ] || ./fbtool.py palette"));
        guest.shows(&dots);
    }
    let dots = noise(guest.size(), 1);
    guest.write(
        "raw",
        (0..16 * height)
            .map(|at| !dots.span(at % 16 * 8, at / 16).reverse_bits())
            .collect::<Vec<u8>>(),
    );
    guest.sh(&format!(
        "fbset -g {width} {height} {width} {height} 1; cat raw >/dev/fb0"
    ));
    guest.shows(&dots);

    let pages = [2, 3].map(|seed| noise(guest.size(), seed));
    guest.write("raw", pages.iter().flat_map(xrgb).collect::<Vec<u8>>());
    guest.sh(&format!(
        "fbset -g {width} {height} {width} {} 32; cat raw >/dev/fb0",
        2 * height
    ));
    for page in [0, 1, 0] {
        guest.sh(&format!(
            "echo 0,{} >/sys/class/graphics/fb0/pan",
            page * height
        ));
        guest.shows(&pages[page]);
    }
    guest.sh(&format!("./fbtool.py wrap {}", 2 * height - 5));
    guest.shows(&Bitmap::from_fn(guest.size(), |x, y| {
        if y < 5 {
            pages[1].get(x, height - 5 + y)
        } else {
            pages[0].get(x, y - 5)
        }
    }));

    // The top half of a 640x480 screen is white.
    guest.sh("./fbtool.py pan 0; fbset -g 640 480 640 480 32; (tr '\\0' '\\377' </dev/zero | head -c 614400; head -c 614400 /dev/zero) >/dev/fb0");
    let scaled = (height * 4 + 1) / 3;
    guest.shows(&Bitmap::from_fn(guest.size(), |x, y| {
        y < height / 2 && (0..scaled).contains(&x.wrapping_sub((width - scaled) / 2))
    }));
}

fn shows_the_console_only_when_asked(guest: &Guest) {
    guest.sh("modprobe vfb vfb_enable=1");
    let state = format!("fbset -s; {CONSOLE}; stty -F /dev/tty1 size");
    let before = guest.sh(&state);
    assert!(
        before.contains("frame buffer") && before.contains("640x480"),
        "{before}"
    );

    guest.bridge("--source vfb");
    guest.shows(&Bitmap::new(guest.size()));
    let dots = guest.picture();
    guest.sh("cat picture.raw >/dev/fb0; echo scribble >/dev/tty1; sleep 1");
    guest.shows(&dots);
    // A console that binds late is taken off again, with what it has drawn.
    guest.sh("echo 1 >/sys/class/vtconsole/vtcon1/bind; echo scribble >/dev/tty1");
    eventually(|| !guest.sh(CONSOLE).contains("frame buffer"));
    guest.shows(&Bitmap::new(guest.size()));
    guest.stop("bridge");
    assert_eq!(guest.sh(&state), before);

    guest.bridge("--source vfb --console");
    let size = guest.sh("stty -F /dev/tty1 size");
    assert_eq!(
        size,
        format!("{} 16", guest.size().height / 8),
        "the smallest font of Debian's kernel is 8x8"
    );
    let print = |colour: &str| {
        guest.sh(&format!("printf '\\033[?25l\\033[m\\033[H\\033[2J\\033[{colour}mLFLF' >/dev/tty1; sleep 1; cp /dev/fb0 /tmp/fb; head -c 32768 /tmp/fb >raw"))
    };
    print("37");
    let pixels = std::fs::read(guest.path("raw")).unwrap();
    let text = Bitmap::from_fn(guest.size(), |x, y| pixels[(y * 128 + x) * 4] > 0);
    assert!((40..200).contains(&text.count_on()), "{text:?}");
    guest.shows(&text);
    print("34");
    guest.shows(&text);
    // The kernel's own drawing shows which end of a byte is the left.
    guest.sh("fbset -depth 1");
    print("37");
    let bits = std::fs::read(guest.path("raw")).unwrap();
    guest.shows(&Bitmap::from_fn(guest.size(), |x, y| {
        bits[y * 16 + x / 8] >> (x % 8) & 1 == 0
    }));
    assert_eq!(guest.screen().span(0, 0), text.span(0, 0));
    guest.stop("bridge");
    assert_eq!(guest.sh(&state), before);
    guest.sh("echo 0 >/sys/class/vtconsole/vtcon1/bind; modprobe -r vfb");
}

fn end_to_end(name: &str) {
    let guest = Guest::boot("6.1", name);
    guest.bridge("");
    assert!(guest.status()["source"] == "vfb" && guest.status()["path"] == "/dev/fb0");
    let dots = guest.picture();
    guest.sh(FFMPEG);
    guest.shows(&dots);
    guest.check_keys(EVTEST, &FIVE_KEYS);
    guest.refuses(
        "lcdbridge run --model gfa1602 --device emulator --source vfb",
        75,
        "/dev/fb0 is in use by lcdbridge (pid",
    );
    follows_each_depth_and_mode(&guest);
    guest.stop("bridge");
    guest.sh("test ! -e /sys/module/vfb");
    guest.bridge("--console");
    guest.stop("bridge");
    guest.sh("test ! -e /sys/module/vfb");
    shows_the_console_only_when_asked(&guest);
    let board = guest.rig.lock().board.clone();
    assert_eq!((board.violations, board.stores), (vec![], 0));
}

#[test]
fn gfr128032() {
    end_to_end("gfr128032");
}

#[test]
fn gfr128064() {
    end_to_end("gfr128064");
}

#[test]
fn the_oled_is_a_framebuffer_with_keys() {
    let guest = Guest::boot("6.12", "gfor1602");
    guest.bridge("");
    let dots = written(guest.model.get(), &["On a real", "kernel \\o/"]);
    guest.write("raw", xrgb(&dots));
    guest.sh("cat raw >/dev/fb0; echo scribble >/dev/tty1; sleep 1");
    guest.shows(&dots);
    guest.check_keys(
        EVTEST,
        &[
            (Button::Up, "UP"),
            (Button::Down, "DOWN"),
            (Button::Left, "ESC"),
            (Button::Enter, "ENTER"),
        ],
    );

    // While `term` has the keys, the console does not get them.
    guest.start("evtest", EVTEST);
    guest.start(
        "program",
        "lcdbridge term -- sh -c 'echo ready; read line; echo got it; sleep 600'",
    );
    eventually(|| {
        guest.rig.lock().firmware.text()[0].starts_with("ready")
            && guest.read("evtest.log").contains("Testing")
    });
    guest.rig.lock().press(Button::Enter);
    eventually(|| guest.rig.lock().firmware.text()[1].starts_with("got it"));
    guest.sh("pkill -KILL -f 'lcdbridge term'");
    guest.shows(&dots);
    guest.rig.lock().press(Button::Up);
    eventually(|| guest.read("evtest.log").contains("(KEY_UP), value 0"));
    assert!(!guest.read("evtest.log").contains("(KEY_ENTER), value"));

    // Repaints are off, so only the jump of the clock, and then the resume, can bring the picture back.
    guest.rig.lock().set_power(true);
    guest.sh("date -s '+1 hour'");
    guest.shows(&dots);
    // The shared folder does not outlive a suspend, so this comes last and is not waited for.
    guest.rig.lock().set_power(true);
    guest.sh(
        "cd /; (sleep 2; echo +2 >/sys/class/rtc/rtc0/wakealarm; echo mem >/sys/power/state) &>/dev/null &",
    );
    guest.shows(&dots);
}

#[test]
fn a_monitor_never_loses_its_console() {
    let guest = Guest::boot_with("6.1", "gfr128064", "", "-vga std");
    assert!(guest.sh(CONSOLE).contains("VGA"));
    guest.bridge("--console");
    assert!(
        guest.sh(CONSOLE).contains("VGA")
            && guest
                .read("bridge.log")
                .contains("stays on this machine's monitor")
    );

    // The card's driver loads after us, and pushes text mode out.
    guest.sh("modprobe bochs");
    eventually_equal(|| guest.sh("./fbtool.py console"), "1".to_owned());
    guest.stop("bridge");
    assert!(guest.sh(CONSOLE).contains("frame buffer"));

    // A monitor's own framebuffer keeps its mode and its console, and may go away.
    let state = format!("fbset -fb /dev/fb1 -s; {CONSOLE}");
    let before = guest.sh(&state);
    guest.bridge("--source fbdev:/dev/fb1 --fit crop");
    guest.sh("printf '\\033[?25l\\033[47m\\033[2J' >/dev/tty1");
    guest.shows(&Bitmap::from_fn(guest.size(), |_, _| true));
    assert_eq!(guest.sh(&state), before);
    guest.sh("cd /sys/bus/pci/drivers/bochs-drm; ls -d 0000* >/tmp/card; cat /tmp/card >unbind");
    eventually(|| guest.status()["troubles"].to_string().contains("/dev/fb1"));
}

#[test]
fn root_is_not_led_to_another_users_files() {
    let guest = Guest::boot("6.1", "gfr128032");
    guest.sh("mkdir -m 777 /open; cd /open; echo secret >/etc/precious
              setpriv --reuid 65534 sh -c 'touch theirs; ln -s /etc folder; ln -s /etc/precious link'");
    let run = "lcdbridge run --model gfa1602 --device emulator --source shm:/run/screen";
    for flag in ["--source shm:", "--trace ", "--socket "] {
        guest.refuses(
            &format!("{run} {flag}/open/theirs"),
            73,
            "refusing /open/theirs",
        );
        guest.refuses(&format!("{run} {flag}/open/link"), 73, "symbolic link");
        guest.refuses(
            &format!("{run} {flag}/open/folder/precious"),
            73,
            "another user's symbolic link",
        );
    }
    assert_eq!(
        guest.sh("cat /etc/precious; stat -c %s /open/theirs"),
        "secret\n0"
    );

    guest.bridge("--source shm:/run/screen");
    guest.refuses(
        "setpriv --reuid 65534 --regid 65534 --clear-groups lcdbridge status",
        77,
        "join its group",
    );
    let dots = guest.picture();
    guest.sh("setpriv --reuid 65534 --regid 65534 --groups video lcdbridge exec -- fbsplash -s picture.ppm");
    guest.shows(&dots);
}
