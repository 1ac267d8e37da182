//! `keys`: prints key strokes as they come, or learns which byte each button sends.

use std::time::{Duration, Instant};

use clap::Args;

use crate::control::ReconnectingClient;
use crate::control::protocol::{KeyReport, Page, Placement, Request, Stay};
use crate::failure::{Kind, Result};
use crate::models::Model;
use crate::output::{say, try_say};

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

pub struct LearntButton {
    /// In hex, as `keymap` takes it.
    pub byte: String,
    /// Its evdev name.
    pub key: &'static str,
}

/// Asks for each button, on the panel and on standard output.
pub fn learn(client: &mut ReconnectingClient) -> Result<Vec<LearntButton>> {
    let buttons = Model::named(&client.status().model).map_or(&[][..], |model| model.buttons);
    let mut learnt: Vec<LearntButton> = Vec::new();
    client.grab_keys(KeyReport::Bytes)?;

    for button in buttons {
        // Two revisions of a panel may each have a button for the same key.
        let Some(key) = button
            .key
            .filter(|&key| learnt.iter().all(|known| known.key != key))
        else {
            continue;
        };
        let verb: &str = if button.name.starts_with("long-") {
            "Hold"
        } else {
            "Press"
        };
        let name = key.trim_start_matches("KEY_");
        let page = Page {
            lines: vec![verb.to_owned(), name.to_owned()],
            ..Page::default()
        };
        let placement = Placement::front("keys", Stay::Temporarily);
        client.show(Request::Text { page, placement })?;
        say(format_args!("{verb} the button that is to be {name}."));

        let byte = next_new_byte(client, &learnt)?;
        learnt.push(LearntButton { byte, key });
    }
    Ok(learnt)
}

/// The button before may still be held, so the bytes that are known already are passed over.
fn next_new_byte(client: &mut ReconnectingClient, learnt: &[LearntButton]) -> Result<String> {
    let deadline = Instant::now() + LEARN_TIMEOUT;
    while let Some(byte) = client.next_key(Some(deadline))? {
        if learnt.iter().all(|button| button.byte != byte) {
            return Ok(byte);
        }
    }
    Err(Kind::Unavailable
        .because("no new key came within 30 s; check the wire from the panel's RXD pin"))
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
                .map(|LearntButton { byte, key }| format!("{byte} = \"{key}\""))
                .collect();
            say(format_args!("keymap = {{ {} }}", rows.join(", ")));
            return Ok(());
        }
        client.claim_keys(Request::Keys {
            grab: self.grab,
            report: KeyReport::Mapped,
            only: None,
        })?;
        let mut left = self.count.unwrap_or(u64::MAX);
        while left > 0 {
            let Some(key) = client.next_key(None)? else {
                continue;
            };
            if try_say(key).is_err() {
                break;
            }
            left -= 1;
        }
        Ok(())
    }
}
