//! Applies the settings that describe how the panel is mounted: `rotate` and `invert`.

use super::session::Session;
use crate::frame::{Frame, Region, Rotation};
use crate::settings::Config;
use crate::wire::Time;

/// Outside `area` are the margins of a picture of another shape, which stay off even with `invert`.
pub(super) fn show_as_mounted<T>(
    session: &mut Session<T>,
    frame: Frame<'_>,
    area: Option<Region>,
    config: &Config,
    now: Time,
) {
    // A module's own letters cannot be turned, and a character module has no others.
    let is_upright = config.rotation == Rotation::None && !config.invert;
    let mut dots = match frame {
        Frame::Text(_) if config.model.is_character || (config.uses_builtin_font && is_upright) => {
            return session.show(frame, now);
        }
        Frame::Text(grid) => grid.render(config.screen()),
        Frame::Dots(dots) => dots.clone(),
    };
    if config.invert {
        let area = area.unwrap_or(Region::whole(dots.size()));
        dots.invert_within(area.left, area.top, area.size);
    }
    session.show(Frame::Dots(&dots.rotated(config.rotation)), now);
}
