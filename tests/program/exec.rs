//! `exec`. Real framebuffer programs are tried in the guest; here the clients are the shell and this binary.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use lcdbridge::sys::fbdev;
use nix::sys::signal::Signal;

use crate::support::process::{Fixture, PROGRAM, Running, eventually};
use crate::support::{noise, xrgb};

#[test]
fn the_ioctls_are_those_of_a_driver_with_one_mode() {
    const NAME: &str = "exec::the_ioctls_are_those_of_a_driver_with_one_mode";
    let dots = noise(lcdbridge::frame::Size::new(128, 64), 1);
    if std::env::var_os("LCDBRIDGE_TEST_CLIENT").is_none() {
        let fixture = Fixture::new("gfr128064");
        let _bridge = fixture.bridge("");
        fixture
            .start(&format!(
                "exec --socket socket -- env LCDBRIDGE_TEST_CLIENT=1 '{}' --exact {NAME}",
                std::env::current_exe().unwrap().display()
            ))
            .succeeds();
        return fixture.shows(&dots);
    }
    let mut screen = File::options().read(true).write(true).open("/dev/fb0").unwrap();
    let (mode, fixed) = (fbdev::mode(&screen).unwrap(), fbdev::fixed(&screen).unwrap());
    assert!(
        fixed.id.starts_with(b"lcdbridge") && fs::metadata("/dev/fb0").unwrap().file_type().is_char_device()
    );
    assert_eq!(
        (mode.xres, mode.yres, mode.bits_per_pixel, fixed.line_length, fixed.smem_len),
        (128, 64, 32, 512, 32768)
    );
    fbdev::set_mode(&screen, fbdev::Mode { xres: 640, ..mode }).unwrap();
    assert_eq!(fbdev::mode(&screen).unwrap(), mode);
    assert_eq!(fbdev::palette(&screen).unwrap()[200], [200; 3]);
    assert_eq!(
        fbdev::mode(tempfile::tempfile().unwrap()).unwrap_err().raw_os_error(),
        Some(libc::ENOTTY),
        "other files are untouched"
    );
    screen.write_all(&xrgb(&dots)).unwrap();
}

#[test]
fn children_are_covered_even_when_they_outlive_the_program() {
    let fixture = Fixture::new("gfr128064");
    let (_bridge, size) = (fixture.bridge(""), fixture.model.default_size());
    (1..=2).for_each(|seed| fixture.write(&seed.to_string(), xrgb(&noise(size, seed))));
    // The name is in the test's own folder, so that even a broken `exec` writes to no real screen.
    let script = r#"test -c "$FRAMEBUFFER" || exit; cat 1 >"$FRAMEBUFFER"; (until [ -e go ]; do sleep 0.1; done; cat 2 >./fb) & echo other >file"#;
    let mut command = Command::new(PROGRAM);
    command.args(["exec", "--socket", "socket", "--", "sh", "-c", script]).current_dir(fixture.path("."));
    Running::start(command.env("FRAMEBUFFER", fixture.path(".").canonicalize().unwrap().join("fb")))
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
    fixture.start("exec --socket socket -- ./no-such-program").fails(127, &["no-such-program"]);

    let trapping = exec("trap \"exit 7\" TERM; echo $$; while :; do sleep 0.1; done");
    eventually(|| !trapping.output().is_empty());
    trapping.signal(Signal::SIGTERM);
    trapping.fails(7, &[]);

    let doomed = exec("echo $$; exec sleep 600");
    eventually(|| doomed.output().ends_with('\n'));
    doomed.signal(Signal::SIGKILL);
    eventually(|| !fs::exists(format!("/proc/{}", doomed.output().trim())).unwrap());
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
