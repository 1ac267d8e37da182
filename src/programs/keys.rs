//! `keys`: prints key strokes as they come.

use clap::Args;

use crate::control::ReconnectingClient;
use crate::failure::{Kind, Result};
use crate::output::say;

#[derive(Args)]
pub struct Keys {
    /// Keep the keys from every other program meanwhile
    #[arg(long)]
    grab: bool,
    /// Stop after this many
    #[arg(long, value_name = "N")]
    count: Option<u64>,
}

impl Keys {
    pub fn run(self, mut client: ReconnectingClient) -> Result<()> {
        let model = &client.status().model;
        if crate::models::Model::named(model).is_some_and(|model| model.buttons.is_empty()) {
            return Err(Kind::Unavailable.because(format!(
                "the {model} has no keypad; docs/panels.md shows how to add GPIO buttons"
            )));
        }
        client.listen(self.grab)?;
        let mut left = self.count.unwrap_or(u64::MAX);
        while left > 0 {
            if let Some(key) = client.next_key(None)? {
                left = if say(key) { left - 1 } else { 0 };
            }
        }
        Ok(())
    }
}
