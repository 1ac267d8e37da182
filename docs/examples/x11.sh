#!/bin/bash
# Runs any X11 program on the panel, with the keypad as its keyboard. It needs neither root nor a virtual terminal.
#     sudo apt install xserver-xorg-core xserver-xorg-video-fbdev xauth xdotool
#     lcdbridge exec -- ./x11.sh PROGRAM ARGUMENTS...
set -euo pipefail
: "${FRAMEBUFFER:?run this under lcdbridge exec}" "${1:?name a program}"
folder=$(mktemp -d)
trap 'jobs -p | xargs -r kill 2>/dev/null || true; wait; rm -r "$folder"' EXIT

# On a seat of its own, Xorg leaves the machine's consoles, graphics cards and keyboards alone.
cat >"$folder/xorg.conf" <<END
Section "Device"
    Identifier "panel"
    Driver "fbdev"
    Option "fbdev" "/dev/fb0"
    MatchSeat "panel"
EndSection
Section "ServerFlags"
    Option "AutoAddGPU" "off"
    Option "AutoAddDevices" "off"
    Option "BlankTime" "0"
EndSection
Section "Extensions"
    Option "DPMS" "off"
    Option "GLX" "off"
EndSection
END

# Without a cookie, every user of the machine could reach the display.
export XAUTHORITY=$folder/cookie
touch "$XAUTHORITY"
cookie=$(mcookie)
xauth -q <<<"add :0 . $cookie"

mkfifo "$folder/number" "$folder/keys"
/usr/lib/xorg/Xorg -seat panel -config "$folder/xorg.conf" -logfile "$folder/log" -auth "$XAUTHORITY" \
    -nocursor -noreset -displayfd 3 3>"$folder/number" 2>"$folder/errors" &
read -r number <"$folder/number" || { cat "$folder/errors" >&2; exit 69; }
export DISPLAY=:$number
xauth -q <<<"add $DISPLAY . $cookie"

lcdbridge keys --grab >"$folder/keys" &
while read -r key; do
    key=${key#KEY_}
    case $key in
    ENTER) xdotool key Return ;;
    ESC) xdotool key Escape ;;
    UP | DOWN | LEFT | RIGHT) key=${key,,} && xdotool key "${key^}" ;;
    F[0-9]*) xdotool key "$key" ;;
    *) xdotool key "${key,,}" ;;
    esac
done <"$folder/keys" &

"$@" <&0 &
wait $!
