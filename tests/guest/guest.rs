//! A QEMU guest without a network: a shell, a shared folder, and an emulated panel on its second serial port.

use std::cell::{Cell, RefCell};
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use lcdbridge::emulator::{Button, SharedRig, Signal};
use lcdbridge::frame::{Bitmap, Size};
use lcdbridge::models::Model;
use lcdbridge::panel::Options;
use tempfile::TempDir;

use crate::support::process::{LONGER_THAN_A_REPEAT, Running, eventually, eventually_equal};
use crate::support::{model, ms, noise, xrgb};

pub struct Guest {
    pub model: Cell<&'static Model>,
    pub rig: SharedRig,
    agent: RefCell<BufReader<UnixStream>>,
    scripts: Cell<u32>,
    _qemu: Running,
    folder: TempDir,
}

pub fn setting(name: &str) -> PathBuf {
    std::env::var_os(name)
        .unwrap_or_else(|| panic!("{name} is not set; these tests are run by tests/guest/run"))
        .into()
}

/// Each connection is a cable to the same panel. QEMU's ports have no speed, so neither has this.
fn serve_panel(listener: UnixListener, rig: SharedRig) {
    let start = Instant::now();
    for mut cable in listener.incoming().flatten() {
        let rig = rig.clone();
        cable.set_read_timeout(Some(ms(5))).unwrap();
        std::thread::spawn(move || {
            loop {
                let mut buffer = [0; 4096];
                let count = match cable.read(&mut buffer) {
                    Ok(0) => return,
                    outcome => outcome.unwrap_or(0),
                };
                let mut rig = rig.lock();
                rig.advance(start.elapsed());
                rig.received += count as u64;
                for &byte in buffer[..count].iter() {
                    rig.deliver(Signal::Serial(byte), start.elapsed());
                }
                let _ = cable.write_all(&rig.board.replies.drain(..).collect::<Vec<u8>>());
            }
        });
    }
}

fn wire(folder: &TempDir, socket: &str, name: &str) -> SharedRig {
    let rig = SharedRig::new(model(name).emulate(&Options::default()));
    let listener = UnixListener::bind(folder.path().join(socket)).unwrap();
    let shared = rig.clone();
    std::thread::spawn(move || serve_panel(listener, shared));
    rig
}

/// QEMU for `kernel`, which is `6.1`, `6.12`, `newest` or `arm64`, and the name of its console. On each machine the
/// panel is on /dev/ttyS1.
fn machine(kernel: &str, folder: &Path) -> (Command, &'static str) {
    let is_arm = kernel == "arm64";
    let image = setting(if is_arm {
        "LCDBRIDGE_ARM_GUEST"
    } else {
        "LCDBRIDGE_GUEST"
    });
    let file = |name: &str| match kernel {
        "arm64" => image.join(name),
        "newest" => setting("LCDBRIDGE_NEWEST_KERNEL").join(name),
        _ => image.join(format!("{name}-{kernel}")),
    };
    let mut qemu = Command::new(if is_arm {
        "qemu-system-aarch64"
    } else {
        "qemu-system-x86_64"
    });
    qemu.arg("-kernel")
        .arg(file("vmlinuz"))
        .arg("-initrd")
        .arg(file("initramfs"));
    qemu.args([
        "-drive",
        &format!(
            "file={},format=raw,if=virtio,snapshot=on",
            image.join("disk").display()
        ),
    ]);
    if !is_arm {
        qemu.args("-serial file:console -serial unix:panel".split(' '));
        return (qemu, "ttyS0");
    }
    crate::arm::write_device_tree(folder);
    qemu.args(crate::arm::MACHINE.split(' '))
        .args("-dtb tree.dtb -serial file:console".split(' '));
    qemu.args(
        "-chardev socket,id=panel,path=panel -device pci-serial-2x,chardev2=panel".split(' '),
    );
    (qemu, "ttyAMA0")
}

/// tests/guest/run finds out whether KVM works. It cannot run another architecture.
fn accelerator(kernel: &str) -> String {
    match std::env::var("LCDBRIDGE_ACCELERATOR") {
        Ok(accelerator) if kernel != "arm64" => accelerator,
        _ => "tcg".to_owned(),
    }
}

impl Guest {
    pub fn boot(kernel: &str, panel: &str) -> Self {
        Self::boot_with(kernel, panel, "", "-vga none")
    }

    pub fn boot_with(kernel: &str, panel: &str, command_line: &str, hardware: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let share = folder.path().join("share");
        fs::create_dir(&share)
            .and_then(|()| fs::set_permissions(&share, fs::Permissions::from_mode(0o755)))
            .unwrap();
        fs::copy(
            setting(if kernel == "arm64" {
                "LCDBRIDGE_ARM64_DEB"
            } else {
                "LCDBRIDGE_DEB"
            }),
            share.join("lcdbridge.deb"),
        )
        .unwrap();
        for name in [
            "boot",
            "fbtool.py",
            "key-latency.py",
            "fake-keyboard.py",
            "qt-picture.py",
            "luma-picture.py",
            "sdl-picture.py",
            "pygame-picture.py",
        ] {
            fs::copy(
                format!("{}/tests/guest/{name}", env!("CARGO_MANIFEST_DIR")),
                share.join(name),
            )
            .unwrap();
        }
        let rig = wire(&folder, "panel", panel);
        let listener = UnixListener::bind(folder.path().join("agent")).unwrap();
        let (mut qemu, console) = machine(kernel, folder.path());
        qemu.current_dir(folder.path())
            .args(["-accel", &accelerator(kernel)])
            .args("-m 1024 -nic none -display none -monitor unix:monitor,server,nowait".split(' '))
            .args("-chardev socket,id=agent,path=agent -device virtio-serial-pci -device virtserialport,chardev=agent,nr=1".split(' '))
            .args(["-virtfs", "local,path=share,mount_tag=share,security_model=none"])
            .args(["-append", &format!("console={console} quiet mitigations=off no_timer_check {command_line}")])
            .args(hardware.split(' '));
        let qemu = Running::start(&mut qemu);
        listener.set_nonblocking(true).unwrap();
        let mut agent = None;
        eventually(|| {
            listener
                .accept()
                .map(|(stream, _)| agent = Some(stream))
                .is_ok()
        });
        let agent = agent.unwrap();
        agent.set_read_timeout(Some(ms(1000))).unwrap();
        let guest = Self {
            model: model(panel).into(),
            rig,
            agent: BufReader::new(agent).into(),
            scripts: 0.into(),
            _qemu: qemu,
            folder,
        };
        guest.await_boot();
        guest
    }

    fn console(&self) -> String {
        self.read("../console")
    }

    fn hear(&self) -> String {
        let mut line = String::new();
        let start = Instant::now();
        while self.agent.borrow_mut().read_line(&mut line).is_err() {
            assert!(
                start.elapsed().as_secs() < 180 && !self.console().contains("Kernel panic"),
                "the guest does not answer"
            );
        }
        line.trim().to_owned()
    }

    pub fn await_boot(&self) {
        assert_eq!(self.hear(), "ready");
    }

    /// Waits for a boot under systemd to end, however slow the host is.
    pub fn await_services(&self) {
        self.await_boot();
        self.sh("systemctl is-system-running --wait || true");
    }

    pub fn await_console(&self, words: &str) {
        let start = Instant::now();
        while !self.console().contains(words) {
            assert!(
                start.elapsed().as_secs() < 180,
                "the console never says {words}"
            );
            std::thread::sleep(ms(100));
        }
    }

    /// With `-no-shutdown`, QEMU pauses a moment after the kernel's last words.
    pub fn await_power_off(&self) {
        self.await_console("reboot: Power down");
        std::thread::sleep(ms(1000));
    }

    /// Another panel, which `monitor` can plug in at the socket `name`.
    pub fn spare_panel(&self, name: &str) -> SharedRig {
        wire(&self.folder, name, name)
    }

    /// Swaps the panel on the serial port for a new one.
    pub fn fit(&self, name: &str) {
        self.model.set(model(name));
        *self.rig.lock() = model(name).emulate(&Options::default());
    }

    pub fn monitor(&self, command: &str) {
        let mut monitor =
            BufReader::new(UnixStream::connect(self.folder.path().join("monitor")).unwrap());
        monitor.skip_until(b')').unwrap();
        writeln!(monitor.get_mut(), "{command}").unwrap();
        let mut answer = Vec::new();
        while !answer.ends_with(b"(qemu)") && monitor.read_until(b')', &mut answer).unwrap() > 0 {}
        assert!(
            !String::from_utf8_lossy(&answer).contains("Error"),
            "{}",
            String::from_utf8_lossy(&answer)
        );
    }

    /// A file of the shared folder, which is where scripts run.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join("share").join(name)
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap_or_default()).into_owned()
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    /// Runs a script under `bash -e`, and returns its exit status and output.
    pub fn try_sh(&self, script: &str) -> (i32, String) {
        let number = self.scripts.replace(self.scripts.get() + 1);
        self.write(&format!("{number}.sh"), script);
        writeln!(self.agent.borrow_mut().get_mut(), "{number}").unwrap();
        let start = Instant::now();
        let status = self.hear().parse().unwrap();
        println!(
            "{:5.1} s: {}",
            start.elapsed().as_secs_f64(),
            script.trim().lines().next().unwrap_or_default()
        );
        (
            status,
            self.read(&format!("{number}.out")).trim().to_owned(),
        )
    }

    #[track_caller]
    pub fn sh(&self, script: &str) -> String {
        let (status, output) = self.try_sh(script);
        assert_eq!(status, 0, "{script}\n{output}");
        output
    }

    #[track_caller]
    pub fn refuses(&self, script: &str, code: i32, words: &str) {
        let (status, output) = self.try_sh(script);
        assert!(
            status == code && output.contains(words),
            "{script} gave {status}: {output}"
        );
    }

    /// Starts a command in a process group of its own, with its output in NAME.log.
    pub fn start(&self, name: &str, command: &str) {
        self.sh(&format!(
            "echo $$ >/run/{name}.pid; ({command}) >{name}.log 2>&1 &"
        ));
    }

    pub fn stop(&self, name: &str) {
        self.sh(&format!(
            "group=$(</run/{name}.pid); pkill -s $group || true
             for i in $(seq 50); do pgrep -r R,S,D -s $group >/dev/null || exit 0; sleep 0.1; done; pkill -KILL -s $group; sleep 1"
        ));
    }

    pub fn bridge(&self, flags: &str) {
        self.start(
            "bridge",
            &format!(
                "exec lcdbridge run --model {} --device /dev/ttyS1 --repaint-every 0 {flags}",
                self.model.get().name
            ),
        );
        self.sh(
            "for i in $(seq 100); do lcdbridge status 2>/dev/null && exit; sleep 0.2; done; false",
        );
    }

    pub fn status(&self) -> serde_json::Value {
        serde_json::from_str(&self.sh("lcdbridge status --json")).unwrap()
    }

    /// Presses a button once, as a person does: after the screen has been drawn, and not as often as a held key repeats.
    #[track_caller]
    pub fn press(&self, button: Button) {
        // A bridge that answers has also read the press before this one.
        eventually(|| self.status()["layer"]["ready"] != false);
        std::thread::sleep(LONGER_THAN_A_REPEAT);
        self.rig.lock().press(button);
    }

    pub fn size(&self) -> Size {
        self.model.get().default_size()
    }

    pub fn screen(&self) -> Bitmap {
        self.rig.lock().screen()
    }

    #[track_caller]
    pub fn shows(&self, dots: &Bitmap) {
        eventually_equal(|| self.screen(), dots.clone());
    }

    /// A new picture of the panel's size, as picture.png, picture.ppm and picture.raw.
    pub fn picture(&self) -> Bitmap {
        let dots = noise(self.size(), self.scripts.get().into());
        let Size { width, height } = dots.size();
        let image = image::RgbImage::from_fn(width as u32, height as u32, |x, y| {
            [if dots.get(x as usize, y as usize) {
                255
            } else {
                0
            }; 3]
                .into()
        });
        image.save(self.path("picture.png")).unwrap();
        self.write(
            "picture.ppm",
            [
                format!("P6\n{width} {height}\n255\n").as_bytes(),
                image.as_raw(),
            ]
            .concat(),
        );
        self.write("picture.raw", xrgb(&dots));
        dots
    }

    /// Presses each button, and checks that evtest sees its key go down and up, and that no other is declared.
    #[track_caller]
    pub fn check_keys(&self, reader: &str, keys: &[(Button, &str)]) {
        self.start("evtest", reader);
        eventually(|| self.read("evtest.log").contains("Testing"));
        for &(button, _) in keys.iter() {
            self.rig.lock().press(button);
        }
        let names = |marker: &str| -> Vec<String> {
            self.read("evtest.log")
                .lines()
                .filter(|line| line.contains(marker))
                .filter_map(|line| Some(line.split_once("(KEY_")?.1.to_owned()))
                .collect()
        };
        let strokes: Vec<String> = keys
            .iter()
            .flat_map(|(_, key)| [1, 0].map(|value| format!("{key}), value {value}")))
            .collect();
        eventually_equal(|| names("Event: time"), strokes);
        assert!(
            self.read("evtest.log").contains("\"lcdbridge keypad\"")
                && names("Event code").len() == keys.len()
        );
        self.stop("evtest");
    }
}

pub const EVTEST: &str = "modprobe evdev; evtest /dev/input/$(grep -A5 'lcdbridge keypad' /proc/bus/input/devices | grep -o 'event[0-9]*')";
pub const FIVE_KEYS: [(Button, &str); 5] = [
    (Button::Up, "UP"),
    (Button::Down, "DOWN"),
    (Button::Left, "LEFT"),
    (Button::Right, "RIGHT"),
    (Button::Enter, "ENTER"),
];

impl Drop for Guest {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the guest's console:\n{}", self.console());
            for name in ["bridge.log", "program.log", "evtest.log"].iter() {
                eprintln!("{name}:\n{}", self.read(name));
            }
        }
    }
}
