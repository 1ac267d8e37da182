//! Finds a router's LAN. Its default route leads to its WAN, from which nobody who stands beside it can reach it.

use std::net::IpAddr;
use std::path::Path;

use super::interface::{NetworkInterface, Reach};
use super::routes::DefaultRoute;
use crate::files::attribute;

/// The range 100.64.0.0/10, which a provider shares among its customers, is not private.
fn has_private_address(interface: &NetworkInterface) -> bool {
    match interface.address() {
        Some(IpAddr::V4(address)) => address.is_private(),
        Some(IpAddr::V6(address)) => address.is_unique_local(),
        None => false,
    }
}

/// Such as OpenWrt's `br-lan`, or `lan0`, but not `wlan0` or `vlan7`.
fn is_called_lan(interface: &NetworkInterface) -> bool {
    interface
        .name
        .split(|character: char| !character.is_ascii_alphabetic())
        .any(|word| word.eq_ignore_ascii_case("lan"))
}

/// Which of `interfaces`, the most useful first, is the LAN. `None` if the machine is no router.
///
/// Hosts of containers forward packets too. So a router is also known by a public address on its way out, or by a
/// port that is called the LAN.
pub(super) fn position_of_lan(
    interfaces: &[NetworkInterface],
    routes: &[DefaultRoute],
    root: &Path,
) -> Option<usize> {
    if attribute(root.join("proc/sys/net/ipv4/ip_forward")) == "0" {
        return None;
    }
    let leads_out =
        |interface: &NetworkInterface| routes.iter().any(|route| route.interface == interface.name);
    let may_be_lan = |interface: &NetworkInterface| {
        interface.reach != Reach::Tunnel && has_private_address(interface) && !leads_out(interface)
    };
    let has_public_wan: bool = interfaces
        .first()
        .is_some_and(|first| leads_out(first) && !has_private_address(first));

    let named: Option<usize> = interfaces
        .iter()
        .position(|interface| may_be_lan(interface) && is_called_lan(interface));
    named.or_else(|| {
        interfaces
            .iter()
            .position(may_be_lan)
            .filter(|_| has_public_wan)
    })
}
