//! `clear`: takes away whatever was left on the panel.

use clap::Args;

use crate::control::Client;
use crate::control::protocol::Request;
use crate::failure::Result;

#[derive(Args)]
#[command(
    after_help = "A program that is still running, such as one under `term`, keeps its screen. The source's pixels \
                        are not erased: they are seen again when a program next draws there."
)]
pub struct Clear;

impl Clear {
    pub fn run(self, mut client: Client) -> Result<()> {
        client.tell(&Request::Clear)
    }
}
