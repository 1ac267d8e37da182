#!/bin/bash
# A whole front panel for an appliance. It needs polkit 0.106 or later and systemd-networkd, and replaces the pages file.
# To install it for the panel ttyS1 and the port eth0:  sudo ./appliance.sh install ttyS1 eth0
set -euo pipefail
self=/usr/local/bin/appliance network=/etc/systemd/network/05-appliance.network
as_root() { systemctl start "appliance@$1"; }
enter() { lcdbridge input --timeout 600 "$@"; }

case $1 in
network) # The menu runs this and the next without privilege.
    mode=$(lcdbridge choose --timeout 120 --title Network DHCP Static) || exit 0
    [ "$mode" = Static ] || { as_root dhcp; exit; }
    address=$(enter --ipv4 --default 192.168.1.10 Address) || exit 0
    length=$(enter --number 8..30 --default 24 "Prefix length") || exit 0
    gateway=$(enter --ipv4 --default "${address%.*}.1" Gateway) || exit 0
    as_root "static:$address:$length:$gateway" && echo "$address" ;;
reset)
    lcdbridge ask --timeout 60 "Erase all settings?" || exit 0
    as_root reset && echo Erased ;;
apply) # systemd runs this as root, with only the words that the polkit rule allows.
    IFS=: read -r what address length gateway <<<"$2"
    case $what in
    update) apt-get -qq -o APT::Status-Fd=3 upgrade 3>&1 >&2 |
        sed -un 's/^pmstatus:.*:\([0-9]*\)\.[0-9]*:.*/\1/p' | lcdbridge progress Updating; exit ;;
    static) lines="Address=$address/$length\nGateway=$gateway" ;;
    dhcp) lines="DHCP=yes" ;;
    reset) lines="DHCP=yes"; rm -rf /var/lib/appliance/* ;;
    esac
    printf '[Match]\nName=%s\n[Network]\nConfigureWithoutCarrier=yes\n%b\n' "$3" "$lines" >$network
    networkctl reload ;;
install)
    install "$0" $self
    cat >/etc/systemd/system/appliance@.service <<END
[Service]
Type=oneshot
ExecStart=$self apply %i $3
END
    cat >/etc/polkit-1/rules.d/50-appliance.rules <<'END'
polkit.addRule(function (action, subject) {
    if (subject.user == "lcdbridge-dashboard" && action.id == "org.freedesktop.systemd1.manage-units" &&
        action.lookup("verb") == "start" && /^appliance@(dhcp|reset|update|static:[0-9.:]+)\.service$/.test(action.lookup("unit")))
        return polkit.Result.YES;
});
END
    cat >"/etc/lcdbridge/pages/$2.toml" <<END
action = [
    { label = "Network", run = ["$self", "network"], confirm = false },
    { label = "Update", run = ["systemctl", "start", "appliance@update"], timeout = 3600 },
    { label = "Factory reset", run = ["$self", "reset"], confirm = false },
]
END
    systemctl enable --now systemd-networkd
    lcdbridge enable dashboard --name "$2" ;;
esac
