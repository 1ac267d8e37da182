//! `exec`. Real framebuffer programs are tried in the guest; here the clients are the shell and this binary.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use lcdbridge::frame::{Bitmap, Size};
use lcdbridge::sys::fbdev::{self, Mode};
use nix::sys::signal::Signal;

use crate::support::process::{Fixture, PROGRAM, Running, eventually};
use crate::support::{noise, xrgb};

const SIZE: Size = Size::new(128, 64);
const BOTH_WAYS: [&str; 2] = [
    "exec --socket socket --",
    "exec --socket socket --no-namespace --",
];
/// Begins each script that writes to /dev/fb0, so that even a broken `exec` cannot reach a real screen.
const GUARD: &str = r#"test "$(cat /sys/class/graphics/fb0/name)" = lcdbridge -a "$(stat -Lc %t /dev/fb0)" != 1d || exit 99"#;

/// Runs the test called `name` again under `exec`, in both ways. There `client` draws; here its picture is checked.
fn as_client(name: &str, client: impl Fn(File, &Bitmap)) {
    if let Ok(seed) = std::env::var("LCDBRIDGE_TEST_CLIENT") {
        let screen = File::options()
            .read(true)
            .write(true)
            .open("/dev/fb0")
            .unwrap();
        assert!(
            screen.metadata().unwrap().is_file(),
            "this is a real framebuffer"
        );
        return client(screen, &noise(SIZE, seed.parse().unwrap()));
    }
    let fixture = Fixture::new("gfr128064");
    let _bridge = fixture.bridge("");
    let program = std::env::current_exe().unwrap();
    for (seed, exec) in (1..).zip(BOTH_WAYS) {
        fixture
            .start(&format!(
                "{exec} env LCDBRIDGE_TEST_CLIENT={seed} '{}' --exact exec::{name}",
                program.display()
            ))
            .succeeds();
        fixture.shows(&noise(SIZE, seed));
        assert_eq!(
            fs::read(fixture.path("screen")).unwrap().len(),
            SIZE.area() * 4
        );
    }
}

fn pixels(dots: &Bitmap, on: &[u8], off: &[u8]) -> Vec<u8> {
    (0..SIZE.area())
        .flat_map(|at| {
            if dots.get(at % 128, at / 128) {
                on
            } else {
                off
            }
        })
        .copied()
        .collect()
}

fn attribute(name: &str) -> String {
    fs::read_to_string(format!("/sys/class/graphics/fb0/{name}"))
        .unwrap()
        .trim_end()
        .to_owned()
}

#[test]
fn the_ioctls_and_sysfs_describe_the_screen() {
    as_client(
        "the_ioctls_and_sysfs_describe_the_screen",
        |screen, dots| {
            let mode = fbdev::mode(&screen).unwrap();
            let fixed = fbdev::fixed(&screen).unwrap();
            assert!(
                fixed.id.starts_with(b"lcdbridge")
                    && u64::from(fixed.smem_len) == screen.metadata().unwrap().len()
            );
            assert_eq!(
                (mode.xres, mode.yres, mode.bits_per_pixel, fixed.line_length),
                (128, 64, 32, 512)
            );
            assert_eq!(
                ["virtual_size", "bits_per_pixel", "stride", "modes"].map(attribute),
                ["128,64", "32", "512", "U:128x64p-60"]
            );
            assert!(
                fs::read_to_string("/proc/fb").is_ok_and(|list| list.starts_with("0 lcdbridge\n"))
                    || !fs::exists("/proc/fb").unwrap()
            );
            assert_eq!(fbdev::palette(&screen).unwrap()[200], [200; 3]);
            let other = fbdev::mode(tempfile::tempfile().unwrap());
            assert_eq!(
                other.unwrap_err().raw_os_error(),
                Some(libc::ENOTTY),
                "other files are untouched"
            );
            screen.write_all_at(&xrgb(dots), 0).unwrap();
        },
    );
}

#[test]
fn a_mode_is_really_set_or_really_refused() {
    as_client("a_mode_is_really_set_or_really_refused", |screen, dots| {
        let native = fbdev::mode(&screen).unwrap();
        for refused in [
            Mode {
                bits_per_pixel: 4,
                ..native
            },
            Mode {
                xres: 640,
                ..native
            },
            Mode {
                yres_virtual: u32::MAX,
                ..native
            },
        ] {
            assert!(
                fbdev::set_mode(&screen, refused).is_err()
                    && fbdev::mode(&screen).unwrap() == native
            );
        }
        fbdev::set_mode(
            &screen,
            Mode {
                bits_per_pixel: 16,
                yres_virtual: 128,
                ..native
            },
        )
        .unwrap();
        let mode = fbdev::mode(&screen).unwrap();
        assert_eq!(
            (
                mode.fields[0].offset,
                fbdev::fixed(&screen).unwrap().line_length
            ),
            (11, 256)
        );
        assert_eq!(
            ["virtual_size", "bits_per_pixel", "stride"].map(attribute),
            ["128,128", "16", "256"]
        );
        screen
            .write_all_at(&pixels(dots, &[0x00, 0xf8], &[0xe7, 0x39]), 256 * 64)
            .unwrap();
        fbdev::set_mode(
            &screen,
            Mode {
                yoffset: 64,
                ..mode
            },
        )
        .unwrap();
        // Programs put the old mode back before they exit, and the picture must survive that.
        fbdev::set_mode(&screen, native).unwrap();
    });
}

#[test]
fn every_depth_is_shown() {
    as_client("every_depth_is_shown", |screen, dots| {
        let native = fbdev::mode(&screen).unwrap();
        let mono = (0..1024)
            .map(|at| !dots.span(at % 16 * 8, at / 16).reverse_bits())
            .collect();
        let grey = pixels(dots, &[255], &[0]);
        let rgb = pixels(dots, &[255; 3], &[0; 3]);
        for (bits_per_pixel, bytes) in [(1, mono), (8, grey), (24, rgb)] {
            let mode = Mode {
                bits_per_pixel,
                ..native
            };
            fbdev::set_mode(&screen, mode)
                .and_then(|()| screen.write_all_at(&bytes, 0))
                .unwrap();
            fbdev::set_mode(&screen, native).unwrap();
            let shown: Vec<bool> = fs::read("screen")
                .unwrap()
                .chunks(4)
                .map(|pixel| pixel[0] > 127)
                .collect();
            assert_eq!(
                Bitmap::from_fn(SIZE, |x, y| shown[y * 128 + x]),
                *dots,
                "{mode:?}"
            );
            screen.write_all_at(&[0; 32768], 0).unwrap();
        }
        screen.write_all_at(&xrgb(dots), 0).unwrap();
    });
}

#[test]
fn a_process_that_is_not_dumpable_reaches_the_panel() {
    as_client(
        "a_process_that_is_not_dumpable_reaches_the_panel",
        |_, dots| {
            nix::sys::prctl::set_dumpable(false).unwrap();
            let screen = File::options().write(true).open("/dev/fb0").unwrap();
            assert!(fbdev::fixed(&screen).unwrap().id.starts_with(b"lcdbridge"));
            screen.write_all_at(&xrgb(dots), 0).unwrap();
        },
    );
}

#[test]
fn signals_never_make_a_test_of_another_file_lie() {
    let fixture = Fixture::new("gfa1602");
    let _bridge = fixture.bridge("");
    let script =
        "n=0; for i in $(seq 500); do sleep 0 & [ -e /etc/passwd ] || n=$((n+1)); done; echo $n";
    for exec in BOTH_WAYS {
        assert_eq!(
            fixture
                .start(&format!("{exec} sh -c '{script}'"))
                .succeeds(),
            "0\n"
        );
    }
}

#[test]
fn the_rest_of_dev_is_still_there_and_ptys_still_open() {
    let fixture = Fixture::new("gfa1602");
    let _bridge = fixture.bridge("");
    let script = "ls /dev /sys/class | grep -vx -e fb0 -e graphics; head -c 3 /dev/zero | wc -c";
    let expected = Running::start(Command::new("sh").args(["-c", script])).succeeds();
    for exec in BOTH_WAYS {
        assert_eq!(
            fixture
                .start(&format!("{exec} sh -c '{script}'"))
                .succeeds(),
            expected
        );
        fixture
            .start(&format!("{exec} \"$0\" term --socket socket -- tty"))
            .succeeds();
    }
}

#[test]
fn a_shell_can_read_the_screen_and_overwrite_part_of_it() {
    let fixture = Fixture::new("gfr128064");
    let _bridge = fixture.bridge("");
    for (seed, exec) in (1..).zip(BOTH_WAYS) {
        let mut dots = noise(SIZE, seed);
        fixture.draw(&dots);
        // The second picture comes from outside while the script runs, and the script must see it.
        let script = format!(
            "{GUARD}; cmp screen - </dev/fb0 && echo same; until cmp -s next - </dev/fb0; do sleep 0.1; done; head -c 512 /dev/zero >/dev/fb0"
        );
        fixture.write("next", xrgb(&noise(SIZE, seed + 10)));
        let shell = fixture.start(&format!("{exec} sh -c '{script}'"));
        eventually(|| shell.output() == "same\n");
        dots = noise(SIZE, seed + 10);
        fixture.write("screen", xrgb(&dots));
        shell.succeeds();
        dots.set_row(0, &[]);
        fixture.shows(&dots);
    }
}

#[test]
fn children_have_the_screen_even_when_they_outlive_the_program() {
    let fixture = Fixture::new("gfr128064");
    let _bridge = fixture.bridge("");
    let size = fixture.model.default_size();
    for seed in 1..=2 {
        fixture.write(&seed.to_string(), xrgb(&noise(size, seed)));
    }
    // The name is in the test's own folder, so that even a broken `exec` writes to no real screen.
    let script = r#"test -c "$FRAMEBUFFER" || exit; cat 1 >"$FRAMEBUFFER"; (until [ -e go ]; do sleep 0.1; done; cat 2 >./fb) & echo other >file"#;
    let mut command = Command::new(PROGRAM);
    command
        .args(["exec", "--socket", "socket", "--", "sh", "-c", script])
        .current_dir(fixture.path("."));
    Running::start(command.env(
        "FRAMEBUFFER",
        fixture.path(".").canonicalize().unwrap().join("fb"),
    ))
    .succeeds();
    fixture.shows(&noise(size, 1));
    fixture.write("go", "");
    fixture.shows(&noise(size, 2));
    assert_eq!(fs::read(fixture.path("file")).unwrap(), b"other\n");
}

#[test]
fn signals_and_the_exit_status_pass_through() {
    let fixture = Fixture::new("gfa1602");
    let _bridge = fixture.bridge("");
    let exec = |script: &str| fixture.start(&format!("exec --socket socket -- sh -c '{script}'"));
    exec("exit 42").fails(42, &[]);
    assert_eq!(exec("kill -USR1 $$").wait().signal(), Some(libc::SIGUSR1));
    fixture
        .start("exec --socket socket -- ./no-such-program")
        .fails(127, &["no-such-program"]);

    let trapping = exec("trap \"exit 7\" TERM; echo $$; while :; do sleep 0.1; done");
    eventually(|| !trapping.output().is_empty());
    trapping.signal(Signal::SIGTERM);
    trapping.fails(7, &[]);

    let doomed = exec("echo $$; exec sleep 600");
    eventually(|| doomed.output().ends_with('\n'));
    doomed.signal(Signal::SIGKILL);
    assert_eq!(
        doomed.output().trim(),
        doomed.child.id().to_string(),
        "the program is the process that was started"
    );
}

#[test]
fn a_kernel_that_refuses_is_explained() {
    let fixture = Fixture::new("gfa1602");
    let _bridge = fixture.bridge("");
    // A process can have only one such supervisor.
    fixture
        .start("exec --socket socket -- \"$0\" exec --socket socket -- true")
        .fails(69, &["seccomp", "shm file"]);
}

#[test]
fn the_screen_outlasts_a_logout_and_its_files_go_with_the_program() {
    let fixture = Fixture::new("gfr128064");
    let _bridge = fixture.bridge("");
    for (seed, exec) in (1..).zip(BOTH_WAYS) {
        fixture.write("picture", xrgb(&noise(SIZE, seed)));
        // As logind does, it removes the program's file in /dev/shm.
        let script = format!(
            "{GUARD}; find /dev/shm -maxdepth 1 -inum $(stat -c %i - </dev/fb0) -name lcdbridge-exec-\\* -delete -print
            {GUARD}; cat picture >/dev/fb0; readlink /sys/class/graphics/fb0"
        );
        let output = fixture
            .start(&format!("{exec} sh -c '{script}'"))
            .succeeds();
        fixture.shows(&noise(SIZE, seed));

        let [memory, attributes] = output.lines().collect::<Vec<_>>()[..] else {
            panic!("{output}");
        };
        assert!(
            memory.starts_with("/dev/shm/") && !attributes.starts_with("/dev/shm/"),
            "{output}"
        );
        eventually(|| !fs::exists(attributes).unwrap());
    }
}

/// The manual gives these as the way round truncation.
#[test]
fn writing_without_truncating_spares_a_program_that_has_the_screen_mapped() {
    let fixture = Fixture::new("gfr128064");
    let _bridge = fixture.bridge("");
    fixture.write(
        "draw.py",
        "import mmap, os\nfile = open('/dev/fb0', 'r+b')\nscreen = mmap.mmap(file.fileno(), 32768)\n\
         os.system('head -c 8 /dev/zero 1<>/dev/fb0')\nscreen[:] = open('picture', 'rb').read()",
    );
    for (seed, exec) in (1..).zip(BOTH_WAYS) {
        fixture.write("picture", xrgb(&noise(SIZE, seed)));
        fixture
            .start(&format!("{exec} sh -c '{GUARD}; python3 draw.py'"))
            .succeeds();
        fixture.shows(&noise(SIZE, seed));
    }
}

#[test]
fn a_program_that_opens_the_screen_twice_in_quick_succession_is_still_watched() {
    let fixture = Fixture::new("gfr128064");
    let _bridge = fixture.bridge("");
    fixture.write("reopening.py", include_str!("reopening.py"));
    fixture.write("script", format!("{GUARD}; exec python3 reopening.py"));
    for exec in BOTH_WAYS {
        fixture.start(&format!("{exec} sh script")).succeeds();
    }
}
