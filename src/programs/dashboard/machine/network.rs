//! The machine's interfaces, in the order of their importance to someone who stands in front of it.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv6Addr};
use std::path::Path;

use nix::net::if_::InterfaceFlags;

use super::ignore::Ignore;
use super::interface::{Ipv4Subnet, NetworkInterface, Reach, Topology};
use super::router;
use super::routes::{DefaultRoute, default_routes};
use crate::files::attribute;

/// No more interfaces than this get a page and a graph.
const MAX_SHOWN: usize = 8;

// The flags of an address in /proc/net/if_inet6.
const TEMPORARY: u32 = 0x01;
const DUPLICATE: u32 = 0x08;
const DEPRECATED: u32 = 0x20;
const TENTATIVE: u32 = 0x40;

#[derive(Clone, Debug, Default)]
pub struct Network {
    /// Those that are worth a page, the most important first.
    pub interfaces: Vec<NetworkInterface>,
    /// The internal and the ignored ones, which can still be asked for by name.
    others: Vec<NetworkInterface>,
    /// Whether the first of `interfaces` has an address at which the machine can be reached.
    is_reachable: bool,
}

impl Network {
    pub fn read(root: &Path, ignore: &Ignore) -> Self {
        let mut all: HashMap<String, NetworkInterface> = HashMap::new();
        for entry in nix::ifaddrs::getifaddrs().into_iter().flatten() {
            if entry.flags.contains(InterfaceFlags::IFF_LOOPBACK) {
                continue;
            }
            // An alias such as eth0:1 is one more address of eth0.
            let name = entry.interface_name.split(':').next().unwrap_or_default();
            let interface = all.entry(name.to_owned()).or_default();
            name.clone_into(&mut interface.name);
            interface.has_link |= entry.flags.contains(InterfaceFlags::IFF_RUNNING);

            let Some((address, mask)) = entry.address.zip(entry.netmask) else {
                continue;
            };
            if let Some((address, mask)) = address.as_sockaddr_in().zip(mask.as_sockaddr_in()) {
                interface.ipv4.push(Ipv4Subnet {
                    address: address.ip(),
                    mask: mask.ip(),
                });
            } else if let Some(address) = address.as_sockaddr_in6() {
                interface.ipv6.push(address.ip());
            }
        }
        Self::of(all.into_values().collect(), root, ignore)
    }

    /// Each interface is given with its name, its link and its addresses. The rest is found under `root`.
    pub fn of(all: Vec<NetworkInterface>, root: &Path, ignore: &Ignore) -> Self {
        let folder = root.join("sys/class/net");
        let topology = Topology::of(&folder);
        let routes = default_routes(root);
        let flags = ipv6_flags(root);

        let mut network = Self::default();
        for mut interface in all {
            sort_addresses(&mut interface, &routes, &flags);
            interface.reach = topology.reach(&interface);
            // Whatever the default route goes through leads out of the machine.
            if interface.reach == Reach::Internal && route_rank(&interface, &routes).is_some() {
                interface.reach = Reach::OverPort;
            }

            if interface.reach == Reach::Internal || ignore.matches(&interface.name) {
                network.others.push(interface);
            } else {
                network.interfaces.push(interface);
            }
        }

        network.interfaces.sort_by_cached_key(|interface| {
            (
                Usefulness::of(interface, &routes),
                interface.name.len(),
                interface.name.clone(),
            )
        });
        if let Some(lan) = router::position_of_lan(&network.interfaces, &routes, root) {
            network.interfaces[..=lan].rotate_right(1);
        }
        network.is_reachable = network
            .interfaces
            .first()
            .is_some_and(|first| Usefulness::of(first, &routes) < Usefulness::OtherTunnel);
        for interface in &mut network.interfaces {
            describe(interface, &folder);
        }
        network
    }

    pub fn shown(&self) -> &[NetworkInterface] {
        &self.interfaces[..self.interfaces.len().min(MAX_SHOWN)]
    }

    /// The interface whose address is the machine's. If it has none, this is its first port.
    pub fn main(&self) -> Option<&NetworkInterface> {
        if self.is_reachable {
            return self.interfaces.first();
        }
        self.interfaces
            .iter()
            .find(|interface| interface.reach == Reach::Port)
    }

    /// An empty name stands for the main interface.
    pub fn named(&self, name: &str) -> Option<&NetworkInterface> {
        if name.is_empty() {
            return self.main();
        }
        self.interfaces
            .iter()
            .chain(&self.others)
            .find(|interface| interface.name == name)
    }

    pub fn address(&self) -> Option<IpAddr> {
        self.main()?.address()
    }
}

/// How likely an interface's address is to be the one that is wanted. The best is the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Usefulness {
    /// With the rank of its route.
    DefaultRoute(usize),
    Addressed,
    /// The machine's only way out is PPP or the like.
    TunnelWithDefaultRoute,
    LinkLocal,
    /// The address will work once a cable is plugged in.
    Unplugged,
    OtherTunnel,
    Linked,
    Unused,
}

impl Usefulness {
    fn of(interface: &NetworkInterface, routes: &[DefaultRoute]) -> Self {
        let rank = route_rank(interface, routes);
        if interface.address().is_none() {
            return if interface.has_link {
                Self::Linked
            } else {
                Self::Unused
            };
        }
        if interface.reach == Reach::Tunnel {
            // The list of IPv6 routes has those of every table, so a VPN's own are among them.
            let is_way_out = rank.is_some_and(|rank| routes[rank].gateway.is_some());
            return if is_way_out {
                Self::TunnelWithDefaultRoute
            } else {
                Self::OtherTunnel
            };
        }

        if !interface.has_link {
            Self::Unplugged
        } else if interface.routable_addresses().next().is_none() {
            Self::LinkLocal
        } else {
            rank.map_or(Self::Addressed, Self::DefaultRoute)
        }
    }
}

fn route_rank(interface: &NetworkInterface, routes: &[DefaultRoute]) -> Option<usize> {
    routes
        .iter()
        .position(|route| route.interface == interface.name)
}

fn describe(interface: &mut NetworkInterface, folder: &Path) {
    let folder = folder.join(&interface.name);
    // A bridge or a tunnel reports a speed that means nothing.
    if interface.reach == Reach::Port {
        interface.megabits = attribute(folder.join("speed"))
            .parse()
            .ok()
            .filter(|&speed| speed > 0);
        let master = std::fs::read_link(folder.join("master")).unwrap_or_default();
        interface.master = master.file_name().map(|name| name.display().to_string());
    }
}

fn ipv6_flags(root: &Path) -> HashMap<Ipv6Addr, u32> {
    let parse = |line: &str| {
        let fields: Vec<&str> = line.split_whitespace().collect();
        let address = u128::from_str_radix(fields.first()?, 16).ok()?;
        Some((
            address.into(),
            u32::from_str_radix(fields.get(4)?, 16).ok()?,
        ))
    };
    attribute(root.join("proc/net/if_inet6"))
        .lines()
        .filter_map(parse)
        .collect()
}

/// Puts the best first, and drops those that do not work or will soon be gone.
fn sort_addresses(
    interface: &mut NetworkInterface,
    routes: &[DefaultRoute],
    flags: &HashMap<Ipv6Addr, u32>,
) {
    let gateway = route_rank(interface, routes).and_then(|rank| routes[rank].gateway);
    interface.ipv4.sort_by_key(|subnet| {
        let has_gateway = gateway.is_some_and(|gateway| subnet.contains(gateway));
        (subnet.address.is_link_local(), !has_gateway)
    });

    let has =
        |address: &Ipv6Addr, mask: u32| flags.get(address).is_some_and(|flags| flags & mask != 0);
    interface
        .ipv6
        .retain(|address| !has(address, TENTATIVE | DUPLICATE));
    let is_lasting = |address: &Ipv6Addr| !has(address, TEMPORARY | DEPRECATED);
    if interface
        .ipv6
        .iter()
        .any(|address| is_lasting(address) && !address.is_unicast_link_local())
    {
        interface.ipv6.retain(is_lasting);
    }
    interface.ipv6.sort_by_key(|address| {
        (
            address.is_unicast_link_local(),
            has(address, DEPRECATED),
            address.is_unique_local(),
        )
    });
}
