//! Chooses how a session opens its link: a real device, or an emulator in this process.

use super::emulated;
use super::session::Connector;
use crate::emulator::SharedRig;
use crate::link;
use crate::settings::Config;

pub(super) fn connector(config: &Config) -> Connector {
    let interface = config.interface();
    let wiring = config.wiring.clone();
    if config.is_emulated() {
        let rig = SharedRig::new(config.emulate());
        return emulated::connector(rig, interface, wiring.polls_status.unwrap_or(true));
    }
    Box::new(move |baud| link::open(interface, &wiring, baud))
}
