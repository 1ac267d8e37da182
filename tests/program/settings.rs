//! The settings file and the flags.

use std::path::Path;

use lcdbridge::failure::{Kind, Result};
use lcdbridge::keypad::KeyCode;
use lcdbridge::keypad::Scancode;
use lcdbridge::settings::Config;
use lcdbridge::settings::Settings;
use lcdbridge::source::Spec;

use crate::support::process::Fixture;
use crate::support::process::eventually;

const SAMPLE: &str = "# Café\nmodel = \"gfr128032\"\ndevice = \"port\"\nrepaint-every = 2.5\nbrightness = 3\n\n[keymap]\nup = \"KEY_W\"\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<Config> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("panel.toml"), bytes).unwrap();
    Settings::of_file(&folder.path().join("panel.toml")).resolve()
}

#[test]
fn the_file_reads_the_same_however_it_was_saved() {
    let expected = read(SAMPLE).unwrap();
    assert_eq!(
        (
            expected.policy.display.brightness,
            expected.keymap.key(Scancode::Panel(b'A')).unwrap()
        ),
        (Some(3), KeyCode::KEY_W)
    );
    let windows = format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"));
    for saved in [
        windows.clone().into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        SAMPLE
            .replace("gfr", "GFR")
            .replace("KEY_W", "key_w")
            .replace("repaint-every", "Repaint_Every")
            .replace("up", "UP")
            .into_bytes(),
    ] {
        assert_eq!(read(saved).unwrap(), expected);
    }

    let latin_1: Vec<u8> = SAMPLE.chars().map(|character| character as u8).collect();
    let mut config = read(latin_1).unwrap();
    assert!(config.warnings.pop().unwrap().contains("is not Unicode"));
    assert_eq!(config, expected);
}

#[test]
fn a_mistake_is_refused_with_its_line_and_the_nearest_valid_choice() {
    for (right, wrong, words) in [
        (
            "brightness",
            "brigthness",
            ["line 5", "nearest is brightness"],
        ),
        ("= 3", "= 12", ["line 5", "nearest is 7"]),
        ("gfr128032", "gfr12832", ["line 2", "nearest is gfr128032"]),
        ("KEY_W", "KEY_ENTR", ["line 8", "nearest is KEY_ENTER"]),
        ("up =", "upp =", ["line 8", "nearest is up"]),
        ("2.5", "-1", ["line 4", "nearest is 0"]),
        (
            "brightness = 3",
            "baud = 19000",
            ["line 5", "nearest is 19200"],
        ),
        (
            "brightness = 3",
            "layout = 'pages'",
            ["line 5", "it is for gfr128064"],
        ),
        ("brightness = 3", "source = 'shm'", ["line 5", "shm:FILE"]),
        ("\"port\"", "/dev/ttyS1", ["line 3", "key = \"value\""]),
    ] {
        let failure = read(SAMPLE.replace(right, wrong)).unwrap_err();
        assert!(
            failure.kind == Kind::Settings
                && words.iter().all(|word| failure.message.contains(word)),
            "{failure}"
        );
    }
}

#[test]
fn a_vast_or_deep_file_is_refused() {
    assert!(
        read(vec![b'#'; 1 << 20])
            .unwrap_err()
            .message
            .contains("256 KiB")
    );
    assert_eq!(
        read(format!("model = {}", "[".repeat(100_000)))
            .unwrap_err()
            .kind,
        Kind::Settings
    );
    assert!(Settings::of_file(Path::new("/dev/zero")).resolve().is_err());
}

#[test]
fn what_setup_writes_reads_back_the_same() {
    let mut settings = Settings::default();
    let pins = "data=1,2,3,4,5,6,7,8,wr=GPIO 9,cd=10";
    for (name, value) in [
        ("model", "gfe128128"),
        ("device", "port"),
        ("pins", pins),
        ("invert", "on"),
        ("exit-text", "\"Off\"\n\\"),
    ] {
        settings.set(name, value);
    }
    assert_eq!(
        read(settings.to_toml()).unwrap(),
        Config {
            name: "panel".into(),
            ..settings.resolve().unwrap()
        }
    );
}

#[test]
fn a_slip_on_another_line_does_not_hide_the_source() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("panel.toml");
    for slip in [
        "brightness = 99",
        "brihtness = 2",
        "a slip",
        "exit-text = \"Off",
    ] {
        let settings = format!("model = 'cfa635'\ndevice = 'port'\n{slip}\n#source = 'vkms'\n");
        std::fs::write(&file, &settings).unwrap();
        assert_eq!(lcdbridge::settings::source_in(&file), Spec::Auto);
        std::fs::write(&file, settings + "Source = 'vfb' # mine\r\n").unwrap();
        assert_eq!(lcdbridge::settings::source_in(&file), Spec::Vfb, "{slip}");
    }
}

#[test]
fn the_example_and_the_manual_have_every_setting_and_the_example_is_valid() {
    let example = include_str!("../../packaging/example.toml");
    let manual = include_str!("../../docs/settings.md");
    let help = Fixture::new("gfa1602").start("run --help").succeeds();
    let flags = help
        .lines()
        .filter_map(|line| line.trim().strip_prefix("--")?.split([' ', '[']).next())
        .filter(|flag| !["config", "dashboard", "pages", "user"].contains(flag));
    let mut count = 0;
    for flag in flags {
        assert!(
            manual.contains(&format!("| `{flag}` |")),
            "{flag} is not in the manual"
        );
        let line = example.lines().find_map(|line| {
            line.strip_prefix('#')
                .filter(|line| line.starts_with(&format!("{flag} = ")))
        });
        let is_valid = |model: &str| {
            let head = [
                format!("model = '{model}'\n"),
                "device = 'port'\n".to_owned(),
            ]
            .into_iter()
            .filter(|head| !head.starts_with(flag));
            read(head.collect::<String>() + line.unwrap_or("missing")).is_ok()
        };
        assert!(
            lcdbridge::models::MODELS
                .iter()
                .any(|model| is_valid(model.name)),
            "{flag}: {line:?}"
        );
        count += 1;
    }
    assert!(count > 30);
}

#[test]
fn a_flag_wins_and_exit_codes_follow_sysexits() {
    let fixture = Fixture::new("gfr128032");
    fixture.write("panel.toml", SAMPLE.replace("= 3", "= 99"));
    fixture
        .start(&fixture.run_words("--config panel.toml"))
        .fails(78, &["panel.toml, line 5"]);
    fixture
        .start(&fixture.run_words("--config absent.toml"))
        .fails(66, &["absent.toml"]);
    fixture
        .start(&fixture.run_words("--rotate 45"))
        .fails(64, &["--rotate"]);
    fixture
        .start(&fixture.run_words("--no-such-flag"))
        .fails(64, &["--no-such-flag"]);
    fixture
        .start(&fixture.run_words("--device panel.toml"))
        .fails(78, &["does not work as a serial port"]);
    fixture
        .start(&fixture.run_words("--model gfe128128 --device chip --pins wr=4,cd=4"))
        .fails(64, &["line 4 of chip is given twice"]);
    fixture
        .start("status --socket socket")
        .fails(69, &["no bridge is listening"]);

    let _bridge = fixture.bridge("--config panel.toml --brightness 2");
    crate::support::process::eventually_equal(|| fixture.rig.lock().board.backlight, 2);
}

#[test]
fn settings_are_taken_as_people_write_them() {
    let fixture = Fixture::new("gfr128032");
    let _bridge = fixture.serving("run --model GFR128032CA --device port --socket socket --source shm:screen --keys off --backlight off --invert yes");
    eventually(|| {
        fixture.rig.lock().board.backlight == 0 && fixture.screen().count_on() == 128 * 32
    });

    fixture.write("spaced.toml", "model =\u{a0}\"gfa1602\"");
    fixture
        .start("run --config spaced.toml")
        .fails(78, &["line 1", "no-break space"]);
    for (model, is_near) in [("gfr12832", true), ("banana", false)] {
        let mut refused = fixture.start(&format!("run --model {model} --device port"));
        assert!(
            !refused.wait().success() && refused.log().contains("nearest") == is_near,
            "{}",
            refused.log()
        );
    }
}

#[test]
fn a_setting_that_does_nothing_on_this_model_is_warned_of_and_accepted() {
    let bridge = Fixture::new("gfr128064");
    let log = bridge.bridge("--key-hold=false --font builtin").log();
    assert!(
        log.contains("--key-hold: this has no effect")
            && log.contains("--font: this has no effect"),
        "{log}"
    );

    let bridge = Fixture::new("gfr128032");
    assert!(
        !bridge
            .bridge("--key-hold=false --font builtin")
            .log()
            .contains("no effect")
    );
}

#[test]
fn a_file_in_a_code_page_is_read_with_a_warning_that_doctor_repeats() {
    let fixture = Fixture::new("gfa1602");
    // The first is a word in windows-1251. The second is one in GBK, whose last byte reads as a backslash.
    let words: [&[u8]; 2] = [b"\xc4\xe8\xf1\xea", b"\xd5\x5c"];
    let with = |before: &str, word: &[u8], after: &str| {
        [before.as_bytes(), word, after.as_bytes()].concat()
    };
    let settings = "model = 'gfa1602'\ndevice = 'emulator'\nexit-text = \"";

    fixture.write("panel.toml", with(settings, words[0], "\""));
    let findings = fixture.start("doctor --config panel.toml").succeeds();
    assert!(
        findings.contains("note     panel.toml is not Unicode"),
        "{findings}"
    );
    let bridge = fixture.start("run --config panel.toml --socket socket --source shm:screen");
    eventually(|| bridge.log().contains("panel.toml is not Unicode"));

    fixture.write("pages", with("page = [{ rows = \"", words[0], "\" }]"));
    let mut once = fixture.start("dashboard --once --pages pages");
    assert!(once.wait().success() && once.log().contains("pages is not Unicode"));

    fixture.write("panel.toml", with(settings, words[1], "\""));
    fixture
        .start("run --config panel.toml")
        .fails(78, &["line 3", "is not Unicode"]);
}
