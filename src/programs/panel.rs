//! `panel`: the module's own commands.

use clap::Args;

use crate::action::PanelAction;
use crate::control::Client;
use crate::control::protocol::{PanelReply, Request};
use crate::failure::Result;
use crate::output::say;

#[derive(Args)]
#[command(
    after_help = "With no bridge running, the panel is reached directly: by --name, --config, or --model and --device."
)]
pub struct PanelCommand {
    #[command(subcommand)]
    action: PanelAction,
}

impl PanelCommand {
    pub fn run(self, mut client: Client) -> Result<()> {
        let PanelReply { bytes } = client.ask(&Request::Panel(self.action.clone()))?;
        match (&self.action, &bytes[..]) {
            (PanelAction::Baud { rate }, _) => {
                log::info!(
                    "set `baud = {rate}` in the settings, or the bridge will have to search for it"
                );
            }
            (PanelAction::Firmware, [b'V', digit @ b'0'..=b'9']) => {
                say(format_args!("V{}", char::from(*digit)));
            }
            (PanelAction::Firmware, [b'V', number]) => say(format_args!("V{number}")),
            (PanelAction::Firmware, [major, minor]) => say(format_args!("V{major}.{minor}")),
            (PanelAction::Model, [width @ 1..=255, height]) => {
                say(format_args!("{width}x{height}"));
            }
            (PanelAction::Model | PanelAction::Firmware, [_, _, _, ..]) => {
                say(bytes.escape_ascii());
            }
            (_, []) => {}
            _ => {
                let hex: Vec<String> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
                say(hex.join(" "));
            }
        }
        Ok(())
    }
}
