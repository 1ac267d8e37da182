//! Settings, from a file and from flags. Both become the same entries and pass the same checks.

mod config;
mod file;
mod implied;
mod key;
mod night;
mod policy;
mod service_files;
mod table;
mod toml_file;
mod toml_table;
pub mod values;

use std::path::{Path, PathBuf};

pub use config::{BUILTIN_FONT, Config, EMULATOR, KeyOutputKind, OnExit};
pub use key::{SWITCH, Setting};
pub use night::Night;
pub use policy::Policy;
pub use service_files::{ServiceFiles, UNIT_FOLDER, boot_link, is_masked};
pub use table::{HEADINGS, KEYS};
pub use toml_file::TomlFile;
pub use toml_table::{Field, Table};
pub use values::switch;

use self::file::SettingsFile;
use crate::failure::{Failure, Kind, Result};
use crate::files::entries;
use crate::link::Interface;
use crate::models::{self, Backlight, MODELS, Model};
use crate::panel::Options;
use crate::panel::t6963c::DOTS_PER_BYTE;
use crate::source::Spec;

pub const FOLDER: &str = "/etc/lcdbridge";

/// One setting as it was written.
#[derive(Clone, Debug)]
pub struct Entry {
    key: &'static Setting,
    value: String,
    /// The file and line, or `None` for a flag.
    place: Option<String>,
}

impl Entry {
    fn refuse(&self, reason: impl std::fmt::Display) -> Failure {
        match &self.place {
            Some(place) => Kind::Settings.because(format!("{place}: {}: {reason}", self.key.name)),
            None => Kind::Usage.because(format!("--{}: {reason}", self.key.name)),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub file: Option<PathBuf>,
    flags: Vec<Entry>,
}

impl Settings {
    pub fn of_file(path: &Path) -> Self {
        Self {
            file: Some(path.to_owned()),
            flags: Vec::new(),
        }
    }

    /// The value of a flag.
    pub fn flag(&self, name: &str) -> Option<&str> {
        self.flags
            .iter()
            .rfind(|entry| entry.key.name == name)
            .map(|entry| entry.value.as_str())
    }

    pub fn set(&mut self, name: &str, value: impl ToString) {
        self.flags.retain(|entry| entry.key.name != name);
        if let Some(key) = table::named(name) {
            self.push(key, &value.to_string());
        }
    }

    /// Adds a flag. A later one wins, except that the rows of a table add up.
    pub fn push(&mut self, key: &'static Setting, value: &str) {
        self.flags.push(Entry {
            key,
            value: value.to_owned(),
            place: None,
        });
    }

    /// Adds rows of the form `NAME=VALUE` to a setting that is a table.
    pub fn add_rows(&mut self, name: &str, rows: impl Iterator<Item = String>) {
        self.flags.extend(rows.filter_map(|value| {
            Some(Entry {
                key: table::named(name)?,
                value,
                place: None,
            })
        }));
    }

    /// The flags as a settings file.
    pub fn to_toml(&self) -> String {
        file::write(&self.flags)
    }

    /// The flags as words of a command line.
    pub fn to_arguments(&self) -> Vec<String> {
        let mut words: Vec<String> = Vec::new();
        for Entry { key, value, .. } in &self.flags {
            if key.value == SWITCH || value.starts_with('-') {
                words.push(format!("--{}={value}", key.name));
            } else {
                words.extend([format!("--{}", key.name), value.clone()]);
            }
        }
        words
    }

    /// Reads the file afresh.
    pub fn resolve(&self) -> Result<Config> {
        let SettingsFile {
            mut entries,
            warning,
        } = match &self.file {
            Some(path) => file::read(path)?,
            None => SettingsFile::default(),
        };
        entries.retain(|entry| entry.key.is_table() || self.flag(entry.key.name).is_none());
        entries.extend(self.flags.iter().cloned());

        let find = |name: &str| entries.iter().rfind(|entry| entry.key.name == name);
        let device: Option<&Path> = find("device").map(|entry| Path::new(&entry.value));
        let named: &Entry = find("model").ok_or_else(|| self.lacks_model(device))?;
        let model: &Model = model_named(&named.value).map_err(|reason| named.refuse(reason))?;
        let mut config = Config::new(model, device.ok_or_else(|| self.lacks_device(model))?);
        let name: &str = model.spelling_of(named.value.trim()).unwrap_or(model.name);
        config.options = Options::for_model_name(name);
        if let Some(stem) = self.file.as_deref().and_then(Path::file_stem) {
            config.name = stem.to_string_lossy().into_owned();
        }
        for entry in &entries {
            apply(&mut config, entry.key, entry.value.trim())
                .map_err(|reason| entry.refuse(reason))?;
        }
        config.warnings.extend(warning);
        for entry in &entries {
            if let Some(reason) = why_idle(entry.key.name, &config) {
                config.warnings.push(
                    entry
                        .refuse(format!("this has no effect, because {reason}; remove it"))
                        .message,
                );
            }
        }
        config.wiring.six_dots = config.options.get(&DOTS_PER_BYTE) == 6;
        if let Some(pins) = find("pins") {
            check_pins(&config).map_err(|reason| pins.refuse(reason))?;
        }
        Ok(config)
    }

    /// The error for a setting that is required. `example` is a value for it.
    fn lacks(&self, name: &str, example: &str) -> Failure {
        match &self.file {
            Some(file) => Kind::Settings.because(format!(
                "{} gives no {name}; add a line such as {name} = \"{example}\"",
                file.display()
            )),
            None => Kind::Usage.because(format!(
                "no {name} is given; add --{name} {example}, or --config FILE"
            )),
        }
    }

    fn lacks_device(&self, model: &Model) -> Failure {
        let example: &str = match model.interface {
            Interface::Serial { .. } => "/dev/ttyS1",
            Interface::I2c { .. } => "/dev/i2c-1",
            Interface::Bus => "/dev/gpiochip0",
        };
        self.lacks("device", example)
    }

    /// It names no one model, because a wrong one would write rubbish to the panel.
    fn lacks_model(&self, device: Option<&Path>) -> Failure {
        let mut failure: Failure = self.lacks("model", "MODEL");
        failure.message += &format!(". {}", models_for(device));
        failure
    }
}

/// Says which models can be on a device, going by its name.
fn models_for(device: Option<&Path>) -> String {
    let Some(device) = device.filter(|device| *device != Path::new(EMULATOR)) else {
        return format!("MODEL is one of {}", models::names(|_| true));
    };
    let node: PathBuf = device.canonicalize().unwrap_or_else(|_| device.to_owned());
    let node = node.file_name().unwrap_or_default().to_string_lossy();

    if node.starts_with("i2c-") {
        let names: String = models::names(|model| model.interface.i2c_address().is_some());
        format!("On I2C, MODEL is one of {names}")
    } else if node.starts_with("gpiochip") || node.starts_with("parport") {
        let names: String = models::names(|model| model.interface.is_bus());
        format!("On a parallel bus, MODEL is one of {names}")
    } else {
        let names: String = models::names(|model| !model.bauds().is_empty());
        format!(
            "`lcdbridge probe {}` finds which of {names} is there",
            device.display()
        )
    }
}

/// A setting of other models is refused, unless it only says what is so anyway.
fn apply(config: &mut Config, key: &Setting, value: &str) -> Result<(), String> {
    let model: &Model = config.model;
    let owners = MODELS.iter().filter(|model| model.has_setting(key.name));
    let owners: Vec<&str> = owners.map(|model| model.name).collect();
    if owners.is_empty() || owners.contains(&model.name) {
        return key.apply(config, value);
    }
    if implied::is_implied(model, key.name, value) {
        return Ok(());
    }

    let reason: String = if key.name == "size" {
        format!("is always {}", implied::fixed_size(model))
    } else {
        "has no such setting".to_owned()
    };
    Err(format!(
        "the {} {reason}; remove it (it is for {})",
        model.name,
        owners.join(", ")
    ))
}

/// Why a setting that was accepted does nothing.
fn why_idle(setting: &str, config: &Config) -> Option<String> {
    let model = config.model;
    let lacks = match setting {
        "key-hold" if !model.has_key_hold && config.input.is_none() => {
            "no keys whose repeat can be switched"
        }
        "debounce" if !config.policy.has_keys => "no keys",
        "font" if config.uses_builtin_font && model.is_character => "only one font",
        "font" if config.uses_builtin_font && !model.has_builtin_font => {
            "no letters of its own that we use"
        }
        "idle-brightness" if !matches!(model.backlight, Backlight::Dimmable { .. }) => {
            "no light that can be dimmed"
        }
        _ => return None,
    };
    Some(format!("the {} has {lacks}", model.name))
}

fn check_pins(config: &Config) -> Result<(), String> {
    let pins = &config.wiring.pins;
    for (first, line) in pins {
        if let Some((second, _)) = pins
            .iter()
            .find(|&(second, other)| second > first && other == line)
        {
            return Err(format!(
                "line {line} of {} is given twice, for {} and {}; give each its own",
                config.wiring.device.display(),
                first.name(),
                second.name()
            ));
        }
    }
    Ok(())
}

pub fn model_named(name: &str) -> Result<&'static Model, String> {
    Model::named(name.trim()).map_or_else(
        || values::choice(name, MODELS.iter().map(|model| (model.name, model))),
        Ok,
    )
}

/// The settings files of the panels on this machine.
pub fn installed() -> Vec<PathBuf> {
    let files = entries(FOLDER);
    let is_settings = |path: &PathBuf| {
        path.extension()
            .is_some_and(|extension| extension == "toml")
    };
    let mut files: Vec<PathBuf> = files
        .filter(is_settings)
        .filter(|path| !file::read(path).is_ok_and(|file| file.entries.is_empty()))
        .collect();
    files.sort();
    files
}

/// The error for a command that could mean any of these panels, given by name or by settings file.
pub fn several(panels: &[impl AsRef<Path>]) -> Failure {
    let name = |panel: &Path| {
        panel
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .trim_end_matches(".toml")
            .to_owned()
    };
    let names: Vec<String> = panels.iter().map(|panel| name(panel.as_ref())).collect();
    Kind::Usage.because(format!(
        "there are several panels; choose with --name: {}",
        names.join(", ")
    ))
}

/// The name of the panel whose settings are in `file`.
pub fn name_of(file: &Path) -> String {
    file.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

pub fn file_for(name: &str) -> PathBuf {
    Path::new(FOLDER).join(format!("{name}.toml"))
}

/// The `source` in a settings file, even one that has a slip on another line.
pub fn source_in(file: &Path) -> Spec {
    if let Ok(config) = Settings::of_file(file).resolve() {
        return config.source;
    }
    let entries: Vec<Entry> = file::read_good_lines(file);
    let entry: Option<&Entry> = entries.iter().find(|entry| entry.key.name == "source");
    entry
        .and_then(|entry| Spec::parse(entry.value.trim()))
        .unwrap_or(Spec::Auto)
}

/// A name is used for files and in a unit's name.
pub fn checked_name(name: &str) -> Result<String, String> {
    let is_plain = name
        .chars()
        .all(|character| character.is_ascii_alphanumeric() || "-_.".contains(character));
    if is_plain && (1..=48).contains(&name.len()) && !name.starts_with(['.', '-']) {
        return Ok(name.to_owned());
    }
    Err("use up to 48 letters, digits, dashes and underscores".to_owned())
}
