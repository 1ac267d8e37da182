//! One network interface: what it leads to, and which of its addresses to give out.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::path::Path;

use crate::files::{attribute, entries};

/// The kinds of link in sysfs that are tunnels: PPP, IPIP, IPv6 in IPv6, SIT, GRE, GRE over IPv6,
/// and none at all, which is what tun and WireGuard have.
const TUNNEL_TYPES: [&str; 7] = ["512", "768", "769", "776", "778", "823", "65534"];
/// A bridge on a VLAN on a bond on a port has three levels below it.
const DEEPEST_STACK: usize = 6;

/// In the order in which they are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reach {
    /// Hardware.
    Port,
    /// A bridge, bond or VLAN that leads to hardware.
    OverPort,
    Tunnel,
    /// Nobody outside the machine can reach it, as with a bridge for containers.
    #[default]
    Internal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ipv4Subnet {
    pub address: Ipv4Addr,
    pub mask: Ipv4Addr,
}

impl Ipv4Subnet {
    pub(super) fn contains(self, other: Ipv4Addr) -> bool {
        self.address & self.mask == other & self.mask
    }
}

#[derive(Clone, Debug, Default)]
pub struct NetworkInterface {
    pub name: String,
    pub reach: Reach,
    pub has_link: bool,
    pub megabits: Option<u32>,
    /// The bridge or bond that it is part of.
    pub master: Option<String>,
    /// In each list, the best address to give out is the first.
    pub ipv4: Vec<Ipv4Subnet>,
    pub ipv6: Vec<Ipv6Addr>,
}

impl NetworkInterface {
    /// Every address that is not link-local, the best first.
    pub fn routable_addresses(&self) -> impl Iterator<Item = IpAddr> {
        let ipv4 = self
            .ipv4
            .iter()
            .map(|subnet| subnet.address)
            .filter(|address| !address.is_link_local());
        let ipv6 = self
            .ipv6
            .iter()
            .copied()
            .filter(|address| !address.is_unicast_link_local());
        ipv4.map(IpAddr::V4).chain(ipv6.map(IpAddr::V6))
    }

    /// The address to give to someone who wants to reach the machine. Without a lease, a 169.254
    /// address still works from a laptop on the same cable.
    pub fn address(&self) -> Option<IpAddr> {
        self.routable_addresses()
            .next()
            .or_else(|| Some(self.ipv4.first()?.address.into()))
    }
}

/// Tells what each interface leads to, from sysfs.
pub(super) struct Topology<'a> {
    folder: &'a Path,
    /// A container has none, and its `eth0` stands in for it.
    has_hardware: bool,
}

impl<'a> Topology<'a> {
    /// `folder` is /sys/class/net.
    pub(super) fn of(folder: &'a Path) -> Self {
        Self {
            folder,
            has_hardware: entries(folder).any(|interface| interface.join("device").exists()),
        }
    }

    pub(super) fn reach(&self, interface: &NetworkInterface) -> Reach {
        let name = &interface.name;
        if self.is_port(name) {
            return Reach::Port;
        }
        // This spares a host of many containers a closer look at each of their interfaces.
        if interface.address().is_none() {
            return Reach::Internal;
        }

        let folder = self.folder.join(name);
        let kind = attribute(folder.join("type"));
        if TUNNEL_TYPES.contains(&kind.as_str()) || folder.join("tun_flags").exists() {
            Reach::Tunnel
        } else if self.leads_to_port(name, DEEPEST_STACK) {
            Reach::OverPort
        } else {
            Reach::Internal
        }
    }

    fn is_port(&self, name: &str) -> bool {
        if self.has_hardware {
            return self.folder.join(name).join("device").exists();
        }
        ["eth", "en", "wl"]
            .iter()
            .any(|start| name.starts_with(start))
    }

    fn leads_to_port(&self, name: &str, levels: usize) -> bool {
        levels > 0
            && entries(self.folder.join(name)).any(|entry| {
                let lower = entry
                    .file_name()
                    .and_then(|name| name.to_str()?.strip_prefix("lower_"));
                lower.is_some_and(|lower| {
                    self.is_port(lower) || self.leads_to_port(lower, levels - 1)
                })
            })
    }
}
