//! Interfaces, their addresses and their traffic.

use std::collections::{BTreeMap, HashMap};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::path::Path;
use std::time::Duration;

use nix::net::if_::InterfaceFlags;

use super::{History, read};

/// No more interfaces than this get a page and a graph.
pub const MAX_SHOWN: usize = 8;

#[derive(Clone, Debug, Default)]
pub struct NetworkInterface {
    pub name: String,
    pub has_link: bool,
    pub megabits: Option<u32>,
    pub ipv4: Vec<Ipv4Addr>,
    pub ipv6: Vec<Ipv6Addr>,
}

impl NetworkInterface {
    /// The address to give to someone who wants to reach the machine.
    pub fn address(&self) -> Option<IpAddr> {
        let global = self
            .ipv6
            .iter()
            .find(|address| !address.is_unicast_link_local());
        self.ipv4
            .first()
            .copied()
            .map(IpAddr::from)
            .or(global.copied().map(IpAddr::from))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Network {
    /// The most important first: the one with the default route, then those with an address, then other hardware.
    pub interfaces: Vec<NetworkInterface>,
}

impl Network {
    pub fn read(root: &Path) -> Self {
        let mut all: HashMap<String, NetworkInterface> = HashMap::new();
        for entry in nix::ifaddrs::getifaddrs()
            .into_iter()
            .flatten()
            .filter(|entry| !entry.flags.contains(InterfaceFlags::IFF_LOOPBACK))
        {
            // An alias such as eth0:1 is one more address of eth0.
            let name = entry.interface_name.split(':').next().unwrap_or_default();
            let interface = all
                .entry(name.to_owned())
                .or_insert_with(|| NetworkInterface {
                    name: name.to_owned(),
                    ..NetworkInterface::default()
                });
            interface.has_link |= entry.flags.contains(InterfaceFlags::IFF_RUNNING);
            interface.ipv4.extend(
                entry
                    .address
                    .and_then(|address| Some(address.as_sockaddr_in()?.ip())),
            );
            interface.ipv6.extend(
                entry
                    .address
                    .and_then(|address| Some(address.as_sockaddr_in6()?.ip())),
            );
        }
        Self::of(all.into_values().collect(), root)
    }

    /// Leaves out virtual interfaces without an address, such as those of containers.
    pub fn of(mut interfaces: Vec<NetworkInterface>, root: &Path) -> Self {
        let routes = read(root, "proc/net/route");
        let folder = root.join("sys/class/net");
        let default = routes
            .lines()
            .filter_map(|route| route.split_once('\t'))
            .find(|(_, rest)| rest.starts_with("00000000"))
            .map(|(name, _)| name);
        let is_hardware =
            |interface: &NetworkInterface| folder.join(&interface.name).join("device").exists();
        interfaces.retain(|interface| interface.address().is_some() || is_hardware(interface));
        interfaces.sort_by_cached_key(|it| {
            (
                Some(it.name.as_str()) != default,
                it.address().is_none() || !it.has_link,
                !is_hardware(it),
                it.name.clone(),
            )
        });
        for interface in interfaces.iter_mut().take(MAX_SHOWN) {
            interface.megabits = read(&folder, format!("{}/speed", interface.name))
                .parse()
                .ok()
                .filter(|&speed| speed > 0);
            interface.ipv6.sort_by_key(Ipv6Addr::is_unicast_link_local);
        }
        Self { interfaces }
    }

    pub fn shown(&self) -> impl Iterator<Item = &NetworkInterface> {
        self.interfaces.iter().take(MAX_SHOWN)
    }

    pub fn address(&self) -> Option<IpAddr> {
        self.interfaces.iter().find_map(NetworkInterface::address)
    }
}

#[derive(Debug, Default)]
pub struct Traffic {
    /// In and out, in bits a second.
    pub rates: [History; 2],
    /// The bytes in and out at the last sample, and its time.
    last: Option<([u64; 2], Duration)>,
}

/// `counters` is the text of /proc/net/dev.
pub(super) fn sample_traffic(
    counters: &str,
    network: &Network,
    all: &mut BTreeMap<String, Traffic>,
    now: Duration,
) {
    let is_shown = |name: &str| network.shown().any(|interface| interface.name == name);
    all.retain(|name, _| is_shown(name));
    for (name, fields) in counters
        .lines()
        .filter_map(|line| line.trim_start().split_once(':'))
        .filter(|(name, _)| is_shown(name))
    {
        let bytes = [0, 8].map(|index| {
            fields
                .split_whitespace()
                .nth(index)
                .and_then(|count| count.parse().ok())
                .unwrap_or(0)
        });
        let traffic = all.entry(name.to_owned()).or_default();
        if let Some((before, then)) = traffic
            .last
            .replace((bytes, now))
            .filter(|(_, then)| now > *then)
        {
            for (way, rates) in traffic.rates.iter_mut().enumerate() {
                rates.push(
                    bytes[way].saturating_sub(before[way]) as f64 * 8.0
                        / (now - then).as_secs_f64(),
                );
            }
        }
    }
}
