//! What one client may ask for. Each is far above what real clients use; docs/lcdproc.md lists them.

use super::words::ErrorReply;

pub const LINE_BYTES: usize = 8192;
pub const CLIENTS: usize = 64;
pub const SCREENS: usize = 256;
/// On one screen.
pub const WIDGETS: usize = 2048;
pub const MENU_ITEMS: usize = 1024;
pub const KEYS: usize = 64;
/// Of frames in frames, and of menus in menus.
pub const NESTING: usize = 8;
/// Of the name of a client, a screen, a widget, a menu item or a key.
pub const NAME_BYTES: usize = 256;
/// For a client's screens and widgets, and as much again for its menu.
pub const MEMORY_BYTES: usize = 512 << 10;
/// Some clients never read their replies. Beyond this, further ones are dropped.
pub const UNREAD_BYTES: usize = 256 << 10;

pub const OUT_OF_ROOM: ErrorReply = "This client has reached its limit";

pub fn checked_name(name: &str) -> Result<&str, ErrorReply> {
    Some(name)
        .filter(|name| name.chars().count() <= NAME_BYTES)
        .ok_or("The name is too long")
}

/// Refuses to add one more to `count` if that has reached `limit`.
pub fn check(count: usize, limit: usize) -> Result<(), ErrorReply> {
    if count < limit {
        Ok(())
    } else {
        Err(OUT_OF_ROOM)
    }
}
