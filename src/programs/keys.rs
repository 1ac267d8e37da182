//! `keys`: prints key strokes as they come, or learns which byte each button sends.

use std::time::{Duration, Instant};

use clap::Args;

use crate::control::ReconnectingClient;
use crate::control::protocol::{KeyReport, Page, Placement, Request};
use crate::failure::{Kind, Result};
use crate::models::Model;
use crate::output::say;

const LEARN_TIMEOUT: Duration = Duration::from_secs(30);

#[derive(Args)]
pub struct Keys {
    /// Keep the keys from every other program meanwhile
    #[arg(long)]
    grab: bool,
    /// Stop after this many
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    /// Ask for each button in turn, and print the `keymap` setting that suits this keypad
    #[arg(long, conflicts_with_all = ["grab", "count"])]
    learn: bool,
}

/// Asks for each button on the panel and on standard output. Returns the byte in hex and the evdev name of each.
pub fn learn(client: &mut ReconnectingClient) -> Result<Vec<(String, &'static str)>> {
    let buttons = Model::named(&client.status().model).map_or(&[][..], |model| model.buttons);
    let mut learnt: Vec<(String, &str)> = Vec::new();
    client.listen(true, KeyReport::Bytes)?;
    for key in buttons.iter().filter_map(|button| button.key) {
        let name = key.trim_start_matches("KEY_");
        let page = Page {
            lines: vec!["Press".to_owned(), name.to_owned()],
            ..Page::default()
        };
        client.show(Request::Text {
            page,
            placement: Placement {
                temporary: true,
                ..Placement::front("keys", false)
            },
        })?;
        say(format_args!("Press the button that is to be {name}."));
        let deadline = Instant::now() + LEARN_TIMEOUT;
        // The button before may still be held.
        let is_new = |byte: &String| learnt.iter().all(|(known, _)| known != byte);
        let byte = std::iter::from_fn(|| client.next_key(Some(deadline)).transpose())
            .find(|byte| byte.as_ref().map_or(true, is_new));
        let silence = || {
            Kind::Unavailable
                .because("no new key came within 30 s; check the wire from the panel's RXD pin")
        };
        learnt.push((byte.ok_or_else(silence)??, key));
    }
    Ok(learnt)
}

impl Keys {
    pub fn run(self, mut client: ReconnectingClient) -> Result<()> {
        let status = client.status();
        let has_buttons = Model::named(&status.model).is_none_or(|model| !model.buttons.is_empty());
        if !has_buttons && (self.learn || !status.has_keys) {
            let cure =
                "set `input` to an input device, such as GPIO buttons, whose keys need no learning";
            return Err(
                Kind::Unavailable.because(format!("the {} has no keypad; {cure}", status.model))
            );
        }
        if self.learn {
            let rows: Vec<String> = learn(&mut client)?
                .iter()
                .map(|(byte, key)| format!("{byte} = \"{key}\""))
                .collect();
            say(format_args!("keymap = {{ {} }}", rows.join(", ")));
            return Ok(());
        }
        client.listen(self.grab, KeyReport::Mapped)?;
        let mut left = self.count.unwrap_or(u64::MAX);
        while left > 0 {
            if let Some(key) = client.next_key(None)? {
                left = if say(key) { left - 1 } else { 0 };
            }
        }
        Ok(())
    }
}
