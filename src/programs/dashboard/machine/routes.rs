//! The default routes of the main table.

use std::net::Ipv4Addr;
use std::path::Path;

use crate::files::attribute;

const IS_UP: u32 = 0x0001;
const REJECTS: u32 = 0x0200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct DefaultRoute {
    pub(super) interface: String,
    /// `None` for IPv6.
    pub(super) gateway: Option<Ipv4Addr>,
    metric: u32,
}

/// The preferred one first: those of IPv4 by their metric, then those of IPv6.
pub(super) fn default_routes(root: &Path) -> Vec<DefaultRoute> {
    let mut routes: Vec<DefaultRoute> = attribute(root.join("proc/net/route"))
        .lines()
        .filter_map(ipv4_route)
        .collect();
    routes.extend(
        attribute(root.join("proc/net/ipv6_route"))
            .lines()
            .filter_map(ipv6_route),
    );
    routes.sort_by_key(|route| (route.gateway.is_none(), route.metric));
    routes
}

fn hex(text: &str) -> Option<u32> {
    u32::from_str_radix(text, 16).ok()
}

fn is_usable(flags: &str) -> bool {
    hex(flags).is_some_and(|flags| flags & (IS_UP | REJECTS) == IS_UP)
}

/// The mask has to be 0 too: OpenVPN adds a route to 0.0.0.0/1.
fn ipv4_route(line: &str) -> Option<DefaultRoute> {
    let fields: Vec<&str> = line.split_whitespace().collect();
    let [
        interface,
        "00000000",
        gateway,
        flags,
        _,
        _,
        metric,
        "00000000",
        ..,
    ] = fields[..]
    else {
        return None;
    };
    let route = DefaultRoute {
        interface: interface.to_owned(),
        gateway: Some(hex(gateway)?.to_ne_bytes().into()),
        metric: metric.parse().ok()?,
    };
    is_usable(flags).then_some(route)
}

fn ipv6_route(line: &str) -> Option<DefaultRoute> {
    let fields: Vec<&str> = line.split_whitespace().collect();
    let [_, "00", _, _, _, metric, _, _, flags, interface] = fields[..] else {
        return None;
    };
    let route = DefaultRoute {
        interface: interface.to_owned(),
        gateway: None,
        metric: hex(metric)?,
    };
    is_usable(flags).then_some(route)
}
