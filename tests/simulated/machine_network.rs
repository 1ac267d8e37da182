//! Which address the dashboard gives out, and which interfaces get a page.

use lcdbridge::programs::dashboard::machine::ignore::Ignore;
use lcdbridge::programs::dashboard::machine::interface::NetworkInterface;
use lcdbridge::programs::dashboard::machine::network::Network;

use crate::support::machine::{Tree, interface};

const BY_ETH0: &str = "eth0 00000000 0101A8C0 0003 0 0 100 00000000\n";

/// A machine with two ports, and a bridge on the second.
fn network(interfaces: Vec<NetworkInterface>, files: &[(&str, &str)]) -> Network {
    let tree = Tree::of(&[
        ("sys/class/net/eth0/device", ""),
        ("sys/class/net/eth1/device", ""),
        ("sys/class/net/vmbr0/lower_eth1", ""),
        ("sys/class/net/docker0/lower_veth1", ""),
        ("sys/class/net/tun0/type", "65534"),
        ("sys/class/net/wg0/type", "65534"),
    ]);
    tree.write(files);
    Network::of(interfaces, tree.root(), &Ignore::default())
}

fn address(interfaces: Vec<NetworkInterface>, files: &[(&str, &str)]) -> String {
    network(interfaces, files)
        .address()
        .map_or("none".to_owned(), |address| address.to_string())
}

#[test]
fn a_vpn_does_not_take_the_address() {
    let routes = format!(
        "tun0 00000000 0100080A 0003 0 0 0 00000080\ntun0 00000080 0100080A 0003 0 0 0 00000080\n{BY_ETH0}"
    );
    let interfaces = || {
        vec![
            interface("tun0", &["10.8.0.6"]),
            interface("eth0", &["192.168.1.10"]),
        ]
    };
    assert_eq!(
        address(interfaces(), &[("proc/net/route", &routes)]),
        "192.168.1.10"
    );

    let whole = format!("tun0 00000000 0100080A 0003 0 0 50 00000000\n{BY_ETH0}");
    assert_eq!(
        address(interfaces(), &[("proc/net/route", &whole)]),
        "192.168.1.10"
    );
}

#[test]
fn a_bridge_for_containers_never_has_the_address_but_one_on_a_port_may() {
    let docker = || interface("docker0", &["172.17.0.1"]);
    assert_eq!(
        address(vec![docker(), interface("eth0", &["fe80::1"])], &[]),
        "none"
    );
    assert_eq!(
        address(
            vec![docker(), interface("eth0", &["fe80::1", "2001:db8::5"])],
            &[]
        ),
        "2001:db8::5"
    );
    assert_eq!(
        address(
            vec![
                docker(),
                interface("eth1", &["fe80::1"]),
                interface("vmbr0", &["10.0.0.2"])
            ],
            &[]
        ),
        "10.0.0.2"
    );
}

#[test]
fn of_several_addresses_the_lasting_one_on_the_gateways_network_is_chosen() {
    let eth0 = interface("eth0", &["169.254.3.4", "10.9.9.9", "192.168.1.10"]);
    assert_eq!(
        address(vec![eth0], &[("proc/net/route", BY_ETH0)]),
        "192.168.1.10"
    );

    let flags = "20010db8000000000000000000000001 02 40 00 01 eth0\n\
                 20010db8000000000000000000000002 02 40 00 20 eth0\n\
                 20010db8000000000000000000000003 02 40 00 c8 eth0\n";
    let eth0 = interface(
        "eth0",
        &[
            "fd00::9",
            "2001:db8::1",
            "2001:db8::2",
            "2001:db8::3",
            "2001:db8::4",
        ],
    );
    assert_eq!(
        address(vec![eth0], &[("proc/net/if_inet6", flags)]),
        "2001:db8::4"
    );
}

#[test]
fn on_a_docker_host_the_ports_and_the_tunnel_get_the_pages() {
    let mut interfaces: Vec<_> = (0..14)
        .map(|number| interface(&format!("br-{number:012x}"), &["172.18.0.1"]))
        .collect();
    interfaces.extend([
        interface("veth1", &["fe80::2"]),
        interface("wg0", &["10.7.0.1"]),
        interface("eth1", &[]),
        interface("eth0", &["192.168.1.10"]),
    ]);
    let network = network(interfaces, &[("proc/net/route", BY_ETH0)]);
    let names: Vec<&str> = network
        .shown()
        .iter()
        .map(|interface| interface.name.as_str())
        .collect();
    assert_eq!(names, ["eth0", "wg0", "eth1"]);
    assert!(
        network.named("br-000000000003").is_some(),
        "it can still be asked for by name"
    );
}

#[test]
fn a_router_gives_out_the_address_of_its_lan() {
    let chosen = |wan: &str, other: &str, forwards: &str| {
        let interfaces = vec![
            interface("eth0", &[wan]),
            interface("docker0", &["172.17.0.1"]),
            interface("wg0", &["10.7.0.1"]),
            interface(other, &["10.0.0.1"]),
        ];
        let files = [
            ("proc/net/route", BY_ETH0),
            ("proc/sys/net/ipv4/ip_forward", forwards),
            ("sys/class/net/br-lan/lower_eth1", ""),
            ("sys/class/net/wlan0/device", ""),
        ];
        address(interfaces, &files)
    };
    for wan in ["203.0.113.7", "100.70.1.2", "2001:db8::7"] {
        assert_eq!(chosen(wan, "eth1", "1"), "10.0.0.1");
        assert_eq!(chosen(wan, "vmbr0", "1"), "10.0.0.1");
        assert_eq!(
            chosen(wan, "eth1", "0"),
            wan,
            "a server with a second network"
        );
        assert_eq!(
            chosen(wan, "virbr0", "1"),
            wan,
            "a rented host of containers"
        );
    }
    // Behind a provider's router, only a name can tell.
    assert_eq!(chosen("192.168.1.10", "br-lan", "1"), "10.0.0.1");
    assert_eq!(chosen("192.168.1.10", "eth1", "1"), "192.168.1.10");
    assert_eq!(chosen("192.168.1.10", "wlan0", "1"), "192.168.1.10");
}
