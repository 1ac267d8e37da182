//! Turns the `source` setting into something to read, asking the kernel for a screen where it takes one.

use super::screen_owners::ScreenOwners;
use crate::control::runtime;
use crate::failure::{Kind, Result};
use crate::kernel::{Changes, PreparedScreen, ScreenConfig, VirtualScreen};
use crate::settings::Config;
use crate::source::{Drm, Framebuffer, Shm, Source, Spec, Text};

/// A screen of the kernel's, and its name in the bridge's status.
type NamedScreen = (&'static str, PreparedScreen);

/// Returns `None` if the source is a file, or is `auto` on a kernel that has no virtual screen.
pub(super) fn prepare_screen(
    config: &Config,
    changes: &mut Changes,
) -> Result<Option<NamedScreen>> {
    let wanted = ScreenConfig {
        size: config.source_size(),
        console: config.console,
    };
    Ok(Some(match &config.source {
        Spec::Shm(_) | Spec::Text(_) => return Ok(None),
        Spec::Simplefb => make(VirtualScreen::Simplefb, wanted, changes)?,
        Spec::Vfb => make(VirtualScreen::Vfb, wanted, changes)?,
        Spec::Vkms => make(VirtualScreen::Vkms, wanted, changes)?,
        Spec::Fbdev(path) => ("fbdev", changes.existing_framebuffer(path, wanted)?),
        Spec::Drm(path) => ("drm", changes.existing_card(path, wanted)?),
        Spec::Auto => return Ok(first_available(&config.name, wanted, changes)),
    }))
}

fn make(kind: VirtualScreen, wanted: ScreenConfig, changes: &mut Changes) -> Result<NamedScreen> {
    Ok((kind.name(), changes.virtual_screen(kind, wanted)?))
}

/// The first screen that framebuffer programs can draw on, and that is not another panel's.
fn first_available(name: &str, wanted: ScreenConfig, changes: &mut Changes) -> Option<NamedScreen> {
    for kind in ScreenOwners::read().available_for(name) {
        match make(kind, wanted, changes) {
            Ok((name, screen)) if screen.framebuffer().is_some() => return Some((name, screen)),
            Ok(_) => {}
            Err(failure) if failure.kind == Kind::Unavailable => {
                log::debug!("skipping a source: {failure}");
            }
            Err(failure) => log::info!("skipping a source: {failure}"),
        }
    }
    None
}

pub(super) fn open(
    config: &Config,
    changes: &mut Changes,
) -> Result<(Box<dyn Source>, Option<PreparedScreen>)> {
    let Some((kind, screen)) = prepare_screen(config, changes)? else {
        return Ok((open_file(config)?, None));
    };
    let framebuffer = screen
        .framebuffer()
        .map(|path| Framebuffer::open(kind, path))
        .transpose()?;
    let source: Box<dyn Source> = match (&screen.card, framebuffer) {
        (Some(card), framebuffer) => Box::new(Drm::open(kind, card, framebuffer)?),
        (None, Some(framebuffer)) => Box::new(framebuffer),
        (None, None) => open_file(config)?,
    };
    Ok((source, Some(screen)))
}

fn open_file(config: &Config) -> Result<Box<dyn Source>> {
    let path = match &config.source {
        Spec::Text(path) => return Ok(Box::new(Text::open(path, config.group())?)),
        Spec::Shm(path) => path.clone(),
        _ => runtime::folder(&config.name)?.join(runtime::SCREEN),
    };
    Ok(Box::new(Shm::open(
        &path,
        config.source_size(),
        config.group(),
    )?))
}
