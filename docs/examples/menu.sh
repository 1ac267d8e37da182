#!/bin/bash
# A menu for the panel:  lcdbridge term -- ./menu.sh
# Up and Down choose, Enter runs, and any key goes back.

labels=("Address" "Uptime" "Disk" "Quit")
actions=("hostname -I" "uptime -p" "df -h --output=used,size /" "exit")
read -r rows columns < <(stty size)
chosen=0

draw() {
    local first=$((chosen / rows * rows)) item
    printf '\e[?25l\e[H\e[J'
    for ((item = first; item < first + rows && item < ${#labels[@]}; item++)); do
        ((item == chosen)) && printf '\e[7m'
        printf '\e[%d;1H%-*s\e[m' $((item - first + 1)) "$columns" " ${labels[item]}"
    done
}

# An arrow key is three bytes, of which the first is Escape.
read_key() {
    read -rsn1 key || exit
    [[ $key != $'\e' ]] || read -rsn2 -t 0.1 key
}

while draw; do
    read_key
    case $key in
    '[A') chosen=$(((chosen + ${#labels[@]} - 1) % ${#labels[@]})) ;;
    '[B') chosen=$(((chosen + 1) % ${#labels[@]})) ;;
    '')
        [[ ${actions[chosen]} != exit ]] || exit 0
        printf '\e[H\e[J%s' "$(sh -c "${actions[chosen]}" 2>&1)"
        read_key
        ;;
    esac
done
