//! Types keys into the system, through uinput or standard output.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::press::PressKind;
use crate::failure::{Context, Kind, LoggedError, Result};
use crate::kernel::modprobe;
use crate::keypad::{InputDevice, KeyCode, KeyOutput, Scancode};
use crate::settings::{Config, KeyOutputKind};

/// What uinput declares for an input device that is not there yet.
const USUAL_KEYS: [KeyCode; 5] = [
    KeyCode::KEY_UP,
    KeyCode::KEY_DOWN,
    KeyCode::KEY_LEFT,
    KeyCode::KEY_RIGHT,
    KeyCode::KEY_ENTER,
];

/// Keys go nowhere until `open` is called.
pub struct SystemKeys {
    output: KeyOutput,
    /// The keys that the uinput device has.
    declared: BTreeSet<KeyCode>,
    /// The keys that are down on `output`.
    down: BTreeMap<Scancode, KeyCode>,
    error: LoggedError,
}

impl SystemKeys {
    pub fn new() -> Self {
        Self {
            output: KeyOutput::Off,
            declared: BTreeSet::new(),
            down: BTreeMap::new(),
            error: LoggedError::default(),
        }
    }

    /// The word for where keys go, as the `keys` setting has it.
    pub fn kind(&self) -> &'static str {
        self.output.kind()
    }

    /// On failure, the old output stays.
    pub fn open(&mut self, config: &Config, input: Option<&InputDevice>) -> Result<()> {
        let keys: BTreeSet<KeyCode> = possible_keys(config, input);
        // Programs have the device open, so it is kept for as long as it has the right keys.
        let wants_uinput: bool = matches!(config.keys, None | Some(KeyOutputKind::Uinput));
        if wants_uinput && self.is_uinput() && keys == self.declared {
            self.release_all();
            return Ok(());
        }

        let output: KeyOutput = match config.keys {
            Some(KeyOutputKind::Stdout) => KeyOutput::Stdout,
            Some(KeyOutputKind::Off) => KeyOutput::Off,
            _ if keys.is_empty() => KeyOutput::Off,
            Some(KeyOutputKind::Uinput) => open_uinput(&keys, config)?,
            None => match open_uinput(&keys, config) {
                Ok(output) => output,
                Err(failure) => {
                    log::warn!("{failure}");
                    KeyOutput::Off
                }
            },
        };
        self.replace_output(output, keys);
        Ok(())
    }

    /// The input device has been opened. uinput cannot add keys to a device, so new ones take a new device.
    pub fn declare_keys_of(&mut self, input: &InputDevice, config: &Config) {
        let keys: BTreeSet<KeyCode> = possible_keys(config, Some(input));
        if !self.is_uinput() || keys.is_subset(&self.declared) {
            return;
        }
        // A bridge that has given up root cannot make another, and keeps the one that it has.
        match open_uinput(&keys, config) {
            Ok(output) => self.replace_output(output, keys),
            Err(failure) => log::warn!(
                "some keys of `input` type nothing until lcdbridge is restarted: {failure}"
            ),
        }
    }

    fn is_uinput(&self) -> bool {
        matches!(self.output, KeyOutput::Uinput(_))
    }

    fn release_all(&mut self) {
        let down: Vec<Scancode> = self.down.keys().copied().collect();
        for scancode in down {
            self.release(scancode);
        }
    }

    fn replace_output(&mut self, output: KeyOutput, keys: BTreeSet<KeyCode>) {
        self.output = output;
        self.declared = keys;
        self.down.clear();
    }

    pub fn press(&mut self, scancode: Scancode, key: KeyCode, kind: PressKind) {
        let sent = match kind {
            PressKind::Down => {
                self.down.insert(scancode, key);
                self.output.press(key)
            }
            PressKind::Held if self.down.contains_key(&scancode) => self.output.repeat(key),
            // Its press was a bounce.
            PressKind::Held => return,
            PressKind::Stroke | PressKind::Repeat | PressKind::Doubtful => self.output.stroke(key),
        };
        self.error
            .note(&sent.or_fail(Kind::Io, "keys are being lost"));
    }

    pub fn release(&mut self, scancode: Scancode) {
        if let Some(key) = self.down.remove(&scancode) {
            let sent = self
                .output
                .release(key)
                .or_fail(Kind::Io, "keys are being lost");
            self.error.note(&sent);
        }
    }
}

fn possible_keys(config: &Config, input: Option<&InputDevice>) -> BTreeSet<KeyCode> {
    let mut inputs: Vec<Scancode> = input.into_iter().flat_map(InputDevice::scancodes).collect();
    if inputs.is_empty() && config.input.is_some() {
        inputs = USUAL_KEYS.map(|key| Scancode::Input(key.code())).to_vec();
    }
    inputs
        .into_iter()
        .filter_map(|scancode| config.keymap.key(scancode))
        .chain(config.keymap.keys())
        .collect()
}

fn open_uinput(keys: &BTreeSet<KeyCode>, config: &Config) -> Result<KeyOutput> {
    let node: &Path = Path::new("/dev/uinput");
    if !node.exists() {
        let _ = modprobe(&["uinput"]);
    }
    if !node.exists() {
        return Err(Kind::Unavailable.because(
            "there is no /dev/uinput, so only the dashboard and other clients get keys; load the \
             uinput module as root, or set `keys` to stdout or off",
        ));
    }
    let doing = "cannot make the keypad through /dev/uinput; run as root or through the systemd \
                 unit, or set `keys` to stdout or off";
    KeyOutput::uinput(
        keys.iter().copied(),
        &config.name,
        config.model.reports_releases,
    )
    .or_fail(Kind::Unavailable, doing)
}
